"""Starts PETSc and MPI, and makes the ranks fail together. Importing this module needs neither."""

import os
import sys
import time
import traceback
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NoReturn, TypeVar

from ... import launcher
from ...errors import InputError, SovdebtError
from .diagnosis import require_matching_launcher, require_petsc
from .options import require_usable

T = TypeVar("T")
_PATIENCE_SECONDS, _ELECTION_SECONDS = 3.0, 0.5
_users_options: list[str] = []


def start(petsc_options: Sequence[str] = ()) -> Any:
    """Start PETSc, unless it is running, and return the world communicator."""
    if launcher.size() > 1:
        launcher.limit_threads()
    require_petsc()
    # Debian's h5py otherwise loads its serial build under srun; cluster file systems often refuse HDF5's locks.
    os.environ.setdefault("H5PY_ALWAYS_USE_MPI", "1")
    os.environ.setdefault("HDF5_USE_FILE_LOCKING", "FALSE")
    import petsc4py
    from mpi4py import MPI

    world, running = MPI.COMM_WORLD, "petsc4py.PETSc" in sys.modules
    require_matching_launcher(world.size)
    if running and not petsc_options:  # the caller may be one group of the world's ranks
        return world
    _users_options[:] = [*os.environ.get("PETSC_OPTIONS", "").split(), *petsc_options]
    on_first_rank(world, lambda: require_usable(_users_options))
    if running:
        sys.modules["petsc4py.PETSc"].Options().insertString(" ".join(petsc_options))
        return world
    try:
        # A recent PETSc would put its own handler of SIGTERM, which aborts, in the place of ours.
        petsc4py.init(["sovdebt", "-no_signal_handler", *petsc_options])
    except RuntimeError as error:
        # PETSc may fail on rank 0 alone, and cannot be shut down half started.
        refusal = blame_options(error)
        if world.size == 1:
            raise refusal from None
        _end_job(world, refusal)
    return world


def blame_options(error: Exception) -> Exception:
    """What to raise for an error that PETSc gives as it sets itself up: the user's options, if any, are the cause."""
    if not _users_options:
        return error
    detail = str(error).splitlines()[-1].split("] ", 1)[-1].rstrip(".")
    return InputError(f"PETSc cannot work with `{' '.join(_users_options)}`: {detail}. Change these options.")


@contextmanager
def session(petsc_options: Sequence[str]) -> Iterator[None]:
    """The life of one command, which ends in the same way on every rank."""
    with together(start(petsc_options)):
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
    except (Exception, KeyboardInterrupt) as error:
        failure = _as_known(error)
    arrival, deadline = private.Ibarrier(), time.monotonic() + _PATIENCE_SECONDS
    while not arrival.Test():
        if failure is not None and time.monotonic() > deadline:
            _end_job(private, failure)
        time.sleep(0.001)
    failures = private.allgather(failure)
    private.Free()
    first = next(filter(None, failures), None)
    if first is not None:
        raise first


def _as_known(error: BaseException) -> BaseException:
    """An error that can be sent to the other ranks, and that says where it arose."""
    from mpi4py import MPI

    if isinstance(error, SovdebtError | KeyboardInterrupt):
        return error
    trace = "".join(traceback.format_exception(error)).rstrip()
    return SovdebtError(f"rank {MPI.COMM_WORLD.rank} failed:\n{trace}")


def _end_job(comm: Any, failure: BaseException) -> NoReturn:
    """Abort, with one message however many ranks come here: that of the first, or of the lowest if they tie."""
    from mpi4py import MPI

    speaks = not comm.Iprobe()
    if speaks:
        claims = [comm.Isend(b"", rank) for rank in range(comm.size) if rank != comm.rank]
        deadline = time.monotonic() + _ELECTION_SECONDS
        while time.monotonic() < deadline:
            MPI.Request.Testall(claims)
            speaks = speaks and not any(comm.Iprobe(rank) for rank in range(comm.rank))
            time.sleep(0.01)
    interrupted = isinstance(failure, KeyboardInterrupt)
    if speaks:
        sys.stderr.write(f"sovdebt: {'interrupted' if interrupted else failure}\n")
        sys.stderr.flush()
    # The launcher needs a moment to pass the message on. A silent rank aborts only if the speaker has not.
    time.sleep(0.2 if speaks else 5 * _PATIENCE_SECONDS)
    status = 130 if interrupted else getattr(failure, "exit_status", 1)
    MPI.COMM_WORLD.Abort(status)
    os._exit(status)  # MPICH's Abort can return
