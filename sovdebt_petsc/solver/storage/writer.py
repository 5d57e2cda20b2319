"""Writes distributed fields to one HDF5 file, which appears under its name only when it is whole.

Rank 0 lays the file out and reserves its space. With a parallel h5py all ranks then write their blocks collectively.
With a serial one, with the option -serial_writer, or if that fails, they hand them to rank 0. Both give the same file.
"""

import errno
import math
import os
import platform
import re
import secrets
import sys
import tempfile
from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager, ExitStack, suppress
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from petsc4py import PETSc

from ...config import Config
from ...errors import InputError, SovdebtError
from ...files import atomic_path, scratch_path
from ...results.checksums import tile_sums
from ...results.storage import RESULT, create_file, lay_out
from ..runtime import on_every_rank, on_first_rank
from ..scheme.grid import Grid
from .transports import Block, require_seen, write_collectively, write_in_turn

Fields = Mapping[str, tuple[Any, Callable[[], np.ndarray]]]
"""By path in the file: the data type, and a function that gives this rank's block. It is called more than once."""
Place = Callable[[], AbstractContextManager[Path]]
"""Gives the path of a new file, and disposes of that file afterwards."""

_ROOM_FOR_THE_REST, _ROOM_FOR_A_HEADER = 1 << 20, 1 << 12
_without_mpi_io: set[str] = set()
"""The folders in which it has failed."""


@dataclass
class _Contents:
    """What a file is to hold, and this rank's block of it."""

    kind: str
    config: Config
    comm: Any
    axes: Sequence[np.ndarray]
    block: Block
    fields: Fields
    attributes: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    tables: Mapping[str, np.ndarray] = field(default_factory=dict)

    def values(self, name: str) -> np.ndarray:
        dtype, block = self.fields[name]
        return np.ascontiguousarray(block(), dtype)


def write(
    path: Path,
    content: str,
    grid: Grid,
    config: Config,
    fields: Fields,
    attributes: Mapping[str, Mapping[str, Any]],
    tables: Mapping[str, np.ndarray],
) -> None:
    """Collective. A failure leaves any earlier file at `path` as it was, and saves a result elsewhere if it can."""
    axes = grid.axes[0].nodes, grid.axes[1].nodes - config.model.f_pre, grid.axes[2].nodes
    contents = _Contents(content, config, grid.comm, axes, grid.block, fields, attributes, tables)
    try:
        _write_either_way(path, partial(atomic_path, path), contents)
    except Exception as error:
        refuge = _write_elsewhere(path, contents) if content == RESULT else ""
        raise _failure(path, error, refuge) from None


def rehearse(path: Path, config: Config, comm: Any, size: int) -> None:
    """Collective. Try all that writing `size` bytes to `path` involves, with a small file that is deleted again."""
    axes = np.arange(float(comm.size)), np.zeros(1), np.zeros(1)
    block = slice(comm.rank, comm.rank + 1), slice(0, 1), slice(0, 1)
    contents = _Contents(RESULT, config, comm, axes, block, {"trial": (float, lambda: np.ones((1, 1, 1)))})

    def reserve() -> Path:
        temporary = stack.enter_context(scratch_path(path))
        _claim(temporary, size + _ROOM_FOR_THE_REST)
        return temporary

    try:
        with ExitStack() as stack:
            require_seen(on_first_rank(comm, reserve), comm)
        _write_either_way(path, partial(scratch_path, path), contents)
    except InputError:
        raise
    except Exception as error:
        raise _failure(path, error) from None


def _write_either_way(path: Path, place: Place, contents: _Contents) -> None:
    comm, folder = contents.comm, os.path.dirname(os.path.realpath(path))
    able = h5py.get_config().mpi and not PETSc.Options().getBool("serial_writer", False)
    cause = ""
    if comm.size > 1 and comm.allreduce(int(able and folder not in _without_mpi_io)) == comm.size:
        try:
            return _write_once(place, contents, write_collectively)
        except Exception as error:
            cause = _cause(error)
    _write_once(place, contents, write_in_turn)
    if cause:
        _without_mpi_io.add(folder)
        if comm.rank == 0:
            print(f"The ranks cannot write {path} together: {cause}. Rank 0 writes for them.", file=sys.stderr)


def _write_elsewhere(path: Path, contents: _Contents) -> str:
    """Try the current, the home and the temporary folder. Returns a sentence that says where the file is, if it is."""
    comm, name = contents.comm, f"{path.stem[:50]}-rescued-{secrets.token_hex(4)}.h5"
    for folder in (os.getcwd, partial(os.path.expanduser, "~"), tempfile.gettempdir):
        with suppress(Exception):
            refuge = Path(on_first_rank(comm, folder), name)
            _write_once(partial(atomic_path, refuge), contents, write_in_turn)
            return f"The result is in {comm.bcast(f'{refuge} instead, on {platform.node()}')}. "
    return ""


def _write_once(place: Place, contents: _Contents, transport: Callable[..., None]) -> None:
    """Every rank raises the same error, if any."""
    comm, shape = contents.comm, tuple(map(len, contents.axes))
    values = {name: partial(contents.values, name) for name in contents.fields}
    mine = on_every_rank(comm, lambda: np.array([tile_sums(get(), shape, contents.block) for get in values.values()]))
    sums = np.empty_like(mine)
    comm.Reduce(mine, sums)
    with ExitStack() as stack:
        temporary = comm.bcast(
            on_every_rank(comm, lambda: None if comm.rank else _prepare(stack.enter_context(place()), contents, sums))
        )
        transport(temporary, comm, contents.block, values)
        on_every_rank(comm, stack.close)


def _prepare(path: Path, contents: _Contents, sums: np.ndarray) -> Path:
    """HDF5 does not recover from a full disk, so the space is tried before, and claimed after, the layout."""
    c, nodes = contents, math.prod(map(len, contents.axes))
    dtypes = {name: np.dtype(dtype) for name, (dtype, _) in c.fields.items()}
    needed = sum(nodes * dtype.itemsize + _ROOM_FOR_A_HEADER for dtype in dtypes.values())
    _claim(path, needed + sum(table.nbytes for table in c.tables.values()) + _ROOM_FOR_THE_REST)
    with create_file(path) as file:
        lay_out(file, c.kind, c.config, c.axes, dtypes, c.attributes, c.tables, dict(zip(dtypes, sums, strict=True)))
    _claim(path, path.stat().st_size)
    return path


def _claim(path: Path, size: int) -> None:
    # Not in append mode, where glibc cannot stand in for a file system that lacks the call.
    descriptor = os.open(path, os.O_RDWR | os.O_CREAT, 0o666)
    try:
        if hasattr(os, "posix_fallocate"):
            os.posix_fallocate(descriptor, 0, size)
    except OSError as error:
        if error.errno not in (errno.EINVAL, errno.EOPNOTSUPP):  # this file system cannot reserve space
            raise
    finally:
        os.close(descriptor)


def _cause(error: Exception) -> str:
    text = getattr(error, "strerror", None) or str(error) or type(error).__name__
    return re.sub(r"^cannot write .*?: ", "", " ".join(text.split())).rstrip(".")


def _failure(path: Path, error: Exception, refuge: str = "") -> SovdebtError:
    return SovdebtError(f"cannot write {path}: {_cause(error)}. {refuge}Any earlier result and checkpoint are whole.")
