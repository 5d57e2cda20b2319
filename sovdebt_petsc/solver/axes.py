"""Where the nodes lie. Each axis is the image of equally spaced node numbers ξ under a smooth map."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..config.settings import GridSettings
from ..model.parameters import Parameters


@dataclass(frozen=True)
class Axis:
    """The nodes x, with dξ/dx (`density`) and d²ξ/dx² (`bend`) at each."""

    nodes: np.ndarray
    density: np.ndarray
    bend: np.ndarray

    @classmethod
    def uniform(cls, low: float, high: float, n: int) -> "Axis":
        """Equally spaced nodes."""
        return cls(np.linspace(low, high, n), np.full(n, (n - 1) / (high - low)), np.zeros(n))

    @classmethod
    def mapped(cls, low: float, high: float, n: int, spread: Callable[[np.ndarray], np.ndarray]) -> "Axis":
        """Nodes that are equally spaced in the increasing function `spread`."""
        first, last = spread(np.array([low, high]))
        target, below, above = np.linspace(first, last, n), np.full(n, float(low)), np.full(n, float(high))
        for _ in range(70):
            middle = (below + above) / 2
            short = spread(middle) < target
            below, above = np.where(short, middle, below), np.where(short, above, middle)
        x = np.concatenate([[low], below[1:-1], [high]])
        h = 1e-4 * np.maximum(np.abs(x), 1.0)
        left, centre, right = (spread(x + k * h) * (n - 1) / (last - first) for k in (-1, 0, 1))
        return cls(x, (right - left) / (2 * h), (right - 2 * centre + left) / h**2)


def build_axes(grid: GridSettings, m: Parameters) -> tuple[Axis, Axis, Axis]:
    """The axes in z = log y, in total pollution f, and in debt."""
    ends = (np.log(grid.y_min), np.log(grid.y_max), grid.nz), (0.0, m.f_pre + grid.f_hat_max, grid.nf)
    if grid.debt_axis == "B":
        return Axis.uniform(*ends[0]), Axis.uniform(*ends[1]), Axis.uniform(0.0, grid.B_max, grid.nB)
    knee = 1 / (m.lambda_ + m.delta)
    return (
        Axis.mapped(*ends[0], lambda z: np.log(np.exp(z) + 1.0)),
        Axis.mapped(*ends[1], lambda f: np.log(f + 0.5)),
        Axis.mapped(0.0, grid.B_max, grid.nB, lambda b: np.arctan(np.log(b / knee / 1.25 + 0.1) / 0.3) + 0.14 * np.log(b / knee + 0.005)),
    )
