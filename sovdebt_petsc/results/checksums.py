"""Checksums of arrays, which any number of ranks can compute together and any reader can check in part.

Each axis is cut into at most eight parts, and so the array into tiles. A tile's checksum is the sum, modulo 2^32, of a
hash of each value's bits and its place. Sums from blocks add up to the sum of the whole, however the blocks were cut.
"""

from collections.abc import Sequence
from typing import Any

import h5py
import numpy as np

from ..errors import InputError

ATTRIBUTE = "checksums"
_PARTS = 8
# These are part of the file format.
_MIXERS = np.uint64(0x9E3779B97F4A7C15), np.uint64(0xBF58476D1CE4E5B9), np.uint64(0x94D049BB133111EB)
_HALF = np.uint64(32)


def tile_sums(values: np.ndarray, shape: Sequence[int], block: Sequence[slice] | None = None) -> np.ndarray:
    """What `values` add to each tile's checksum. They are the `block` of an array of this shape, or all of it."""
    sums = np.zeros(_tile_counts(shape), np.uint32)
    if not values.size:
        return sums
    index = [np.arange(n)[part] for n, part in zip(shape, block or [slice(None)] * len(shape), strict=True)]
    hashed = np.ravel_multi_index(np.ix_(*index), shape).astype(np.uint64) + np.uint64(1)
    hashed *= _MIXERS[0]
    hashed ^= values.view(values.dtype.str.replace(values.dtype.kind, "u"))
    for mixer in _MIXERS[1:]:
        hashed ^= hashed >> _HALF
        hashed *= mixer
    partial, touched = (hashed >> _HALF).astype(np.uint32), []
    for axis, (places, edge) in enumerate(zip(index, _tile_shape(shape), strict=True)):
        tiles, starts = np.unique(places // edge, return_index=True)
        partial = np.add.reduceat(partial, starts, axis, np.uint32)
        touched.append(tiles)
    sums[np.ix_(*touched)] = partial
    return sums


def _tile_shape(shape: Sequence[int]) -> list[int]:
    return [max(1, -(-n // _PARTS)) for n in shape]


def _tile_counts(shape: Sequence[int]) -> list[int]:
    return [-(-n // edge) for n, edge in zip(shape, _tile_shape(shape), strict=True)]


class CheckedDataset(h5py.Dataset):
    """Checks each tile the first time that a read touches it."""

    def __init__(self, dataset: h5py.Dataset, complaint: str) -> None:
        """`complaint` is the message for a tile that does not match."""
        super().__init__(dataset.id, readonly=True)
        self._complaint = complaint
        self._sums = np.reshape(self.attrs[ATTRIBUTE], _tile_counts(self.shape))
        self._unchecked = np.ones(self._sums.shape, bool)

    def __getitem__(self, key: Any, *args: Any, **options: Any) -> Any:
        self.check(key)
        return super().__getitem__(key, *args, **options)

    def read_direct(self, dest: np.ndarray, source_sel: Any = None, dest_sel: Any = None) -> None:
        """Also serves `np.asarray`."""
        self.check(source_sel)
        super().read_direct(dest, source_sel, dest_sel)

    def check(self, key: Any = ()) -> None:
        """Raise an InputError if a tile under `key` is damaged. It reads one layer of tiles at a time."""
        if not self._unchecked.any():
            return
        edges = _tile_shape(self.shape)
        first, *others = self._tiles_under(key)
        for layer in range(first.start, first.stop):
            tiles = (slice(layer, layer + 1), *others)
            if self._unchecked[tiles].any():
                block = tuple(slice(t.start * edge, t.stop * edge) for t, edge in zip(tiles, edges, strict=True))
                if (tile_sums(super().__getitem__(block), self.shape, block)[tiles] != self._sums[tiles]).any():
                    raise InputError(self._complaint)
                self._unchecked[tiles] = False

    def _tiles_under(self, key: Any) -> list[slice]:
        """Along each axis. All of them, unless the key is a slice or a number for every axis."""
        shape = self.shape
        if not (isinstance(key, tuple) and len(key) == len(shape) and all(isinstance(k, slice | int) for k in key)):
            key = (slice(None),) * len(shape)
        tiles = [np.arange(n)[k] // edge for n, k, edge in zip(shape, key, _tile_shape(shape), strict=True)]
        return [slice(int(t.min()), int(t.max()) + 1) if t.size else slice(0, 0) for t in tiles]
