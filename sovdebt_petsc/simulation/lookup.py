"""Reading tables between their nodes. Apart from the solver's interpolation on purpose: the paths are its check."""

from typing import NamedTuple

import numpy as np


class Stencil(NamedTuple):
    """For each point, the table's columns around it and their weights. Both have the shape (points, columns)."""

    columns: np.ndarray
    weights: np.ndarray

    def mean(self, rows: np.ndarray) -> np.ndarray:
        """The weighted sum of `rows`, which have the shape (points, columns, quantities), as (quantities, points)."""
        return np.matmul(self.weights[:, None, :], rows)[:, 0].T.astype(float)


class Curve:
    """Piecewise polynomials, each through `width` neighbouring nodes, and constant beyond the ends."""

    def __init__(self, nodes: np.ndarray, width: int) -> None:
        self.nodes, self.width = nodes, width
        cells = np.arange(len(nodes) - 1)
        self._first = np.clip(cells + 1 - width // 2, 0, len(nodes) - width)
        local = (nodes[self._first[:, None] + np.arange(width)] - nodes[:-1, None]) / np.diff(nodes)[:, None]
        self._basis = np.linalg.inv(local[:, :, None] ** np.arange(width)).transpose(1, 2, 0).astype(np.float32)

    def locate(self, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The cell of each point, and how far along it the point lies, from 0 to 1."""
        position = np.interp(x, self.nodes, np.arange(len(self.nodes)))
        cell = np.minimum(position.astype(np.intp), len(self.nodes) - 2)
        return cell, position - cell

    def weights(self, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The first node that each point uses, and the weights of its nodes with the shape (width, points)."""
        cell, along = self.locate(x)
        along, weights = along.astype(np.float32), self._basis[-1].take(cell, axis=1)
        for coefficients in self._basis[-2::-1]:
            weights = weights * along + coefficients.take(cell, axis=1)
        return self._first[cell], weights


class Mesh:
    """The product of several curves. Its nodes, in C order, number the columns of a table."""

    def __init__(self, *curves: Curve) -> None:
        self.curves, self.shape = curves, tuple(len(curve.nodes) for curve in curves)
        self._offsets = np.ravel_multi_index(tuple(np.indices([curve.width for curve in curves])), self.shape).ravel()

    def stencil(self, *coordinates: np.ndarray) -> Stencil:
        """Where these points lie."""
        firsts, factors = zip(*(c.weights(x) for c, x in zip(self.curves, coordinates, strict=True)), strict=True)
        weights = factors[0]
        for factor in factors[1:]:
            weights = (weights[:, None] * factor).reshape(len(weights) * len(factor), -1)
        corner = np.asarray(np.ravel_multi_index(firsts, self.shape))
        return Stencil(corner[:, None] + self._offsets, np.ascontiguousarray(weights.T))


class Profiles:
    """Quantities that, in each column of a mesh, are piecewise linear in one more variable."""

    def __init__(self, nodes: np.ndarray, values: np.ndarray) -> None:
        """`values` has the shape (*mesh, nodes, quantities)."""
        self._curve = Curve(nodes, 2)
        self._rows = values.reshape(-1, values.shape[-1])

    def __call__(self, stencil: Stencil, x: np.ndarray) -> np.ndarray:
        cell, along = self._curve.locate(x)
        rows = stencil.columns * len(self._curve.nodes) + cell[:, None]
        low, high = (stencil.mean(table.take(rows, axis=0)) for table in (self._rows, self._rows[1:]))
        return low + along * (high - low)


def resample(nodes: np.ndarray, values: np.ndarray, points: np.ndarray) -> np.ndarray:
    """Linear interpolation along the last axis, with other `points` in each column."""
    cell, along = Curve(nodes, 2).locate(points)
    low, high = (np.take_along_axis(values, cell + side, axis=-1) for side in (0, 1))
    return low + along * (high - low)
