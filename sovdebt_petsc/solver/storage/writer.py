"""Writes distributed fields to one HDF5 file, which appears under its name only when it is whole.

Rank 0 lays the file out and reserves its space. With a parallel h5py all ranks then write their blocks collectively;
with a serial one, or the option -serial_writer, they hand them to rank 0, one at a time. Both give the same file.
"""

import errno
import os
from collections.abc import Callable, Mapping
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from petsc4py import PETSc

from ...config import Config
from ...errors import SovdebtError
from ...files import atomic_path
from ...results.storage import lay_out
from ..runtime import on_first_rank
from ..scheme.grid import Grid

Fields = Mapping[str, tuple[Any, Callable[[], np.ndarray]]]
"""By path in the file: the data type, and a function that gives this rank's block."""

_ROOM_FOR_THE_REST = 1 << 20


def write(
    path: Path,
    content: str,
    grid: Grid,
    config: Config,
    fields: Fields,
    attributes: Mapping[str, Mapping[str, Any]],
    tables: Mapping[str, np.ndarray],
) -> None:
    """Collective. A failure leaves any earlier file at `path` as it was."""
    comm = grid.comm
    dtypes = {name: np.dtype(dtype) for name, (dtype, _) in fields.items()}
    axes = grid.axes[0].nodes, grid.axes[1].nodes - config.model.f_pre, grid.axes[2].nodes

    def prepare() -> Path:
        temporary = stack.enter_context(atomic_path(path))
        # HDF5 does not recover from a full disk, so the space is tried before, and claimed after, the layout.
        nodes = int(np.prod(grid.sizes))
        needed = sum(nodes * dtype.itemsize for dtype in dtypes.values()) + sum(t.nbytes for t in tables.values())
        _claim(temporary, needed + _ROOM_FOR_THE_REST)
        with h5py.File(temporary, "w", locking=False) as file:
            lay_out(file, content, config, axes, dtypes, attributes, tables)
        _claim(temporary, temporary.stat().st_size)
        return temporary

    try:
        with ExitStack() as stack:
            temporary = on_first_rank(comm, prepare)
            able = h5py.get_config().mpi and not PETSc.Options().getBool("serial_writer", False)
            parallel = comm.size > 1 and comm.allreduce(int(able)) == comm.size
            (_write_collectively if parallel else _write_in_turn)(temporary, grid, fields)
            on_first_rank(comm, stack.close)
    except OSError as error:
        cause = error.strerror or error
        raise SovdebtError(f"cannot write {path}: {cause}. Any earlier result and checkpoint are whole.") from None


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


def _write_collectively(path: Path, grid: Grid, fields: Fields) -> None:
    with h5py.File(path, "r+", driver="mpio", comm=grid.comm) as file:
        for name, (dtype, block) in fields.items():
            dataset = file[name]
            with dataset.collective:
                dataset[grid.block] = np.ascontiguousarray(block(), dtype)


def _write_in_turn(path: Path, grid: Grid, fields: Fields) -> None:
    comm = grid.comm
    if comm.rank:
        for _, block in fields.values():
            comm.ssend((grid.block, block()), 0)
        return
    with h5py.File(path, "r+", locking=False) as file:
        for name, (_, block) in fields.items():
            file[name][grid.block] = block()
            for rank in range(1, comm.size):
                where, values = comm.recv(source=rank)
                file[name][where] = values
