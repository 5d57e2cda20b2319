"""Shares a state among the nodes around it.

The price has its cliff at the debt ratio b* of default, which moves with output and pollution. So a state keeps its
distance to default, b* / b, on each debt line that takes a share of it. At a fixed b some of it would cross the cliff.
"""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from mpi4py import MPI

from ...model.dynamics import Real
from ...results.interpolation import lagrange
from ..scheme.fields import DEBT, F, Z
from ..scheme.grid import Grid

Along = Sequence[tuple[Any, Any]]
"""Along one axis: node numbers with their weights, each of which broadcasts against a field."""
Place = Sequence[tuple[Any, Any, Any, Real]]
"""Likewise: the numbers of some nodes along the three axes, and their weights."""


class Places:
    """Beyond an edge, a state's nodes are those of the edge."""

    def __init__(self, grid: Grid, axes: Sequence[np.ndarray], shares: np.ndarray | None = None) -> None:
        """Collective. `shares` is that of each cell of debt which lies in default. Without it, debt is kept."""
        self._grid, self._axes = grid, axes
        self.level = np.zeros(grid.sizes[:DEBT]) if shares is None else np.log(self._thresholds(grid.full(shares)))
        """log b* on every debt line of the grid."""

    def _thresholds(self, shares: np.ndarray) -> np.ndarray:
        """Those of `results.threshold.limits`, on lines that may be split among ranks."""
        grid, debt, lines = self._grid, self._axes[DEBT], self._grid.block[:DEBT]
        first, found = np.full(grid.sizes[:DEBT], len(debt)), np.zeros(grid.sizes[:DEBT])
        first[lines] = np.where(shares < 1, len(debt), grid.index[DEBT]).min(axis=DEBT)
        grid.comm.Allreduce(MPI.IN_PLACE, first, MPI.MIN)
        cells = grid.own(DEBT, np.diff(debt, append=debt[-1])) * (grid.index[DEBT] < first[lines][..., None])
        found[lines] = np.sum((1 - shares) * cells, axis=DEBT)
        return np.maximum(grid.total(found), debt[1])

    def around(self, y: np.ndarray, debt: np.ndarray, f: np.ndarray | None = None) -> Place:
        """By default pollution is each node's own."""

        def lines(along: Callable[[int, np.ndarray], Along]) -> list[tuple[Any, Any, Real]]:
            in_pollution = [(self._grid.index[F], 1.0)] if f is None else along(F, f)
            return [(i, j, a * b) for i, a in along(Z, y) for j, b in in_pollution]

        level = self.level
        here = sum(a * level[i, j] for i, j, a in lines(self._cubic))
        return [
            (i, j, k, a * b)
            for i, j, a in lines(self.between)
            for k, b in self.between(DEBT, debt * np.exp(level[i, j] - here) if level.any() else debt)
        ]

    def between(self, axis: int, x: np.ndarray) -> Along:
        """The nearer node, and the other one unless every point lies on a node."""
        place = np.interp(x, self._axes[axis], np.arange(len(self._axes[axis])))
        near = np.rint(place).astype(int)
        beyond = np.where(np.abs(place - near) > 1e-10, place - near, 0.0)
        other = near + np.sign(beyond).astype(int), np.abs(beyond)
        return [(near, 1 - other[1]), other] if beyond.any() else [(near, 1.0)]

    def _cubic(self, axis: int, x: np.ndarray) -> Along:
        index, weights = (a.T.reshape(-1, *x.shape) for a in lagrange(self._axes[axis], x.ravel(), 3))
        return list(zip(index, weights, strict=True))
