"""Where the scheme gives up accuracy so that the choice of abatement does not cycle.

Where full abatement outweighs emissions, a country can hold pollution down by switching abatement on and off. That
switching is unstable with third-order slopes or a narrow band of mixing, so both give way there.
"""

from typing import Any

import numpy as np

from ...model import dynamics
from ...model.parameters import Parameters
from .differences import Differences
from .grid import F, Grid


def _surplus(grid: Grid, m: Parameters, t: float) -> np.ndarray:
    """By how much full abatement outweighs emissions. In the paper's regions it is negative at t = 0."""
    return (m.k_f * m.u_bar - dynamics.emission_intensity(m, t)) * grid.y


def differences(grid: Grid, m: Parameters, t: float, field: np.ndarray) -> Differences:
    """The field's differences, of first order at low f where there is a surplus."""
    if not grid.ratio:
        return Differences(grid, field)
    third_order_from = np.clip(6 * _surplus(grid, m, t), 1e-9, 0.5)
    return Differences(grid, field, np.clip(2 * grid.f / third_order_from - 1, 0, 1))


def blur(m: Parameters, t: float, Q: Differences, price: np.ndarray) -> Any:
    """The factor that widens the band of mixed abatement: where there is a surplus, and to cover a cell in f.

    Abating costs 1/Q and raises Q. On the `B/y` axis Q can change fast with f, and a narrower band lets that cycle.
    """
    least = 1 + np.clip(_surplus(Q.grid, m, t) / 0.02, 0, 3)
    if not Q.grid.ratio:
        return least**2
    change = (Q.plain[F].down / (0.05 * np.maximum(price, Q.halo[0, -1, 0]))) ** 2
    return least * np.sqrt(least**2 + change / (1 + change / 100))
