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
from .diagnosis import require_matching_launcher, require_petsc, require_real_doubles
from .options import require_usable

T = TypeVar("T")
_PATIENCE_SECONDS, _ELECTION_SECONDS = 3.0, 0.5
_STEP_PATIENCE_SECONDS = 30.0
_users_options: list[str] = []


def start(petsc_options: Sequence[str] = ()) -> Any:
    """Start PETSc, unless it is running, and return the world communicator."""
    if launcher.size() > 1:
        launcher.limit_threads()
    require_petsc()
    # Debian's h5py otherwise loads its serial build under srun; cluster file systems often refuse HDF5's locks.
    os.environ.setdefault("H5PY_ALWAYS_USE_MPI", "1")
    os.environ.setdefault("HDF5_USE_FILE_LOCKING", "FALSE")
    with launcher.outside_interactive_step():
        from mpi4py import MPI

    world = MPI.COMM_WORLD
    require_matching_launcher(world.size)
    if petsc_options or "petsc4py.PETSc" not in sys.modules:  # else the caller may be one group of the world's ranks
        _start_petsc(world, petsc_options)
    from petsc4py import PETSc

    require_real_doubles(PETSc.ScalarType.__name__)
    return world


def _start_petsc(world: Any, petsc_options: Sequence[str]) -> None:
    import petsc4py

    _users_options[:] = [*os.environ.get("PETSC_OPTIONS", "").split(), *petsc_options]
    on_first_rank(world, lambda: require_usable(_users_options))
    if "petsc4py.PETSc" in sys.modules:
        sys.modules["petsc4py.PETSc"].Options().insertString(" ".join(petsc_options))
        return
    try:
        # A recent PETSc would put its own handler of SIGTERM, which aborts, in the place of ours.
        petsc4py.init(["sovdebt", "-no_signal_handler", *petsc_options])
    except RuntimeError as error:
        # PETSc may fail on rank 0 alone, and cannot be shut down half started.
        refusal = blame_options(error)
        if world.size == 1:
            raise refusal from None
        _end_job(world, refusal)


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


def on_every_rank(comm: Any, task: Callable[[], T]) -> T:
    """Run `task` on each rank. If it fails on any, all raise the first one's error as it is, and can try another way.

    The task must not use `comm`'s collective calls. If its failure leaves other ranks stuck, the job ends.
    """
    result: Any = None
    failure = None
    try:
        result = task()
    except (Exception, KeyboardInterrupt) as error:
        failure = error
    first = _first_failure(comm, failure, _STEP_PATIENCE_SECONDS) if comm.size > 1 else failure
    if first is not None:
        raise first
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
    first = _first_failure(private, failure, _PATIENCE_SECONDS)
    private.Free()
    if first is not None:
        raise first


def _first_failure(comm: Any, failure: BaseException | None, patience: float) -> BaseException | None:
    """Wait for every rank's outcome. A rank that has failed waits for `patience` seconds, and then ends the job."""
    arrival, began = comm.Ibarrier(), time.monotonic()
    while not arrival.Test():
        waited = time.monotonic() - began
        if failure is not None and waited > patience:
            _end_job(comm, _as_known(failure))
        time.sleep(min(0.001, waited / 10))
    return next(filter(None, comm.allgather(failure)), None)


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
