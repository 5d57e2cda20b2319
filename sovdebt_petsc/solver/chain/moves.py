"""The moves from node to node that stand for the model's drifts, shocks and disasters."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...model.dynamics import Real
from ...model.motion import Motion, distance_variance
from ..scheme.fields import DEBT, F, Z
from .nodes import Nodes
from .places import Place, Places

_JOINT = 0.02
"""The most by which the log of the distance to default moves together with a step in output or pollution. A step that
kept B, as the shocks do, would carry it over many cells of a preset's grid at once, and across the price's cliff. So
the states get their full correlation only on fine axes."""


class Neighbour(NamedTuple):
    """The next node to one side along an axis."""

    node: np.ndarray
    rate: Real
    """With the least added variance that keeps it positive on both sides."""
    central: Real
    """With none added."""


class Hop(NamedTuple):
    """A disaster is a chain of hops, each at most a cell long. It lands within this one, or is `carried` to its end."""

    carried: np.ndarray
    landing: Place
    end: Place


def steps(nodes: Nodes, places: Places, motion: Motion) -> Iterator[tuple[Real, Place]]:
    """The rates of the steps to neighbouring nodes, which give output, pollution and the distance to default their
    drifts and their variances. The steps along debt make up what the others leave."""
    (i, j, _), level, b, top = nodes.grid.index, places.level, nodes.debt, nodes.axes[DEBT][-1]
    drift, variance = motion.debt, (motion.sigma_B * b) ** 2
    if nodes.ratio:
        along = (Z, nodes.solution.z), (F, nodes.axes[F])
        noise = distance_variance(motion, *(np.gradient(level, x, axis=a)[i, j] if len(x) > 1 else 0 for a, x in along))
        trend = motion.sigma_y**2 - motion.growth + (noise - distance_variance(motion, 0, 0)) / 2
        drift, variance = drift / nodes.y + b * trend, noise * b**2
    in_output = _neighbours(nodes, Z, motion.growth * nodes.y, (motion.sigma_y * nodes.y) ** 2)
    in_pollution = _neighbours(nodes, F, motion.pollution, motion.sigma_f**2)
    for to, line in [*((x, (x.node, j)) for x in in_output), *((x, (i, x.node)) for x in in_pollution)]:
        fall = np.log(nodes.y / nodes.axes[Z][line[Z]]) * (nodes.ratio and motion.sigma_y > 0)
        shift = level[line] - level[i, j]
        aligned = np.minimum(b * np.exp(shift), top)
        debt = np.minimum(aligned * np.exp(np.clip(fall - shift, -_JOINT, _JOINT)), top)
        closer = (debt - aligned) * np.exp(-shift)
        drift, variance = drift - to.rate * closer - to.central * shift * b, variance - to.rate * closer**2
        yield to.rate, [(*line, k, weight) for k, weight in places.between(DEBT, debt)]
    for to in _neighbours(nodes, DEBT, drift, np.maximum(variance, 0.0)):
        yield to.rate, [(i, j, to.node, 1.0)]


def _neighbours(nodes: Nodes, axis: int, drift: Real, variance: Real) -> Iterator[Neighbour]:
    """Central differences. Nothing leaves the box."""
    grid, x = nodes.grid, nodes.axes[axis]
    if len(x) == 1:
        return
    index, gaps, inner = grid.index[axis], np.pad(np.diff(x), 1, "edge"), grid.inside(axis, 1) & grid.inside(axis, -1)
    up, down = gaps[index + 1], gaps[index]
    enough = np.maximum(variance, np.maximum(drift * up, -drift * down))
    for side, gap, other in ((1, up, down), (-1, down, up)):
        scale = grid.inside(axis, side) / gap / (up + down)
        rate = np.maximum(enough + side * drift * other, 0.0) * scale
        central = np.where(inner, (variance + side * drift * other) * scale, rate)
        yield Neighbour(np.clip(index + side, 0, len(x) - 1), rate, central)


def hop(nodes: Nodes, places: Places, beta: float) -> Hop:
    """-log Z is exponential, so it has no memory. Each place has the right mean of output and of the debt ratio."""
    cells = np.append(np.inf, np.diff(np.log(nodes.axes[Z]))), np.append(np.diff(np.log(nodes.axes[DEBT])), np.inf)
    span = nodes.grid.own(Z, cells[0])
    span = np.minimum(span, nodes.grid.own(DEBT, cells[1])) if nodes.ratio else span
    carried, span = np.exp(-beta * span), np.where(np.isfinite(span), span, 0.0)

    def mean(k: float) -> np.ndarray:
        """That of Z^k, if the disaster ends within the hop."""
        rate = beta + k or 1e-9
        return np.where(span > 0, np.expm1(-rate * span) / np.expm1(-beta * span) * beta / rate, 1.0)

    def place(output: np.ndarray, ratio: np.ndarray) -> Place:
        return places.around(nodes.y * output, nodes.debt * ratio if nodes.ratio else nodes.debt)

    return Hop(carried, place(mean(1), mean(-1)), place(np.exp(-span), np.exp(span)))
