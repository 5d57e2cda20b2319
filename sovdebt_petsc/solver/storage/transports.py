"""The two ways for the ranks' blocks to reach a file that is laid out: through MPI-IO, or through rank 0.

Both go in steps, and the ranks agree on the outcome of each. So an error on one rank is raised on all of them, and
none is left in a call that the others will never make.
"""

import itertools
import os
import platform
from collections.abc import Callable, Mapping
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from ...errors import InputError, SovdebtError
from ...results.storage import open_unlocked
from ..runtime import on_every_rank

Block = tuple[slice, ...]
Values = Mapping[str, Callable[[], np.ndarray]]
"""By path in the file, a function that gives this rank's block: contiguous, and of the file's data type."""

_LONGEST_PATH = 230
"""Open MPI copies the path, with an ending of its own, into 256 bytes, and aborts if it does not fit."""


def require_seen(path: Path, comm: Any) -> None:
    """Collective. Raise an InputError unless every rank can open this new file of rank 0."""

    def look() -> None:
        try:
            os.close(os.open(path, os.O_RDONLY))
        except OSError as error:
            raise InputError(
                f"rank {comm.rank}, on {platform.node()}, does not see the files that rank 0 writes in {path.parent} "
                f"({error.strerror}). Choose an output folder that all the machines share."
            ) from None

    on_every_rank(comm, look)


def write_collectively(path: Path, comm: Any, block: Block, fields: Values) -> None:
    """Every rank writes its block through MPI-IO, and then reads it back."""
    if ":" in str(path):  # ROMIO takes what stands before it for a kind of file system
        raise SovdebtError("MPI-IO cannot take a colon in the folder's path")
    if len(os.fsencode(path)) > _LONGEST_PATH:
        raise SovdebtError("the path is too long for MPI-IO")
    require_seen(path, comm)
    file = on_every_rank(comm, lambda: h5py.File(path, "r+", driver="mpio", comm=comm))
    try:
        for name, values in fields.items():
            on_every_rank(comm, on_every_rank(comm, partial(_prepared_write, file, name, block, values)))
    except Exception:
        on_every_rank(comm, file.close)  # it is collective, so an interrupt, which may come to one rank, skips it
        raise
    on_every_rank(comm, file.close)
    on_every_rank(comm, lambda: _read_back(path, block, fields))


def _prepared_write(file: h5py.File, name: str, block: Block, values: Callable[[], np.ndarray]) -> Callable[[], None]:
    """Do all that can fail on one rank alone, and return the bare collective call."""
    dataset, array = file[name].id, values()
    place, transfer = dataset.get_space(), h5py.h5p.create(h5py.h5p.DATASET_XFER)
    place.select_hyperslab(tuple(part.start for part in block), array.shape)
    transfer.set_dxpl_mpio(h5py.h5fd.MPIO_COLLECTIVE)
    return partial(dataset.write, h5py.h5s.create_simple(array.shape), place, array, dxpl=transfer)


def _read_back(path: Path, block: Block, fields: Values) -> None:
    """MPI-IO can lose data without an error, as on a network file system whose locks do not work."""
    with open_unlocked(path, "r") as file:
        for name, values in fields.items():
            if file[name][block].tobytes() != values().tobytes():
                raise SovdebtError(f"MPI-IO did not store {name} as it was given")


def write_in_turn(path: Path, comm: Any, block: Block, fields: Values) -> None:
    """The ranks hand their blocks to rank 0, one at a time."""
    with ExitStack() as stack:
        file = on_every_rank(comm, lambda: None if comm.rank else stack.enter_context(open_unlocked(path, "r+")))
        for name, values in fields.items():
            on_every_rank(comm, partial(_hand_over, file, name, comm, block, on_every_rank(comm, values)))
        on_every_rank(comm, stack.close)


def _hand_over(file: Any, name: str, comm: Any, block: Block, array: np.ndarray) -> None:
    if comm.rank:
        comm.ssend((block, array), 0)
        return
    received = (comm.recv(source=rank) for rank in range(1, comm.size))
    try:
        for place, values in itertools.chain([(block, array)], received):
            file[name][place] = values
    finally:
        for _ in received:  # after an error, the other ranks still wait to be heard
            pass
