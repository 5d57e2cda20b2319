"""Distributed matrices with a fixed sparsity pattern, refilled in bulk."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from petsc4py import PETSc

from .grid import Grid, Offset

Slot = tuple[int, int, Offset]
"""A coupling: the unknown whose equation it is in, the unknown that it multiplies, and that one's offset."""

Entries = Mapping[Slot, Any]


class StencilMatrix:
    """An AIJ matrix over the grid's nodes, with one or more unknowns at each. Couplings that leave the box are dropped.

    PETSc works on our own value arrays, so a refill is one gather and no search.
    """

    def __init__(self, grid: Grid, slots: Iterable[Slot]) -> None:
        self.grid = grid
        self.slots = sorted(slots, key=lambda slot: (slot[0], slot[2], slot[1]))
        self.unknowns = k = 1 + self.slots[-1][0]
        n = k * grid.size
        first = k * int(grid.rows(*(np.array(part.start) for part in grid.block)))

        columns = np.empty((grid.size, len(self.slots)), PETSc.IntType)
        for s, (_, unknown, offset) in enumerate(self.slots):
            index = [np.clip(i + o, 0, size - 1) for i, o, size in zip(grid.index, offset, grid.sizes, strict=True)]
            exists = grid.inside(0, offset[0]) & grid.inside(1, offset[1]) & grid.inside(2, offset[2])
            columns[:, s] = np.where(exists, k * grid.rows(*index) + unknown, -1).ravel()
        ours = (columns >= first) & (columns < first + n)
        equation = np.array([slot[0] for slot in self.slots])

        self._parts, arrays = [], []
        for chosen, shift in ((ours, first), (~ours & (columns >= 0), 0))[: min(grid.comm.size, 2)]:
            node, slot = np.nonzero(chosen)
            row, column = k * node + equation[slot], columns[node, slot] - shift
            order = np.lexsort((column, row)) if chosen is not ours else slice(None)
            starts = np.concatenate([[0], np.cumsum(np.bincount(row, minlength=n))]).astype(PETSc.IntType)
            values = np.zeros(len(row))
            self._parts.append(((slot * grid.size + node)[order], values))
            arrays.append((starts, column[order].astype(PETSc.IntType), values))
        csr = arrays[0] if len(arrays) == 1 else tuple(arrays)
        self.mat = grid.keep(PETSc.Mat().createAIJWithArrays(((n, None), (n, None)), csr, comm=grid.comm))

    def fill(self, entries: Entries) -> None:
        """Set every coupling. The values broadcast against a field."""
        table = np.empty((len(self.slots), *self.grid.shape))
        for s, slot in enumerate(self.slots):
            table[s] = entries[slot]
        for source, values in self._parts:
            np.take(table, source, out=values, mode="clip")
        self.mat.assemble()

    def vector(self) -> PETSc.Vec:
        """A new vector that the matrix can multiply."""
        return self.grid.keep(self.mat.createVecRight())

    def times(self, field: np.ndarray) -> np.ndarray:
        """The product with a field, if there is one unknown at each node."""
        return self.grid.multiply(self.mat, field)
