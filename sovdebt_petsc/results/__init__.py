"""The result file, and the Solution that users query. Needs no PETSc."""

from .solution import Solution

__all__ = ["Solution"]
