"""From synthetic files to a config, through the function and the command."""

import numpy as np
import pandas as pd
import pytest
from estimation.publishers import COUNTRIES, tables, write_files

from sovdebt_petsc.cli.main import main
from sovdebt_petsc.config import load_config
from sovdebt_petsc.estimation import estimate


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    return write_files(tmp_path_factory.mktemp("data"), tables())


@pytest.fixture(scope="module")
def plain(files):
    return estimate(**files)


def command(options):
    return ["estimate", *(f"--{name.replace('_', '-')}={value}" for name, value in options.items())]


def test_the_command_writes_a_config_that_loads_unchanged(files, plain, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert main(command(files)) == 0
    assert load_config("region-estimated.yaml") == plain.config
    assert len(list(tmp_path.glob("region-estimated-*.csv"))) == 6
    printed = capsys.readouterr()
    assert f"{plain.config.model.varphi:.4f}" in printed.out
    assert "nu_1_Q is not estimated: it stays at 10.1" in printed.err


def test_states_and_parameters_follow_from_the_files(plain):
    data, model = tables(), plain.config.model
    gdp = np.array([row[6:-1] for row in data["gdp"] if row[2:3] == ["PPPPC"]])
    kenya = plain.config.countries[-1]
    assert (kenya.y, kenya.f) == pytest.approx((gdp[-1, -2] / gdp.mean(), data["inform"][-1][-1] / 10))
    assert plain.config.mean_output == pytest.approx(gdp.mean())
    assert pytest.approx(kenya.y * 0.50125) == kenya.B
    assert (model.g, model.f_pre) == pytest.approx((0.02, np.mean(data["inform"][2][5:]) / 10))
    assert model.mu == plain.estimates.mu.median()
    # A fit that paired growth with another year's events would find no such loss.
    assert plain.estimates.lambda_f.median() == pytest.approx(0.0225, rel=0.4)

    usable = plain.estimates[plain.estimates.nu > model.nu_0]
    slope, intercept = np.polyfit(np.log(usable.f_mean), np.log(usable.nu - model.nu_0), 1)
    assert set(plain.dropped.country) == set(plain.estimates.index) - set(usable.index)
    assert (model.psi_f, model.nu_1) == pytest.approx((slope, np.exp(intercept)))
    slope, intercept = np.polyfit(np.log(plain.estimates.f_mean), np.log(plain.estimates.damage), 1)
    assert (model.theta, model.phi) == pytest.approx((slope - 1, np.exp(intercept)))


def test_intervals_surround_the_estimates_and_follow_the_seed(files, plain):
    rows = plain.parameters.loc[["mu", "varphi", "nu_1", "theta"]]
    assert ((rows.low < rows.estimate) & (rows.estimate < rows.high)).all()
    pd.testing.assert_frame_equal(estimate(**files).parameters, plain.parameters)
    assert estimate(**files, seed=1).parameters.low["nu_1"] != rows.low["nu_1"]


def test_the_draws_behind_the_intervals_are_kept(files, tmp_path):
    result = estimate(**files, output=tmp_path / "out.yaml")
    draws = pd.read_csv(tmp_path / "out-draws.csv")
    pd.testing.assert_frame_equal(draws, result.draws, rtol=1e-12)
    assert list(draws) == ["g", "k_e", "varphi", "sigma_f", "mu", "sigma_y", "nu_1", "psi_f", "phi", "theta"]
    assert len(draws) == files["draws"]
    np.testing.assert_allclose(draws.quantile([0.025, 0.975]).T, result.parameters.loc[list(draws), ["low", "high"]])

    # The parameters of a row come from one resampling of the countries.
    resampled = result.estimates.iloc[np.random.default_rng(0).integers(len(COUNTRIES), size=len(COUNTRIES))]
    medians = ["k_e", "varphi", "sigma_f", "mu", "sigma_y"]
    assert list(draws.loc[0, medians]) == pytest.approx(list(resampled[medians].median()))

    estimate(**files | {"draws": 0}, output=tmp_path / "out.yaml")
    assert pd.read_csv(tmp_path / "out-draws.csv").empty


@pytest.mark.parametrize(
    ("correction", "changed"),
    [
        ("time-origin", {"k_e"}),
        ("jump-variance", {"nu_1", "psi_f", "phi", "theta"}),
        ("sample-variance", {"nu_1", "psi_f", "phi", "theta"}),
        ("log-loss", {"mu", "sigma_y", "nu_1", "psi_f", "phi", "theta"}),
    ],
)
def test_a_correction_changes_its_own_parameters(files, plain, correction, changed):
    new, old = estimate(**files, corrections=[correction]).parameters.estimate, plain.parameters.estimate
    assert set(old.index[~np.isclose(new, old, rtol=1e-5, atol=0)]) == changed
    if correction == "time-origin":
        assert new["k_e"] == pytest.approx(old["k_e"] * np.exp(-0.02 * 9), rel=1e-5)


def test_an_estimate_outside_the_model_goes_to_the_limit_with_a_warning(tmp_path):
    result = estimate(**write_files(tmp_path, tables(g=-0.03)), output=tmp_path / "out.yaml")
    assert load_config(tmp_path / "out.yaml").model.g == 0
    assert "WARNING: g comes out as -0.03" in (tmp_path / "out.yaml").read_text()
    assert result.estimates.g.median() == pytest.approx(-0.03)


def test_estimates_with_infinite_utility_write_nothing(tmp_path, capsys):
    assert main(command(write_files(tmp_path, tables(drift=-0.2)) | {"output": tmp_path / "out.yaml"})) == 2
    assert "utility is infinite" in capsys.readouterr().err
    assert not list(tmp_path.glob("out*"))


def test_one_country_keeps_the_regressions_of_the_config_it_extends(files, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "one.txt").write_text("Kenya\n")
    (tmp_path / "base.yaml").write_text("extends: latam\nmodel: {psi_f: 1.75, eta: 0.8}\n")
    (tmp_path / "out").mkdir()
    result = estimate(**files | {"region": "one.txt"}, extends="base.yaml", output="out/one.yaml")
    model = load_config("out/one.yaml").model
    assert (model.psi_f, model.eta) == (1.75, 0.8)
    assert "psi_f" not in result.draws
    assert any(warning.startswith("psi_f is not estimated") for warning in result.warnings)


def test_every_country_is_in_each_step_or_dropped_with_a_reason(tmp_path):
    data = tables()
    data["inform"][-1][7:12] = ["n/a"] * 5
    result = estimate(**write_files(tmp_path, data) | {"region": "ssa"})
    for column in ("g", "k_e", "mu", "events"):
        dropped = result.dropped[result.dropped.step.str.contains(rf"\b{column}\b")]
        assert set(dropped.country) == set(result.estimates.index[result.estimates[column].isna()])
    assert result.dropped.step.str.contains("country file").sum() == 42 - len(COUNTRIES)
    assert len(result.config.countries) == 1 + len(COUNTRIES)
    assert "too few years" in result.dropped.query("country == 'Kenya'").reason.item()
    assert result.parameters.gap["mu"] == pytest.approx(result.config.model.mu - 0.047)


def test_the_median_row_is_over_the_countries_with_yields(files, tmp_path):
    (tmp_path / "yields.csv").write_text("country,r_mkt\nKenya,0.12\nNamibia,8%\nNigeria,150%\nPeru,0.06\n")
    result = estimate(**files, yields=tmp_path / "yields.csv", output=tmp_path / "out.yaml")
    median, *countries = load_config(tmp_path / "out.yaml").countries
    assert (median.country, median.r_mkt) == ("Median", 0.12)
    assert median.y == sorted(country.y for country in countries if country.r_mkt)[1]
    assert "sovdebt calibrate" in result.warnings[-1]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"gdp": "inform"}, "no series PPPPC"),
        ({"disasters": "region"}, "no header"),
        ({"co2": "absent.zip"}, "cannot read"),
        ({"co2_series": "EN.OTHER"}, "no series EN.OTHER"),
        ({"years": "2019-2022"}, "too few years: --years"),
        ({"years": "2019-2030"}, "too few years of INFORM index"),
        ({"years": "1990-2000"}, "no INFORM index for Cabo Verde in 1990-2000"),
        ({"years": "recent"}, "the first and the last year"),
        ({"co2_years": "1960-1970"}, "too few years of CO2"),
        ({"state_year": 2030}, "do not both cover 2030"),
        ({"region": "latam"}, "no country is left"),
        ({"region": "latem"}, "Did you mean latam"),
        ({"f_pre": 2.7}, "from 0 to 1"),
        ({"correct": "all"}, "no correction 'all'"),
        ({"draws": -1}, "cannot be negative"),
        ({"draws": 10**9}, "--draws is 1,000,000,000"),
        ({"co2_prices": "real"}, "Choose from current, constant"),
        ({"co2_prices": "constant"}, "is at current prices, not constant"),
        ({"output": "gdp"}, "would be overwritten"),
    ],
)
def test_bad_input_exits_2_with_the_cause_and_writes_nothing(files, tmp_path, monkeypatch, capsys, change, message):
    monkeypatch.chdir(tmp_path)
    assert main(command(files | {name: files.get(value, value) for name, value in change.items()})) == 2
    assert message in capsys.readouterr().err
    assert not list(tmp_path.iterdir())
