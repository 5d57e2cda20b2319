"""One block Gauss-Seidel pass of Newton corrections: autarky value, recovery price, bond price, then the value."""

from typing import Any

import numpy as np

from ..runtime.logs import event
from ..scheme.equations import Q_DEF, V_DEF, Equation, Equations, Evaluation, Q, V
from ..scheme.grid import DEBT
from ..scheme.matrix import StencilMatrix
from ..scheme.process import local_slots
from .iterate import Iterate
from .linear import LinearSolver, ObstacleSolver

_RTOL = 0.04
"""Looser solves are faster, but on a coarse grid the equilibrium that they select can depend on the rank count."""
_TROUBLED_RTOL, _TIGHT_RTOL = 0.01, 1e-3
_ACTIVE_SET_STEPS = 2
_REUSES = 4
_HOMING_SHARE = 0.3
"""Of the price's step. Around an equilibrium that repels, full steps leave the range in which the map is linear."""
_LINEAR_RANGE = 0.2
"""The largest relative change of price for which the Hamiltonian is corrected rather than evaluated again."""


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
        self.v = ObstacleSolver(StencilMatrix(grid, market), "value_", _ACTIVE_SET_STEPS)
        self.v_def = LinearSolver(StencilMatrix(grid, autarky), "autarky_")
        self.Q = LinearSolver(StencilMatrix(grid, market + jumps), "price_")
        self.Q_def = LinearSolver(StencilMatrix(grid, autarky + jumps), "recovery_")
        self._unit: Any = None

    def take_iterations(self) -> int:
        """The four solvers' Krylov iterations since the last call."""
        solvers = self.v, self.v_def, self.Q, self.Q_def
        total = sum(solver.iterations for solver in solvers)
        self.v.iterations = self.v_def.iterations = self.Q.iterations = self.Q_def.iterations = 0
        return total

    def __call__(self, now: Iterate, at: Evaluation, settled: bool) -> np.ndarray:
        """The next state. Once the iteration has `settled`, the autarky matrices and their factors are reused."""
        eq, state = self.equations, now.state
        rtol = _TROUBLED_RTOL if now.troubled else _RTOL
        new = np.empty_like(state)
        # On the `B/y` axis the limiter is in the matrices, and stale ones diverge.
        if self._unit is None or eq.grid.ratio or not settled or now.count % _REUSES == 0:
            with event("Refill"):
                self._unit = -state[V_DEF]
                self._fill_value(self.v_def.matrix, at.v_def, now, self._unit)
                self.Q_def.matrix.fill(eq.prices.entries(at.Q_def.generator, at.Q_def.discount), eq.riskless)
        new[V_DEF] = state[V_DEF] + _limited(
            state[V_DEF], self._unit * self.v_def.solve(at.v_def.residual / self._unit, rtol)
        )
        new[Q_DEF] = state[Q_DEF] + self.Q_def.solve(at.Q_def.residual, rtol)
        share = np.where(now.d < 1, _HOMING_SHARE, 1.0) if now.rescue.homing else 1.0
        new[Q] = state[Q] + share * self._price_change(now, at, new[Q_DEF], rtol)
        # Near b = 0 the `B/y` axis has steps so short that a loose solve spoils v's slope.
        new[V] = self._value(now, at, new, _TIGHT_RTOL if eq.grid.ratio else rtol)
        return new

    def _fill_value(
        self, matrix: StencilMatrix, of: Equation, now: Iterate, unit: np.ndarray, pinned: np.ndarray | None = None
    ) -> None:
        """The matrix of a value's equation, for changes in this unit."""
        matrix.fill(self.equations.values.local_entries(of.generator, of.discount + now.inertia, now.troubled), pinned)
        matrix.rescale(unit)

    def _price_change(self, now: Iterate, at: Evaluation, Q_def: np.ndarray, rtol: float) -> np.ndarray:
        """Wherever default is possible the price goes straight to its target, and the rest of the grid follows."""
        eq, stake, price, d = self.equations, at.repayment, now.state[Q], now.d
        pinned = (d > 0) | eq.riskless
        wanted = now.trust * (stake.target(d) - price) + (d == 1) * (eq.recovery(Q_def) - stake.recovery)
        with event("Refill"):
            self.Q.matrix.fill(eq.prices.entries(at.Q.generator, at.Q.discount + now.inertia * ~pinned), pinned)
        change = self.Q.solve(stake.outflow * wanted, rtol)
        return np.where(pinned, wanted, np.minimum(np.maximum(change, -0.7 * np.abs(price) - 1e-3), 1.1 - price))

    def _value(self, now: Iterate, at: Evaluation, new: np.ndarray, rtol: float) -> np.ndarray:
        """The obstacle problem at the new price and the new v_def."""
        eq, stake, v = self.equations, at.repayment, now.state[V]
        obstacle = eq.obstacle(new[V_DEF])
        old_price, price = eq.trading_price(now.state[Q]), eq.trading_price(new[Q])
        if eq.grid.largest(price / old_price - 1)[0] <= _LINEAR_RANGE:
            equation, advantage = at.v, stake.advantage
            rhs = equation.residual + at.spending_slope * (1 / price - 1 / old_price)
        else:
            # Too far for the old controls. Near the obstacle v moves with it, so as not to invent a kink.
            near = np.exp((v - stake.obstacle) / (0.05 * v))
            v = np.where(eq.forced, obstacle, np.maximum(v + near * (obstacle - stake.obstacle), obstacle))
            with event("Residuals"):
                equation = eq.market(v, price, at.leeway, at.date)[0]
            rhs, advantage = equation.residual, equation.gain_over(v, obstacle)
        with event("Refill"):
            self._fill_value(self.v.matrix, equation, now, -v, eq.forced)
        # The active set starts where repaying loses. A negative right-hand side holds the last debt node in it.
        lower = (obstacle - v) / -v
        first = np.where((advantage < 0) | eq.forced, lower, np.maximum(lower, 0.0))
        change = self.v.solve(np.where(eq.forced, -1e9, rhs / -v), lower, first, rtol)
        start = v * (1 - first)
        return np.where(change <= lower, obstacle, start + _limited(start, v * (first - change)))
