"""Optimal consumption and abatement, given the slopes of the value function (paper, section 3).

Everything is per unit of output: `c`, `u`, `w` and `b` stand for c/y, u/y, w/y and B/y. The Hamiltonian is divided by
(1 - γ) v, so it reads U(c/w) + Σ drift × slope, where a slope is a derivative of log w. A state has one slope for
rising and one for falling, so the Hamiltonian is maximised on each side of zero drift and the better side is taken.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from . import preferences
from .dynamics import Real, debt_drift
from .parameters import Parameters

_TINY = 1e-30
_WIDEST_BAND = 0.5
"""A band of mixing grows with the slopes of v. Much wider, and its reward would feed on them."""


def _clip(x: Real, low: Real, high: Real) -> Real:
    """Several times as fast as np.clip in NumPy 1."""
    return np.minimum(np.maximum(x, low), high)


class Sided(NamedTuple):
    """A quantity for each direction of motion: two slopes, or the two non-negative parts of a drift."""

    up: Real
    down: Real

    @classmethod
    def parts(cls, drift: Real) -> "Sided":
        """Split a drift so that drift = up - down."""
        up = np.maximum(drift, 0.0)
        return cls(up, up - drift)

    def along(self, slope: "Sided") -> Real:
        """This drift times the slope on its own side."""
        return self.up * slope.up - self.down * slope.down

    def scaled(self, factor: Real) -> "Sided":
        """Both sides times `factor`."""
        return Sided(self.up * factor, self.down * factor)

    def times(self, other: "Sided") -> "Sided":
        """The product, side by side."""
        return Sided(self.up * other.up, self.down * other.down)

    def plus(self, other: "Sided") -> "Sided":
        """The sum, side by side."""
        return Sided(self.up + other.up, self.down + other.down)


class Central(NamedTuple):
    """A third slope, which drift of up to ± `limit` meets. Only the rest meets the slope on its own side."""

    slope: Real
    limit: Real


class Choice(NamedTuple):
    """The controls, the felicity that they yield, and the drifts that they cause."""

    c: Real
    u: Real
    felicity: Real
    pollution: Sided
    debt: Sided = Sided(0.0, 0.0)
    """The drift of b, less its central part."""
    central_debt: Real = 0.0


class _Option(NamedTuple):
    """A level of consumption, its felicity and Hamiltonian, and the drift that it causes, by the slope it meets."""

    c: Real
    felicity: Real
    hamiltonian: Real
    up: Real
    down: Real
    central: Real = 0.0


def _mixed(first: Iterable[Real], second: Iterable[Real], weight: Real) -> list[Real]:
    return [a if a is b else a + weight * (b - a) for a, b in zip(first, second, strict=True)]


def _blend(first: _Option, second: _Option, advantage: Real, width: Real) -> tuple[_Option, Real]:
    """The smoothed better of two options, and the weight a on the second, which is ahead by `advantage`.

    a maximises a × advantage + width × a (1 - a) / 2: it is 1/2 at a tie, and 0 or 1 beyond ± width / 2. The second
    term counts as felicity, which keeps the Hamiltonian a maximum, and so the scheme monotone.
    """
    weight = _clip(0.5 + advantage / (width + _TINY), 0.0, 1.0)
    c, felicity, hamiltonian, *drift = _mixed(first, second, weight)
    bonus = width / 2 * weight * (1 - weight)
    return _Option(c, felicity + bonus, hamiltonian + bonus, *drift), weight


class _Spending:
    """max over c in `bounds` of U(c/w) + drift × slope, where drift = push × (c - still).

    The Hamiltonian is concave wherever the drift meets one slope, so its maximum is the best of one candidate for each.
    """

    def __init__(
        self,
        m: Parameters,
        w: Real,
        push: Real,
        slope: Sided,
        bounds: tuple[Real, Real],
        central: Central | None = None,
    ) -> None:
        self.m, self.w, self.push, self.slope, self.bounds, self.central = m, w, push, slope, bounds, central
        slopes = [*slope] if central is None else [*slope, central.slope]
        self.free = [self._with_felicity(preferences.consumption(m, w, np.maximum(-push * s, _TINY))) for s in slopes]

    def _with_felicity(self, c: Real) -> np.ndarray:
        """c within its bounds, stacked on U(c/w). U increases, so clipping the pair clips c."""
        c = _clip(c, *self.bounds)
        felicity = preferences.felicity(self.m, c / self.w)
        pair = np.empty((2, *np.shape(felicity)))
        pair[0], pair[1] = c, felicity
        return pair

    def _option(self, pair: np.ndarray, still: Real) -> _Option:
        c, U = pair
        drift = self.push * (c - still)
        if self.central is None:
            parts = Sided.parts(drift)
            return _Option(c, U, U + parts.along(self.slope), *parts)
        central = _clip(drift, -self.central.limit, self.central.limit)
        parts = Sided.parts(drift - central)
        return _Option(c, U, U + parts.along(self.slope) + central * self.central.slope, *parts, central)

    def _better(self, a: _Option, b: _Option, smoothing: float) -> _Option:
        """Near a tie between distinct candidates, which needs a v that is not concave, the country mixes them."""
        curvature = np.abs((a.felicity - b.felicity) * (a.c - b.c)) / (a.c + b.c)
        return _blend(a, b, b.hamiltonian - a.hamiltonian, smoothing / self.m.psi * curvature)[0]

    def best(self, still: Real, smoothing: float, may_fall: Real = True) -> _Option:
        """The optimum. Where `may_fall` is false the drift is not negative."""
        if self.central is None:
            high = low = self._with_felicity(still)
        else:
            high, low = (self._with_felicity(still + side * self.central.limit / self.push) for side in (1, -1))
        rising = self._option(np.maximum(self.free[0], high), still)
        falling = self._option(np.where(may_fall, np.minimum(self.free[1], low), low), still)
        best = self._better(rising, falling, smoothing)
        if self.central is None:
            return best
        return self._better(best, self._option(_clip(self.free[2], low, high), still), smoothing)


def autarky_choice(m: Parameters, w: Real, y: Real, slope: Sided, drift: Real, smoothing: float) -> Choice:
    """c = y - u, with h_c = -k_f v_f inside 0 ≤ u ≤ ū y. `drift` is that of pollution at u = 0."""
    push = max(m.k_f, _TINY) * y
    best = _Spending(m, w, push, slope, (1 - m.u_bar, 1.0)).best(1 - drift / push, smoothing)
    return Choice(best.c, 1 - best.c, best.felicity, Sided(best.up, best.down))


class Market(NamedTuple):
    """A country with market access: its state, and how the state moves and is valued."""

    y: Real
    b: Real
    w: Real
    Q: Real
    debt_slope: Sided
    pollution_slope: Sided
    debt_drift: Real
    """The part of the drift of b that does not come from the budget."""
    pollution_drift: Real
    """The drift of pollution at u = 0."""
    central: Central | None = None
    blur: Real = 1.0
    """The factor by which the band of mixed abatement is widened."""
    debt_blur: float = 1.0
    """The same for the band in which a rising and a falling debt are mixed."""


def market_choice(m: Parameters, s: Market, c_bounds: tuple[float, float], smoothing: float) -> Choice:
    """h_c = -v_B / Q, and u = 0 or ū y, whichever has the larger Hamiltonian. Debt may not fall below zero.

    The country mixes the two levels of u where their difference is within ± smoothing / 2 of the cost of abating.
    """
    spending = _Spending(m, s.w, 1 / s.Q, s.debt_slope, c_bounds, s.central)
    still = -s.Q * (debt_drift(m, 1.0, s.b, 0.0, 0.0, s.Q) + s.debt_drift)
    band = min(smoothing * s.debt_blur, _WIDEST_BAND)
    idle, full = (spending.best(still - (1 - m.p) * u, band, s.b > 0) for u in (0.0, m.u_bar))
    dirty, clean = (Sided.parts(s.pollution_drift - m.k_f * u * s.y) for u in (0.0, m.u_bar))
    cost = idle.hamiltonian - full.hamiltonian
    benefit = clean.along(s.pollution_slope) - dirty.along(s.pollution_slope)
    width = np.minimum(smoothing * s.blur, _WIDEST_BAND) * np.maximum(cost, m.u_bar * m.rho)
    best, weight = _blend(idle, full, benefit - cost, width)
    pollution = Sided(*_mixed(dirty, clean, weight))
    return Choice(best.c, weight * m.u_bar, best.felicity, pollution, Sided(best.up, best.down), best.central)
