"""A few nodes of a distributed field, wherever they lie."""

import numpy as np

from .grid import Grid


class Gathered:
    """Indexing it with three arrays of node numbers is collective, and gives every rank those nodes' values."""

    def __init__(self, grid: Grid, field: np.ndarray) -> None:
        self._grid, self._field = grid, field

    def __getitem__(self, index: tuple[np.ndarray, ...]) -> np.ndarray:
        grid = self._grid
        local = [i - part.start for i, part in zip(np.broadcast_arrays(*index), grid.block, strict=True)]
        ours = np.all([(i >= 0) & (i < n) for i, n in zip(local, grid.shape, strict=True)], axis=0)
        values = np.zeros(ours.shape)
        values[ours] = self._field[tuple(i[ours] for i in local)]
        return grid.total(values)
