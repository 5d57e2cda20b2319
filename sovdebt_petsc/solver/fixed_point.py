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
from .linear import O

_DEPTH = O("DEPTH",6)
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
                at = self.equations.evaluate(now.state, date)
                d = at.repayment.decision()
                fields = self.equations.residuals(now.state, at, d)
                residual = Residual(*zip(*map(grid.largest, fields), strict=True))
            monitor(residual)
            if residual.size <= tolerance or (rough and now.count >= O('ROUGH',40) and math.isfinite(residual.size)):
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
        if O("V",0) and now.count%O("V",0)==0 and grid.comm.rank==0: print(now.count,switched,'%.1e'%size,Residual(*zip(*map(grid.largest, self.equations.residuals(now.state, at, d)))).describe() if grid.comm.size==1 else '',(d==1).sum(),((d>0)&(d<1)).sum(),(now.trust<1).sum(),flush=True)
        if O("W",0) and now.count>O("W",0):
            if not hasattr(self,'w'): self.w=np.unravel_index(np.abs(price_residual).argmax(),d.shape); print(self.w)
            i,j,k=self.w; q=np.s_[i,j,max(k-1,0):k+2]; np.set_printoptions(precision=4,suppress=True,linewidth=250)
            print('Q',now.state[Q][q],'d',d[q],'adv',stake.advantage[q],'resp',stake.response[q].round(1),'u',at.u[q].round(2),'c',at.c[q].round(2),'tr',now.trust[q].round(2),'r',price_residual[q].round(2))
        image = self.sweep(now, at, O("RT",0.02), self._age % O("RF",1) == 0)
        self._age += 1
        with event("Acceleration"):
            if switched or now.inertia > 0.02 or size > O("AR",3.0):
                self._anderson.forget()
            step = image - now.state
            step[:Q] /= -now.state[:Q]
            reach = 0.2 * np.abs(image) + 1e-4
            now.state = np.minimum(np.maximum(self._anderson(image, step), image - reach), image + reach)
        now.inertia *= O("DEC",0.7)
        now.count += 1
