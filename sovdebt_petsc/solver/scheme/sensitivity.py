"""The derivatives of the residuals with respect to the parameters, at fixed fields and on fixed nodes.

The kernel is generated from the same expressions as the residuals. A few parameters also set the weights of a linear
map: η and θ_D those of the lookups, and β and γ those of the disasters. Those weights are differenced centrally.
"""

from pathlib import Path
from typing import Any

import numpy as np

from ...model.terms import labels, symbol
from ..kernels.derivatives import expanded, tangents
from ..kernels.inputs import Entry
from ..kernels.library import Program, buffer, compiled
from ..kernels.source import loop
from .equations import Date, Equations
from .node import NAMES
from .sources import Ghosted, Sources

_STEP = 1e-6
_SAME_DATE = Date(0.0)


class Sensitivity:
    """Call it after the equations have been evaluated. It is collective."""

    def __init__(self, equations: Equations) -> None:
        self._equations, node, grid = equations, equations.node, equations.grid
        terms = [node.residuals[name] for name in NAMES]
        self._mapped = [name for name in equations.sources.arrays if name not in NAMES] + list(equations.maps.lines)
        shifting = {*self._mapped, *(f"later {name}" for name in NAMES)}

        def shift(label: Any) -> Any:
            if isinstance(label, Entry):
                return symbol(label._replace(array=f"shift {label.array}")) if label.array in shifting else 0.0
            return symbol(f"shift {label}") if label.startswith("m.") or label in ("t", "rate") else 0.0

        def write() -> Program:
            changes = zip(NAMES, tangents(expanded(terms), shift), strict=True)
            return [loop("sensitivity", {Entry(f"out shift {name}"): x for name, x in changes}, {})], {}

        self._shifts = {name: buffer(x.shape) for name, x in equations.maps.lines.items()}
        self._shifts |= {name: buffer(grid.shape) for name in self._mapped if name not in self._shifts}
        self._ghosted = {x: Ghosted(grid, self._shifts[x], 0.0) for x in self._mapped if x in equations.maps.shifted}
        for name, x in self._shifts.items():
            equations.arrays[f"shift {name}"] = self._ghosted[name].inner if name in self._ghosted else x
        self._kernel = equations.kernel("sensitivity", compiled(terms, [Path(__file__)], write, grid.comm))
        self._weighing = {"m.beta", "m.gamma", *labels(x for lookup in node.lookups.values() for x in lookup[1:])}
        self._neighbours: dict[str, list[tuple[float, Sources, Any]]] = {}

    def __call__(self, attribute: str, date: Date = _SAME_DATE) -> list[np.ndarray]:
        """Each residual's derivative with respect to the parameter with this attribute, such as `lambda_`.

        `date` holds the derivatives of the date's own `t`, `rate` and `later`.
        """
        equations, label = self._equations, f"m.{attribute}"
        equations.numbers |= {f"shift m.{name}": float(name == attribute) for name in equations.m.numbers()}
        equations.numbers |= {"shift t": date.t, "shift rate": date.rate}
        for name, later in zip(NAMES, date.later, strict=True):
            equations.arrays[f"shift later {name}"][...] = later
        for x in self._shifts.values():
            x[...] = 0.0
        for weight, sources, lines in self._around(label):
            sources.state[...] = equations.state
            sources.refresh()
            for name, x in (sources.arrays | lines).items():
                if name in self._shifts:
                    self._shifts[name] += weight * x
        for ghosted in self._ghosted.values():
            ghosted.exchange()
        self._kernel()
        return [equations.out("shift", name) for name in NAMES]

    def _around(self, label: str) -> list[tuple[float, Sources, Any]]:
        """The maps at a slightly higher and a slightly lower value, each with its weight in the difference."""
        equations = self._equations
        if label in self._weighing and label not in self._neighbours:
            value, self._neighbours[label] = equations.numbers[label], []
            for step in np.array([_STEP, -_STEP]) * max(abs(value), 1.0):
                maps = equations.maps_at(equations.numbers | {label: value + step})
                sources = Sources(equations.grid, equations.library, maps, {})
                self._neighbours[label].append((1 / (2 * step), sources, maps.lines))
        return self._neighbours.get(label, [])
