"""A first guess of the equilibrium, from nothing."""

import numpy as np

from ...model import preferences
from ...model.point import Point
from ..constants import THRESHOLDS
from .equations import Q_DEF, V_DEF, Equations
from .fields import knee


def cold(equations: Equations) -> np.ndarray:
    """Values near that of permanent autarky, and a price that falls from one to the recovery at the threshold."""
    m, grid, state = equations.m, equations.grid, equations.state
    b, usual = grid.B / grid.y, Point(m, y=1.0, f=m.f_pre, B=0.0)
    G = preferences.risk_adjusted_growth(m, usual.growth, usual.disaster_rate)
    strain = b / knee(m) / THRESHOLDS[equations.settings.start]
    v_def = state[V_DEF] = preferences.value(m, preferences.autarky_equivalent(m, G) / (1 + 0.05 * np.minimum(b, 30)))
    Q_def = state[Q_DEF] = 0.6 * m.theta_D / (1 + strain) ** 2
    defaulting = np.minimum(strain, 1.0) ** 2 * m.default_option
    obstacle, recovery = equations.on_default()
    parts = v_def + defaulting * (obstacle - v_def), v_def, 1 + defaulting * (recovery - 1), Q_def
    return np.array([grid.full(part) for part in parts])
