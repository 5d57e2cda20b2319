"""Krylov and variational-inequality solves on a stencil matrix. Each solver has a PETSc options prefix.

A solve that ends at its iteration limit is no failure: it is one step of an outer iteration, which is judged by its
own residual. The jump expectation is part of that residual, and must converge.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from petsc4py import PETSc

from ...errors import ConvergenceError, InputError
from ..scheme.matrix import StencilMatrix

_RESTART, _LONG_RESTART = 12, 50
"""GMRES rarely needs more vectors than the first, and they are the largest part of the memory."""


@contextmanager
def _defaults(prefix: str, **options: Any) -> Iterator[None]:
    """Our options, under a prefix, wherever the user gave none. PETSc must read them inside the block."""
    database = PETSc.Options(prefix)
    ours = [name for name in options if not database.hasName(name)]
    for name in ours:
        database[name] = options[name]
    try:
        yield
    except PETSc.Error as error:
        detail = str(error).splitlines()[-1].partition("] ")[2]
        raise InputError(f"PETSc refuses an option that begins with -{prefix}: {detail}") from None
    finally:
        for name in ours:
            del database[name]


def _krylov(ksp: PETSc.KSP, method: str, max_it: int) -> None:
    ksp.setType(method)
    ksp.setGMRESRestart(_RESTART)
    ksp.getPC().setType("ilu" if ksp.comm.size == 1 else "bjacobi")
    ksp.setTolerances(atol=1e-15, max_it=max_it)


def _reason(ksp: PETSc.KSP) -> str:
    reasons, code = PETSc.KSP.ConvergedReason, ksp.getConvergedReason()
    return next((name for name in dir(reasons) if name.isupper() and getattr(reasons, name) == code), str(code))


def _require_sound(ksp: PETSc.KSP, prefix: str, exact: bool = False) -> None:
    reasons = PETSc.KSP.ConvergedReason
    code = ksp.getConvergedReason()
    if code < 0 and (exact or code in (reasons.DIVERGED_NANORINF, reasons.DIVERGED_PCSETUP_FAILED)):
        raise ConvergenceError(f"the linear solver -{prefix}ksp failed with {_reason(ksp)}.")


def _lengthen_if_stalled(ksp: PETSc.KSP, prefix: str) -> None:
    """Short restarts can stagnate for good, as on a fine grid cut along debt. A user's own restart stays."""
    stalled = ksp.getConvergedReason() == PETSc.KSP.ConvergedReason.DIVERGED_MAX_IT
    if stalled and not PETSc.Options(prefix).hasName("ksp_gmres_restart"):
        ksp.setGMRESRestart(_LONG_RESTART)


class LinearSolver:
    """Solves A x = r for the first unknown at each node; any other unknown has a zero right-hand side."""

    exact = False

    def __init__(self, matrix: StencilMatrix, prefix: str, method: str = "gmres") -> None:
        self.matrix, self.prefix, self.iterations = matrix, prefix, 0
        self._rhs, self._x = matrix.vector(), matrix.vector()
        self.ksp = matrix.grid.keep(PETSc.KSP().create(matrix.grid.comm))
        self.ksp.setOptionsPrefix(prefix)
        self.ksp.setOperators(matrix.mat)
        self._free_tolerance = not PETSc.Options(prefix).hasName("ksp_rtol")
        _krylov(self.ksp, method, 2000 if self.exact else 100)
        with _defaults(prefix):
            self.ksp.setFromOptions()

    def solve(self, rhs: np.ndarray, rtol: float) -> np.ndarray:
        """Solve to this relative tolerance, unless the user has set one."""
        if self._free_tolerance:
            self.ksp.setTolerances(rtol=rtol)
        self.matrix.view(self._rhs)[...] = rhs
        self.ksp.solve(self._rhs, self._x)
        _require_sound(self.ksp, self.prefix, self.exact)
        _lengthen_if_stalled(self.ksp, self.prefix)
        self.iterations += self.ksp.getIterationNumber()
        return self.matrix.view(self._x).copy()


class TriangularSolver(LinearSolver):
    """For a triangular matrix, whose blocks ILU(0) inverts. Its solves must converge."""

    exact = True

    def __init__(self, matrix: StencilMatrix, prefix: str, decoupled: bool) -> None:
        """`decoupled` says that no coupling joins two ranks, so that the blocks are the whole matrix."""
        super().__init__(matrix, prefix, "preonly" if decoupled and not PETSc.Options(prefix).getAll() else "gmres")


class ObstacleSolver:
    """Solves min(A x - r, x - lower) = 0 with SNESVINEWTONRSLS."""

    def __init__(self, matrix: StencilMatrix, prefix: str, max_steps: int) -> None:
        self.matrix, self.prefix, self.iterations = matrix, prefix, 0
        self._rhs, self._x, self._lower, self._upper, residual = (matrix.vector() for _ in range(5))
        self._upper.set(PETSc.INFINITY)
        self.snes = snes = matrix.grid.keep(PETSc.SNES().create(matrix.grid.comm))
        snes.setType("vinewtonrsls")
        snes.setFunction(self._residual, residual)
        snes.setJacobian(lambda *_: None, matrix.mat)
        snes.setTolerances(atol=1e-14, stol=0.0, max_it=max_steps)
        snes.setMaxKSPFailures(max_steps + 1)
        snes.setOptionsPrefix(prefix)
        self.ksp = matrix.grid.keep(snes.getKSP())
        _krylov(self.ksp, "gmres", 100)
        with _defaults(prefix, snes_linesearch_type="basic"):
            snes.setFromOptions()
        options = PETSc.Options(prefix)
        self._free_tolerances = [
            s for s, name in ((snes, "snes"), (self.ksp, "ksp")) if not options.hasName(f"{name}_rtol")
        ]

    def _residual(self, _: PETSc.SNES, x: PETSc.Vec, out: PETSc.Vec) -> None:
        self.matrix.mat.mult(x, out)
        out.axpy(-1.0, self._rhs)

    def solve(self, rhs: np.ndarray, lower: np.ndarray, first: np.ndarray, rtol: float) -> np.ndarray:
        """The solution from the guess `first` ≥ `lower`. It equals `lower` exactly on the active set."""
        for solver in self._free_tolerances:
            solver.setTolerances(rtol=rtol)
        view = self.matrix.view
        view(self._x)[...] = first
        self.matrix.mat.mult(self._x, self._rhs)
        rhs, gap = rhs - view(self._rhs), lower - first
        # PETSc takes a point within 1e-8 of its bound to be on it, so the step is scaled to a residual of one.
        scale = min(self.matrix.grid.largest(np.where(gap < 0, rhs, np.maximum(rhs, 0.0)))[0], 1.0) + 1e-20
        view(self._rhs)[...], view(self._lower)[...] = rhs / scale, gap / scale
        self._x.zeroEntries()
        self.snes.setVariableBounds(self._lower, self._upper)
        self.snes.solve(None, self._x)
        _require_sound(self.ksp, self.prefix)
        _lengthen_if_stalled(self.ksp, self.prefix)
        self.iterations += self.snes.getLinearSolveIterations()
        x = view(self._x)
        return np.where(x <= view(self._lower), lower, first + x * scale)
