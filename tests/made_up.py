"""Result files whose fields are given by formulas."""

import h5py
import numpy as np

from sovdebt_petsc.config import load_config
from sovdebt_petsc.files import atomic_path
from sovdebt_petsc.results.storage import FIELDS, RESULT, date_group, lay_out


def write_result(path, config, axes, dates):
    """Write whole fields, keyed by time and name, as a result marked as not converged."""
    groups = {date_group(t, n): t for n, t in enumerate(sorted(dates, reverse=True))}
    fields = {f"{group}/{name}": dates[t][name] for group, t in groups.items() for name in FIELDS}
    attributes = {"/": {"converged": False, "residual": np.nan}} | {group: {"t": t} for group, t in groups.items()}
    with atomic_path(path) as temporary, h5py.File(temporary, "w") as file:
        lay_out(file, RESULT, config, axes, dict.fromkeys(fields, np.dtype(float)), attributes, {})
        for name, values in fields.items():
            file[name][...] = values


def made_up(path, formulas, debt_axis="B/y", times=(0.0, np.inf), model=None, **keys):
    """Write a result on uneven axes. `formulas(t, y, f, B)` returns fields by name, and the others are zero."""
    box = {"nz": 7, "nf": 6, "nB": 21, "y_min": 0.1, "y_max": 8, "f_hat_max": 1, "B_max": 10}
    config = load_config("latam", overrides=box | {"debt_axis": debt_axis} | keys, model=model)
    grid, f_pre = config.grid, config.model.f_pre
    z = np.linspace(np.log(grid.y_min), np.log(grid.y_max), grid.nz)
    pollution = (f_pre + grid.f_hat_max) * np.linspace(0, 1, grid.nf) ** 1.3
    debt = np.linspace(0, grid.B_max, grid.nB)
    y, f, x = np.meshgrid(np.exp(z), pollution, debt, indexing="ij")
    B = x if debt_axis == "B" else x * y
    dates = {t: dict.fromkeys(FIELDS, 0.0) | formulas(t, y, f, B) for t in times}
    write_result(path, config, (z, pollution - f_pre, debt), dates)
    return path
