"""The public `solve`. Importing this module needs no PETSc."""

import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..config import Config, load_config
from ..files import require_writable
from . import runtime
from .runtime import stopping

if TYPE_CHECKING:
    from ..results import Solution


def default_output(config: Config) -> Path:
    """NAME-PRESET.h5, in the current folder."""
    name = re.sub(r"[^\w.-]+", "_", config.name).strip("._-")[:80] or "result"
    return Path(f"{name}-{config.preset}.h5")


def checkpoint_path(output: Path) -> Path:
    """Where the solve that writes `output` keeps its checkpoint."""
    return output.with_name(output.name + ".checkpoint")


def solve(
    config: Config | Mapping[str, Any] | str | os.PathLike[str] = "sa-apac",
    output: str | os.PathLike[str] | None = None,
    *,
    start: "Solution | None" = None,
    resume: bool = False,
    comm: Any = None,
    quiet: bool = False,
) -> "Solution":
    """Solve the model, write the result to `output` (by default NAME-PRESET.h5) and return it.

    `config` is a Config, or anything that `load_config` takes. Under MPI every rank of `comm`, by default the world,
    must call this. `start` is a solution to start from, with the same kind of debt axis. `resume` continues from the
    checkpoint beside `output`, if there is one. `quiet` turns the progress off.

    Raises InputError before any work, ConvergenceError, or Interrupted once a checkpoint is written.
    """
    world = runtime.start()
    from ..results import Solution
    from .run import Run

    comm = world if comm is None else comm
    with stopping.listening() as listener, runtime.together(comm):
        config = config if isinstance(config, Config) else load_config(config)
        path = default_output(config) if output is None else output
        runtime.on_first_rank(comm, lambda: require_writable(path))
        Run(config, Path(path), checkpoint_path(Path(path)), comm, listener, quiet).solve(start, resume)
        solution = Solution.load(path)
    return solution
