"""The equilibrium at one date: sweeps, accelerated once the default boundary has settled, to a small residual."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...errors import ConvergenceError
from ..runtime.logs import event
from ..scheme.equations import NAMES, V_DEF, Date, Equations, Evaluation, Q
from ..scheme.grid import DEBT
from .anderson import Anderson
from .iterate import Iterate
from .sweep import Sweep

_JUMP = 0.01
"""A change of price that counts as a move of the default boundary."""
_SETTLED_RESIDUAL, _SETTLED_INERTIA = 3.0, 0.02
"""Above either of these the map changes too much between iterations to be extrapolated."""
_ROUGH_ITERATIONS = 40
_RUNAWAY = 1e6
"""A value that has grown by this factor at one date is taken to be heading for -∞."""
_REDUCTION, _NEGLIGIBLE = 0.01, 1e-6
"""A loose tolerance would accept a neighbouring solve's state as it stands, so the residual must also fall this far."""


class Residual(NamedTuple):
    """The largest residual of each equation, and the (y, f, B) where it is."""

    sizes: tuple[float, ...]
    places: tuple[tuple[float, float, float], ...]
    goal: float = 0.0
    final: bool = False
    """Whether it ends the iteration at this date."""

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


def _advice(growth: float) -> str:
    """What to try, given the factor by which the largest value has grown."""
    if _RUNAWAY < growth < math.inf:
        return (
            f"The value has fallen {growth:.0e}-fold, so repeated default may leave no finite utility. Lower "
            "model.theta_D or model.chi, or raise model.eta or model.psi."
        )
    return "Try a larger solver.max_iterations or solver.smoothing, or another grid."


class FixedPoint:
    """Solves the four equations together."""

    def __init__(self, equations: Equations) -> None:
        self.equations, self.sweep = equations, Sweep(equations)
        self._anderson = Anderson(equations.grid.comm, len(NAMES) * equations.grid.size)
        # On the `B/y` axis, about the rate at which debt crosses its cells.
        self._wave_inertia = equations.grid.sizes[DEBT] / 2 if equations.grid.ratio else 1.0

    def solve(
        self, now: Iterate, date: Date, tolerance: float, rough: bool, monitor: Callable[[Residual], None]
    ) -> Evaluation:
        """Advance `now` in place. `monitor` sees each residual, at a moment when `now` is fit for a checkpoint.

        A `rough` solve only guides another, so it may stop short of the tolerance.
        """
        equations = self.equations
        self._anderson.forget()
        first_value = self._largest_value(now)
        while True:
            with event("Residuals"):
                at = equations.evaluate(now.state, date, now.ceiling, now.rescue.widening)
                d = at.repayment.decision()
                sizes, places = zip(*map(equations.grid.largest, equations.residuals(now.state, at, d)), strict=True)
                residual = Residual(sizes, places)
            finite = math.isfinite(residual.size)
            if now.count == 0:
                now.first_residual = residual.size
            goal = tolerance if rough else min(tolerance, max(_REDUCTION * now.first_residual, _NEGLIGIBLE))
            final = (residual.size <= goal and now.genuine) or (rough and finite and now.count >= _ROUGH_ITERATIONS)
            monitor(residual._replace(goal=goal, final=final))
            if final:
                now.d = d
                return at
            if now.count >= equations.settings.max_iterations or not finite:
                when = "asymptotically" if math.isinf(date.t) else f"at t = {date.t:.3g}"
                advice = _advice(self._largest_value(now) / first_value)
                raise ConvergenceError(
                    f"no convergence {when} after {now.count} iterations: {residual.describe()}, and the tolerance is "
                    f"{goal:g}. {advice}"
                )
            self._step(now, at, residual.size)
            now.advance(at.c, residual.size, equations.grid.total(np.count_nonzero(now.d == 1)), self._wave_inertia)
            del at

    def _largest_value(self, now: Iterate) -> float:
        return self.equations.grid.largest(now.state[V_DEF])[0]

    def _step(self, now: Iterate, at: Evaluation, size: float) -> None:
        stake = at.repayment
        d = stake.next_decision(now.caution)
        moved = self.equations.grid.total(
            np.count_nonzero(np.abs((d - now.d) * (stake.repaid - stake.recovery)) > _JUMP)
        )
        now.note(d, stake.outflow * (stake.target(d) - now.state[Q]), size)
        settled = now.inertia < _SETTLED_INERTIA and size < _SETTLED_RESIDUAL
        image = self.sweep(now, at, settled)
        with event("Acceleration"):
            if moved or not settled:
                self._anderson.forget()
            step = image - now.state
            step[:Q] /= -now.state[:Q]
            reach = 0.2 * np.abs(image)
            reach[Q:] += 1e-4
            now.state = np.minimum(
                np.maximum(self._anderson(image, step, now.rescue.homing), image - reach), image + reach
            )
