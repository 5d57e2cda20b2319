"""The whole generator, disasters included, acting on a field that is stored divided by y^k.

Values have k = 1 - γ and prices k = 0. On the `B` axis the scheme is that of the field itself, as in the paper, and the
division only scales rows and columns. On the `B/y` axis the quotient is differenced, which makes the scheme exact for
a homogeneous field: its drift in z gains k σ², and its disasters have the exponent β + k.
"""

from typing import Any

import numpy as np

from ...model import dynamics
from ...model.parameters import Parameters
from .differences import Differences
from .edges import Continuation
from .generator import Generator, Motion
from .grid import HERE, Grid, Z, step
from .jumps import Jumps
from .matrix import Entries

_LEAST_LOSS = 0.25
"""A bound on the mean value after a disaster over that before, which the model keeps near or above one."""


class Process:
    """A X = L X + ν (E[X(Z y)] - X), in units of y^k."""

    def __init__(
        self,
        grid: Grid,
        m: Parameters,
        k: float,
        rate: np.ndarray,
        below: Continuation,
        edge: Continuation,
        prefix: str,
    ) -> None:
        """`rate` is that of disasters. `below` continues X where they lead, and `edge` for the step past z_min."""
        self.grid = grid
        z_drift = dynamics.growth(m, grid.f) - m.sigma_y**2 / 2
        mean = m.beta / (m.beta + k)  # E[Z^k]
        self.potential: Any
        self.source: Any = 0.0
        self._guarded = k != 0 and grid.ratio
        if grid.ratio:
            self.motion = Motion(grid, m, z_drift + k * m.sigma_y**2)
            self.rate, self.jumps = rate * mean, Jumps(grid, m.beta + k, prefix)
            self.potential = k * z_drift + (k * m.sigma_y) ** 2 / 2 + rate * (mean - 1)
        else:
            tilt = np.exp(k / grid.density[Z])
            self.motion = Motion(grid, m, z_drift, tilt)
            self.rate, self.jumps = rate, Jumps(grid, m.beta, prefix, tilt, below.at(mean))
            up, down = self.motion.z_rates
            factor, term = edge.at(1 / tilt)
            lowest = ~grid.inside(Z, -1)
            self.potential = up * grid.inside(Z, 1) * (tilt - 1) + down * (np.where(lowest, factor, 1 / tilt) - 1)
            self.source = down * lowest * term

    def __call__(self, generator: Generator, X: Differences) -> np.ndarray:
        result = self.jumps.expectation(X)
        if self._guarded:
            # Next to a cliff in z the third-order term overshoots, and would drive v to zero.
            np.minimum(result, _LEAST_LOSS * X.field, out=result)
        result -= X.field
        result *= self.rate
        result += generator(X)
        result += self.potential * X.field + self.source
        return result

    def entries(self, generator: Generator, discount: Any) -> Entries:
        """`discount` - A as an M-matrix, with E[X(Z y)] as a second unknown: for prices, whose disasters are stiff."""
        return generator.entries(discount + self.rate) | self.jumps.entries(self.rate)

    def local_entries(self, generator: Generator, discount: Any, safe: bool) -> Entries:
        """`discount` - A, roughly: disasters are steps to the next node, with the same mean. For values.

        Large and frequent disasters make that unstable on the `B/y` axis.
        If `safe`, where they lead is left to the next iteration.
        """
        if safe and self.grid.ratio:
            return generator.entries(discount + self.rate)
        hops = {offset: self.rate * hop for offset, hop in self.jumps.hops.items()}
        entries = generator.entries(discount + sum(hops.values()))
        for offset, hop in hops.items():
            entries[0, 0, offset] = entries[0, 0, offset] - hop
        return entries


def local_slots(axes: range) -> list[Any]:
    """The couplings of `local_entries` along these axes."""
    return [(0, 0, HERE), *((0, 0, step(axis, side)) for axis in axes for side in (-1, 1))]
