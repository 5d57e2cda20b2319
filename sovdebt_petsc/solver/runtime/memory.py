"""Refuses a grid that cannot fit in memory, before anything is allocated."""

import os
import resource
from contextlib import suppress
from pathlib import Path

from mpi4py import MPI

from ...config.settings import GridSettings
from ...errors import InputError

BYTES_PER_NODE = {"B": 4000, "B/y": 5000}
"""Peak use above start-up, roughly."""


def require_room(grid: GridSettings, comm: MPI.Comm) -> None:
    """Collective. Each machine must hold the share of the ranks that run on it."""
    machine = comm.Split_type(MPI.COMM_TYPE_SHARED)
    nodes = grid.nz * grid.nf * grid.nB
    needed, room = nodes * BYTES_PER_NODE[grid.debt_axis] * machine.size // comm.size, _room(machine.size)
    machine.Free()
    _, needed, room = comm.allreduce((needed - room, needed, room), op=MPI.MAX)
    if needed > room:
        raise InputError(
            f"grid.nz × grid.nf × grid.nB = {nodes:,} nodes need about {needed / 10**9:,.1f} GB on a machine that "
            f"gives this job {room / 10**9:,.1f} GB. Use a coarser grid, more memory or more machines."
        )


def _room(ranks: int) -> int:
    """The least of physical memory, `ulimit -v` and the limits on control groups, which is how SLURM sets one."""
    room = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    if (each := resource.getrlimit(resource.RLIMIT_AS)[0]) != resource.RLIM_INFINITY:
        room = min(room, each * ranks)
    with suppress(OSError):
        for line in Path("/proc/self/cgroup").read_text().splitlines():
            _, controllers, group = line.split(":", 2)
            name = "memory.limit_in_bytes" if controllers else "memory.max"
            for folder in (Path(group), *Path(group).parents):
                with suppress(OSError, ValueError):
                    room = min(room, int(Path(f"/sys/fs/cgroup/{controllers}{folder}/{name}").read_text()))
    return room
