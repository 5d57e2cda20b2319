"""The Markov chain and `moments`: against closed forms under made-up policies, and against paths under solved ones."""

import csv
import math

import numpy as np
import pytest
from made_up import made_up
from support import run

from sovdebt_petsc import Country, InputError, Solution, load_config, moments, simulate, solve
from sovdebt_petsc.model.claims import BOND, Claim
from sovdebt_petsc.simulation.agreement import check_defaults, check_moments
from sovdebt_petsc.solver import runtime
from sovdebt_petsc.tables.targets import MOMENTS

pytest.importorskip("petsc4py")
COMM = runtime.start()

from sovdebt_petsc.solver import curves  # noqa: E402
from sovdebt_petsc.solver.chain import passes  # noqa: E402
from sovdebt_petsc.solver.chain.generator import Chain  # noqa: E402
from sovdebt_petsc.solver.chain.nodes import nodes_of  # noqa: E402
from sovdebt_petsc.solver.linear.settings import defaults  # noqa: E402

CALM = dict.fromkeys(("mu", "sigma_y", "sigma_f", "nu_0", "nu_1", "nu_1_Q", "k_e", "psi_f"), 0)
CALM |= {"psi": 1, "gamma": 1.0001, "nB": 401, "B_max": 5, "nf": 4}
SMOOTH = {"eta": 0.96, "rho": 0.1, "theta_D": 0.5, "lambda": 0.15, "chi": 0.3, "delta": 0.02, "nu_1_Q": 0.4}
SMOOTH |= {"sigma_B": 0.12, "sharpe": 0.3, "default_rate": 8, "default_noise": 0.002, "abatement_curvature": 0.5}
SMOOTH |= {"nz": 4, "nf": 1, "nB": 161, "default_debt": 1}
START = Country("Start", 1.0, 0.27, 0.3)


def silent(_):
    pass


def rolling_over(t, y, f, B):
    """B stays as it is, until default at B/y = 3."""
    return {"Q": 0.8, "c": y - (0.304 - 0.264 * 0.8) * B, "d": B / y > 2.999}


def values(found):
    return {row["moment"]: row["value"] for row in found.tables["moments"].rows}


@pytest.fixture(scope="module")
def smooth(tmp_path_factory):
    """Every key of the smooth model is on."""
    with solve(load_config("latam", "accurate", SMOOTH), tmp_path_factory.mktemp("smooth") / "a.h5", quiet=True) as s:
        yield s


@pytest.fixture(scope="module")
def clauses(tmp_path_factory):
    """The obstacle problem, changing in time, with a pause and a write-down."""
    keys = {"nz": 5, "nf": 5, "nB": 61, "time.steps": 2, "nu_0": 0.3, "nu_1_Q": 1, "write_down": 0.1, "pause_years": 1}
    with solve(load_config("sa-apac", "accurate", keys), tmp_path_factory.mktemp("clauses") / "a.h5", quiet=True) as s:
        yield s


def test_the_rates_are_positive_and_lose_no_mass(clauses):
    with nodes_of(clauses, COMM) as nodes:
        starts, columns, entries = Chain(nodes, Claim(priced=True), 1.0).matrix.getValuesCSR()
    rows = np.repeat(np.arange(len(starts) - 1), np.diff(starts))
    assert entries[rows != columns].max() < 0
    assert np.bincount(rows, entries) == pytest.approx(1, abs=1e-8)  # the diagonal is built with 1 added


def test_a_pass_keeps_its_mass_and_keeps_it_positive(clauses):
    with nodes_of(clauses, COMM) as nodes:
        for step in passes.forward(nodes, Claim(priced=True), START, list(passes.graded(30, 0.5, 3)), silent):
            assert step.x.min() >= 0
            assert np.vdot(step.chain.holding, step.x) == pytest.approx(1, abs=1e-12)
        chance = curves.defaults(nodes, True, Country("Deep", 1, 0.6, 5), 100, silent).chance(np.linspace(0, 100, 1000))
    assert np.diff(chance).min() >= 0 and 0.1 < chance[-1] <= 1


def test_the_price_forwards_is_the_price_backwards(clauses):
    with nodes_of(clauses, COMM) as nodes, defaults("chain_", ksp_rtol=1e-9):
        [backwards] = nodes.at(passes.prices(nodes, BOND, [0.1], silent)[0], [START])
        assert passes.price_forwards(nodes, BOND, 0.1, START) == pytest.approx(backwards, abs=1e-6)
    assert 0.3 < backwards < 0.99


def test_brownian_first_passage_in_both_directions(tmp_path):
    """Output and the burden of debt share the variance, and lenders price both."""
    keys = {"sigma_y": 0.12, "sigma_B": 0.16, "sharpe": 0.25}
    start, sigma, distance, T = Country("", 1, 0.27, 2.5), 0.2, math.log(3 / 2.5), np.array([1, 2, 5])
    with Solution.load(made_up(tmp_path / "a.h5", rolling_over, **CALM | keys | {"g": 0, "nz": 41})) as solution:
        backwards = curves.risks(solution, [start], 5, COMM, silent)[:2, 0]
        with nodes_of(solution, COMM) as nodes:
            forwards = [curves.defaults(nodes, priced, start, 5, silent).chance(T) for priced in (False, True)]
        paths = simulate(solution, start, paths=4000, years=5, step=1)
    for priced, sampled in enumerate((paths.default_probability, paths.default_probability_priced)):
        drift = (0.12**2 - 0.16**2) / 2 + priced * 0.25 * sigma
        ends = (np.vectorize(math.erfc)((distance - side * drift * T) / (sigma * np.sqrt(2 * T))) for side in (1, -1))
        exact = (next(ends) + math.exp(2 * drift * distance / sigma**2) * next(ends)) / 2
        assert [*forwards[priced], backwards[priced]] == pytest.approx([*exact, exact[-1]], rel=0.01)
        assert sampled[5].value == pytest.approx(exact[-1], abs=3.5 * sampled[5].standard_error)


def test_a_threshold_that_moves_with_output_needs_few_output_nodes(tmp_path):
    """Default comes at B = 3 √y. So the distance to it has half of output's growth, volatility and disasters."""

    def policy(t, y, f, B):
        return rolling_over(t, y, f, B) | {"d": 3 * np.sqrt(y) < B}

    keys = {"mu": 0.05, "phi": 0, "sigma_y": 0.04, "sigma_B": 0.08, "nu_1": 0.2, "g": 0}
    path = made_up(tmp_path / "a.h5", policy, **CALM | keys | {"nz": 16, "y_min": 0.3, "B_max": 7})
    with Solution.load(path) as solution, nodes_of(solution, COMM) as nodes:
        chance = curves.defaults(nodes, False, Country("", 1, 0.27, 2.2), 5, silent).chance(5)
    random, step = np.random.default_rng(0), 0.01
    sigma = math.hypot(0.08, 0.02) * math.sqrt(step)
    distance, alive = np.full(40_000, math.log(3 / 2.2)), np.ones(40_000)
    for _ in range(500):
        moved = distance + step * (0.05 - 0.04**2 / 2 + 0.08**2) / 2 + sigma * random.standard_normal(len(distance))
        alive *= -np.expm1(-2 * np.maximum(distance, 0) * np.maximum(moved, 0) / sigma**2)  # the Brownian bridge
        distance = moved - (random.random(len(moved)) < 0.2 * step) * random.exponential(0.5 / 6.27, len(moved))
    assert chance == pytest.approx(1 - alive.mean(), rel=0.05)


def test_a_country_that_defaults_within_days(tmp_path):
    """Each step leaves so little mass that the last one's is a very poor guess."""
    keys = CALM | {"default_rate": 300, "g": 0, "nB": 21, "sigma_B": 0.1}
    path = made_up(tmp_path / "a.h5", lambda *at: rolling_over(*at) | {"d": 1.0}, **keys)
    with Solution.load(path) as solution, nodes_of(solution, COMM) as nodes:
        assert curves.defaults(nodes, False, START, 30, silent).chance([1, 30]) == pytest.approx(1)


def test_default_by_disasters_alone(tmp_path):
    """It takes 1 + Poisson(β log(b*/b)) disasters to reach the threshold."""
    from scipy.stats import poisson

    n = np.arange(60)
    exact = [poisson.pmf(n, 6.27 * math.log(1.5)) @ poisson.sf(n, 0.5 * T) for T in (1, 5, 10)]
    path = made_up(tmp_path / "a.h5", rolling_over, **CALM | {"nu_1": 0.5, "g": 0})
    with Solution.load(path) as solution, nodes_of(solution, COMM) as nodes:
        chance = curves.defaults(nodes, False, Country("", 1, 0.27, 2), 10, silent).chance
    assert chance([1, 5, 10]) == pytest.approx(exact, rel=0.02)


def test_the_moments_of_defaults_that_come_at_a_constant_rate(tmp_path):
    """The option comes at the rate 0.2 and is taken half the time. Debt is rolled over, and no default changes it."""
    keys = {"default_rate": 0.2, "eta": 1, "theta_D": 1, "chi": 0.25, "g": 0, "nB": 21}
    path = made_up(tmp_path / "a.h5", lambda *at: rolling_over(*at) | {"d": 0.5}, **CALM | keys)
    for years in (7, math.inf):
        found = values(moments(path, Country("A", 1, 0.27, 1), tmp_path, years=years))
        assert list(found) == list(MOMENTS)
        assert list(found.values()) == pytest.approx([1, 0.076, 0, 0.1, 1, 0.2, 4, 0], abs=1e-6)


def test_the_chain_agrees_with_paths_and_with_the_price(smooth, tmp_path, caplog):
    found = values(moments(smooth, START, tmp_path, years=30))
    assert 0.005 < found["default_frequency"] < 0.2 and found["debt_at_default"] > found["debt_to_gdp"]
    assert found["years_excluded"] == pytest.approx(1 / 0.3)
    assert found["disaster_loss"] == pytest.approx((smooth.config.model.nu_0 + 0.12 * 0.27**2.5) / 7.27)
    curve = curves.curves(smooth, START, [5], 5, COMM, silent)
    checks = check_defaults(smooth, START, 5, [curve.physical.chance(5), curve.priced.chance(5)])
    checks += check_moments(smooth, START, 30, found)
    assert [x.agrees for x in checks] == [True] * 5, checks
    assert not any(x._replace(grid=1.5 * x.grid).agrees for x in checks)
    own, sampled = smooth.bond_yield(1, 0.27, 0.3), simulate(smooth, START, paths=3000, years=1).bond_yield
    assert curve.own_yield - 0.02 == pytest.approx(own - 0.02, rel=0.02)
    assert sampled.value == pytest.approx(own, abs=3 * sampled.standard_error + 5e-4)
    assert "by paths" not in caplog.text


def test_a_gap_that_few_paths_cannot_tell_from_chance_gets_more(smooth, monkeypatch):
    monkeypatch.setattr("sovdebt_petsc.simulation.agreement._DEFAULT_PATHS", 400)
    start = Country("Deep", 1, 0.27, 0.8)
    with nodes_of(smooth, COMM) as nodes:
        chances = [1.1 * curves.defaults(nodes, priced, start, 2, silent).chance(2) for priced in (False, True)]
    checks = check_defaults(smooth, start, 2, chances)
    assert not any(x.agrees for x in checks) and min(x.least for x in checks) < 1 / 400, checks


def test_long_means_approach_the_stationary_ones(smooth, tmp_path):
    stationary = values(moments(smooth, START, tmp_path, years=math.inf))
    assert values(moments(smooth, START, tmp_path, years=5000)) == pytest.approx(stationary, rel=0.01)


def test_growing_emissions_leave_no_stationary_distribution(tmp_path):
    path = made_up(tmp_path / "a.h5", rolling_over, **CALM | {"mu": 0.03, "k_e": 0.01, "nB": 21})
    with pytest.raises(InputError, match=r"no stationary distribution.*grid\.y_max"):
        moments(path, output=tmp_path / "out", years=math.inf)
    assert not (tmp_path / "out").exists()


def test_a_coarse_grid_and_its_edge_are_reported(tmp_path, caplog):
    keys = SMOOTH | {"nB": 21, "nf": 4, "time.steps": 1, "y_max": 2}
    with solve(load_config("latam", "accurate", keys), tmp_path / "a.h5", quiet=True) as solution:
        found = moments(solution, START, tmp_path)
    assert "by paths" in caplog.text and "grid.nB=41" in caplog.text and "lies at grid.y_max" in caplog.text
    assert {row["edge"]: row["mass"] for row in found.tables["edges"].rows}["grid.y_max"] > 0.1


def test_the_derivatives_predict_a_larger_change(smooth, tmp_path):
    found = moments(smooth, START, tmp_path, derivatives="chi,eta", quiet=True)
    slopes = {(row["moment"], row["parameter"]): row["derivative"] for row in found.tables["derivatives"].rows}
    assert slopes["years_excluded", "chi"] == pytest.approx(-1 / 0.3**2, rel=1e-3)
    with solve(smooth.config.updated({"eta": 0.957}), tmp_path / "b.h5", quiet=True) as other:
        change = values(moments(other, START, tmp_path))["debt_at_default"] - values(found)["debt_at_default"]
    assert change == pytest.approx(-0.003 * slopes["debt_at_default", "eta"], rel=0.1)


@pytest.mark.long
def test_the_command_on_three_ranks(clauses, tmp_path):
    done = run("moments", clauses.path, "--years", "10", "--format", "csv", ranks=3, cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    printed = {row["moment"]: float(row["value"] or "nan") for row in csv.DictReader(done.stdout.splitlines())}
    assert done.stdout.startswith("moment,value\n")
    assert printed == pytest.approx(values(moments(clauses, output=tmp_path, years=10)), rel=2e-3, abs=1e-6)
    assert (tmp_path / "a-moments" / "distribution.png").stat().st_size > 10_000


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"years": 0}, "--years"),
        ({"years": math.nan}, "--years"),
        ({"derivatives": "ro"}, "--derivatives"),
        ({"country": Country("Rich", 50, 0.5, 1)}, "Rich has no moments"),
    ],
)
def test_bad_input_is_refused_before_any_work(smooth, options, message, tmp_path):
    with pytest.raises(InputError, match=message):
        moments(smooth, output=tmp_path / "out", **options)
    assert not (tmp_path / "out").exists()
