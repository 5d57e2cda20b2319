"""The calibration to observed defaults and spreads."""

import math

import pandas as pd
import pytest
from support import run_python

from sovdebt_petsc import Country, Solution, load_config, moments, solve
from sovdebt_petsc.config import CONFIG_DIR
from sovdebt_petsc.results.description import headline, inputs
from sovdebt_petsc.results.threshold import default_threshold
from sovdebt_petsc.solver import runtime
from sovdebt_petsc.tables.targets import read_targets

TARGETS = CONFIG_DIR / "targets" / "emerging.csv"


def test_it_has_latams_countries_and_the_measured_inputs():
    config, latam = load_config("emerging"), load_config("latam")
    assert (config.countries, config.mean_output, config.model.k_e) == (latam.countries, 16367, latam.model.k_e)
    m, data = config.model, pd.read_csv(TARGETS.with_name("emerging-details.csv"), index_col="name").value
    expected = data[["risk_free_rate", "maturity", "growth_sd", "debt_ratio_sd"]]
    assert [m.delta, 1 / m.lambda_, m.sigma_y, math.hypot(m.sigma_y, m.sigma_B)] == pytest.approx(list(expected), 5e-3)


def test_the_shipped_result_is_within_a_fifth_of_each_target_but_the_spreads_deviation(tmp_path):
    pytest.importorskip("petsc4py")
    table = moments("emerging", output=tmp_path, quiet=True).tables["moments"]
    found = {row["moment"]: row["value"] for row in table.rows}
    targets = {target.moment: target.value for target in read_targets(TARGETS)}
    assert found.pop("spread_sd") < targets.pop("spread_sd") / 2, "docs/emerging.md reports this miss"
    assert found == pytest.approx(targets, rel=0.2)
    assert "too coarse" not in " ".join(table.notes)


def test_the_chance_of_default_varies_smoothly_with_output_and_pollution_on_a_coarse_grid(tmp_path):
    pytest.importorskip("petsc4py")
    comm = runtime.start()
    from sovdebt_petsc.solver.curves import risks

    config = load_config("emerging", overrides={"nz": 8, "nf": 6, "nB": 121, "time.steps": 2})
    countries = [Country("Country", y, f, 0.5 * y) for y in (0.3, 0.6, 1.2) for f in (0.2, 0.4, 0.6)]
    with solve(config, tmp_path / "a.h5", quiet=True) as solution:
        assert default_threshold(solution, *zip(*((c.y, c.f) for c in countries), strict=True)).max() < 1
        physical = risks(solution, countries, 10, comm, lambda _: None)[0]
    assert 0 < physical.max() < 1.5 * physical.min()


def test_it_is_read_without_petsc_and_says_that_its_yields_are_real(tmp_path):
    code = """import sys
sys.modules.update(petsc4py=None, mpi4py=None)
from sovdebt_petsc.cli.main import main
for words in "table emerging", "price emerging --gdp 9000 --debt-to-gdp 110 --inform 5", "explore emerging -o a.html":
    assert main(words.split()) == 0"""
    done = run_python(code, cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    assert (
        done.stdout.count("Model yields are real") == 2 and "Model yields are real" in (tmp_path / "a.html").read_text()
    )
    assert "when it next can" in done.stdout and "several times the debt" not in done.stdout


def test_its_label_names_only_what_a_user_changed():
    with Solution.load("emerging") as solution:
        assert headline(solution) == "emerging: precomputed, preset accurate, nu_1_Q = 0.0527 (set equal to nu_1)"
    changed = load_config("emerging", overrides={"sharpe": 0, "eta": 0.98})
    assert inputs(changed) == "preset accurate, nu_1_Q = 0.0527, sharpe = 0, eta = 0.98"
