"""Which states (y, f, B) a config's grid holds."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError
from .countries import Country
from .resolved import Config


class _Range(NamedTuple):
    """Points along one axis, its ends, and the cure for a point beyond each."""

    name: str
    x: np.ndarray
    low: float
    high: float
    too_low: str
    too_high: str

    def holds(self) -> np.ndarray:
        slack = 1e-12 * self.high
        return (self.x >= self.low - slack) & (self.x <= self.high + slack)


def inside(config: Config, y: ArrayLike, f: ArrayLike, B: ArrayLike) -> np.ndarray:
    """Which states lie in the grid. The arguments broadcast together."""
    output, pollution, debt = (axis.holds() for axis in _ranges(config, y, f, B))
    return output & pollution & debt


def why_outside(config: Config, y: ArrayLike, f: ArrayLike, B: ArrayLike) -> str | None:
    """The first value that lies outside the grid and the key to change, or None if every state is inside."""
    for axis in _ranges(config, y, f, B):
        if (outside := axis.x[~axis.holds()]).size:
            value = outside[0]
            cure = "Give a number" if np.isnan(value) else axis.too_low if value < axis.low else axis.too_high
            ends = f"from {axis.low:g} to {axis.high:g}"
            return f"{axis.name} = {value:g} is outside the grid, which runs {ends}. {cure}."
    return None


def require_inside(config: Config, country: Country) -> None:
    """Raise an InputError unless the grid holds this country."""
    if reason := why_outside(config, country.y, country.f, country.B):
        raise InputError(f"{country.country} has no yield: {reason}")


def _ranges(config: Config, y: ArrayLike, f: ArrayLike, B: ArrayLike) -> Iterator[_Range]:
    grid, (y, f, B) = config.grid, (np.asarray(x, dtype=float) for x in (y, f, B))
    yield _Range("y", y, grid.y_min, grid.y_max, "Lower grid.y_min", "Raise grid.y_max")
    too_polluted = "Raise grid.f_hat_max, or divide an INFORM index by ten"
    yield _Range("f", f, 0, config.model.f_pre + grid.f_hat_max, "Pollution is not negative", too_polluted)
    debt = B if grid.debt_axis == "B" else B / y
    yield _Range(grid.debt_axis, debt, 0, grid.B_max, "Debt is not negative", "Raise grid.B_max")
