"""Solves in calendar time, against closed forms and against solves without a scenario."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from sovdebt_petsc import curve, derivatives, load_config, simulate, solve
from sovdebt_petsc.config.dates import Dates
from sovdebt_petsc.model.preferences import equivalent
from sovdebt_petsc.report.countries import country_yields

SMALL = {"nz": 5, "nf": 6, "nB": 41, "time.steps": 2}
EVERY_PATH = {"warming": "ssp585", "emissions": {2023: 1, 2080: 0.5}, "net_zero": 2120}


@pytest.fixture
def solved(tmp_path):
    def call(start=None, **keys):
        config = load_config("sa-apac", "accurate", SMALL | keys)
        return solve(config, tmp_path / f"{config.fingerprint()}.h5", start=start, quiet=True)

    return call


@pytest.mark.parametrize(("g", "schedule", "error"), [(0, "graded", 1e-3), (0.3, "graded", 1e-3), (0, "paper", 5e-3)])
def test_permanent_autarky_in_a_warming_world(solved, g, schedule, error):
    keys = {"k_e": 0, "u_bar": 0, "chi": 0, "phi": 0, "psi_f": 0, "nu_1": 0.05, "nu_1_Q": 0.5, "nf": 4, "nB": 11}
    time = {"time.steps": 16, "time.schedule": schedule, "time.paper_steps": 40, "time.tolerance": 1e-6}
    solution = solved(**keys | time, g=g, warming={2023: 1, 2063: 4})
    m, e = solution.config.model, 1 - 1 / solution.config.model.psi

    def rates(t, x):
        disasters = (m.nu_0 + m.nu_1) * np.exp(0.24 * 3 * min(t / 40, 1))
        G = m.mu - m.gamma * m.sigma_y**2 / 2 - disasters / (m.beta + 1 - m.gamma)
        return [m.rho - e * G, m.rho * np.exp(-x[0])]

    exact = solve_ivp(rates, (0, 600), [0, 0], rtol=1e-9, atol=1e-12).y[1, -1] ** (1 / e)
    assert equivalent(m, solution.evaluate("v_def", 1, 0.3, 0)) == pytest.approx(exact, rel=error)


def test_settings_without_an_effect_give_the_baseline(solved):
    idle = {"warming": "ssp585", "warming_effect": 1e-12, "insurance": 1e-9, "grant_years": 3}
    yields = [country_yields(solved(g=0.3, **keys)) for keys in ({}, idle)]
    assert yields[1] == pytest.approx(yields[0], abs=1e-6)


@pytest.mark.parametrize("g", [0.001, 0.02, 0.3])
@pytest.mark.parametrize("schedule", ["graded", "paper"])
def test_only_a_path_with_an_effect_moves_the_dates(g, schedule):
    def times(**keys):
        return Dates(load_config(overrides={"g": g, "time.schedule": schedule} | keys)).times.tolist()

    assert times() == times(grant_years=3) == times(warming={2023: 1, 2026: 2}, warming_effect=1e-9)
    assert times() != times(grant_years=3, grant=0.001) == times(warming={2023: 1, 2026: 2})


@pytest.mark.long
def test_after_net_zero_the_country_is_one_that_never_emitted(solved):
    ending, clean = solved(net_zero=2035, **{"time.tolerance": 1e-6}), solved(k_e=0)
    after, before = (country_yields_at(ending, t) for t in (ending.times[-2], 0.0))
    assert ending.times[-2] > 12
    assert after == pytest.approx(country_yields(clean), abs=1e-6)
    assert (before > after + 0.001).all()


def country_yields_at(solution, t):
    return solution.bond_yield(*np.array([(c.y, c.f, c.B) for c in solution.config.countries]).T, t)


@pytest.mark.long
def test_derivatives_agree_with_central_differences(solved, tmp_path):
    keys = EVERY_PATH | {"time.tolerance": 1e-9, "solver.tolerance": 1e-9}
    base = solved(**keys)
    rows = derivatives(base.config, tmp_path, parameters="g,warming_effect", quiet=True).tables["derivatives"].rows
    for key in ("g", "warming_effect"):
        value = getattr(base.config.model, key)
        up, down = (country_yields(solved(base, **keys, **{key: value + h})) for h in (1e-6, -1e-6))
        found = [row["derivative"] for row in rows if row["parameter"] == key]
        assert found == pytest.approx((up - down) / 2e-6, rel=0.01)


@pytest.mark.long
def test_paths_and_curves_show_the_effect_that_the_solve_does_when_only_warming_moves(solved, tmp_path):
    keys = {"nz": 11, "nf": 9, "nB": 121, "time.steps": 4, "g": 0, "k_e": 0.02}
    found = []
    for warming in ("none", {2023: 1, 2038: 4}):
        solution = solved(**keys, warming=warming)
        paths = simulate(solution, paths=20_000, years=10)
        [row] = curve(solution, output=tmp_path, years=[10], quiet=True).tables["curve"].rows
        simulated = paths.bond_yield.value, paths.default_probability_priced[10].value
        found.append([country_yields(solution)[0], row["p_default_priced"], *simulated])
    r, p, simulated_r, simulated_p = np.diff(found, axis=0)[0]
    assert (simulated_r, simulated_p) == pytest.approx((r, p), rel=0.3) and r > 0.001


@pytest.mark.long
def test_the_yields_converge_as_the_steps_are_refined(solved):
    keys = {"warming": "ssp585", "net_zero": 2040, "time.tolerance": 1e-6}
    yields = [country_yields(solved(**keys, **{"time.steps": steps})) for steps in (8, 16, 32, 64)]
    errors = np.abs(np.array(yields[:-1]) - yields[-1]).max(axis=1)
    assert (errors[1:] < min(errors[0] / 3, 1e-4)).all()
