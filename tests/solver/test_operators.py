"""Each operator against an exact answer."""

import json
from pathlib import Path

import numpy as np
import pytest
from sovdebt_petsc.solver.iteration.linear import LinearSolver, ObstacleSolver
from sovdebt_petsc.solver.scheme.differences import Differences
from sovdebt_petsc.solver.scheme.process import local_slots
from support import run_python

from sovdebt_petsc import load_config
from sovdebt_petsc.solver.iteration import guesses
from sovdebt_petsc.solver.iteration.schedule import ORDER, Schedule
from sovdebt_petsc.solver.scheme.equations import Date
from sovdebt_petsc.solver.scheme.grid import HERE, step
from sovdebt_petsc.solver.scheme.matrix import StencilMatrix

DESIGNED = {
    "paper": {"disasters": 2, "growth and diffusion": 1, "drift": 1, "default": 2, "re-entry": 2},
    "accurate": {"disasters": 2, "growth and diffusion": 2, "drift": 3, "default": 2, "re-entry": 2},
}
SMALL = {"nz": 9, "nf": 6, "nB": 11}


@pytest.mark.parametrize("ranks", [1, 2])
def test_manufactured_solutions_give_the_designed_orders(ranks):
    done = run_python(Path(__file__).with_name("manufactured.py"), ranks=ranks)
    assert done.returncode == 0, done.stderr
    for preset, levels in json.loads(done.stdout).items():
        for name in levels[0]:
            [designed] = [order for part, order in DESIGNED[preset].items() if part in name]
            fitted = -np.polyfit(range(len(levels)), np.log2([level[name] for level in levels]), 1)[0]
            assert designed - 0.35 < fitted < designed + 1.1, (preset, name, fitted)


@pytest.mark.parametrize(("schedule", "key", "designed"), [("graded", "steps", 3), ("paper", "paper_steps", 1)])
def test_time_derivative_has_the_designed_order(schedule, key, designed):
    errors = []
    for steps in (100, 200):
        times = Schedule(load_config("sa-apac", overrides={"schedule": schedule, key: steps}))
        at = int(np.abs(times.tau - 0.5).argmin())
        tau = times.tau[at - ORDER : at + 1]
        *later, now = np.outer(np.exp(tau), [-1, -2, 0.3, 0.1])
        date = times.date(at, later)
        errors.append(np.abs(date.later - date.rate * now + times.g * tau[-1] * now).max())
    assert np.log2(errors[0] / errors[1]) == pytest.approx(designed, abs=0.2)


def test_papers_schedule_has_its_horizon():
    config = load_config("ssa", overrides={"schedule": "paper"})
    steps = np.diff(Schedule(config).times[1:])
    assert len(steps) == 499 and steps == pytest.approx(steps[0])
    assert config.model.k_e * np.exp(config.model.g * 500 * steps[0]) == pytest.approx(1e-5)


def test_jump_recursion_matches_quadrature_down_to_the_edge(discretise):
    """For a rough field, piecewise linear on the grid, which goes on below y_min with the slope of the paper's w."""
    config = load_config("sa-apac", overrides=SMALL)
    m, eq = config.model, discretise(config)
    z = eq.grid.z.ravel()
    v = -np.random.default_rng(0).uniform(1, 2, len(z)) * np.exp(-z)
    w = -np.exp(-z[0]) / (1 + 0.5 * (m.mu - m.sigma_y**2) / m.rho) ** 2
    fall = (np.arange(400_000) + 0.5) * 1e-5
    landing = z[:, None] - fall
    values = np.interp(landing, z, v) + w * np.expm1(np.maximum(z[0] - landing, 0))
    quadrature = values @ (m.beta * np.exp(-m.beta * fall)) * 1e-5
    found = eq.values.jumps.expectation(Differences(eq.grid, eq.grid.full((v * np.exp(z))[:, None, None])))
    assert found[:, 2, 3] * np.exp(-z) == pytest.approx(quadrature, rel=1e-6)


def test_obstacle_problem_with_an_exact_solution(discretise):
    """-x'' = -1 with x ≥ 0, x(0) = a²/2 and x(6) = 0 has the solution (a - B)₊² / 2, which the scheme reproduces."""
    grid = discretise(load_config("sa-apac", overrides={"nz": 4, "nf": 4, "nB": 61})).grid
    B, a, h = grid.debt, 2.5, 0.1
    exact = grid.full(np.maximum(a - B, 0) ** 2 / 2)
    matrix = StencilMatrix(grid, [(0, 0, HERE), (0, 0, step(2, 1)), (0, 0, step(2, -1))])
    ends = ~grid.interior(2)
    matrix.fill({slot: (2 if slot[2] == HERE else -1) / h**2 for slot in matrix.slots}, ends)
    solver = ObstacleSolver(matrix, "value_", max_steps=100)
    x = solver.solve(np.where(ends, 2 * exact / h**2, -1.0), grid.full(0.0), grid.full(0.0), 1e-12)
    assert solver.snes.getType() == "vinewtonrsls"
    assert x == pytest.approx(exact, abs=1e-9)
    assert np.array_equal(x == 0, grid.full(B) > a - h / 2)


@pytest.mark.parametrize("obstacle", [False, True])
def test_gmres_restarts_later_once_it_has_stalled(discretise, obstacle):
    """Unpreconditioned, -x'' = 1 needs a Krylov vector for every second node."""
    grid = discretise(load_config("sa-apac", overrides={"nz": 4, "nf": 4, "nB": 79})).grid
    matrix = StencilMatrix(grid, [(0, 0, HERE), (0, 0, step(2, 1)), (0, 0, step(2, -1))])
    matrix.fill({slot: 2.0 if slot[2] == HERE else -1.0 for slot in matrix.slots})
    solver = ObstacleSolver(matrix, "value_", max_steps=1) if obstacle else LinearSolver(matrix, "price_")
    solver.ksp.getPC().setType("none")
    bounds = (grid.full(-1.0), grid.full(0.0)) if obstacle else ()
    first, second = (solver.solve(grid.full(1.0), *bounds, 1e-10)[0, 0] for _ in range(2))
    n = np.arange(1, 80)
    assert first != pytest.approx(n * (80 - n) / 2, rel=1e-2)
    assert second == pytest.approx(n * (80 - n) / 2, rel=1e-8)


@pytest.mark.parametrize("preset", ["paper", "accurate"])
def test_matrices_have_m_matrix_signs_and_are_the_generator(discretise, preset):
    eq = discretise(load_config("ssa", preset, SMALL))
    grid, state = eq.grid, guesses.cold(eq)
    state *= np.random.default_rng(3).uniform(0.9, 1.0, state.shape)
    at = eq.evaluate(state, Date(0.0))
    for equation, entries in (
        *((e, eq.values.local_entries(e.generator, e.discount, False)) for e in (at.v, at.v_def)),
        *((e, eq.prices.entries(e.generator, e.discount)) for e in (at.Q, at.Q_def)),
    ):
        matrix = StencilMatrix(grid, entries)
        matrix.fill(entries)
        n = matrix.mat.size[0]
        dense = matrix.mat.getValues(range(n), range(n))
        assert np.all(dense - np.diag(np.diag(dense)) <= 1e-12)
        assert np.all(np.linalg.solve(dense, np.ones(n)) > 0), equation  # so the inverse is non-negative

    X, matrix = Differences(grid, state[2]), StencilMatrix(grid, local_slots(range(3)))
    matrix.fill(at.Q.generator.entries(0.0))
    x, product = matrix.vector(), matrix.vector()
    matrix.view(x)[...] = X.field
    matrix.mat.mult(x, product)
    stepping = sum(rate.along(d) for rate, d in zip(at.Q.generator.rates, X.plain, strict=True))
    assert -matrix.view(product) == pytest.approx(stepping, rel=1e-9, abs=1e-9)
