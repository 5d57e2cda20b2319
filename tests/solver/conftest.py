import pytest

from sovdebt_petsc.solver import runtime

runtime.start()


@pytest.fixture
def discretise():
    """Builds the equations of a config on one rank, and frees them afterwards."""
    from mpi4py import MPI

    from sovdebt_petsc.solver.scheme.equations import Equations
    from sovdebt_petsc.solver.scheme.grid import Grid

    grids = []

    def build(config):
        grids.append(Grid(config, MPI.COMM_SELF))
        return Equations(grids[-1], config)

    yield build
    for grid in grids:
        grid.destroy()
