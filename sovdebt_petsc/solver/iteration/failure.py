"""What a solve says when a date does not converge: where, why, and what to try."""

import math
from typing import NamedTuple

import numpy as np

from .. import constants
from ..runtime.options import NEWTON_PREFIX
from ..scheme.equations import Equations


class Symptoms(NamedTuple):
    """Of the steps at one date."""

    growth: float
    """The factor by which the largest |v_def| has grown."""
    shrinkage: float
    """That by which the smallest has shrunk."""
    falling: bool
    """Whether the residual was still falling."""
    missed: float
    """The share of the linear solves that missed their tolerance."""


def advice(equations: Equations, symptoms: Symptoms) -> str:
    """Collective. It reads the last evaluation."""
    if constants.RUNAWAY <= symptoms.growth < math.inf:
        return (
            f"The value has fallen {symptoms.growth:.0e}-fold, so pollution or repeated default leaves no finite "
            "utility. Lower model.theta_D or model.chi, or raise model.eta or model.psi."
        )
    if constants.RUNAWAY <= symptoms.shrinkage < math.inf:
        return (
            f"The value has risen {symptoms.shrinkage:.0e}-fold towards zero, so growth outruns impatience and there "
            "is no finite utility. Raise model.rho, or lower model.psi or model.mu."
        )
    if symptoms.missed > 0.5:
        return (
            f"{symptoms.missed:.0%} of the linear solves missed their tolerance. Raise -{NEWTON_PREFIX}ksp_max_it and "
            f"-{NEWTON_PREFIX}ksp_gmres_restart, or use another preconditioner."
        )
    if symptoms.falling:
        return "The residual was still falling, so try a larger solver.max_iterations."
    return "The residual has stopped falling. " + _by_place(equations)


def _by_place(equations: Equations) -> str:
    grid, m = equations.grid, equations.m
    weight = np.nan_to_num(equations.out("size", "v"), posinf=0.0) ** 2

    def most(nodes: np.ndarray) -> bool:
        return bool(grid.total(np.sum(weight * nodes)) > grid.total(weight.sum()) / 2)

    if most(grid.B / grid.y < constants.VISCOUS_SHARE * grid.debt_axis.default_debt):
        return "v and Q ripple at low debt. Raise solver.viscosity, or use fewer debt nodes."
    u = equations.out("u")
    if not m.uses("abatement_curvature") and most((u > m.u_min + 1e-9) & (u < m.u_bar - 1e-9)):
        return "The choice to abate goes to and fro. Raise solver.smoothing, or set model.abatement_curvature."
    unused = (f"model.{key}" for key in ("sigma_B", "default_rate") if not m.uses(key))
    smoother = " and ".join(unused) or "a larger model.default_noise"
    gentler = "twice the solver.smoothing, or " if m.u_bar > m.u_min and not m.uses("abatement_curvature") else ""
    return (
        "The default boundary, or the price's cliff before it, finds no place to rest on this grid. Try "
        f"{gentler}another grid.nB or solver.start, or smooth the cliff with {smoother}."
    )
