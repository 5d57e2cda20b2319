"""Our settings of PETSc's solvers, which the user's options override, and PETSc's verdicts in words."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from petsc4py import PETSc

from ...errors import InputError


@contextmanager
def defaults(prefix: str, **options: Any) -> Iterator[None]:
    """Our options, under a prefix, wherever the user gave none. PETSc must read them inside the block."""
    database = PETSc.Options(prefix)
    ours = [name for name in options if not database.hasName(name)]
    for name in ours:
        database[name] = options[name]
    try:
        yield
    except PETSc.Error as error:
        detail = str(error).splitlines()[-1].partition("] ")[2]
        raise InputError(f"PETSc refuses an option that begins with -{prefix}: {detail}") from None
    finally:
        for name in ours:
            del database[name]


def reason(ksp: PETSc.KSP) -> str:
    """The name of the reason for which the last solve ended."""
    reasons, code = PETSc.KSP.ConvergedReason, ksp.getConvergedReason()
    return next((name for name in dir(reasons) if name.isupper() and getattr(reasons, name) == code), str(code))
