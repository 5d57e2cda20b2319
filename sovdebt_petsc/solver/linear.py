"""Krylov and variational-inequality solves on a stencil matrix. Each solver has a PETSc options prefix.

A solve that ends at its iteration limit is no failure: it is one step of an outer iteration, which is judged by its
own residual. The jump expectation is part of that residual, and must converge.
"""

from typing import Any

import numpy as np
from petsc4py import PETSc

from ..errors import ConvergenceError, InputError
from .matrix import StencilMatrix

import os
def O(k,d): return type(d)(os.environ.get(k,d))

def _configure(solver: Any, ksp: PETSc.KSP, prefix: str, ksp_type: str, max_it: int) -> None:
    """Set our defaults first, so that `setFromOptions` lets the user override every one."""
    solver.setOptionsPrefix(prefix)
    ksp.setType(ksp_type)
    ksp.getPC().setType("ilu" if ksp.comm.size == 1 else "bjacobi")
    ksp.setTolerances(atol=1e-14, max_it=max_it)
    try:
        solver.setFromOptions()
    except PETSc.Error as error:
        detail = str(error).splitlines()[-1].partition("] ")[2]
        raise InputError(f"PETSc refuses an option that begins with -{prefix}: {detail}") from None


def _reason(ksp: PETSc.KSP) -> str:
    reasons, code = PETSc.KSP.ConvergedReason, ksp.getConvergedReason()
    return next((name for name in dir(reasons) if name.isupper() and getattr(reasons, name) == code), str(code))


def _require_sound(ksp: PETSc.KSP, prefix: str, exact: bool = False) -> None:
    reasons = PETSc.KSP.ConvergedReason
    code = ksp.getConvergedReason()
    if code < 0 and (exact or code in (reasons.DIVERGED_NANORINF, reasons.DIVERGED_PCSETUP_FAILED)):
        raise ConvergenceError(f"the linear solver -{prefix}ksp failed with {_reason(ksp)}.")


class LinearSolver:
    """Solves A x = r for the first unknown at each node; any other unknown has a zero right-hand side."""

    def __init__(self, matrix: StencilMatrix, prefix: str, direct: bool | None = None) -> None:
        """Give `direct` for a matrix whose solves must converge: true if the preconditioner is its inverse."""
        self.matrix, self.prefix, self.iterations = matrix, prefix, 0
        self._exact = direct is not None
        self._rhs, self._x = matrix.vector(), matrix.vector()
        self.ksp = matrix.grid.keep(PETSc.KSP().create(matrix.grid.comm))
        self.ksp.setOperators(matrix.mat)
        _configure(self.ksp, self.ksp, prefix, "preonly" if direct else O("KSP","bcgs"), 2000 if self._exact else 100)
        self.ksp.setInitialGuessNonzero(self._exact and self.ksp.getType() != "preonly")
        self._free_tolerance = not PETSc.Options(prefix).hasName("ksp_rtol")

    def solve(self, rhs: np.ndarray, rtol: float) -> np.ndarray:
        """Solve to this relative tolerance, unless the user has set one."""
        k = self.matrix.unknowns
        if self._free_tolerance:
            self.ksp.setTolerances(rtol=rtol)
        self._rhs.array[::k] = rhs.ravel()
        self.ksp.solve(self._rhs, self._x)
        _require_sound(self.ksp, self.prefix, self._exact)
        self.iterations += self.ksp.getIterationNumber()
        return self._x.array_r[::k].reshape(rhs.shape).copy()


class ObstacleSolver:
    """Solves min(A x - r, x - lower) = 0 with SNESVINEWTONRSLS, from x = 0, for lower ≤ 0."""

    def __init__(self, matrix: StencilMatrix, prefix: str, max_steps: int) -> None:
        self.matrix, self.prefix, self.iterations, self.steps = matrix, prefix, 0, 0
        self._rhs, self._x, self._lower, self._upper, residual = (matrix.vector() for _ in range(5))
        self._upper.set(PETSc.INFINITY)
        self.snes = snes = matrix.grid.keep(PETSc.SNES().create(matrix.grid.comm))
        snes.setType("vinewtonrsls")
        snes.setFunction(self._residual, residual)
        snes.setJacobian(lambda *_: None, matrix.mat)
        snes.setTolerances(atol=1e-14, stol=0.0, max_it=max_steps)
        snes.setMaxKSPFailures(max_steps + 1)
        options = PETSc.Options(prefix)
        if not options.hasName("snes_linesearch_type"):  # petsc4py 3.18 has no other way to reach the line search
            options["snes_linesearch_type"] = "basic"
        self.ksp = matrix.grid.keep(snes.getKSP())
        _configure(snes, self.ksp, prefix, O("KSP","bcgs"), 100)
        self._free_tolerances = [s for s, name in ((snes, "snes"), (self.ksp, "ksp")) if not options.hasName(f"{name}_rtol")]

    def _residual(self, _: PETSc.SNES, x: PETSc.Vec, out: PETSc.Vec) -> None:
        self.matrix.mat.mult(x, out)
        out.axpy(-1.0, self._rhs)

    def solve(self, rhs: np.ndarray, lower: np.ndarray, rtol: float) -> np.ndarray:
        """The solution, which equals `lower` on the active set."""
        for solver in self._free_tolerances:
            solver.setTolerances(rtol=rtol)
        # PETSc takes a point within 1e-8 of its bound to be on it, so the problem is scaled to a residual of one.
        grid = self.matrix.grid
        scale = min(grid.largest(np.where(lower < 0, rhs, np.maximum(rhs, 0.0)))[0], 1.0) + 1e-20
        self._rhs.array, self._lower.array = rhs.ravel() / scale, lower.ravel() / scale
        self._x.zeroEntries()
        self.snes.setVariableBounds(self._lower, self._upper)
        self.snes.solve(None, self._x)
        _require_sound(self.ksp, self.prefix)
        self.iterations += self.snes.getLinearSolveIterations()
        self.steps += self.snes.getIterationNumber()
        x = self._x.array_r.reshape(rhs.shape)
        return np.where(x <= self._lower.array_r.reshape(rhs.shape), lower, x * scale)
