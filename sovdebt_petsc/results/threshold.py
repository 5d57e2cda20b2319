"""The debt-to-output ratio at which a country defaults."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from ..config.settings import GridSettings, last_repaid
from ..model.parameters import Parameters
from ..model.preferences import equivalent
from .interpolation import lagrange

if TYPE_CHECKING:
    from .solution import Solution

__all__ = ["default_threshold", "defaults"]

_SHARES_SINCE = (0, 2)
"""From this release on, d on the `B/y` axis is the share of the cell above a node that lies in default."""


def default_threshold(solution: "Solution", y: ArrayLike, f: ArrayLike, t: float = 0.0) -> Any:
    """The lowest B/y at which the country defaults, at points (y, f) that broadcast together.

    Where default comes at a rate, it is the lowest at which default is as good as repaying. It is found on each line
    of debt nodes, and interpolated linearly between the lines. NaN means that only the end of the axis forces default.
    """
    y, f = np.broadcast_arrays(np.asarray(y, dtype=float), np.asarray(f, dtype=float))
    solution.evaluate("d", y, f, 0.0, t)  # refuses a point outside the grid
    m, ratio = solution.config.model, solution.debt_axis != "B"
    from_d = m.uses("default_rate") or (ratio and solution._release >= _SHARES_SINCE)

    def at_lines(i: np.ndarray, j: np.ndarray) -> np.ndarray:
        lines, some = np.empty((len(solution.z), len(solution.f_hat))), slice(int(j.min()), int(j.max()) + 1)
        for plane in np.unique(i).tolist():  # one output at a time, so that no field is read whole
            d = np.asarray(solution._dataset("d", t)[plane, some, :], dtype=float)
            lines[plane, some] = (
                from_shares(d, solution.B, solution.config.grid, m) / (1.0 if ratio else np.exp(solution.z[plane]))
                if from_d
                else _from_gains(solution, t, plane, some, d)
            )
        return lines[i, j]

    if not y.size:
        return np.empty(y.shape)
    found = between_lines(at_lines, solution.z, solution.f_hat + m.f_pre, y.ravel(), f.ravel())
    return found.reshape(y.shape)[()]


def defaults(solution: "Solution", y: ArrayLike, f: ArrayLike, B: ArrayLike, t: float = 0.0) -> Any:
    """Whether the country defaults: if B/y is at least its threshold, or, where it has none, if d is over a half."""
    threshold = default_threshold(solution, y, f, t)
    return np.where(np.isnan(threshold), solution.evaluate("d", y, f, B, t) > 0.5, np.divide(B, y) >= threshold)[()]


def between_lines(
    at_lines: Callable[..., np.ndarray], z_nodes: np.ndarray, f_nodes: np.ndarray, y: np.ndarray, f: np.ndarray
) -> np.ndarray:
    """The threshold at points (y, f), given that on the line of debt nodes with any numbers (i, j)."""
    (i, z_weights), (j, f_weights) = lagrange(z_nodes, np.log(y), 1), lagrange(f_nodes, f, 1)
    weights = z_weights[:, :, None] * f_weights[:, None, :]
    return np.sum(weights * at_lines(i[:, :, None], j[:, None, :]), axis=(1, 2), where=weights > 1e-12)


def as_shares(m: Parameters, d: np.ndarray) -> np.ndarray:
    """d as `limits` takes it, for following a country. Where default comes at a rate, the threshold then lies on the
    way to two defaults a year, which is where the price has its cliff, or to indifference if that comes first. It must
    not wait for d = 1, which a noisy choice reaches only by rounding."""
    return d * max(m.default_rate / 2, 2.0) if m.uses("default_rate") else d


def limits(d: np.ndarray, debt: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each column's threshold and its last repaying node, on the file's debt axis, with the shape (nz, nf, 1).

    The threshold is the first node with d = 1, less the share d of the cell above each mixed node below it. Any debt
    above it is defaulted on, even where the forced default at the end of the axis makes the solver repay just before.
    """
    below = np.logical_and.accumulate(d < 1, axis=-1)
    threshold = np.sum((below * (1 - d))[..., :-1] * np.diff(debt), axis=-1, keepdims=True)
    return threshold, np.max(below * debt, axis=-1, keepdims=True)


def from_shares(d: np.ndarray, debt: np.ndarray, grid: GridSettings, m: Parameters) -> np.ndarray:
    """The threshold on lines of debt nodes, which run along the last axis of d."""
    if m.uses("default_rate"):
        return _indifferent(d, debt, last_repaid(grid, m))
    free = debt[1:] < last_repaid(grid, m)
    chosen = ((d[..., :-1] > 0) & free).any(axis=-1) & m.default_option
    return np.where(chosen, limits(d, debt)[0][..., 0], np.nan)


def _indifferent(d: np.ndarray, debt: np.ndarray, forced: float) -> np.ndarray:
    """Where the chance d of taking an option first passes a half. Its logit is in proportion to the gain."""
    taken = (d > 0.5) & (debt < forced)
    first = taken.argmax(axis=-1)
    cell = np.stack([np.maximum(first - 1, 0), first], axis=-1)
    chances = np.take_along_axis(d, cell, axis=-1).clip(1e-12, 1 - 1e-12)
    below, above = np.moveaxis(np.log(chances / (1 - chances)), -1, 0)
    back = np.divide(above, above - below, out=np.zeros_like(above), where=above > below)
    return np.where(taken.any(axis=-1), debt[first] - back * np.diff(debt[cell])[..., 0], np.nan)


def _from_gains(solution: "Solution", t: float, plane: int, some: slice, d: np.ndarray) -> np.ndarray:
    """On some lines of one output. The gain from repaying is extended to zero, in the cell where default begins."""
    m, grid = solution.config.model, solution.config.grid
    y, f = np.broadcast_arrays(np.exp(solution.z[plane]), solution.f_hat[some] + m.f_pre)
    first = (d > 0).argmax(axis=1)
    nodes = np.maximum(first - np.arange(3)[:, None], 0)  # the first node in default, and the two before it
    ratio = solution.B[nodes] / (y if solution.debt_axis == "B" else 1.0)

    # Where default leads off the grid the gain is not known, and the middle of the cell has to do.
    known = (first >= 2) & (m.eta * y >= grid.y_min)
    if solution.debt_axis != "B":
        known &= ratio[1] / m.eta <= grid.B_max
    repaying = np.asarray(solution._dataset("v", t)[plane, some, :], float)[known.nonzero()[0], nodes[1:, known]]
    defaulting = solution.evaluate("v_def", m.eta * y[known], f[known], (ratio * y)[1:, known], t)
    gain = np.zeros((2, *y.shape))
    gain[:, known] = equivalent(m, repaying) / equivalent(m, defaulting) - 1

    fall = gain[1] - gain[0]
    beyond = np.divide(gain[0] * (ratio[1] - ratio[2]), fall, out=(ratio[0] - ratio[1]) / 2, where=fall > 0)
    threshold = np.clip(ratio[1] + beyond, ratio[1], ratio[0])
    return np.where((d[:, :-1] > 0).any(axis=1), threshold, np.nan)
