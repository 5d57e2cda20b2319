"""Where the iteration starts: from nothing, from the dates already solved, or from an earlier solution."""

import numpy as np

from ...errors import InputError
from ...model import dynamics, preferences
from ...results import Solution
from ..scheme.equations import NAMES, Equations, Q
from ..scheme.grid import Grid

Guide = dict[float, np.ndarray]
"""States from another solve, on this grid, by τ = exp(-g t)."""

_THRESHOLDS = {"optimistic": 1.6, "pessimistic": 0.8}
"""The first guess of the default threshold, over the B/y = 1 / (λ + δ) at which debt service takes all output."""


def cold(equations: Equations) -> np.ndarray:
    """Values near that of permanent autarky, and a price that falls from one to the recovery at the threshold."""
    m, grid = equations.m, equations.grid
    G = preferences.risk_adjusted_growth(m, dynamics.growth(m, m.f_pre), dynamics.disaster_rate(m, m.f_pre))
    v_def = grid.full(preferences.value(m, preferences.autarky_equivalent(m, G) / (1 + 0.05 * np.minimum(grid.b, 30))))
    strain = grid.b * (m.lambda_ + m.delta) / _THRESHOLDS[equations.settings.start]
    Q_def = grid.full(0.6 * m.theta_D / (1 + strain) ** 2)
    if not m.default_option:
        return np.array([v_def, v_def, grid.full(1.0), Q_def])
    defaulting = np.minimum(strain, 1.0) ** 2
    v = v_def + defaulting * (equations.obstacle(v_def) - v_def)
    return np.array([v, v_def, 1 + defaulting * (equations.after_default(Q_def) - 1), Q_def])


def extrapolated(later: list[np.ndarray], growth: float) -> np.ndarray:
    """The line through the last two dates. A price that jumped, because default reached its node, stays."""
    change = growth * (later[-1] - later[-2])
    reach = 0.3 * np.abs(later[-1])
    change[Q] *= np.abs(change[Q]) < reach[Q]
    return later[-1] + np.clip(change, -reach, reach)


def from_solution(solution: Solution, grid: Grid) -> Guide:
    """Each rank reads only the part of the solution that covers its block."""
    if (solution.debt_axis == "B/y") != grid.ratio:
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
    """The guide's state, less the error that it had at the last date, where it `guessed` and the march `solved`.

    Another grid's price is far off where it falls steeply from b = 0, and that error would start a wave at every date.
    """
    values = state[:Q] * solved[:Q] / guessed[:Q]
    return np.concatenate([values, np.clip(state[Q:] + solved[Q:] - guessed[Q:], 0.0, 1.0)])
