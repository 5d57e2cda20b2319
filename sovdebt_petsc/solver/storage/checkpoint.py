"""A solve's position on disk. It is stored in natural order, so any number of ranks can read it."""

import dataclasses
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from ...config import Config
from ...config.resolved import solved_differences
from ...errors import InputError
from ...results.storage import CHECKPOINT, FIELDS, open_file
from ..iteration.iterate import Iterate
from ..iteration.march import Position
from ..iteration.rescue import Rescue
from ..scheme.equations import NAMES
from ..scheme.grid import Grid
from .writer import write

_ITERATE_FIELDS = ("d", "price_residual", "trust", "caution", "ceiling")


def save(path: Path, grid: Grid, config: Config, position: Position) -> None:
    """Collective."""
    now = position.iterate
    assert now is not None
    groups = {"state": now.state} | {f"later/{n}": state for n, state in enumerate(position.later)}
    groups |= {f"guide/{n}": state for n, state in enumerate(position.guide.values())}
    groups |= {f"kept/{step}": fields for step, fields in position.kept.items()}
    arrays = {f"{group}/{name}": x for group, fields in groups.items() for name, x in zip(FIELDS, fields, strict=False)}
    arrays |= {f"iterate/{name}": getattr(now, name) for name in _ITERATE_FIELDS}
    attributes: dict[str, dict[str, Any]] = {f"guide/{n}": {"tau": tau} for n, tau in enumerate(position.guide)}
    attributes["iterate"] = {"step": position.step, "count": now.count, "inertia": now.inertia}
    attributes["iterate"] |= {"first_residual": now.first_residual, **dataclasses.asdict(now.rescue)}
    fields = {name: (x.dtype, x.view) for name, x in arrays.items()}
    write(path, CHECKPOINT, grid, config, fields, attributes, {"history": np.array(position.history)})


def debt_nodes(path: Path, config: Config) -> int:
    """The size of the debt axis that the checkpoint was written on, if it belongs to this config."""
    with _reading(path) as file:
        theirs = Config.from_yaml(file.attrs["config"])
        if theirs.fingerprint() != config.fingerprint():
            keys = solved_differences(config, theirs)
            raise InputError(
                f"{path} is the checkpoint of another config, which differs in {', '.join(keys)}. Finish that solve "
                "with its own config and --resume, choose another output file, or delete the checkpoint."
            )
        return len(file["grid/B"])


def load(path: Path, grid: Grid) -> Position:
    """Each rank reads its own block."""

    def block(group: h5py.Group, names: tuple[str, ...] = NAMES) -> np.ndarray:
        return np.array([group[name][grid.block] for name in names])

    with _reading(path) as file:
        numbers = file["iterate"].attrs
        fields = dict(zip(_ITERATE_FIELDS, block(file["iterate"], _ITERATE_FIELDS), strict=True))
        now = Iterate(block(file["state"]), **fields, inertia=float(numbers["inertia"]), count=int(numbers["count"]))
        now.first_residual = float(numbers.get("first_residual", np.inf))
        now.rescue = Rescue(**{name: numbers[name].item() for name in vars(now.rescue) if name in numbers})
        return Position(
            nB=grid.sizes[-1],
            step=int(numbers["step"]),
            iterate=now,
            later=[block(group) for _, group in sorted(file.get("later", {}).items())],
            guide={float(group.attrs["tau"]): block(group) for group in file.get("guide", {}).values()},
            kept={int(step): block(group, FIELDS) for step, group in file.get("kept", {}).items()},
            history=[tuple(row) for row in file["history"][...].tolist()],
        )


@contextmanager
def _reading(path: Path) -> Iterator[h5py.File]:
    cure = "Delete this checkpoint to solve from the start."
    try:
        file = open_file(path, CHECKPOINT)
    except InputError as error:
        raise InputError(f"{error} {cure}") from None
    with file:
        try:
            yield file
        except (KeyError, OSError, RuntimeError) as error:
            raise InputError(f"{path} is damaged ({error}). {cure}") from None
