"""The equilibrium at one date: sweeps, accelerated once the default boundary has settled, until the residual is small."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..errors import ConvergenceError
from .anderson import Anderson
from .equations import NAMES, Date, Equations, Evaluation, Q
from .iterate import Iterate
from .logs import event
from .sweep import Sweep

_DEPTH = 6
_JUMP = 0.01
"""A change of price that counts as a move of the default boundary."""


class Residual(NamedTuple):
    """The largest residual of each equation, and the (y, f, B) where it is."""

    sizes: tuple[float, ...]
    places: tuple[tuple[float, float, float], ...]

    @property
    def size(self) -> float:
        """The largest of the four."""
        return max(self.sizes)

    def describe(self) -> str:
        """The worst equation and its place."""
        worst = self.sizes.index(self.size)
        y, f, B = self.places[worst]
        amount = f"has the residual {self.size:.1e} a year" if math.isfinite(self.size) else "is not finite"
        return f"the equation for {NAMES[worst]} {amount} at y = {y:.3g}, f = {f:.3g}, B = {B:.3g}"


class FixedPoint:
    """Solves the four equations together."""

    def __init__(self, equations: Equations) -> None:
        self.equations, self.sweep = equations, Sweep(equations)
        self._anderson = Anderson(equations.grid.comm, len(NAMES) * equations.grid.size, _DEPTH)

    def solve(
        self, now: Iterate, date: Date, tolerance: float, rough: bool, monitor: Callable[[Residual], None]
    ) -> tuple[Evaluation, Residual]:
        """Advance `now` in place. `monitor` sees each residual, at a moment when `now` is fit for a checkpoint."""
        grid, limit = self.equations.grid, self.equations.settings.max_iterations
        self._anderson.forget()
        self._age = 0
        while True:
            with event("Residuals"):
                at = self.equations.evaluate(now.state, date, now.ceiling)
                d = at.repayment.decision()
                fields = self.equations.residuals(now.state, at, d)
                residual = Residual(*zip(*map(grid.largest, fields), strict=True))
            monitor(residual)
            if (residual.size <= tolerance and np.isinf(now.ceiling.flat[0])) or (
                rough and now.count >= 40 and math.isfinite(residual.size)
            ):
                now.d = d
                return at, residual
            if now.count >= limit or not math.isfinite(residual.size):
                when = "asymptotically" if math.isinf(date.t) else f"at t = {date.t:.3g}"
                raise ConvergenceError(
                    f"no convergence {when} after {now.count} iterations: {residual.describe()}, and the tolerance is "
                    f"{tolerance:g}. Try a larger solver.max_iterations or solver.smoothing, or another grid."
                )
            self._step(now, at, residual.size)

    def _step(self, now: Iterate, at: Evaluation, size: float) -> None:
        grid, stake = self.equations.grid, at.repayment
        d = stake.next_decision(now.caution)
        switched = grid.total(np.count_nonzero(np.abs((d - now.d) * (stake.repaid - stake.recovery)) > _JUMP))
        price_residual = stake.outflow * (stake.target(d) - now.state[Q])
        now.note(d, price_residual, size)
        image = self.sweep(now, at, 0.02 if now.count < 120 else 1e-3, self._age % 1 == 0)
        self._age += 1
        with event("Acceleration"):
            if switched or now.inertia > 0.02 or size > 3.0:
                self._anderson.forget()
            step = image - now.state
            step[:Q] /= -now.state[:Q]
            reach = 0.2 * np.abs(image)
            reach[Q:] += 1e-4
            now.state = np.minimum(np.maximum(self._anderson(image, step), image - reach), image + reach)
        now.restrain(at.c, size)
        now.inertia *= 0.7
        now.count += 1
        if now.count >= 120 and now.count % 60 == 0 and size > 1e-3:
            now.inertia = 1.0
