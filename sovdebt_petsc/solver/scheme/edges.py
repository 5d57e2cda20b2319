"""What lies below the lowest output of the `B` axis, where disasters and default both lead.

The paper gives v_z = w_z at z_min, with w the value of permanent autarky without pollution or disasters, and is silent
on lower output. Each reading here has the form X(z_min - s) = X(z_min) + (a X(z_min) + b) (exp(-k s) - 1), where X
scales as y^k. Prices have k = 0, and so stay constant.
"""

from typing import Any, NamedTuple

import numpy as np

from ...model import preferences
from ...model.parameters import Parameters


class Continuation(NamedTuple):
    """The reading (a, b), with b in units of y_min^k."""

    a: float
    b: float

    def at(self, growth: Any) -> tuple[Any, Any]:
        """The factor and the term in X(below) = factor × X(z_min) + term, where `growth` is exp(-k s) or its mean."""
        return 1 + self.a * (growth - 1), self.b * (growth - 1)


CONSTANT = Continuation(0.0, 0.0)


def paper_slope(m: Parameters) -> Continuation:
    """v_z = w_z."""
    G = preferences.risk_adjusted_growth(m, m.mu, 0.0)
    return Continuation(0.0, float(preferences.value(m, preferences.autarky_equivalent(m, np.float64(G)))))


def continuation(m: Parameters, reading: str) -> Continuation:
    """The reading that `grid.below_y_min` names."""
    return {"slope": paper_slope(m), "constant": CONSTANT, "proportional": Continuation(1.0, 0.0)}[reading]
