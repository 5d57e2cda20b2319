"""Paths under made-up policies, against closed forms."""

import math

import numpy as np
import pytest
from made_up import made_up

from sovdebt_petsc import InputError, Solution, simulate
from sovdebt_petsc.simulation.policies import Policies

CALM = dict.fromkeys(("mu", "sigma_y", "sigma_f", "nu_0", "nu_1", "nu_1_Q", "k_e", "psi_f"), 0)
CALM |= {"psi": 1, "gamma": 1.0001}  # paths never use these; they keep utility finite, as a config must
PAYOUT, BETA, DELTA, F_PRE = 0.304, 6.27, 0.04, 0.27


def rolling_over(t, y, f, B):
    """B stays as it is, whatever Q is, until default at B/y = 3."""
    return {"Q": 0.8, "c": y - (PAYOUT - 0.264 * 0.8) * B, "d": B / y > 2.999}


@pytest.fixture
def result(tmp_path):
    return lambda formulas=rolling_over, **keys: made_up(tmp_path / "made-up.h5", formulas, **CALM | keys)


def agrees(estimate, exact):
    return abs(estimate.value - exact) < 3.5 * estimate.standard_error < 0.03


def normal(x):
    return math.erfc(-x / math.sqrt(2)) / 2


def poisson(mean):
    return np.cumprod([math.exp(-mean), *(mean / np.arange(1, 80))])


def test_disasters_under_each_measure(result):
    """It takes 1 + Poisson(β log(b*/b)) disasters to reach the threshold."""
    paths = simulate(result(nu_1=0.5, nu_1_Q=3, theta_D=0, nB=401), (1, F_PRE, 2), paths=6000, years=10, step=0.5)
    spare = BETA * math.log(1.5)
    for T, estimate in paths.default_probability.items():
        assert agrees(estimate, poisson(spare) @ (1 - np.cumsum(poisson(0.5 * T))))
    wait = 3 / (3 + PAYOUT)
    assert agrees(paths.price, 1 - wait * math.exp(-spare * (1 - wait)))


def test_the_disaster_rate_follows_pollution(result):
    """f falls from 1.2 to f_pre, and the first disaster brings default."""
    paths = simulate(result(nu_1=0.5, psi_f=1, beta=1e-3), (1, 1.2, 2), paths=8000, years=5, step=1)
    for T, estimate in paths.default_probability.items():
        assert agrees(estimate, 1 - math.exp(-0.5 * (F_PRE * T - (1.2 - F_PRE) * math.expm1(-0.34 * T) / 0.34)))


def test_brownian_first_passage(result):
    sigma, distance = 0.2, math.log(3 / 2.5)
    drift = sigma**2 / 2  # of log b
    paths = simulate(result(sigma_y=sigma, theta_D=0, nB=401), (1, F_PRE, 2.5), paths=8000, years=5, step=1)
    for T, estimate in paths.default_probability.items():
        direct, mirrored = (normal((side * drift * T - distance) / (sigma * math.sqrt(T))) for side in (1, -1))
        assert agrees(estimate, direct + math.exp(2 * drift * distance / sigma**2) * mirrored)
    assert agrees(
        paths.price, 1 - math.exp(distance * (drift - math.sqrt(drift**2 + 2 * PAYOUT * sigma**2)) / sigma**2)
    )


def test_reentry_can_lead_straight_to_default(result):
    """B/y is 8, then 5.3 and 3.6 at the re-entries, and only the third, at 2.4, lasts."""
    paths = simulate(result(chi=1), (1, F_PRE, 8), paths=3000, step=1)
    assert paths.default_probability[1] == (1, 0)
    assert agrees(paths.price, (0.5 / (1 + DELTA)) ** 3)
    assert paths.fans["y"][:, -1] == pytest.approx(0.75**3)
    assert paths.fans["B/y"][:, -1] == pytest.approx(8 * (0.5 / 0.75) ** 3, rel=1e-5)
    assert paths.excluded[paths.times == 2] == pytest.approx(poisson(2)[:3].sum(), abs=0.03)
    assert np.isnan(paths.fans["spread"][:, 0]).all()
    assert paths.fans["spread"][:, -1] == pytest.approx(PAYOUT / 0.8 - PAYOUT, rel=1e-5)


def test_a_bond_is_at_par_without_the_default_option(result):
    path = result(lambda t, y, f, B: {"Q": 1, "c": y - DELTA * B}, default_option=False, nu_1=1, nu_1_Q=1)
    paths = simulate(path, (1, F_PRE, 9), paths=500, years=5, step=1)
    assert agrees(paths.price, 1)
    assert paths.default_probability[5].value == 0 < paths.beyond_grid["physical"]


def test_the_laws_of_motion_to_second_order(result):
    def spending(t, y, f, B):
        return {"Q": 0.8, "u": 0.1 * y, "c": 0.85 * y, "d": B / y > 9.9}

    path = result(spending, mu=0.03, phi=0, k_e=0.1, g=0.05, p=0.5)
    T, rate = 60, PAYOUT / 0.8 - 0.264 - 0.03

    def forced(growth):
        return (math.exp(growth * T) - math.exp(-0.34 * T)) / (growth + 0.34)

    rest = 0.1 / 0.8 / rate
    exact = {"f": F_PRE + 0.1 * forced(-0.02) - 0.002 * 10 * forced(0.03) + (1 - F_PRE) * math.exp(-0.34 * T)}
    exact["B/y"] = rest + 0.01 * math.exp(rate * T)
    errors = []
    for step in (0.5, 0.25):
        fans = simulate(path, (1, 1, rest + 0.01), paths=2, years=T, step=step).fans
        assert fans["y"][2, -1] == pytest.approx(math.exp(0.03 * T))
        assert fans["f"][2, -1] == pytest.approx(exact["f"], abs=1e-4)
        errors.append(abs(fans["B/y"][2, -1] - exact["B/y"]))
    assert 3.5 < errors[0] / errors[1] < 4.5


def test_pollution_reflects_at_zero(result):
    paths = simulate(result(f_pre=0, sigma_f=0.1), (1, 0, 1), paths=3000, years=15, step=0.25)
    below = [2 * normal(f * math.sqrt(2 * 0.34) / 0.1) - 1 for f in paths.fans["f"][:, -1]]
    assert below == pytest.approx(paths.levels, abs=0.03)


def test_output_may_fall_without_limit(result):
    paths = simulate(result(nu_1=30, nu_1_Q=30, beta=1, chi=0), (1, F_PRE, 1), paths=20, step=1)
    assert paths.fans["y"].min() < 1e-30
    assert paths.excluded[-1] == 1
    assert paths.beyond_grid == {"physical": 0, "pricing": 0}


def test_choices_in_the_default_region_do_not_leak(result):
    def run(counterfactual):
        def fields(t, y, f, B):
            d = B / y > 2 + f + 0.2 * y
            return {"d": d} | {k: np.where(d, counterfactual, x) for k, x in {"Q": 0.8, "c": y, "u": 0.1 * y}.items()}

        return simulate(result(fields, sigma_y=0.1, sigma_f=0.05), (1, 0.5, 2), paths=200, years=5, step=0.5)

    first, second = run(0.0), run(50.0)
    assert first.default_probability[5].value > 0.5
    assert (first.price, first.default_probability) == (second.price, second.default_probability)


def test_policies_are_cubic_in_the_state_and_linear_in_emissions(result):
    def share(t, y, f, b):
        return (0.5 + (y / 8) ** 3) * (1 + f**3) * (1 + b / 9) * (1 + np.exp(-0.028 * t)) / 100

    def fields(t, y, f, B):
        d = np.clip((B / y - 2.8) / 0.8, 0, 1)  # a quarter at b = 3, and seven eighths at 3.5
        return {"Q": 1, "c": y * share(t, y, f, B / y), "u_def": y * share(t, y, f, B / y) / 2, "d": d}

    with Solution.load(result(fields, times=(0.0, 20.0, np.inf))) as solution:
        policies = Policies(solution)
    t, y, f, b = np.random.default_rng(0).uniform([0, 0, 0, 0], [100, 8, 1.27, 3], (500, 4)).T
    excluded = np.arange(500) % 2 == 0
    policy, exact = policies(t, y, f, b, excluded), share(t, np.maximum(y, 0.1), f, b)
    assert np.where(excluded, 2 * policy.u, policy.c) == pytest.approx(exact, rel=1e-3)
    assert policy.threshold[~excluded] == pytest.approx(4 - 0.5 * (1 / 4 + 7 / 8), rel=1e-3)


def test_the_level_axis_is_read_in_ratios(result):
    def fields(t, y, f, B):
        return {"Q": 1, "c": 0.9 * y, "u_def": 0.01 * B * y, "d": B > 2.999}

    with Solution.load(result(fields, debt_axis="B")) as solution:
        policies, y = Policies(solution), np.exp(solution.z[[0, 3, 3, -1]]) * [0.5, 1, 1, 2]
    state = y, np.full(4, 0.5), np.full(4, 1.0), np.array([False, False, True, False])
    policy = policies(np.zeros(4), *state)
    assert policy.threshold[[0, 1, 3]] == pytest.approx([3 / 0.1, 3 / y[1], 3 / 8], rel=1e-5)
    assert (policy.c[1], policy.u[2]) == pytest.approx((0.9, 0.01 * y[2]), rel=1e-5)
    assert policies.beyond(*state).tolist() == [True, False, False, True]


@pytest.fixture
def varied(result, tmp_path):
    """Paths under a model file."""

    def varied(text, state, formulas=rolling_over, keys=None, **options):
        model = tmp_path / "model.py"
        model.write_text(f"import numpy as np\n{text}")
        return simulate(result(formulas, model=model, **keys or {}), state, model=model, **options)

    return varied


def test_a_bond_pays_its_coupon_along_the_path_and_may_be_worth_more_than_par(varied):
    """f falls from 1.2 to f_pre, and the coupon with it."""
    text, keys = "def coupon(m, f): return 0.3 * f", {"default_option": False}
    paths = varied(text, (1, 1.2, 0), lambda t, y, f, B: {"Q": 1.2, "c": y}, keys, paths=500, years=1, step=0.25)
    assert agrees(paths.price, (0.264 + 0.3 * F_PRE) / PAYOUT + 0.3 * (1.2 - F_PRE) / (PAYOUT + 0.34))
    assert paths.fans["spread"][:, 0] == pytest.approx((0.264 + 0.36) / 1.2 - PAYOUT)


def test_the_budget_and_the_rates_are_read_in_levels(varied):
    """A lump sum of 0.1 raises debt from 0 at that rate, and the first disaster brings default."""
    text = "def deficit(m, B, Q, c, y): return m.lambda_ * B * Q + c - y + 0.1 * Q\ndef disaster_rate(m, B): return B"

    def fields(t, y, f, B):
        return {"Q": 0.8, "c": y, "d": B / y > 3}

    paths = varied(text, (2, F_PRE, 0), fields, {"debt_axis": "B", "beta": 1e-3}, paths=4000, years=5, step=0.25)
    assert paths.fans["B/y"][2, 12] == pytest.approx(0.05)
    assert agrees(paths.default_probability[5], 1 - math.exp(-0.1 * 5**2 / 2))


def test_a_replaced_reentry_rate_holds_whatever_chi_is(varied):
    paths = varied("def reentry_rate(m): return 1", (1, F_PRE, 3.2), keys={"chi": 0}, paths=1000, years=1, step=1)
    assert agrees(paths.price, 0.5 / (1 + DELTA))


def test_a_function_that_fails_beyond_the_grid_is_named(varied):
    with pytest.raises(InputError, match=r"model\.py: growth is nan at y = 9"):
        varied("def growth(m, y): return 0.1 + 0.01 * np.sqrt(9 - y)", (8, F_PRE, 1), paths=2, step=0.25)


def test_output_stays_between_reflecting_edges(result):
    """Without a drift in log y its distribution becomes uniform. A default cannot take it below the lower edge."""
    keys = {"debt_axis": "B", "output_edges": "reflecting", "y_min": 0.8, "y_max": 1.25, "chi": 0, "phi": 0}
    paths = simulate(result(**keys, sigma_y=0.2, mu=0.02), (0.9, F_PRE, 9), paths=3000, years=10, step=0.25)
    assert paths.fans["y"][:, 0] == pytest.approx(0.8)
    assert np.log(paths.fans["y"][:, -1] / 0.8) / np.log(1.25 / 0.8) == pytest.approx(paths.levels, abs=0.03)
    assert paths.beyond_grid == {"physical": 0, "pricing": 0}
