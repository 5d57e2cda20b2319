"""The local part of the generator, L X = Σ drift × slope + diffusion, as rates of stepping to the six neighbours.

Output moves along D = ∂_z at fixed B. On the `B` axis all drifts are first-order upwind, as in the paper. On the `B/y`
axis D = ∂_z - b ∂_b, so b has a drift and a diffusion of its own, and there is a mixed derivative. As much of b's drift
as its diffusion keeps monotone is differenced centrally, and every other drift is third-order upwind. The rates are
non-negative and form the matrix; the mixed derivative is in the residual alone.
"""

from functools import cached_property
from typing import Any

import numpy as np

from ...model.controls import Choice, Sided
from ...model.parameters import Parameters
from .differences import Differences
from .grid import DEBT, HERE, F, Grid, Z, step

_LAYER_DRIFT = 0.7
"""The drift of b, over λ b, that the debt axis must resolve where the default boundary can lie."""


class Generator:
    """L for given drifts: `rates[axis]` are the rates of stepping up and down that axis."""

    def __init__(self, rates: list[Sided], cross: np.ndarray | None = None) -> None:
        self.rates, self._cross = rates, cross

    def __call__(self, X: Differences) -> np.ndarray:
        result = self.rates[Z].along(X.plain[Z])
        for rate, difference in zip(self.rates[F:], X.plain[F:], strict=False):
            result += rate.along(difference)
        if self._cross is not None:
            result += self._cross * X.cross()
        return result

    @cached_property
    def outflow(self) -> Any:
        """The total rate of leaving each node."""
        return sum(rate.up + rate.down for rate in self.rates)

    def entries(self, discount: Any) -> dict[Any, Any]:
        """The couplings of the M-matrix `discount` - L."""
        entries = {(0, 0, HERE): discount + self.outflow}
        for axis, rate in enumerate(self.rates):
            entries[0, 0, step(axis, 1)], entries[0, 0, step(axis, -1)] = -rate.up, -rate.down
        return entries


class Motion:
    """The uncontrolled motion of the state, when log y has the drift `z_drift` between disasters."""

    def __init__(self, grid: Grid, m: Parameters, z_drift: np.ndarray, tilt: Any = 1.0) -> None:
        """The unit of the field grows by `tilt` from each z node to the next."""
        self.grid = grid
        half = m.sigma_y**2 / 2
        self._inside = [Sided(1.0 * grid.inside(a, 1), 1.0 * grid.inside(a, -1)) for a in range(3)]
        self._z_flow = self._flow(Z, Sided.parts(z_drift))
        self._z_spread = self._diffusion(Z, half * grid.interior(Z) if grid.ratio else half)
        self._f_spread = self._diffusion(F, m.sigma_f**2 / 2 * grid.interior(F))
        # With the steps out of the box, which the paper's edge needs.
        self.z_rates = self._z_spread.plus(Sided.parts(z_drift).scaled(grid.density[Z]))
        self._z_rates = self.z_rates.times(self._inside[Z]).times(Sided(tilt, 1 / tilt))
        self.b_drift: Any = 0.0
        if grid.ratio:
            b, density, interior = grid.b, grid.density[DEBT], grid.interior(DEBT)
            self.b_drift = (half - z_drift) * b + half * b**2 * interior * grid.bend[DEBT] / density
            self._cross = -2 * half * b * density * interior * grid.density[Z] * grid.interior(Z)
            # Diffusion across a thin layer decides where the default boundary lies. An axis too coarse for the layer
            # would pin the boundary wherever it began, so it gets just the diffusion that it can resolve.
            strain = b * (m.lambda_ + m.delta)
            layer = _LAYER_DRIFT * m.lambda_ * b * np.clip(2 * strain - 0.6, 0, 1) * np.clip(3 - strain / 1.5, 0, 1)
            self.central_limit = np.maximum(2 * half * b**2 * density, layer) * interior

    def _diffusion(self, axis: int, coefficient: Any) -> Sided:
        density, bend = self.grid.density[axis], self.grid.bend[axis]
        return Sided(density**2 + bend / 2, density**2 - bend / 2).scaled(coefficient)

    def _flow(self, axis: int, drift: Sided, unit: Any = 1.0) -> Sided:
        return drift.times(self._inside[axis].scaled(self.grid.density[axis] * unit))

    def generator(self, X: Differences, choice: Choice, b_drift: Any) -> Generator:
        """L for the field X under this choice. On the `B/y` axis `b_drift` is added to the choice's drift of b."""
        grid = self.grid
        f_flow = self._flow(F, choice.pollution)
        if not grid.ratio:
            rates = [self._z_rates, f_flow.plus(self._f_spread)]
            return Generator([*rates, self._flow(DEBT, choice.debt, grid.y)] if np.ndim(choice.debt.up) else rates)
        drift, limit = choice.central_debt + b_drift, self.central_limit
        central = np.minimum(np.maximum(drift, -limit), limit)
        flows = self._z_flow, f_flow, self._flow(DEBT, choice.debt.plus(Sided.parts(drift - central)))
        spreads = self._z_spread, self._f_spread, Sided(limit + central, limit - central).scaled(grid.density[DEBT] / 2)
        rates = [flow.times(x).plus(spread) for flow, x, spread in zip(flows, X.refinement, spreads, strict=True)]
        return Generator(rates, self._cross)
