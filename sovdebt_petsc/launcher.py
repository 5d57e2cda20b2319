"""This process's place in a parallel run, as `mpirun` or `srun` tells it. Starts no MPI."""

import os

__all__ = ["rank", "size"]

# MPI's own launchers come first: inside a SLURM job their ranks also inherit the variables of the job step.
_LAUNCHERS = (
    ("OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE"),
    ("PMI_RANK", "PMI_SIZE"),
    ("PMIX_RANK", "SLURM_STEP_NUM_TASKS"),
    # The shell of a batch job has SLURM_PROCID and SLURM_NTASKS, but only srun sets the size of a step.
    ("SLURM_PROCID", "SLURM_STEP_NUM_TASKS"),
)


def rank() -> int:
    """This process's rank; 0 without a launcher."""
    return _place()[0]


def size() -> int:
    """How many processes were launched; 1 without a launcher, and rank + 1 if PMIx gives no count."""
    return _place()[1]


def _place() -> tuple[int, int]:
    for variables in _LAUNCHERS:
        index, count = (os.environ.get(variable, "") for variable in variables)
        if index.isdecimal() and count.isdecimal():
            return int(index), int(count)
        if index.isdecimal() and variables[0] == "PMIX_RANK":
            return int(index), int(index) + 1
    return 0, 1
