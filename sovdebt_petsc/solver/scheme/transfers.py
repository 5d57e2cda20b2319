"""Values at another output or debt, which may lie on any rank: default's ηy, re-entry's θ_D B, a coarser grid."""

from functools import partial

import numpy as np
from petsc4py import PETSc

from ...results.interpolation import lagrange
from .grid import DEBT, F, Grid, Z


class Transfer:
    """X ↦ X(output × y, f, debt × B), as a distributed matrix. A point beyond an edge takes the edge's value."""

    def __init__(self, grid: Grid, output: float, debt: float, source: Grid | None = None) -> None:
        """X lies on `source`, if it is given, which then differs from `grid` in its debt axis alone."""
        source = source or grid
        z, x = source.axes[Z].nodes, source.axes[DEBT].nodes
        if output == 1:
            i, wi = grid.index[Z].reshape(-1, 1), np.ones((grid.shape[Z], 1))
        elif grid.ratio:
            i, wi = lagrange(np.exp(z), output * grid.y.ravel(), 3)
        else:
            i, wi = lagrange(z, grid.z.ravel() + np.log(output), 1)
        k, wk = lagrange(x, grid.debt.ravel() * (debt / output if grid.ratio else debt), 1)

        columns = source.rows(i[:, None, None, :, None], grid.index[F][..., None, None], k[None, None, :, None, :])
        weights = np.broadcast_to(wi[:, None, None, :, None] * wk[None, None, :, None, :], columns.shape)
        columns, weights = columns.reshape(grid.size, -1), weights.reshape(grid.size, -1)
        used = weights != 0
        starts = np.concatenate([[0], np.cumsum(used.sum(axis=1))])
        csr = (starts.astype(PETSc.IntType), columns[used].astype(PETSc.IntType), weights[used])
        sizes = (grid.size, None), (source.size, None)
        self.mat = source.keep(PETSc.Mat().createAIJ(sizes, csr=csr, comm=grid.comm))
        self._multiply = partial(grid.multiply, self.mat, source=source)

    def __call__(self, field: np.ndarray) -> np.ndarray:
        return self._multiply(field)
