"""The local part of the generator, L X = Σ drift × slope + diffusion, in finite differences.

Output moves along D = ∂_z at fixed B. On the `B` axis all drifts are first-order upwind, as in the paper. On the
`B/y` axis D = ∂_z - b ∂_b; the drifts of z and f are third-order upwind, and that of b is central with just enough
added diffusion to stay monotone. Either way the rates to the six neighbours are non-negative and form the matrix;
what the higher order adds is in the residual alone.
"""

from functools import cached_property
from typing import Any

import numpy as np

from ..model.controls import Sided
from ..model.parameters import Parameters
from .grid import DEBT, HERE, F, Grid, Z, step

from .linear import O
_LIMIT = O('LIMIT',0.5)


def _limited(extra: np.ndarray, difference: np.ndarray) -> np.ndarray:
    """1 + extra / difference where that is close to one, and always within 1 ± _LIMIT."""
    return 1 + extra * difference / (difference**2 + (extra / (2 * _LIMIT)) ** 2 + 1e-40)


class Differences:
    """The differences of one field, per step along each axis."""

    def __init__(self, grid: Grid, field: np.ndarray) -> None:
        self.grid, self.field, self.halo = grid, field, grid.halo(field)
        self.plain = [Sided(self.halo[step(a, 1)] - field, field - self.halo[step(a, -1)]) for a in range(3)]

    @cached_property
    def refinement(self) -> list[Sided]:
        """The factors that make the one-sided differences in z and f third-order. They fade to one at the edges.

        A smooth limiter keeps them positive, so the scheme has a maximum principle. Without one, the overshoot next to
        the default boundary is a gain that the controls harvest without end.
        """
        factors = []
        for axis in (Z, F):
            below, here, above = (self._curvature(axis, k) for k in (-1, 0, 1))
            up, down = self.plain[axis]
            if axis == F and O("FADE",0.25):
                w = np.clip(self.grid.f / O("FADE",0.25) * 2 - 1, 0, 1); below, here, above = below * w, here * w, above * w
            factors.append(Sided(_limited(-(2 * here + above) / 6, up), _limited((2 * here + below) / 6, down)))
        return factors

    def _curvature(self, axis: int, k: int) -> np.ndarray:
        h = self.halo
        return (h[step(axis, k + 1)] - 2 * h[step(axis, k)] + h[step(axis, k - 1)]) * self.grid.interior(axis, k)

    def cross(self) -> np.ndarray:
        """The central mixed difference in z and debt."""
        h = self.halo
        return (h[1, 0, 1] - h[1, 0, -1] - h[-1, 0, 1] + h[-1, 0, -1]) / 4

    def slope(self, axis: int) -> Sided:
        """∂X/∂f, or ∂X/∂b with b = B/y, as the scheme sees it for a rising and for a falling state."""
        grid = self.grid
        if not grid.ratio or axis == DEBT:
            return self.plain[axis].scaled(grid.density[axis] * (grid.per_b if axis == DEBT else 1.0))
        return self.plain[axis].times(self.refinement[axis]).scaled(grid.density[axis])


class Generator:
    """L for given drifts: `rates[axis]` are the rates of stepping up and down that axis."""

    def __init__(self, rates: list[Sided], cross: np.ndarray | None = None) -> None:
        self.rates, self._cross = rates, cross

    def __call__(self, X: Differences) -> np.ndarray:
        result = sum(rate.along(difference) for rate, difference in zip(self.rates, X.plain, strict=True))
        if self._cross is not None:
            result += self._cross * X.cross()
        return result

    @cached_property
    def outflow(self) -> np.ndarray:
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
        self._f_spread = self._diffusion(F, m.sigma_f**2 / 2 * grid.interior(F))
        self._z_spread = z_spread = self._diffusion(Z, half * grid.interior(Z) if grid.ratio else half)
        # With the steps out of the box, which the paper's edge needs.
        self.z_rates = z_spread.plus(Sided.parts(z_drift).scaled(grid.density[Z]))
        self._z_rates = self.z_rates.times(self._inside[Z]).times(Sided(tilt, 1 / tilt))

        # At fixed B, b = B/y has a drift and a diffusion of its own. Central differences stay monotone up to `central`.
        self.b_drift: Any = 0.0
        self.central: Any = None
        if grid.ratio:
            density, spread = grid.density[DEBT], half * grid.b**2 * grid.interior(DEBT)
            self.b_drift = (half - z_drift) * grid.b + spread * grid.bend[DEBT] / density
            strain = grid.b * (m.lambda_ + m.delta)
            layer = O("S",0.7) * m.lambda_ * grid.b * np.clip(2 * strain - 0.6, 0, 1) * np.clip(3 - strain / 1.5, 0, 1)
            spread = np.maximum(spread, layer / density / 2 * grid.interior(DEBT))
            self.central, self._b_spread = 2 * spread * density, spread * density**2
            self._cross = -2 * half * grid.b * density * grid.interior(DEBT) * grid.density[Z] * grid.interior(Z)

    def _diffusion(self, axis: int, coefficient: Any) -> Sided:
        density, bend = self.grid.density[axis], self.grid.bend[axis]
        return Sided(density**2 + bend / 2, density**2 - bend / 2).scaled(coefficient)

    def _flow(self, axis: int, drift: Sided, unit: Any = 1.0) -> Sided:
        return drift.times(self._inside[axis].scaled(self.grid.density[axis] * unit))

    @staticmethod
    def central_drift(drift: Any) -> Sided:
        """A drift of b that meets both slopes equally."""
        return Sided(drift / 2, -drift / 2)

    def generator(self, X: Differences, pollution: Sided, debt: Sided) -> Generator:
        """L when f and b = B/y have these drifts. On the `B/y` axis `debt` includes `b_drift`."""
        grid = self.grid
        f_flow = self._flow(F, pollution)
        if not grid.ratio:
            return Generator([self._z_rates, f_flow.plus(self._f_spread), self._flow(DEBT, debt, grid.y)])
        z_rates = self._z_flow.times(X.refinement[Z]).plus(self._z_spread)
        f_rates = f_flow.times(X.refinement[F]).plus(self._f_spread)
        up, down = (self._b_spread + side * grid.density[DEBT] for side in debt)
        deficit = np.minimum(np.minimum(up, down), 0.0)
        b_rates = Sided(up - deficit, down - deficit).times(self._inside[DEBT])
        return Generator([z_rates, f_rates, b_rates], self._cross)
