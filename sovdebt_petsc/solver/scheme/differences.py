"""Finite differences of one field: first-order one-sided on the `B` axis, and third-order upwind on the `B/y` axis."""

from functools import cached_property
from typing import Any

import numpy as np

from ...model.controls import Sided
from .grid import DEBT, Grid, step

_LIMIT = 0.5
_THIRD_ORDER_FROM = 0.03
"""In b. Below it the steps are short and diffusion vanishes, and only upwinding damps a ripple between v and Q."""


def _limited(extra: np.ndarray, difference: np.ndarray) -> np.ndarray:
    """1 + extra / difference where that is close to one, and always within 1 ± _LIMIT."""
    return 1 + extra * difference / (difference**2 + (extra / (2 * _LIMIT)) ** 2 + 1e-40)


class Differences:
    """`plain[axis]` holds the differences to the next node and from the last."""

    def __init__(self, grid: Grid, field: np.ndarray, f_weight: Any = 1.0) -> None:
        """`f_weight` is the share of the third order that the f axis gets."""
        self.grid, self.field, self.halo, self._f_weight = grid, field, grid.halo(field), f_weight
        self.plain = [Sided(self.halo[step(a, 1)] - field, field - self.halo[step(a, -1)]) for a in range(3)]

    @cached_property
    def refinement(self) -> list[Sided]:
        """The factors that make `plain` third-order. They fade to one at the edges.

        A smooth limiter keeps them positive, so the scheme has a maximum principle. Without one, the overshoot next to
        the default boundary is a gain that the controls harvest without end.
        """
        return [self._refinement(axis) for axis in range(3)]

    def _refinement(self, axis: int) -> Sided:
        grid, halo, (up, down) = self.grid, self.halo, self.plain[axis]
        weight = (1.0, self._f_weight, np.clip(2 * grid.b / _THIRD_ORDER_FROM - 1, 0, 1))[axis] / 6
        here = (up - down) * (2 * weight * grid.interior(axis))
        above = (halo[step(axis, 2)] - halo[step(axis, 1)] - up) * (weight * grid.interior(axis, 1))
        below = (halo[step(axis, -2)] - halo[step(axis, -1)] + down) * (weight * grid.interior(axis, -1))
        return Sided(_limited(-here - above, up), _limited(here + below, down))

    def slope(self, axis: int) -> Sided:
        """∂X/∂f, or ∂X/∂b with b = B/y, as the scheme sees it for a rising and for a falling state."""
        grid, differences = self.grid, self.plain[axis]
        if grid.ratio:
            differences = differences.times(self.refinement[axis])
        return differences.scaled(grid.density[axis] * (grid.per_b if axis == DEBT else 1.0))

    def central_slope(self) -> np.ndarray:
        """∂X/∂b by the central difference, on the `B/y` axis."""
        return (self.plain[DEBT].up + self.plain[DEBT].down) * (self.grid.density[DEBT] / 2)

    def cross(self) -> np.ndarray:
        """The central mixed difference in z and debt.

        It is not monotone, so it is kept below the distance to 0 and to 1, which neither a value nor a price crosses.
        Next to a cliff it would drive the field over them.
        """
        h = self.halo
        cross = (h[1, 0, 1] - h[1, 0, -1] - h[-1, 0, 1] + h[-1, 0, -1]) / 4
        room = np.minimum(np.abs(self.field), np.abs(1 - self.field))
        return cross / np.sqrt(1 + cross**2 / (room**2 + 1e-40))
