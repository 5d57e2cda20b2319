"""Which layer of a config wins, and what a resolved config promises."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sovdebt_petsc.config import CONFIG_DIR, REGIONS, Config, Country, load_config
from sovdebt_petsc.config.extent import inside, require_inside
from sovdebt_petsc.config.layers import MAX_EXTENDS
from sovdebt_petsc.errors import InputError


@pytest.fixture
def write(tmp_path):
    def write(name, text):
        path = tmp_path / name
        path.parent.mkdir(exist_ok=True)
        path.write_text(text, encoding="utf-8")
        return path

    return write


def test_the_default_is_sa_apac_on_the_papers_grid():
    config = load_config()
    assert (config.name, config.preset) == ("sa-apac", "paper")
    assert (config.grid.nz, config.grid.nf, config.grid.nB) == (70, 25, 45)
    assert (config.model.psi, config.model.lambda_, config.model.nu_1_Q) == (2 / 3, 0.264, 10.1)


@pytest.mark.parametrize(
    ("region", "count", "priced_frequency"), [("ssa", 9, 3.2), ("latam", 6, 3.7), ("sa-apac", 11, 1.9)]
)
def test_a_region_gives_the_papers_priced_disaster_frequency_at_its_median(region, count, priced_frequency):
    config = load_config(region)
    m, median = config.model, config.countries[0]
    assert (median.country, len(config.countries)) == ("Median", count)
    assert m.nu_0 + m.nu_1_Q * median.f**m.psi_f == pytest.approx(priced_frequency, abs=0.05)


def test_a_copy_of_a_region_works_anywhere(write):
    assert load_config(write("ssa.yaml", (CONFIG_DIR / "ssa.yaml").read_text())) == load_config("SSA")


def test_each_layer_overrides_the_one_before(write):
    write("base/base.yaml", "extends: latam\ngrid: {nz: 11, nf: 12, nB: 13}")
    path = write("top.yaml", "extends: base/base.yaml\ngrid: {nf: 22, nB: 23}")
    config = load_config(path, "accurate", ["nB=32", "grid.nB=33"])
    assert (config.grid.debt_axis, config.grid.nz, config.grid.nf, config.grid.nB) == ("B/y", 11, 22, 33)
    assert (config.name, config.countries) == ("top", load_config("latam").countries)


def test_a_requested_preset_replaces_the_grid_of_a_resolved_config(write):
    path = write("stored.yaml", load_config("ssa", overrides=["eta=0.8", "nz=20"]).to_yaml())
    wanted = load_config("ssa", "accurate", ["eta=0.8", "nf=9"])
    assert load_config(path, "accurate", ["nf=9"]) == wanted
    assert load_config(write("ssa.yaml", "extends: stored.yaml\npreset: accurate\ngrid: {nf: 9}")) == wanted
    assert load_config(write("child.yaml", "extends: stored.yaml"), "accurate", ["nf=9"]).grid == wanted.grid
    assert load_config(path, "paper").grid.nz == 20


def test_a_country_file_is_found_beside_the_config_that_names_it(write):
    write("base/mine.csv", "country,y,f,B\nPeru,1,0.4,0.3\n")
    write("base/base.yaml", "extends: latam\ncountries: mine.csv")
    assert load_config(write("top.yaml", "extends: base/base.yaml")).countries == (Country("Peru", 1, 0.4, 0.3),)


def test_a_cycle_is_refused(write):
    write("a.yaml", "extends: b.yaml")
    with pytest.raises(InputError, match=r"cycle: .*b.yaml -> .*a.yaml -> .*b.yaml"):
        load_config(write("b.yaml", "extends: a.yaml"))


def test_a_long_chain_is_refused(write):
    path = write("0.yaml", load_config().to_yaml())
    for depth in range(1, MAX_EXTENDS + 1):
        path = write(f"{depth}.yaml", f"extends: {path.name}")
    assert load_config(path).model == load_config().model
    with pytest.raises(InputError, match=f"more than {MAX_EXTENDS} files deep"):
        load_config(write("top.yaml", f"extends: {path.name}"))


@pytest.mark.parametrize("region", REGIONS)
@pytest.mark.parametrize("preset", ["paper", "accurate"])
def test_the_resolved_yaml_reads_back_exactly(region, preset):
    config = load_config(region, preset)
    assert Config.from_yaml(config.to_yaml()) == config


@settings(max_examples=40, derandomize=True, deadline=None)
@given(
    eta=st.floats(1e-30, 1),
    rate=st.floats(-1, 50),
    name=st.sampled_from(["NO", "null", "~", "1e3", "=1+1", "a: b # c", "<<", "Côte d'Ivoire", "中国"]),
)
def test_any_number_and_name_reads_back_exactly(eta, rate, name):
    config = load_config().updated({"eta": eta, "name": name, "countries": [Country(name, 1.234, 0.4, eta, rate)]})
    assert (config.model.eta, config.countries[0].r_mkt, config.countries[0].country) == (eta, rate, name)
    assert Config.from_yaml(config.to_yaml()) == config


def test_updated_is_a_checked_copy_that_takes_numpy_numbers():
    config = load_config()
    changed = config.updated({"model.lambda": np.float64(0.3), "nz": np.int64(20), "default_option": False})
    assert Config.from_yaml(changed.to_yaml()) == changed
    assert config.differences(changed) == ["model.lambda", "model.default_option", "grid.nz"]
    with pytest.raises(InputError, match=r"model\.beta"):
        config.updated({"gamma": 8})


def test_the_fingerprint_follows_only_what_affects_the_numbers():
    config = load_config()
    idle = {"max_iterations": 7, "time_limit": 9, "name": "other", "countries": [], "gamma": 2, "p": -0.0}
    assert config.updated(idle).fingerprint() == config.fingerprint()
    changes = [{}, {"eta": 0.75 + 1e-15}, {"nz": 71}, {"time.steps": 77}, {"solver.tolerance": 3e-7}]
    assert len({config.updated(change).fingerprint() for change in changes}) == len(changes)


@pytest.mark.parametrize(("preset", "holds_debt"), [("paper", [True, False]), ("accurate", [False, True])])
def test_the_grid_ends_in_its_own_debt_variable(preset, holds_debt):
    config = load_config(preset=preset, overrides={"B_max": 6})
    assert inside(config, [0.5, 2], 0.4, [4, 8]).tolist() == holds_debt
    assert inside(config, 8, [0, -0.1, 4.7], 0).tolist() == [True, False, False]
    with pytest.raises(InputError, match=r"Peru has no yield: f = 4\.7 .*grid\.f_hat_max.*INFORM"):
        require_inside(config, Country("Peru", 1, 4.7, 0.3))
