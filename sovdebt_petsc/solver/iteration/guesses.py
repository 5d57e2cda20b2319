"""Where the iteration starts: from the dates already solved, or from an earlier solution."""

import numpy as np

from ...errors import InputError
from ...results import Solution
from ..scheme.equations import PRICES, VALUES, Q
from ..scheme.grid import Grid
from ..scheme.node import NAMES

Guide = dict[float, np.ndarray]
"""States from another solve, on this grid, by τ = exp(-g t)."""


def extrapolated(later: list[np.ndarray], growth: float) -> np.ndarray:
    """The line through the last two dates. A price that jumped, because default reached its node, stays."""
    change = growth * (later[-1] - later[-2])
    reach = 0.3 * np.abs(later[-1])
    change[Q] *= np.abs(change[Q]) < reach[Q]
    return later[-1] + np.clip(change, -reach, reach)


def from_solution(solution: Solution, grid: Grid) -> Guide:
    """Each rank reads only the part of the solution that covers its block."""
    if solution.debt_axis != grid.debt_axis.settings.debt_axis:
        raise InputError(f"{solution.path} has another grid.debt_axis, so this solve cannot start from it.")
    nodes, m = (grid.y.ravel(), grid.f.ravel(), grid.debt.ravel()), solution.config.model
    return {
        float(np.exp(-(m.g or 1.0) * t)): np.array([solution._resampled(name, t, *nodes) for name in NAMES], np.float32)
        for t in solution.times
    }


def guided(guide: Guide, tau: float) -> np.ndarray | None:
    """The guide's state at this date, if it has one."""
    return next((state.astype(float) for known, state in guide.items() if abs(known - tau) < 1e-9), None)


def corrected(state: np.ndarray, guessed: np.ndarray, solved: np.ndarray) -> np.ndarray:
    """The guide's state, less the error that it had at the last date, where it `guessed` and the march `solved`."""
    values = state[VALUES] * solved[VALUES] / guessed[VALUES]
    # Where a price has since fallen, so has its error.
    share = np.clip(state[PRICES] / np.maximum(guessed[PRICES], np.finfo(np.float32).tiny), 0.0, 1.0)
    return np.concatenate([values, np.maximum(state[PRICES] + share * (solved[PRICES] - guessed[PRICES]), 0.0)])
