"""Where the nodes lie. Each axis is the image of equally spaced node numbers ξ under a smooth map."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..config.settings import GridSettings
from ..model.parameters import Parameters
import os
def O(k,d): return type(d)(os.environ.get(k,d))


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
    return (
        Axis.mapped(*ends[0], lambda z: np.log(np.exp(z) + 1.0)),
        Axis.mapped(*ends[1], lambda f: np.log(f + 0.5)),
        _ratio_axis(grid, 1 / (m.lambda_ + m.delta)),
    )


def _ratio_axis(grid: GridSettings, knee: float) -> Axis:
    """Geometric in b, so as to follow the price's cusp at b = 0 and its long tail, with most nodes where default begins.

    At the `knee`, debt service takes all of output. Wherever prices are low the default boundary lies there, so every
    grid puts it in the middle of a cell, and refining does not move the boundary at random.
    """

    def spread(b: Any) -> Any:
        return np.arctan(np.log(b / knee / 1.25 + 0.1) / 0.3) + O("LW",0.14) * np.log(b / knee + 0.005)

    def share(b: Any) -> Any:
        return (spread(b) - spread(0.0)) / (spread(grid.B_max) - spread(0.0))

    at, cells = share(knee), grid.nB - 1
    pull = ((np.floor(at * cells) + 0.5) / cells - at) / (at * (1 - at)) if 0.2 < at < 0.8 else 0.0
    return Axis.mapped(0.0, grid.B_max, grid.nB, lambda b: share(b) * (1 + pull * (1 - share(b))))
