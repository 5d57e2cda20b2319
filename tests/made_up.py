"""Result files whose fields are given by formulas."""

import numpy as np

from sovdebt_petsc.config import load_config
from sovdebt_petsc.results.storage import FIELDS, write_result


def made_up(path, formulas, debt_axis="B/y", times=(0.0, np.inf), **keys):
    """Write a result on uneven axes. `formulas(t, y, f, B)` returns fields by name, and the others are zero."""
    box = {"nz": 7, "nf": 6, "nB": 21, "y_min": 0.1, "y_max": 8, "f_hat_max": 1, "B_max": 10}
    config = load_config("latam", overrides=box | {"debt_axis": debt_axis} | keys)
    grid, f_pre = config.grid, config.model.f_pre
    z = np.linspace(np.log(grid.y_min), np.log(grid.y_max), grid.nz)
    pollution = (f_pre + grid.f_hat_max) * np.linspace(0, 1, grid.nf) ** 1.3
    debt = np.linspace(0, grid.B_max, grid.nB)
    y, f, x = np.meshgrid(np.exp(z), pollution, debt, indexing="ij")
    B = x if debt_axis == "B" else x * y
    dates = {t: dict.fromkeys(FIELDS, 0.0) | formulas(t, y, f, B) for t in times}
    write_result(path, config, (z, pollution - f_pre, debt), dates)
    return path
