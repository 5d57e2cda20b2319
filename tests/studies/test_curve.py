"""Default probabilities and yield curves, against the solver's own bond and against simulated paths."""

import csv
import math
import re
from unittest import mock

import numpy as np
import pytest
from scipy.interpolate import CubicSpline
from support import run_python

from sovdebt_petsc import Country, InputError, Interrupted, curve, load_config, simulate, solve
from sovdebt_petsc.model.claims import swap_spreads
from sovdebt_petsc.simulation.agreement import price_gap

# An impatient country with frequent disasters, so that the physical paths default too. Volatile output widens the layer
# at the default threshold until this grid resolves it.
KEYS = {"nz": 7, "nf": 13, "nB": 161, "time.steps": 2}
KEYS |= {"nu_0": 0.3, "nu_1_Q": 2, "psi": 1.2, "rho": 0.25, "sigma_y": 0.2}
COUNTRY = "Pakistan"
BATCHES = "sovdebt_petsc.simulation.agreement._MOST_BATCHES"
"""Of paths. Further batches take most of the time, so only the test without recovery draws them."""


@pytest.fixture(scope="module")
def solution(tmp_path_factory):
    with solve(load_config("sa-apac", "accurate", KEYS), tmp_path_factory.mktemp("curve") / "a.h5", quiet=True) as s:
        yield s


@pytest.fixture(scope="module")
def found(solution):
    years = [1 / solution.config.model.lambda_, 5, 10]
    with mock.patch(BATCHES, 1):
        return curve(solution, COUNTRY, solution.path.parent, years=years, quiet=True)


def test_the_yield_at_the_models_own_maturity_is_the_tables(solution, found):
    [c] = [c for c in solution.config.countries if c.country == COUNTRY]
    own, longer, _ = (row["yield"] for row in found.tables["curve"].rows)
    assert own == pytest.approx(solution.bond_yield(c.y, c.f, c.B), abs=0.5e-4)
    assert abs(longer - own) > 5e-4
    assert price_gap(solution, c, own + 0.02) and "Warning: The grid" not in " ".join(found.tables["curve"].notes)
    assert found.figures["curve"].stat().st_size > 10_000


def test_the_probabilities_agree_with_paths_under_both_measures(solution, found):
    paths = simulate(solution, COUNTRY, paths=2000, years=10)
    for row in found.tables["curve"].rows[1:]:
        for key, shares in (
            ("p_default", paths.default_probability),
            ("p_default_priced", paths.default_probability_priced),
        ):
            share, error = shares[row["years"]]
            assert share > 0.01
            assert row[key] == pytest.approx(share, abs=3 * error + 0.05 * share), (key, row)


def test_without_recovery_the_spread_and_a_short_yield_follow_from_the_probabilities(tmp_path):
    years = [0.25, 0.5, 1, 2, 3.5, 5]
    config = load_config("sa-apac", "accurate", KEYS | {"nz": 5, "nf": 4, "nB": 41, "theta_D": 0})
    with solve(config, tmp_path / "a.h5", quiet=True) as solution:
        found = curve(solution, COUNTRY, tmp_path, years=years, quiet=True)
    rows, delta, t = found.tables["curve"].rows, config.model.delta, np.linspace(0.0005, 4.9995, 5000)
    defaulted = CubicSpline([0, *years], [0, *(row["p_default_priced"] for row in rows)])
    discount = np.exp(-delta * t)
    spread = (discount @ defaulted(t, 1)) / (discount @ (1 - defaulted(t)))
    assert spread > 0.01
    assert found.tables["cds"].rows[0]["spread"] == pytest.approx(spread, rel=0.02)
    rates = 1 / np.array([0.5, 1]) + delta
    short, longer = rates / (1 - np.exp(-rates[:, None] * t) @ defaulted(t, 1) * 0.001) - rates
    # The curve's level is that of the result's own bond, so the probabilities give its shape.
    assert (rows[1]["yield"] - delta) / (rows[2]["yield"] - delta) == pytest.approx(short / longer, rel=0.02)
    assert short / longer < 0.9
    assert re.search("too coarse: .*priced default within 5 years is .* by paths", found.tables["curve"].notes[-1])


def test_the_quoted_spread_under_a_constant_hazard():
    """The market's credit triangle, spread = hazard × (1 - recovery), and its closed form for quarterly premiums."""
    hazard, delta, rate = 0.08, 0.04, 0.12
    flowing, quoted = swap_spreads(delta, 5, lambda t: -np.expm1(-hazard * t), lambda t: -0.75 * np.expm1(-hazard * t))
    left = math.exp(-rate / 4)
    premium = (left / 4 + hazard * (1 - left * (1 + rate / 4)) / rate**2) * 365.25 / 360
    assert (flowing, quoted) == pytest.approx((0.75 * hazard, 0.75 * hazard * (1 - left) / rate / premium), rel=1e-5)


def test_the_command_on_two_ranks(solution, found, tmp_path):
    code = f"from sovdebt_petsc.cli.main import main; import sovdebt_petsc.simulation.agreement; {BATCHES} = 1"
    words = "curve", solution.path, "--country", COUNTRY, "--years", "5", "--format", "csv"
    done = run_python(f"{code}; raise SystemExit(main())", *words, ranks=2, cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    [row] = csv.DictReader(done.stdout.splitlines())
    assert list(row) == ["years", "p_default", "p_default_priced", "yield"]
    assert {key: float(x) for key, x in row.items()} == pytest.approx(found.tables["curve"].rows[1], abs=2e-5)
    assert (tmp_path / "a-curve" / "cds.csv").exists()


def test_a_request_to_stop_is_obeyed(solution, tmp_path, monkeypatch):
    monkeypatch.setenv("SOVDEBT_STOP_FILE", str(solution.path))
    with pytest.raises(Interrupted, match="the stop file"):
        curve(solution, output=tmp_path, quiet=True)


def test_on_the_papers_grid_a_country_past_its_threshold_has_defaulted(tmp_path):
    with solve(
        load_config("sa-apac", "paper", {"nz": 20, "nf": 7, "nB": 15, "g": 0}), tmp_path / "a.h5", quiet=True
    ) as s:
        found = curve(s, Country("Deep", 0.5, 0.5, 5.0), tmp_path, years=[1 / s.config.model.lambda_], quiet=True)
        [row] = found.tables["curve"].rows
        assert row["yield"] == pytest.approx(s.bond_yield(0.5, 0.5, 5.0), abs=0.5e-4)
    assert (row["p_default"], row["p_default_priced"]) == pytest.approx((1, 1), abs=1e-5)
    assert math.isnan(found.tables["cds"].rows[0]["spread"])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"years": [0]}, "--years"),
        ({"years": []}, "--years"),
        ({"years": [math.nan]}, "--years"),
        ({"country": "Atlantis"}, "no country"),
        ({"country": Country("Rich", 50, 0.5, 1)}, "Rich has no curve"),
    ],
)
def test_bad_input_is_refused_before_any_work(solution, options, message, tmp_path):
    with pytest.raises(InputError, match=message):
        curve(solution, output=tmp_path / "out", **options)
    assert not (tmp_path / "out").exists()
