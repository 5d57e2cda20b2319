"""Where the nodes lie. Each axis is the image of equally spaced node numbers ξ under a smooth map."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...config.settings import GridSettings
from ...model.parameters import Parameters

Spread = Callable[[Any], Any]
"""An increasing function in which an axis's nodes are equally spaced."""


def _inverse(spread: Spread, target: Any, low: float, high: float) -> Any:
    below, above = np.full(np.shape(target), float(low)), np.full(np.shape(target), float(high))
    for _ in range(80):
        middle = (below + above) / 2
        short = spread(middle) < target
        below, above = np.where(short, middle, below), np.where(short, above, middle)
    return below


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
    def mapped(cls, low: float, high: float, n: int, spread: Spread) -> "Axis":
        """Nodes that are equally spaced in `spread`."""
        first, last = spread(low), spread(high)
        x = np.concatenate([[low], _inverse(spread, np.linspace(first, last, n)[1:-1], low, high), [high]])
        h = 1e-4 * np.maximum(np.abs(x), 0.1)
        left, centre, right = (spread(x + k * h) * (n - 1) / (last - first) for k in (-1, 0, 1))
        return cls(x, (right - left) / (2 * h), (right - 2 * centre + left) / h**2)


def _knee(m: Parameters) -> float:
    """The B/y at which debt service takes all of output."""
    return 1 / (m.lambda_ + m.delta)


def _spreads(grid: GridSettings, m: Parameters) -> tuple[Spread, Spread, Spread]:
    """In y, f and the debt variable.

    On the `B/y` axis the fields are smooth in y down to zero, so low output needs few nodes. The debt nodes are
    geometric, to follow the price's cusp at b = 0 and its long tail, and most lie where default begins.
    """
    if grid.debt_axis == "B":
        return np.log, np.positive, np.positive

    def debt(b: Any) -> Any:
        return np.arctan(np.log(b / _knee(m) / 1.25 + 0.1) / 0.3) + 0.14 * np.log(b / _knee(m) + 0.005)

    return np.log1p, lambda f: np.log(f + 0.5), debt


def build_axes(grid: GridSettings, m: Parameters) -> tuple[Axis, Axis, Axis]:
    """The axes in z = log y, in total pollution f, and in debt."""
    z_ends, f_ends = (np.log(grid.y_min), np.log(grid.y_max), grid.nz), (0.0, m.f_pre + grid.f_hat_max, grid.nf)
    if grid.debt_axis == "B":
        return Axis.uniform(*z_ends), Axis.uniform(*f_ends), Axis.uniform(0.0, grid.B_max, grid.nB)
    y, f, debt = _spreads(grid, m)

    def share(b: Any) -> Any:
        return (debt(b) - debt(0.0)) / (debt(grid.B_max) - debt(0.0))

    # Wherever prices are low the default boundary lies at the knee. Every grid has it in the middle of a cell, so that
    # refining does not move the boundary at random.
    at, cells = share(_knee(m)), grid.nB - 1
    pull = ((np.floor(at * cells) + 0.5) / cells - at) / (at * (1 - at)) if 0.2 < at < 0.8 else 0.0
    return (
        Axis.mapped(*z_ends, lambda z: y(np.exp(z))),
        Axis.mapped(*f_ends, f),
        Axis.mapped(0.0, grid.B_max, grid.nB, lambda b: share(b) * (1 + pull * (1 - share(b)))),
    )


def widened(grid: GridSettings, m: Parameters, edge: str, factor: float) -> dict[str, Any]:
    """The keys that move an edge by about this factor, adding nodes so that the others stay where they are."""
    y, f, debt = _spreads(grid, m)
    count, spread, other = {
        "y_min": ("nz", y, grid.y_max),
        "y_max": ("nz", y, grid.y_min),
        "f_hat_max": ("nf", lambda f_hat: f(f_hat + m.f_pre), -m.f_pre),
        "B_max": ("nB", debt, 0.0),
    }[edge]
    end, n = getattr(grid, edge), getattr(grid, count)
    step = (spread(end) - spread(other)) / (n - 1)
    steps = (spread(factor * end) - spread(end)) / step
    if steps < 0.1:
        return {f"grid.{edge}": factor * end}
    added = max(1, round(steps))
    moved = _inverse(spread, spread(end) + added * step, 1e-6 * end, 1e6 * end)
    return {f"grid.{edge}": float(f"{moved:.10g}"), f"grid.{count}": n + added}
