"""Notices that model/dynamics.py was edited after a file was written, which its config cannot show."""

import json
import math
from typing import Any

import h5py
import numpy as np

from ..errors import InputError
from ..model.parameters import Parameters
from ..model.point import FUNCTIONS, Point

ATTRIBUTE = "function_values"
_POINT = {"t": 3.0, "y": 1.07, "f": 0.43, "B": 0.31, "c": 0.89, "u": 0.13, "Q": 0.83}


def function_values(m: Parameters) -> str:
    """The value of each of the model's functions at one arbitrary point, as JSON."""
    point = Point(m, **{name: np.float64(x) for name, x in _POINT.items()})
    with np.errstate(all="ignore"):
        return json.dumps({name: float(np.nan_to_num(getattr(point, name))) for name in FUNCTIONS})


def require_unedited(file: h5py.File, m: Parameters) -> None:
    """Raise an InputError if the functions, at the file's own parameters `m`, no longer give what they gave."""
    then: dict[str, Any] = json.loads(file.attrs.get(ATTRIBUTE, "{}"))
    for name, value in json.loads(function_values(m)).items():
        if not math.isclose(value, then.get(name, value), rel_tol=1e-9, abs_tol=1e-12):
            raise InputError(
                f"{file.filename} was solved with another {name} than model/dynamics.py has now. Undo the edit, or "
                "solve again; --model changes the model without an edit."
            )
