"""The layout of result and checkpoint files. docs/results.md describes it."""

import os
from collections.abc import Mapping, Sequence
from typing import Any

import h5py
import numpy as np

from ..config import Config
from ..errors import InputError
from ..model.parameters import Parameters
from ..version import __version__

FORMAT_VERSION = 1
RESULT, CHECKPOINT = "sovdebt_petsc result", "sovdebt_petsc checkpoint"
FIELDS = ("v", "v_def", "Q", "Q_def", "c", "u", "u_def", "d")
AXES = ("z", "f_hat", "B")


def degree(name: str, m: Parameters) -> float:
    """The power of y that a field scales with, at fixed B/y."""
    return {"v": 1 - m.gamma, "c": 1.0, "u": 1.0}.get(name.removesuffix("_def"), 0.0)


def date_group(t: float, number: int) -> str:
    """The group that holds the fields at time t, the `number`-th date after the asymptotic one."""
    return "t0" if t == 0 else "asymptotic" if np.isinf(t) else f"dates/{number}"


def lay_out(
    file: h5py.File,
    content: str,
    config: Config,
    axes: Sequence[np.ndarray],
    fields: Mapping[str, np.dtype[Any]],
    attributes: Mapping[str, Mapping[str, Any]],
    tables: Mapping[str, np.ndarray],
) -> None:
    """Write all but the fields' values, and reserve their space. `attributes` are keyed by the path of a group."""
    file.attrs.update(content=content, format_version=FORMAT_VERSION, version=__version__, config=config.to_yaml())
    file.attrs["debt_axis"] = config.grid.debt_axis
    scales = [file.create_dataset(f"grid/{name}", data=nodes) for name, nodes in zip(AXES, axes, strict=True)]
    for scale, name in zip(scales, AXES, strict=True):
        scale.make_scale(name)
    scales[-1].attrs["variable"] = config.grid.debt_axis
    for path, dtype in fields.items():
        early = h5py.h5p.create(h5py.h5p.DATASET_CREATE)
        early.set_alloc_time(h5py.h5d.ALLOC_TIME_EARLY)
        early.set_fill_time(h5py.h5d.FILL_TIME_NEVER)
        dataset = file.create_dataset(path, tuple(map(len, axes)), dtype, dcpl=early)
        for dimension, scale, name in zip(dataset.dims, scales, AXES, strict=True):
            dimension.attach_scale(scale)
            dimension.label = name
    for path, values in tables.items():
        file.create_dataset(path, data=values)
    for path, entries in attributes.items():
        file.require_group(path).attrs.update(entries)


def open_file(path: str | os.PathLike[str], content: str) -> h5py.File:
    """Open a result or a checkpoint for reading, or say plainly why it is not one."""
    name = os.fspath(path)
    if not os.path.isfile(name):
        raise InputError(
            f"{name} is a folder. Name a file in it." if os.path.isdir(name) else f"there is no file {name}."
        )
    try:
        file = _open(name)
    except PermissionError:
        raise InputError(f"{name} cannot be read: permission denied.") from None
    except OSError:
        problem = "is cut short or damaged. Copy it again" if h5py.is_hdf5(name) else "is not an HDF5 file"
        raise InputError(f"{name} {problem}.") from None
    try:
        found, version = str(file.attrs.get("content")), file.attrs.get("format_version")
    except (KeyError, OSError, RuntimeError, TypeError, ValueError):
        found, version = "", None
    if not found:
        problem = "is damaged. Copy it again"
    elif found not in (RESULT, CHECKPOINT) or not isinstance(version, np.integer):
        problem = "is an HDF5 file, but sovdebt_petsc did not write it"
    elif version > FORMAT_VERSION:
        problem = f"has format version {version}, and this release reads up to {FORMAT_VERSION}. Upgrade sovdebt_petsc"
    elif found != content:
        problem = "is a checkpoint. Finish it with `solve --resume`" if found == CHECKPOINT else "is not a checkpoint"
    else:
        return file
    file.close()
    raise InputError(f"{name} {problem}.")


def _open(name: str) -> h5py.File:
    """With HDF5's usual lock first, since a process cannot hold one file both with and without it."""
    try:
        return h5py.File(name, "r")
    except OSError:
        # A finished file never changes, so it needs no lock, which many cluster file systems refuse.
        return h5py.File(name, "r", locking=False)
