"""Values at another output or debt, which may lie on any rank: default's ηy, re-entry's θ_D B, a coarser grid."""

from typing import Any

import numpy as np
from petsc4py import PETSc

from ...results.interpolation import lagrange
from .fields import DEBT, F, Z
from .grid import Grid

_ROUNDING = 1e-13


def transfer(grid: Grid, y: Any, debt: Any, source: Grid | None = None) -> PETSc.Mat:
    """X ↦ X(y, f, debt), where y and the debt variable broadcast against a field. Beyond an edge X is constant.

    X lies on `source`, if it is given, which then differs from `grid` in its debt axis alone.
    """
    source = source or grid
    y, debt = np.broadcast_arrays(y, debt)
    i, wi = (x.reshape(*y.shape, -1, 1) for x in grid.debt_axis.output_weights(source.axes[Z].nodes, y.ravel()))
    k, wk = (x.reshape(*y.shape, 1, -1) for x in lagrange(source.axes[DEBT].nodes, debt.ravel(), 1))
    columns = source.rows(i, grid.index[F][..., None, None], k)
    weights = np.broadcast_to(wi * wk, columns.shape).reshape(grid.size, -1)
    used = np.abs(weights) > _ROUNDING
    starts = np.concatenate([[0], np.cumsum(used.sum(axis=1))])
    csr = (starts.astype(PETSc.IntType), columns.reshape(used.shape)[used].astype(PETSc.IntType), weights[used])
    return source.keep(PETSc.Mat().createAIJ(((grid.size, None), (source.size, None)), csr=csr, comm=grid.comm))
