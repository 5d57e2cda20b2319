"""The four discrete equations, evaluated with the policies that the fields themselves imply.

A state is an array (v, v_def, Q, Q_def) of fields, with the values divided by y^(1-γ).
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ..config import Config
from ..model import dynamics, preferences
from ..model.controls import Central, Choice, Market, Sided, autarky_choice, market_choice
from . import edges
from .blocks import blockwise
from .default import Repayment
from .differences import Differences
from .generator import Generator
from .grid import DEBT, F, Grid, Z
from .process import Process
from .transfers import Transfer

NAMES = ("v", "v_def", "Q", "Q_def")
V, V_DEF, Q, Q_DEF = range(4)
_FORBIDDEN = -1e9
"""The slope of log w that borrowing past the end of the debt axis meets."""


class Date(NamedTuple):
    """A time, and the time derivative there: X_t = later[X] - rate × X, where `later` comes from the later dates."""

    t: float
    rate: float = 0.0
    later: Any = (0.0,) * 4


@dataclass
class Equation:
    """One equation at one state: its residual, and what its matrix needs."""

    residual: np.ndarray
    generator: Generator
    discount: Any


@dataclass
class Evaluation:
    """The equations at one state. The residuals of v and Q are those of repaying; `repayment` adds default."""

    date: Date
    v: Equation
    v_def: Equation
    Q: Equation
    Q_def: Equation
    repayment: Repayment
    spending_slope: np.ndarray
    """The derivative of v's Hamiltonian with respect to 1/Q."""
    blur: Any
    c: np.ndarray
    u: np.ndarray
    u_def: np.ndarray


class Equations:
    """The model on a grid."""

    def __init__(self, grid: Grid, config: Config) -> None:
        self.grid, self.m, self.settings = grid, config.model, config.solver
        m = config.model
        self.k = k = 1 - m.gamma
        below = edge = edges.CONSTANT
        if not grid.ratio:
            below = edges.continuation(m, config.grid.below_y_min)
            edge = below if config.grid.below_y_min == "proportional" else edges.paper_slope(m)
        rates = dynamics.disaster_rate(m, grid.f), dynamics.priced_disaster_rate(m, grid.f)
        self.values = Process(grid, m, k, rates[0], below, edge, "value_jump_")
        self.prices = Process(grid, m, 0.0, rates[1], edges.CONSTANT, edges.CONSTANT, "price_jump_")
        self.chi = dynamics.reentry_rate(m, grid.f)
        self.after_default, self.after_reentry = Transfer(grid, m.eta, 1.0), Transfer(grid, 1.0, m.theta_D)

        shortfall = 0.0 if grid.ratio else np.maximum(grid.axes[Z].nodes[0] - grid.z - np.log(m.eta), 0.0)
        unit = m.eta**k * np.exp(k * shortfall)
        self._obstacle = [unit * part for part in below.at(np.exp(-k * shortfall))]
        # On the `B/y` axis the far end is there for the debt of a country in default, whose B/y goes on rising.
        B_max = config.grid.B_max
        last = min(m.eta * B_max, 10 + B_max / 20) if grid.ratio else B_max
        self.forced = (grid.debt >= last) & m.default_option
        self.riskless = ~grid.inside(Z, 1) & (not grid.ratio)

    def obstacle(self, v_def: np.ndarray) -> np.ndarray:
        """v_def(ηy), or a value that v never reaches if there is no default option."""
        if not self.m.default_option:
            return self.grid.full(2 * preferences.value(self.m, self.settings.c_min / 100))
        return self._obstacle[0] * self.after_default(v_def) + self._obstacle[1]

    def trading_price(self, price: np.ndarray) -> np.ndarray:
        """The price in the budget, which divides by it."""
        return np.maximum(price, self.settings.price_floor)

    def evaluate(self, state: np.ndarray, date: Date, ceiling: Any = np.inf) -> Evaluation:
        """Raises v to its obstacle in place, then evaluates everything. `ceiling` is a further bound on c/y."""
        m, grid = self.m, self.grid
        obstacle = self.obstacle(state[V_DEF])
        state[V] = np.where(self.forced, obstacle, np.maximum(state[V], obstacle))
        v_def, Q_def, u_def = self._autarky(state, date)

        price = self.trading_price(state[Q])
        X = self._differences(state[Q], date)
        blur = self._blur(X, price, date)
        v, choice, slope = self.market(state[V], price, blur, ceiling, date)
        spending = choice.c + (1 - m.p) * choice.u - 1 + (m.lambda_ + m.delta) * grid.b
        drift = choice.debt.up - choice.debt.down + choice.central_debt
        spending_slope = np.where(drift > 0, *slope) * spending

        motion = self.prices.motion
        generator = motion.generator(X, choice, motion.b_drift - self.values.motion.b_drift)
        payout = m.lambda_ + m.delta
        residual = self.prices(generator, X) + (payout + date.later[Q] - (payout + date.rate) * X.field)
        discount = payout + date.rate + self._policy_feedback(X, price, choice, spending, drift, blur)
        outflow = discount + generator.outflow + self.prices.rate
        np.copyto(residual, outflow * (1 - X.field), where=self.riskless)

        repayment = Repayment(
            price=state[Q],
            repaid=state[Q] + residual / outflow,
            recovery=self.after_default(state[Q_DEF]),
            obstacle=obstacle,
            advantage=(v.residual + (v.generator.outflow + v.discount) * (state[V] - obstacle)) / -state[V],
            response=spending_slope / (state[V] * price**2),
            outflow=outflow,
            forced=self.forced,
        )
        return Evaluation(
            date,
            v,
            v_def,
            Equation(residual, generator, discount),
            Q_def,
            repayment,
            spending_slope,
            blur,
            choice.c,
            choice.u,
            u_def,
        )

    def residuals(self, state: np.ndarray, at: Evaluation, d: np.ndarray) -> Iterator[np.ndarray]:
        """The four residuals a year, default option included: relative for values, absolute for prices."""
        stake = at.repayment
        stopping = (at.v.generator.outflow + at.v.discount) * (stake.obstacle - state[V])
        yield np.where(self.forced, stopping, np.maximum(at.v.residual, stopping)) / state[V]
        yield at.v_def.residual / state[V_DEF]
        yield stake.outflow * (stake.target(d) - state[Q])
        yield at.Q_def.residual

    def _autarky(self, state: np.ndarray, date: Date) -> tuple[Equation, Equation, np.ndarray]:
        m, grid = self.m, self.grid
        emissions = dynamics.pollution_drift(m, date.t, grid.y, grid.f, 0.0)

        def choose(v: np.ndarray, y: np.ndarray, slope: Sided, drift: np.ndarray) -> Choice:
            w, slope = preferences.equivalent(m, v), slope.scaled(1 / (self.k * v))
            return autarky_choice(m, w, y, slope, drift, self.settings.smoothing)

        X = self._differences(state[V_DEF], date)
        choice = blockwise(choose, grid.shape, X.field, grid.y, X.slope(F), emissions)
        generator = self.values.motion.generator(X, choice, self.values.motion.b_drift)
        v_def = self._value_equation(X, generator, choice, date, V_DEF)
        v_def.residual += self.chi * (self.after_reentry(state[V]) - X.field)
        v_def.discount += self.chi

        X = self._differences(state[Q_DEF], date)
        generator = self.prices.motion.generator(X, choice, self.prices.motion.b_drift)
        discount = self.chi + m.delta + date.rate
        residual = self.prices(generator, X) + date.later[Q_DEF] - discount * X.field
        residual += self.chi * m.theta_D * self.after_reentry(state[Q])
        safe = m.theta_D * self.chi / (self.chi + m.delta)
        np.copyto(residual, (discount + generator.outflow + self.prices.rate) * (safe - X.field), where=self.riskless)
        return v_def, Equation(residual, generator, discount), choice.u

    def market(
        self, v: np.ndarray, price: np.ndarray, blur: Any, ceiling: Any, date: Date
    ) -> tuple[Equation, Choice, Sided]:
        """v's equation if the country repays, the choice that it makes, and ∂v/∂b."""
        m, grid, settings, motion = self.m, self.grid, self.settings, self.values.motion
        X, emissions = self._differences(v, date), dynamics.pollution_drift(m, date.t, grid.y, grid.f, 0.0)

        def choose(v: np.ndarray, s: Market, ceiling: Any) -> Choice:
            unit = 1 / (self.k * v)
            s = s._replace(
                w=preferences.equivalent(m, v),
                debt_slope=s.debt_slope.scaled(unit),
                pollution_slope=s.pollution_slope.scaled(unit),
                central=s.central and Central(s.central.slope * unit, s.central.limit),
            )
            return market_choice(m, s, (settings.c_min, np.minimum(ceiling, settings.c_max)), settings.smoothing)

        slope = X.slope(DEBT)
        offered = Sided(np.where(grid.inside(DEBT, 1), slope.up, -_FORBIDDEN * X.field), slope.down)
        central = Central(X.central_slope(), motion.central_limit) if grid.ratio else None
        market = Market(grid.y, grid.b, None, price, offered, X.slope(F), motion.b_drift, emissions, central, blur)
        choice = blockwise(choose, grid.shape, v, market, ceiling)
        return self._value_equation(X, motion.generator(X, choice, 0.0), choice, date, V), choice, slope

    def _surplus(self, date: Date) -> np.ndarray:
        """By how much full abatement outweighs emissions. In the paper's regions it is negative at t = 0.

        Where it is positive, a country can hold pollution down by switching abatement on and off. On the `B/y` axis
        that switching is unstable with third-order slopes or a narrow band of mixing, so both give way there.
        """
        return (self.m.k_f * self.m.u_bar - dynamics.emission_intensity(self.m, date.t)) * self.grid.y

    def _differences(self, field: np.ndarray, date: Date) -> Differences:
        if not self.grid.ratio:
            return Differences(self.grid, field)
        third_order_from = np.clip(6 * self._surplus(date), 1e-9, 0.5)
        return Differences(self.grid, field, np.clip(2 * self.grid.f / third_order_from - 1, 0, 1))

    def _blur(self, X: Differences, price: np.ndarray, date: Date) -> Any:
        """Widens the band of mixed abatement on the `B/y` axis: to cover a cell, and where there is a surplus.

        Abating costs 1/Q and raises Q. Where Q changes fast with f, a band narrower than a cell lets that cycle.
        """
        if not self.grid.ratio:
            return 1.0
        change = (X.plain[F].down / (0.05 * np.maximum(price, X.halo[0, -1, 0]))) ** 2
        least = 1 + np.clip(self._surplus(date) / 0.02, 0, 3)
        return np.sqrt(least**2 + change / (1 + change / 100))

    def _value_equation(self, X: Differences, generator: Generator, choice: Choice, date: Date, index: int) -> Equation:
        """X_t + h + A X. Its discount is -∂/∂X of the terms outside the generator, kept positive for the matrix."""
        residual = self.values(generator, X) + date.later[index] + (self.k * choice.felicity - date.rate) * X.field
        discount = -preferences.aggregator_slope(self.m, choice.felicity) - self.values.potential
        return Equation(residual, generator, np.maximum(discount, self.m.rho * 0.2) + date.rate)

    def _policy_feedback(
        self, X: Differences, price: np.ndarray, choice: Choice, spending: np.ndarray, drift: np.ndarray, blur: Any
    ) -> np.ndarray:
        """-∂(L Q)/∂Q through the policies at the same node, where it is positive. Newton's method needs it."""
        m = self.m
        slope = np.where(drift > 0, *X.slope(DEBT)) / price
        feedback = (spending - m.psi * choice.c) * slope * (np.abs(drift) > 1e-12)
        mixing = (choice.u > 0) & (choice.u < m.u_bar)
        abating = m.k_f * self.grid.y * X.slope(F).down - (1 - m.p) * slope
        feedback += mixing * abating * (m.u_bar / self.settings.smoothing / blur)
        # Part of it is undone within the sweep, as v's slope follows the price.
        return 0.7 * np.maximum(feedback / price, 0.0)
