"""The expectation after a disaster, I = E[X(Z y)].

-log Z is exponential, so I obeys D I = β (X - I) along the direction D in which a disaster moves the state. That is a
recursion from low output and high debt. Each rank waits for its neighbours on those sides, so the result is exact.
"""

from pathlib import Path

import numpy as np

from ..kernels.library import Library, buffer
from ..kernels.source import Function
from .debt_axis import Recursion
from .fields import DEBT, Z
from .grid import Grid

SOURCE = Path(__file__).with_name("jumps.c")
_DEPTH = 3


def function() -> Function:
    """The recursion in C."""
    return Function("jumps", SOURCE.read_text(), ["along debt"], ["X", "I", "by debt", "by output"])


def _rows(grid: Grid, axis: int, *weights: object) -> np.ndarray:
    """This rank's part of some weights along one axis, with the shape (weights, nodes)."""
    return np.array([np.broadcast_to(np.asarray(w), grid.sizes[axis])[grid.block[axis]] for w in weights])


class Jumps:
    """Calling it fills `mean` from the field X, which has ghost nodes."""

    def __init__(self, grid: Grid, library: Library, recursion: Recursion, X: np.ndarray) -> None:
        (nz, nf, nb), r = grid.shape, recursion
        self._whole = buffer((nz + _DEPTH + 1, nf, nb + 1))[:-1]
        self.mean = self._whole[_DEPTH:, :, :-1]
        by_debt = _rows(grid, DEBT, *r.along, r.carry, r.own, r.passed)[:, None]
        by_output = _rows(grid, Z, *r.below, *r.slope).T[:, None]
        arrays = {"X": X, "I": self.mean, "by debt": buffer(by_debt.shape, by_debt)}
        arrays["by output"] = buffer(by_output.shape, by_output)
        along_debt = grid.debt_axis.disasters_raise_debt
        self._sweep = library.bind("jumps", grid.shape, {"along debt": along_debt}, arrays)

        self._comm, rank, plane = grid.comm, grid.comm.rank, grid.layout[1] * grid.layout[2]
        first, last = ([bool(grid.inside(a, side).all()) for a in range(3)] for side in (-1, 1))
        ends = [
            (first[Z], self._whole[:_DEPTH], rank - plane, last[Z], self._whole[-_DEPTH:], rank + plane),
            (last[DEBT], self._whole[_DEPTH:, :, -1], rank + 1, first[DEBT], self.mean[..., 0], rank - 1),
        ][: 1 + along_debt]
        self._inflow = [(ghosts, source) for has, ghosts, source, *_ in ends if has]
        self._outflow = [(values, target) for *_, has, values, target in ends if has]

    def __call__(self) -> None:
        for ghosts, source in self._inflow:
            self._comm.Recv(received := np.empty(ghosts.shape), source, tag=1)
            ghosts[...] = received
        self._sweep()
        for values, target in self._outflow:
            self._comm.Send(np.ascontiguousarray(values), target, tag=1)
