"""Monte Carlo paths under a stored solution. Shares no discretisation with the solver, and needs no PETSc."""

from .summary import Estimate, Simulation, simulate

__all__ = ["Estimate", "Simulation", "simulate"]
