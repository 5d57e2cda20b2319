"""Whole solves against known answers and the model's own properties."""

import h5py
import numpy as np
import pytest
from support import TINY, TINY_KEYS, run, settings

from sovdebt_petsc import ConvergenceError, Solution, load_config, solve
from sovdebt_petsc.report.countries import country_yields
from sovdebt_petsc.results.threshold import default_threshold
from sovdebt_petsc.solver.onset import as_solved
from sovdebt_petsc.solver.scheme.equations import Date
from sovdebt_petsc.solver.scheme.partition import partition

COARSE = {"nz": 7, "nf": 9, "nB": 41, "time.steps": 2}
GRIDS = {"paper": TINY_KEYS, "accurate": COARSE}
CYCLES = pytest.mark.xfail(
    raises=ConvergenceError, strict=True, reason="abatement cycles at the price's cliff: see docs/accuracy.md"
)


@pytest.fixture
def solved(tmp_path):
    def call(preset="paper", region="sa-apac", **keys):
        path = tmp_path / f"{len(list(tmp_path.iterdir()))}.h5"
        return solve(load_config(region, preset, GRIDS[preset] | keys), path, quiet=True)

    return call


@pytest.mark.parametrize(("psi", "gamma"), [(2 / 3, 2), (1, 2), (1.3, 4)])
def test_permanent_autarky_has_the_closed_form(solved, psi, gamma):
    """Damage and disasters that do not depend on f hold it constant in effect."""
    solution = solved("accurate", psi=psi, gamma=gamma, chi=0, u_bar=0, theta=-1, phi=0.3, psi_f=0, nu_1=0.05, k_e=0)
    m = solution.config.model
    G = m.mu * 0.7 - gamma * m.sigma_y**2 / 2 - (m.nu_0 + 0.05) / (m.beta + 1 - gamma)
    kappa = np.exp(G / m.rho) if psi == 1 else (1 - (1 - 1 / psi) * G / m.rho) ** (-1 / (1 - 1 / psi))
    exact = (kappa * np.exp(solution.z)[:, None, None]) ** (1 - gamma) / (1 - gamma)
    assert solution.field("v_def") / exact == pytest.approx(1, rel=1e-4)


@pytest.mark.parametrize("psi", [2 / 3, 1])
def test_papers_scheme_converges_to_its_w(solved, psi):
    """At first order, from y_min, where w sets the slope, to well short of y_max, where v_z = 0 is wrong."""
    errors = []
    for nz in (101, 201):
        keys = {"psi": psi, "chi": 0, "phi": 0, "nu_0": 0, "nu_1": 0, "nu_1_Q": 0, "k_e": 0, "y_max": 300}
        keys["solver.tolerance"] = 1e-4  # at such outputs rounding leaves much in the equation of Q
        solution = solved(nz=nz, nf=4, nB=4, B_max=0.1, **keys)
        m = solution.config.model
        G = m.mu - m.sigma_y**2
        kappa = np.exp(G / m.rho) if psi == 1 else (1 + 0.5 * G / m.rho) ** 2
        errors.append(np.abs(solution.field("v_def")[:20, 0, 0] * kappa * np.exp(solution.z[:20]) + 1).max())
    assert errors[1] < 0.04 and errors[0] / errors[1] == pytest.approx(2, rel=0.1)


def test_bonds_are_at_par_without_the_default_option(solved):
    solution = solved(default_option=False)
    assert solution.field("Q") == pytest.approx(1, abs=1e-9)
    assert not solution.field("d").any()
    assert np.all(np.diff(solution.field("v"), axis=2) <= 0)


def test_bonds_are_at_par_where_default_is_out_of_reach(solved):
    """No shocks, and debt that stays small beside output: lenders cannot lose, and the pricing equation must say so."""
    solution = solved(sigma_y=0, nu_0=0, nu_1=0, nu_1_Q=0, phi=0, y_min=2, B_max=1, k_e=0)
    assert solution.field("Q")[:, :, :-1] == pytest.approx(1, abs=1e-5)
    assert solution.field("Q")[:, :, -1] == pytest.approx(0.5 / (1 + 0.04 / 0.25), abs=1e-5)


@pytest.mark.parametrize("preset", GRIDS)
def test_the_solution_is_an_equilibrium(solved, discretise, preset):
    solution = solved(preset, "ssa", alpha_chi=0.5, p=0.1)
    m, eq = solution.config.model, discretise(as_solved(solution))
    for t in (0, np.inf):
        v, v_def, Q, Q_def, d = (solution.field(name, t) for name in ("v", "v_def", "Q", "Q_def", "d"))
        unit = eq.grid.y ** (1 - m.gamma)
        eq.state[...] = v / unit, v_def / unit, Q, Q_def
        obstacle, recovery = eq.on_default()
        gap = eq.state[0] - obstacle
        assert min(Q.min(), Q_def.min()) >= -1e-9 and Q.max() <= 1 + 1e-6 and Q_def.max() <= m.theta_D
        assert gap.min() >= -1e-7 and np.abs(gap[d > (1e-3 if preset == "paper" else 0.5)]).max() < 1e-6
        assert Q[d == 1] == pytest.approx(recovery[d == 1], abs=1e-6)
        assert 0.1 < d.mean() < 0.9

    def residual():
        eq.set_date(Date(np.inf))
        return max(np.abs(r).max() for r in eq.evaluate())

    assert residual() <= 1.01e-6
    eq.state[2, 3, 3, 2] -= 1e-4
    assert residual() > 1e-5


def test_homogeneity_holds_without_emissions_or_abatement(solved):
    solution = solved("accurate", k_e=0, u_bar=0)
    y = np.array([0.2, 1, 5])
    assert np.ptp(solution.bond_yield(y, 0.45, 0.5 * y)) < 1e-6
    assert solution.evaluate("v", y, 0.45, 0.5 * y) * y == pytest.approx(solution.evaluate("v", 1, 0.45, 0.5), rel=1e-5)


def test_no_recovery_converges_on_the_papers_grid(solved):
    solution = solved("paper", "ssa", theta_D=0, nz=10, nf=6, nB=12)
    assert solution.field("Q_def") == pytest.approx(0, abs=1e-6)
    assert np.all(country_yields(solution) > country_yields(solved("paper", "ssa", nz=10, nf=6, nB=12)))


def test_without_recovery_the_price_floor_does_not_put_off_default(solved):
    """A country that could sell worthless bonds at the floor would do so until the axis ends."""
    keys = {"theta_D": 0, "k_e": 0, "u_bar": 0, "nz": 4, "nB": 121}
    usual, lower = (default_threshold(solved("accurate", **keys, price_floor=x), 1.0, 0.45) for x in (0.01, 0.005))
    assert usual < 5 and lower == pytest.approx(usual, abs=0.02)


@pytest.mark.long
@CYCLES
def test_a_finer_debt_axis_takes_hardly_more_steps(solved):
    steps = []
    for nB in (241, 1921):
        with h5py.File(solved("accurate", "ssa", nz=9, nf=9, nB=nB, **{"time.steps": 4}).path) as file:
            steps.append(np.count_nonzero(file["history/nB"][...] == nB))
    assert steps[1] < 2 * steps[0]


@pytest.mark.long
@CYCLES
def test_the_iteration_leaves_an_equilibrium_that_has_just_vanished(solved):
    keys = {"nu_1_Q": 0.36, "adaptation": 0.01, "adaptation_effect": 50, "time.steps": 2, "max_iterations": 100}
    assert solved("accurate", "latam", nz=15, nf=11, nB=121, **keys).residual <= 1e-6


def test_an_impatient_country_without_shocks_or_reentry_converges(solved):
    keys = {"mu": 0.01, "eta": 0.9, "rho": 0.15, "sigma_y": 0, "chi": 0, "k_e": 0, "u_bar": 0}
    assert solved("accurate", **keys, nz=4, nB=121, max_iterations=50).residual <= 1e-6


@pytest.mark.long
def test_yields_are_smooth_in_eta(solved):
    """Over this range the default boundary crosses several nodes."""
    eta = np.linspace(0.735, 0.765, 7)
    keys = {"k_e": 0, "u_bar": 0, "nz": 4, "nB": 241}
    median = [country_yields(solved("accurate", "ssa", eta=x, **keys))[0] for x in eta]
    assert np.ptp(median) > 5e-4
    assert np.polynomial.Polynomial.fit(eta, median, 3)(eta) == pytest.approx(median, abs=0.2e-4)


def test_policy_options_act(solved):
    base = solved()
    assert solved(p=0.4).field("u").sum() > 1.1 * base.field("u").sum()
    slower = solved(alpha_chi=2)
    safe = 0.5 / (1 + 0.04 / (0.25 * np.exp(-2 * (slower.f_hat + 0.27))))
    assert slower.field("Q_def")[-1, :, 3] == pytest.approx(safe, abs=1e-6)


def test_a_warm_start_sees_the_whole_of_a_small_change(solved, tmp_path):
    before, cold = solved(), solved(nu_1_Q=10.102)
    warm = solve(cold.config, tmp_path / "warm.h5", start=before, quiet=True)
    median = [country_yields(solution)[0] for solution in (before, cold, warm)]
    assert median[2] - median[0] == pytest.approx(median[1] - median[0], rel=0.1)


def test_the_two_schedules_agree(solved):
    graded = solved(**{"time.steps": 6})
    assert country_yields(solved(schedule="paper", paper_steps=150, **{"solver.tolerance": 1e-4})) == pytest.approx(
        country_yields(graded), abs=3e-4
    )
    assert np.abs(country_yields(graded) - country_yields(solved(k_e=0))).max() > 30e-4


def test_a_solve_that_does_not_converge_says_where(tmp_path):
    done = run("solve", *TINY, "--set", "solver.max_iterations=3", "-o", tmp_path / "a.h5", ranks=2)
    assert done.returncode == 3 and not (tmp_path / "a.h5").exists()
    assert done.stderr.count("no convergence") == 1 and "the equation for " in done.stderr and "at y = " in done.stderr


def test_a_value_that_runs_away_is_named_as_the_cause(solved):
    economy = {"gamma": 4.6, "psi": 0.7, "eta": 0.7, "chi": 0.7, "rho": 0.08, "nu_1": 0.1}
    with pytest.raises(ConvergenceError, match="no finite utility"):
        solved("accurate", **economy, nz=5, nf=5, nB=31, max_iterations=150)
    with pytest.raises(ConvergenceError, match=r"larger solver\.max_iterations"):
        solved("accurate", max_iterations=3)


@pytest.mark.long
def test_a_cut_across_the_debt_ratio_leaves_the_yields(solved, tmp_path):
    keys = COARSE | {"nf": 5}
    assert partition((keys["nz"], keys["nf"], keys["nB"]), 3, ratio=True) == (1, 1, 3)
    done = run("solve", "--preset", "accurate", *settings(keys), "-o", tmp_path / "cut.h5", ranks=3)
    assert done.returncode == 0, done.stderr
    with Solution.load(tmp_path / "cut.h5") as cut:
        assert country_yields(cut) == pytest.approx(country_yields(solved("accurate", **keys)), abs=0.05e-4)


@pytest.mark.parametrize("counts", [(2,), pytest.param((1, 2, 3), marks=pytest.mark.long)])
def test_the_main_job_on_these_numbers_of_ranks(tmp_path, counts):
    found = []
    for ranks in counts:
        done = run(ranks=ranks, cwd=tmp_path, timeout=600)
        assert done.returncode == 0, done.stderr
        assert done.stdout.count("Malaysia") == 1 and "--preset accurate" in done.stdout.splitlines()[-1]
        with Solution.load(tmp_path / "sa-apac-paper.h5") as solution:
            found.append(country_yields(solution))
            assert solution.converged and solution.residual <= 1e-6
            assert all(solution.evaluate("d", c.y, c.f, c.B) == 0 for c in solution.config.countries)
            assert solution.evaluate("u", 3.89, 0.29, 2.6) == pytest.approx(0.2 * 3.89)
    if len(counts) > 1:
        assert np.ptp(found, axis=0).max() < 0.01e-4
