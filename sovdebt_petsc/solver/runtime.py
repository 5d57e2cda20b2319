"""Starts PETSc and MPI, and makes the ranks fail together. Importing this module needs neither."""

import os
import sys
import time
import traceback
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, TypeVar

from ..errors import SovdebtError
from . import stopping
from .diagnosis import require_matching_launcher, require_petsc

T = TypeVar("T")
_PATIENCE_SECONDS = 3.0


def start(petsc_options: Sequence[str] = ()) -> Any:
    """Start PETSc, unless it is running, and return the world communicator."""
    require_petsc()
    # Debian's h5py otherwise loads its serial build under srun; cluster file systems often refuse HDF5's locks.
    os.environ.setdefault("H5PY_ALWAYS_USE_MPI", "1")
    os.environ.setdefault("HDF5_USE_FILE_LOCKING", "FALSE")
    import petsc4py
    from mpi4py import MPI

    if "petsc4py.PETSc" not in sys.modules:
        petsc4py.init(["sovdebt", *petsc_options])
    elif petsc_options:
        sys.modules["petsc4py.PETSc"].Options().insertString(" ".join(petsc_options))
    require_matching_launcher(MPI.COMM_WORLD.size)
    return MPI.COMM_WORLD


@contextmanager
def session(petsc_options: Sequence[str]) -> Iterator[None]:
    """The life of one command. Signals and the time limit count from here, across all of its solves."""
    with stopping.listening(), together(start(petsc_options)):
        yield


def on_first_rank(comm: Any, task: Callable[[], T]) -> T:
    """Run `task` on rank 0 alone. Every rank gets its result, or raises its error."""
    outcome: Any = None
    if comm.rank == 0:
        try:
            outcome = task(), None
        except (SovdebtError, OSError) as error:
            outcome = None, error
    result, failure = comm.bcast(outcome)
    if failure is not None:
        raise failure
    return result


@contextmanager
def together(comm: Any) -> Iterator[None]:
    """Leave the block on all ranks in the same way: normally, or with the error of the first rank that has one.

    If a rank fails while others are still at work, they would wait for it for ever. It then ends the whole job.
    """
    if comm.size == 1:
        yield
        return
    private = comm.Dup()
    failure = None
    try:
        yield
    except Exception as error:
        failure = error
    arrival = private.Ibarrier()
    # Lower ranks lose patience first, so that one speaks when several fail.
    deadline = time.monotonic() + _PATIENCE_SECONDS * (1 + comm.rank / comm.size)
    while not arrival.Test():
        if failure is not None and time.monotonic() > deadline:
            print(f"sovdebt: {_as_known(failure, comm.rank)}", file=sys.stderr, flush=True)
            comm.Abort(getattr(failure, "exit_status", 1))
        time.sleep(0.001)
    failures = private.allgather(None if failure is None else _as_known(failure, comm.rank))
    private.Free()
    first = next(filter(None, failures), None)
    if first is not None:
        raise first


def _as_known(error: Exception, rank: int) -> SovdebtError:
    if isinstance(error, SovdebtError):
        return error
    return SovdebtError(f"rank {rank} failed:\n{''.join(traceback.format_exception(error)).rstrip()}")
