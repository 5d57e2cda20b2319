"""Distributed matrices with a fixed sparsity pattern, refilled in bulk."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from petsc4py import PETSc

from .grid import DEBT, Grid, Offset

Slot = tuple[int, int, Offset]
"""A coupling: the unknown whose equation it is in, the unknown that it multiplies, and that one's offset."""

Entries = Mapping[Slot, Any]


class StencilMatrix:
    """An AIJ matrix over the grid's nodes, with one or more unknowns at each. Couplings that leave the box are dropped.

    PETSc works on our own value arrays, so a refill is one gather and no search. On the `B/y` axis each rank numbers
    its rows from high debt to low. Disasters then lead to earlier rows on either axis, so ILU(0) captures them exactly.
    """

    def __init__(self, grid: Grid, slots: Iterable[Slot]) -> None:
        self.grid = grid
        sign = -1 if grid.ratio else 1
        self._order = np.s_[..., ::sign]
        self.slots = sorted(slots, key=lambda slot: (slot[0], slot[2][:DEBT], sign * slot[2][DEBT], slot[1]))
        self.unknowns = k = 1 + self.slots[-1][0]
        n = k * grid.size
        first = k * int(grid.rows(*(np.array(part.start) for part in grid.block)))

        columns = np.empty((grid.size, len(self.slots)), PETSc.IntType)
        for s, (_, unknown, offset) in enumerate(self.slots):
            index = [np.clip(i + o, 0, size - 1) for i, o, size in zip(grid.index, offset, grid.sizes, strict=True)]
            exists = grid.inside(0, offset[0]) & grid.inside(1, offset[1]) & grid.inside(2, offset[2])
            rows = grid.rows(*index, mirrored=grid.ratio)
            columns[:, s] = np.where(exists, k * rows + unknown, -1)[self._order].ravel()
        ours = (columns >= first) & (columns < first + n)
        equation = np.array([slot[0] for slot in self.slots])

        self._parts, arrays = [], []
        for chosen, shift in ((ours, first), (~ours & (columns >= 0), 0))[: min(grid.comm.size, 2)]:
            node, slot = np.nonzero(chosen)
            row, column = k * node + equation[slot], columns[node, slot] - shift
            order = slice(None) if chosen is ours else np.lexsort((column, row))
            starts = np.concatenate([[0], np.cumsum(np.bincount(row, minlength=n))]).astype(PETSc.IntType)
            values = np.zeros(len(row))
            self._parts.append(((slot * grid.size + node)[order].astype(PETSc.IntType), values))
            arrays.append((starts, column[order].astype(PETSc.IntType), values))
        csr = arrays[0] if len(arrays) == 1 else tuple(arrays)
        self.mat = grid.keep(PETSc.Mat().createAIJWithArrays(((n, None), (n, None)), csr, comm=grid.comm))

    def fill(self, entries: Entries, pinned: np.ndarray | None = None) -> None:
        """Set every coupling. At `pinned` nodes the first unknown's equation keeps only its diagonal."""
        table = np.empty((len(self.slots), *self.grid.shape))
        free = None if pinned is None else 1.0 - pinned
        for plane, slot in zip(table, self.slots, strict=True):
            if free is not None and slot[0] == 0 and (slot[1] or any(slot[2])):
                np.multiply(entries[slot], free, out=plane[self._order])
            else:
                plane[self._order] = entries[slot]
        for source, values in self._parts:
            np.take(table, source, out=values, mode="clip")
        self.mat.assemble()

    def rescale(self, unit: np.ndarray) -> None:
        """Change to unknowns, and to equations, that are measured in the field `unit`."""
        right, left = self.mat.createVecs()
        self.view(right)[...], self.view(left)[...] = unit, 1 / unit
        self.mat.diagonalScale(left, right)
        left.destroy()
        right.destroy()

    def vector(self) -> PETSc.Vec:
        """A new vector that the matrix can multiply."""
        return self.grid.keep(self.mat.createVecRight())

    def view(self, vector: PETSc.Vec, unknown: int = 0) -> np.ndarray:
        """One unknown of a vector as a field, to read or to assign to."""
        return vector.array[unknown :: self.unknowns].reshape(self.grid.shape)[self._order]
