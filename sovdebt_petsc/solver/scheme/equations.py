"""The four discrete equations, evaluated with the policies that the fields themselves imply.

A state is an array (v, v_def, Q, Q_def) of fields, with the values divided by y^(1-γ).
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ...config import Config
from ...model import dynamics, preferences
from ...model.controls import Central, Choice, Market, Sided, autarky_choice, market_choice
from . import edges, stabilisers
from .blocks import blockwise
from .default import Repayment
from .differences import Differences
from .generator import Generator
from .grid import DEBT, F, Grid, Z
from .process import Process
from .transfers import Transfer

NAMES = ("v", "v_def", "Q", "Q_def")
V, V_DEF, Q, Q_DEF = range(4)
_DEBT_BLUR = 40.0
"""On the `B/y` axis, the factor on the band in which borrowing and saving are mixed. They tie only on a surface."""
_FORBIDDEN = -1e9
"""The slope of log w that borrowing past the end of the debt axis meets."""


class Date(NamedTuple):
    """A time, and the time derivative there: X_t = later[X] - rate × X, where `later` comes from the later dates."""

    t: float
    rate: float = 0.0
    later: Any = (0.0,) * 4


class Leeway(NamedTuple):
    """How freely the country chooses. The iteration departs from the config for a while, to help it along."""

    smoothing: float
    c_max: Any
    blur: Any = 1.0
    """A further factor on the band of mixed abatement."""


@dataclass
class Equation:
    """One equation at one state: its residual, and what its matrix needs."""

    residual: np.ndarray
    generator: Generator
    discount: Any

    def gain_over(self, v: np.ndarray, obstacle: np.ndarray) -> np.ndarray:
        """For v's equation, the residual if v lay on its obstacle at this node alone."""
        return self.residual + (self.generator.outflow + self.discount) * (v - obstacle)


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
    leeway: Leeway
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
        # The cubic of the `B/y` axis goes through the logarithm, where its overshoot cannot change the sign.
        lowered = -np.exp(self.after_default(np.log(-v_def))) if self.grid.ratio else self.after_default(v_def)
        return self._obstacle[0] * lowered + self._obstacle[1]

    def recovery(self, Q_def: np.ndarray) -> np.ndarray:
        """Q_def(ηy), without the cubic's overshoot below zero."""
        return np.maximum(self.after_default(Q_def), 0.0)

    def trading_price(self, price: np.ndarray) -> np.ndarray:
        """The price in the budget, which divides by it."""
        return np.maximum(price, self.settings.price_floor)

    def evaluate(self, state: np.ndarray, date: Date, ceiling: Any = np.inf, widening: float = 1.0) -> Evaluation:
        """Raises v to its obstacle in place, then evaluates everything.

        `ceiling` is a further bound on c/y, and `widening` a factor on the smoothing.
        """
        m, grid, smoothing = self.m, self.grid, widening * self.settings.smoothing
        obstacle = self.obstacle(state[V_DEF])
        state[V] = np.where(self.forced, obstacle, np.maximum(state[V], obstacle))
        v_def, Q_def, u_def = self._autarky(state, date, smoothing)

        price = self.trading_price(state[Q])
        X = stabilisers.differences(grid, m, date.t, state[Q])
        leeway = Leeway(smoothing, np.minimum(ceiling, self.settings.c_max), stabilisers.blur(m, date.t, X, price))
        v, choice, slope = self.market(state[V], price, leeway, date)
        spending = dynamics.deficit(m, 1.0, grid.b, choice.c, choice.u)
        drift = choice.debt.up - choice.debt.down + choice.central_debt
        spending_slope = np.where(drift > 0, *slope) * spending

        motion = self.prices.motion
        generator = motion.generator(X, choice, motion.b_drift - self.values.motion.b_drift)
        payout = m.lambda_ + m.delta
        residual = self.prices(generator, X) + (payout + date.later[Q] - (payout + date.rate) * X.field)
        discount = payout + date.rate + self._policy_feedback(X, price, choice, spending, drift, leeway)
        outflow = discount + generator.outflow + self.prices.rate
        np.copyto(residual, outflow * (1 - X.field), where=self.riskless)

        repayment = Repayment(
            price=state[Q],
            repaid=state[Q] + residual / outflow,
            recovery=self.recovery(state[Q_DEF]),
            obstacle=obstacle,
            advantage=v.gain_over(state[V], obstacle) / -state[V],
            response=spending_slope / (state[V] * price**2) * (price == state[Q]),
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
            leeway,
            choice.c,
            choice.u,
            u_def,
        )

    def residuals(self, state: np.ndarray, at: Evaluation, d: np.ndarray) -> Iterator[np.ndarray]:
        """The four residuals a year, default option included: relative for values, absolute for prices."""
        stake = at.repayment
        repaying = at.v.residual / state[V]
        stopping = repaying + stake.advantage
        yield np.where(self.forced, stopping, np.minimum(repaying, stopping))
        yield at.v_def.residual / state[V_DEF]
        yield stake.outflow * (stake.target(d) - state[Q])
        yield at.Q_def.residual

    def _autarky(self, state: np.ndarray, date: Date, smoothing: float) -> tuple[Equation, Equation, np.ndarray]:
        m, grid = self.m, self.grid
        emissions = dynamics.pollution_drift(m, date.t, grid.y, grid.f, 0.0)

        def choose(v: np.ndarray, y: np.ndarray, slope: Sided, drift: np.ndarray) -> Choice:
            w, slope = preferences.equivalent(m, v), slope.scaled(1 / (self.k * v))
            return autarky_choice(m, w, y, slope, drift, smoothing)

        X = stabilisers.differences(grid, m, date.t, state[V_DEF])
        choice = blockwise(choose, grid.shape, X.field, grid.y, X.slope(F), emissions)
        generator = self.values.motion.generator(X, choice, self.values.motion.b_drift)
        v_def = self._value_equation(X, generator, choice, date, V_DEF)
        v_def.residual += self.chi * (self.after_reentry(state[V]) - X.field)
        v_def.discount += self.chi

        X = stabilisers.differences(grid, m, date.t, state[Q_DEF])
        generator = self.prices.motion.generator(X, choice, self.prices.motion.b_drift)
        discount = self.chi + m.delta + date.rate
        residual = self.prices(generator, X) + date.later[Q_DEF] - discount * X.field
        residual += self.chi * m.theta_D * self.after_reentry(state[Q])
        safe = m.theta_D * self.chi / (self.chi + m.delta)
        np.copyto(residual, (discount + generator.outflow + self.prices.rate) * (safe - X.field), where=self.riskless)
        return v_def, Equation(residual, generator, discount), choice.u

    def market(self, v: np.ndarray, price: np.ndarray, leeway: Leeway, date: Date) -> tuple[Equation, Choice, Sided]:
        """v's equation if the country repays, the choice that it makes, and ∂v/∂b."""
        m, grid, settings, motion = self.m, self.grid, self.settings, self.values.motion
        X, emissions = (
            stabilisers.differences(grid, m, date.t, v),
            dynamics.pollution_drift(m, date.t, grid.y, grid.f, 0.0),
        )

        def choose(v: np.ndarray, s: Market, c_max: Any) -> Choice:
            unit = 1 / (self.k * v)
            s = s._replace(
                w=preferences.equivalent(m, v),
                debt_slope=s.debt_slope.scaled(unit),
                pollution_slope=s.pollution_slope.scaled(unit),
                central=s.central and Central(s.central.slope * unit, s.central.limit),
            )
            return market_choice(m, s, (settings.c_min, c_max), leeway.smoothing)

        slope = X.slope(DEBT)
        offered = Sided(np.where(grid.inside(DEBT, 1), slope.up, -_FORBIDDEN * X.field), slope.down)
        central = Central(X.central_slope(), motion.central_limit) if grid.ratio else None
        blurs = leeway.blur, _DEBT_BLUR if grid.ratio else 1.0
        market = Market(grid.y, grid.b, None, price, offered, X.slope(F), motion.b_drift, emissions, central, *blurs)
        choice = blockwise(choose, grid.shape, v, market, leeway.c_max)
        return self._value_equation(X, motion.generator(X, choice, 0.0), choice, date, V), choice, slope

    def _value_equation(self, X: Differences, generator: Generator, choice: Choice, date: Date, index: int) -> Equation:
        """X_t + h + A X. Its discount is -∂/∂X of the terms outside the generator, kept positive for the matrix."""
        residual = self.values(generator, X) + date.later[index] + (self.k * choice.felicity - date.rate) * X.field
        discount = -preferences.aggregator_slope(self.m, choice.felicity) - self.values.potential
        return Equation(residual, generator, np.maximum(discount, self.m.rho * 0.2) + date.rate)

    def _policy_feedback(
        self, X: Differences, price: np.ndarray, choice: Choice, spending: np.ndarray, drift: np.ndarray, leeway: Leeway
    ) -> np.ndarray:
        """-∂(L Q)/∂Q through the policies at the same node, where it is positive. Newton's method needs it."""
        m = self.m
        slope = np.where(drift > 0, *X.slope(DEBT)) / price
        feedback = (spending - m.psi * choice.c) * slope * (np.abs(drift) > 1e-12)
        mixing = (choice.u > 0) & (choice.u < m.u_bar)
        abating = m.k_f * self.grid.y * X.slope(F).down - (1 - m.p) * slope
        feedback += mixing * abating * (m.u_bar / leeway.smoothing / leeway.blur)
        # Part of it is undone within the sweep, as v's slope follows the price.
        return 0.7 * np.maximum(feedback / price, 0.0)
