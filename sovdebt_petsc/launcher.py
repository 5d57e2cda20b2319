"""This process's place in a parallel run, as `mpirun` or `srun` tells it. Starts no MPI."""

import os
import stat
from contextlib import suppress
from pathlib import Path

__all__ = ["limit_threads", "rank", "size", "terminal_columns"]

# MPI's own launchers come first: inside a SLURM job their ranks also inherit the variables of the job step.
_LAUNCHERS = (
    ("OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE"),
    ("PMI_RANK", "PMI_SIZE"),
    ("PMIX_RANK", "SLURM_STEP_NUM_TASKS"),
    # The shell of a batch job has SLURM_PROCID and SLURM_NTASKS, but only srun sets the size of a step.
    ("SLURM_PROCID", "SLURM_STEP_NUM_TASKS"),
)
_PROGRAMS = ("mpirun", "mpiexec", "orterun", "prterun")


def rank() -> int:
    """This process's rank; 0 without a launcher."""
    return _place()[0]


def size() -> int:
    """How many processes were launched; 1 without a launcher, and rank + 1 if PMIx gives no count."""
    return _place()[1]


def limit_threads() -> None:
    """Each rank has one core. A BLAS reads these variables as it loads, so call this before NumPy is imported."""
    for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ.setdefault(variable, "1")


def terminal_columns() -> int | None:
    """The width of the terminal that shows standard error, directly or through an mpirun on this Linux machine."""
    with suppress(OSError, ValueError):
        if os.isatty(2):
            return os.get_terminal_size(2).columns or 80
        process = Path(f"/proc/{os.getppid()}")
        if (process / "comm").read_text().startswith("hydra_pmi_proxy"):  # stands between MPICH's mpirun and a rank
            process = Path("/proc", (process / "stat").read_text().rpartition(")")[2].split()[1])
        relayed = stat.S_ISFIFO(os.fstat(2).st_mode) and (process / "comm").read_text().startswith(_PROGRAMS)
        if relayed and os.readlink(process / "fd/2").startswith(("/dev/pts/", "/dev/tty")):
            terminal = os.open(process / "fd/2", os.O_WRONLY | os.O_NOCTTY | os.O_NONBLOCK)
            try:
                return os.get_terminal_size(terminal).columns or 80
            finally:
                os.close(terminal)
    return None


def _place() -> tuple[int, int]:
    for variables in _LAUNCHERS:
        index, count = (os.environ.get(variable, "") for variable in variables)
        if index.isdecimal() and count.isdecimal():
            return int(index), int(count)
        if index.isdecimal() and variables[0] == "PMIX_RANK":
            return int(index), int(index) + 1
    return 0, 1
