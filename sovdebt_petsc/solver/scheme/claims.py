"""The discrete equations of a claim that is priced under an equilibrium's choices, bond price and defaults.

The claim takes the places of Q and Q_def in a state, so that the equilibrium's kernels, Jacobian and preconditioner
serve it too. Places that it does not need hold constants. Arrays whose names begin with `fixed` are the equilibrium's.
"""

from collections.abc import Callable
from types import SimpleNamespace
from typing import Any

import numpy as np

from ...model import claims
from ...model.equations import REGIMES, Equation
from ...model.point import Symbols
from .. import constants
from ..kernels.inputs import Entry, Expression, number, partial, read, relabelled
from ..kernels.library import buffer
from . import program
from .debt_axis import DebtAxis
from .equations import Equations
from .node import NAMES, Node, is_value
from .sources import Sources

_OWN = "claim "
IDLE = np.array([-1.0 if is_value(name) else 0.0 for name in NAMES]).reshape(-1, 1, 1, 1)
"""A state of constants."""


class ClaimNode(Node):
    """A small issue of bonds, which amortises at the number `amortisation`; or else a Contract, whose terms are the
    numbers `contract flow` and so on."""

    def __init__(self, axis: DebtAxis, formula: Callable[[str], str | None], issue: bool) -> None:
        super().__init__(axis, formula)
        market, s, recovery = REGIMES[0], self.state, self.defaults["v"].recovery
        own = {x: axis.field(_OWN + x, 0.0, s, self.lookups) for x in NAMES if not is_value(x)}
        outflow = partial(self._going_on(axis, market, market.price), read("Q"), ("policy", "refinement", "trade"))
        [outflow] = relabelled([outflow], lambda label: "fixed rate" if label == "rate" else label)
        residuals = {name: read(_OWN + name) - constant for name, constant in zip(NAMES, IDLE.ravel(), strict=True)}
        if issue:
            m: Any = Symbols(formula)
            m.lambda_, X = number("amortisation"), SimpleNamespace(**self.fields | own)
            for regime in REGIMES:
                price = self._going_on(axis, regime, lambda _, at, __, price=regime.price: price(m, at, X))
                residuals["Q" + regime.suffix] = price
            assert market.stop is not None
            payoff = np.maximum(market.stop(m, s, X)[1], 0.0)
        else:
            contract = claims.Contract(*(number(f"contract {term}") for term in claims.Contract._fields))
            residuals["Q"] = self._going_on(
                axis, market, lambda m, at, _: claims.until_default(m, at, own["Q"], contract)
            )
            payoff = claims.at_default(contract, recovery)
        # As for the bond in `Default`: a node defaults with the probability d before the state leaves it.
        share = read("fixed d")
        d = share / (2 - share) if axis.boundary_in_cell else share
        residuals["Q"] = (1 - d) * residuals["Q"] + d * outflow * (own["Q"].here - payoff)
        size = np.abs(residuals["Q"]) / (1 + outflow / constants.STIFF_RATE) + np.abs(residuals["Q_def"])

        *terms, size = relabelled([*residuals.values(), size], self._renamed)
        self.residuals, self.policies, self.defaults = dict(zip(NAMES, terms, strict=True)), {"size": size}, {}
        self.lookups = {
            name.removeprefix(_OWN): lookup._replace(field=lookup.field.removeprefix(_OWN))
            for name, lookup in self.lookups.items()
            if name.startswith(_OWN)
        }

    def _going_on(self, axis: DebtAxis, regime: Any, price: Equation | Callable[..., Any]) -> Expression:
        """The residual of a price's equation at the regime's choices, if the country does not default."""
        self._add(regime._replace(price=price, stop=None), axis)
        return self.residuals["Q" + regime.suffix]

    def _renamed(self, label: Any) -> Any:
        if isinstance(label, Entry) and _OWN in label.array:
            return label._replace(array=label.array.replace(_OWN, ""))
        return label._replace(array=f"fixed {label.array}") if self.field_of(label) else label


class Claims(Equations):
    """A ClaimNode on a grid. It reads the equilibrium as that was last evaluated. Every method is collective."""

    def __init__(self, equilibrium: Equations, issue: bool) -> None:
        self.grid, self.m, self.settings = grid, _, _ = equilibrium.grid, equilibrium.m, equilibrium.settings
        self.node, self.value_scale = ClaimNode(grid.debt_axis, self.m.formula, issue), 1.0
        self.library = program.library(self.node, grid.comm)
        self.numbers, self.arrays = dict(equilibrium.numbers), grid.lines()
        self.maps = self.maps_at(self.numbers)
        self.sources = Sources(grid, self.library, self.maps, {})
        self.state = self.sources.state
        self.arrays |= {**self.maps.lines, **self.sources.arrays, "fixed d": buffer(grid.shape)}
        self.arrays |= {f"later {name}": buffer(grid.shape) for name in NAMES}
        self.arrays |= {f"fixed {name}": x for name, x in equilibrium.sources.arrays.items()}
        self._equilibrium, self._residuals = equilibrium, self.kernel("residuals")

    def hold(self, state: np.ndarray, d: np.ndarray, rate: float) -> None:
        """Take this as the equilibrium. `rate` is that of its Date."""
        self._equilibrium.state[...], self.arrays["fixed d"][...], self.numbers["fixed rate"] = state, d, rate
        self._equilibrium.sources.refresh()

    def typical_residual(self) -> float:
        """A root mean square over the nodes, from the last evaluation, with less weight on stiff ones."""
        return float(np.sqrt(self.grid.total(np.vdot(self.out("size"), self.out("size"))) / np.prod(self.grid.sizes)))
