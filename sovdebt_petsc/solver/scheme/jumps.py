"""The expectation after a disaster, I = E[X(Z y)], as the solution of D I = β (X - I).

-log Z is exponential, so I is a recursion along the axis that a disaster moves the state on: down z on the `B` axis,
up b on the `B/y` axis. The weights integrate the piecewise linear X exactly. On the `B/y` axis z falls as well, which
adds the term ∂_z I.
"""

import math
from typing import Any

import numpy as np

from ..iteration.linear import TriangularSolver
from .differences import Differences
from .grid import DEBT, HERE, Grid, Offset, Z, step
from .matrix import StencilMatrix

_TOLERANCE = 1e-13


def _mean_decay(x: Any) -> Any:
    """(1 - exp(-x)) / x, which is 1 at x = 0."""
    return np.where(x == 0, 1.0, -np.expm1(-x) / np.where(x == 0, 1.0, x))


class Jumps:
    """I = `carry` I(next) + `own` X + `passed` X(next) + edge terms, where next is the node at `offset`."""

    def __init__(
        self, grid: Grid, beta: float, prefix: str, tilt: Any = 1.0, edge: tuple[float, float] = (1, 0)
    ) -> None:
        """On the `B` axis, the unit of X grows by `tilt` at each node, and I = edge[0] X + edge[1] at the lowest."""
        self.grid, self.beta = grid, beta
        self.offset = step(DEBT, 1) if grid.ratio else step(Z, -1)
        self._edge_term: Any = 0.0
        # The mean number of nodes that a disaster moves the state by, in each direction.
        self.hops = {step(Z, -1): grid.density[Z] * grid.inside(Z, -1) / beta}
        if grid.ratio:
            b = grid.axes[DEBT].nodes
            span = np.log(b[2:] / b[1:-1])
            carry = np.exp(-beta * span)
            passed = (beta * span * _mean_decay((beta - 1) * span) - 1 + carry) / np.expm1(span)
            self.carry, self.passed = (grid.own(DEBT, np.pad(w, 1)) for w in (carry, passed))
            self.own = 1 - self.carry - self.passed
            self.hops[self.offset] = grid.debt * grid.density[DEBT] * grid.inside(DEBT, 1) / beta
        else:
            span, inside = beta / grid.density[Z], grid.inside(Z, -1)
            self.carry = np.exp(-span) * inside
            self.passed = (_mean_decay(span) - np.exp(-span)) * inside
            self.own = np.where(inside, 1 - self.carry - self.passed, edge[0])
            self.carry, self.passed = self.carry / tilt, self.passed / tilt
            self._edge_term = edge[1] * ~inside

        entries = {(0, 0, offset): value for offset, value in self._couplings().items()}
        matrix = StencilMatrix(grid, entries)
        matrix.fill(entries)
        decoupled = grid.layout[Z] == 1 and (grid.layout[DEBT] == 1 or not grid.ratio)
        self._solver = TriangularSolver(matrix, prefix, decoupled)

    def _couplings(self) -> dict[Offset, Any]:
        grid = self.grid
        if not grid.ratio:
            return {HERE: 1.0, self.offset: -self.carry}
        # ∂_z I is the third-order backward difference, ∇ + ∇²/2 + ∇³/3, less the terms that would leave the box. So it
        # is zero at the lowest output, which is the far-field condition, and the matrix is triangular.
        slope = {
            -i: sum((-1) ** i * math.comb(n, i) / n * grid.inside(Z, -n) for n in range(max(i, 1), 4)) for i in range(4)
        }
        scale = self.hops[step(Z, -1)]
        couplings: dict[Offset, Any] = {
            (i, 0, k): w * scale * s for i, s in slope.items() for k, w in enumerate((self.own, self.passed))
        }
        couplings[HERE] = couplings[HERE] + 1.0
        couplings[self.offset] = couplings[self.offset] - self.carry
        return couplings

    def expectation(self, X: Differences) -> np.ndarray:
        """I."""
        return self._solver.solve(self.own * X.field + self.passed * X.halo[self.offset] + self._edge_term, _TOLERANCE)

    def entries(self, rate: Any) -> dict[Any, Any]:
        """The couplings that make I a second unknown beside X, whose equation gains -`rate` I. They are monotone."""
        entries = {
            (0, 1, HERE): -rate,
            (1, 1, HERE): 1.0,
            (1, 1, self.offset): -self.carry,
            (1, 0, HERE): -self.own,
            (1, 0, self.offset): -self.passed,
        }
        if self.grid.ratio:
            fall = (1 - self.carry) * self.hops[step(Z, -1)]
            entries[1, 1, HERE], entries[1, 1, step(Z, -1)] = 1 + fall, -fall
        return entries
