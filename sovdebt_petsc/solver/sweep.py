"""One block Gauss-Seidel pass of Newton corrections: autarky value, recovery price, bond price, then the value."""

from typing import Any

import numpy as np

from .equations import Q_DEF, V_DEF, Equations, Evaluation, Q, V
from .grid import DEBT, HERE
from .linear import LinearSolver, ObstacleSolver, O
from .matrix import Entries, StencilMatrix
from .process import local_slots


def _pinned(entries: Entries, nodes: np.ndarray) -> Entries:
    """The first unknown's equation keeps only its diagonal at these nodes."""
    free = 1.0 - nodes
    return {slot: x * free if slot[0] == 0 and slot != (0, 0, HERE) else x for slot, x in entries.items()}


def _limited(value: np.ndarray, change: np.ndarray) -> np.ndarray:
    """A change that keeps a value negative and finite."""
    return np.clip(change, 0.5 * value, -0.3 * value)


class Sweep:
    """The four solvers."""

    def __init__(self, equations: Equations) -> None:
        self.equations = equations
        grid = equations.grid
        market, autarky = local_slots(range(3)), local_slots(range(3 if grid.ratio else DEBT))
        jumps = list(equations.prices.jumps.entries(0.0))
        self.v = ObstacleSolver(StencilMatrix(grid, market), "value_", O("VIT",2))
        self.v_def = LinearSolver(StencilMatrix(grid, autarky), "autarky_")
        self.Q = LinearSolver(StencilMatrix(grid, market + jumps), "price_")
        self.Q_def = LinearSolver(StencilMatrix(grid, autarky + jumps), "recovery_")

    def take_iterations(self) -> int:
        """The four solvers' Krylov iterations since the last call."""
        solvers = self.v, self.v_def, self.Q, self.Q_def
        total = sum(solver.iterations for solver in solvers)
        self.v.iterations = self.v_def.iterations = self.Q.iterations = self.Q_def.iterations = 0
        return total

    def __call__(self, state: np.ndarray, at: Evaluation, d: np.ndarray, inertia: float, rtol: float, refresh: bool, trust: Any) -> np.ndarray:
        """The next state. `inertia` is one over a pseudo-time step. The autarky matrices change little: only `refresh`
        refills them."""
        eq, stake = self.equations, at.repayment
        new = np.empty_like(state)

        if refresh:
            self.v_def.matrix.fill(eq.values.local_entries(at.v_def.generator, at.v_def.discount + inertia))
            self.Q_def.matrix.fill(_pinned(eq.prices.entries(at.Q_def.generator, at.Q_def.discount), eq.riskless))
        new[V_DEF] = state[V_DEF] + _limited(state[V_DEF], self.v_def.solve(at.v_def.residual, rtol))
        new[Q_DEF] = state[Q_DEF] + self.Q_def.solve(at.Q_def.residual, rtol)

        pinned = (d > 0) | eq.riskless
        target = stake.target(d) + (d == 1) * (eq.after_default(new[Q_DEF]) - stake.recovery)
        self.Q.matrix.fill(_pinned(eq.prices.entries(at.Q.generator, at.Q.discount + inertia * ~pinned), pinned))
        change = self.Q.solve(stake.outflow * (target - state[Q]), rtol)
        change = np.where(pinned, target - state[Q], np.clip(change, -0.7 * np.abs(state[Q]) - 1e-3, 1.1 - state[Q]))
        new[Q] = state[Q] + trust * change

        obstacle = eq.obstacle(new[V_DEF])
        old_price, price = eq.trading_price(state[Q]), eq.trading_price(new[Q])
        contact = (stake.advantage < 0) | eq.forced
        if eq.grid.largest(price / old_price - 1)[0] > O("RE",0.2):
            near = np.exp((state[V] - stake.obstacle) / state[V] / O("NEAR",0.05))
            start = np.where(eq.forced, obstacle, np.maximum(state[V] + near * (obstacle - stake.obstacle), obstacle))
            v = eq.market(start, price, at.date)[0]
            self.v.matrix.fill(_pinned(eq.values.local_entries(v.generator, v.discount + inertia), eq.forced))
            rhs = v.residual
            contact = (rhs + (v.generator.outflow + v.discount) * (start - obstacle) < 0) | eq.forced
        else:
            # v moves with the obstacle where it lies on it, and its Hamiltonian with the new price.
            self.v.matrix.fill(_pinned(eq.values.local_entries(at.v.generator, at.v.discount + inertia), eq.forced))
            start, rhs = state[V], at.v.residual + at.spending_slope * (1 / price - 1 / old_price)
        shift = np.where(contact, obstacle - start, np.maximum(obstacle - start, 0.0))
        rhs = np.where(eq.forced, -1.0, rhs - self.v.matrix.times(shift))
        start = start + shift
        lower = np.where(contact, 0.0, np.minimum(obstacle - start, 0.0))
        change = self.v.solve(rhs, lower, rtol)
        new[V] = np.where(change <= lower, obstacle, start + _limited(start, change))
        return new
