"""Where the `B/y` scheme gives up accuracy so that the choice of abatement does not cycle.

Where full abatement outweighs emissions, a country can hold pollution down by switching abatement on and off. That
switching is unstable with third-order slopes or a narrow band of mixing, so both give way there.
"""

from typing import Any

import numpy as np

from ..model import dynamics
from ..model.parameters import Parameters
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
    """The factor that widens the band of mixed abatement: to cover a cell, and where there is a surplus.

    Abating costs 1/Q and raises Q. Where Q changes fast with f, a band narrower than a cell lets that cycle.
    """
    if not Q.grid.ratio:
        return 1.0
    change = (Q.plain[F].down / (0.05 * np.maximum(price, Q.halo[0, -1, 0]))) ** 2
    least = 1 + np.clip(_surplus(Q.grid, m, t) / 0.02, 0, 3)
    return least * np.sqrt(least**2 + change / (1 + change / 100))
