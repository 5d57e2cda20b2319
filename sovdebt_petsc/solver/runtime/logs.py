"""Named stages and events for PETSc's `-log_view`."""

from typing import Any

from petsc4py import PETSc


def stage(name: str) -> Any:
    """A context in which PETSc books its work under this stage."""
    return PETSc.Log.Stage(name)


def event(name: str) -> Any:
    """A context whose time PETSc books under this event."""
    return PETSc.Log.Event(name)
