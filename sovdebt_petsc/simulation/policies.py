"""The solved policies at any date and state, as functions of exp(-g t), y, f and b = B/y.

The default threshold b* moves with y and f, and c and Q jump at it. So each column of the grid is read at the same
b / b*, not at the same b, and only at nodes where the country repays: nothing is interpolated across the threshold.
Beyond the grid in y or f, b* and the shares of output keep their values at the edge.
"""

from typing import NamedTuple

import numpy as np

from ..config.dates import clock
from ..config.settings import last_repaid
from ..errors import InputError
from ..model.motion import distance_variance
from ..model.point import Point
from ..model.regimes import Regime, regimes
from ..model.unknowns import Kind
from ..results import Solution
from ..results.threshold import as_shares
from ..results.threshold import limits as column_limits
from .lookup import Curve, Mesh, Profiles, Stencil, resample

_POINTS_AT_ONCE = 2000
_LEAST_NODES = 256
_LEAST_THRESHOLD = 1e-6
"""Stands for b* = 0, which has no logarithm."""


class Policy(NamedTuple):
    """What countries do at their states. `c` and `u` are shares of output; during exclusion only `u` applies."""

    threshold: np.ndarray
    variance: np.ndarray
    """That of log(b*/b) in a year, from the Brownian motions."""
    c: np.ndarray
    u: np.ndarray
    Q: np.ndarray
    chance: np.ndarray
    """Where default comes at a rate, the probability that an option is taken."""


def _field(solution: Solution, name: str, t: float) -> np.ndarray:
    """A single node of pollution is read as two that are alike."""
    return np.repeat(solution.field(name, t), 2, axis=1) if len(solution.f_hat) == 1 else solution.field(name, t)


class _Borrowing:
    """The policies in a regime with market access."""

    def __init__(self, solution: Solution, mesh: Mesh, regime: Regime) -> None:
        m, dates, debt = regime.within(Point(solution.config.model)).m, solution.times[::-1], solution.B
        output, f = mesh.curves[1].nodes[:, None, None], mesh.curves[2].nodes
        unit = output if solution.debt_axis == "B" else 1.0  # of the debt axis, per unit of b
        columns = (column_limits(as_shares(m, _field(solution, Kind.DEFAULT.of(regime), t)), debt) for t in dates)
        limits, last = map(np.array, zip(*columns, strict=True))
        log_threshold = np.log(np.maximum(limits / unit, _LEAST_THRESHOLD))[..., 0]
        variance = distance_variance(m, *np.gradient(log_threshold, solution.z, f, axis=(1, 2)))
        self._boundary = np.stack([log_threshold, variance], axis=-1).reshape(-1, 2).astype(np.float32)
        self._range = self._boundary.min(axis=0)[:, None], self._boundary.max(axis=0)[:, None]

        # The nodes in b / b* are spaced like those of a typical column, but finer.
        typical = max(float(np.median(limits)), debt[1])
        nodes, count = np.append(debt[debt < 0.999 * typical], typical) / typical, len(debt)
        if m.uses("default_rate"):  # the country repays beyond b* too, until an option comes
            nodes, count, last = debt / typical, 2 * len(debt), 0 * last + debt[debt < _forced_from(solution)][-1]
        nodes = np.interp(np.linspace(0, len(nodes) - 1, max(count, _LEAST_NODES)), np.arange(len(nodes)), nodes)
        table = np.zeros((*mesh.shape, len(nodes), 4), np.float32)  # rows of 16 bytes are the fastest to gather
        kinds = [(Kind.CONSUMPTION, output), (Kind.ABATEMENT, output), (Kind.PRICE, 1.0), (Kind.DEFAULT, 1.0)]
        for n, t in enumerate(dates):
            points = np.minimum(nodes * limits[n], last[n])
            for k, (kind, per) in enumerate(kinds[: 3 + m.uses("default_rate")]):
                table[n, ..., k] = resample(debt, _field(solution, kind.of(regime), t) / per, points)
        _require_numbers(solution, table, self._boundary)
        self._prices = solution.config.solver.price_floor, float(table[..., 2].max())
        self._table = Profiles(nodes, table)

    def __call__(self, stencil: Stencil, b: np.ndarray) -> Policy:
        log_threshold, variance = np.clip(stencil.mean(self._boundary.take(stencil.columns, axis=0)), *self._range)
        threshold = np.exp(log_threshold)
        c, u, Q, chance = self._table(stencil, b / threshold)
        # Q meets the same floor as in the solver's budget.
        return Policy(threshold, variance, c, u, np.clip(Q, *self._prices), np.clip(chance, 0, 1))


class _Excluded:
    """Abatement during exclusion."""

    def __init__(self, solution: Solution, mesh: Mesh, regime: Regime) -> None:
        output, debt, ratio = mesh.curves[1].nodes[:, None, None], solution.B, solution.debt_axis != "B"
        table = np.empty((*mesh.shape, len(debt), 1), np.float32)
        ratios = debt if ratio else debt * (debt / debt[-1]) ** 2 / output.min()
        points = np.broadcast_to(ratios * (1.0 if ratio else output), table.shape[1:-1])
        for n, t in enumerate(solution.times[::-1]):
            table[n, ..., 0] = resample(debt, _field(solution, Kind.ABATEMENT.of(regime), t) / output, points)
        _require_numbers(solution, table)
        self._table = Profiles(ratios, table)

    def __call__(self, stencil: Stencil, b: np.ndarray) -> Policy:
        return Policy(*np.ones((len(Policy._fields), len(b))))._replace(u=self._table(stencil, b)[0])


class Policies:
    """Cubic in y and f on the `B/y` axis and linear on the `B` axis; linear in debt and in exp(-g t)."""

    def __init__(self, solution: Solution) -> None:
        self.m = m = solution.config.model
        self.regimes, grid = regimes(m), solution.config.grid
        self.barriers = (grid.y_min, grid.y_max) if grid.output_edges == "reflecting" else None
        """The outputs between which y is kept, if it is."""
        self.steady = len(solution.f_hat) == 1
        """Whether pollution stays at f_pre."""
        self._ratio, self._forced = solution.debt_axis != "B", _forced_from(solution)
        self._last_cell = solution.B[-2]
        self._y, self._f = np.exp(solution.z), np.maximum(solution.f_hat + m.f_pre, 0.0)
        dates, width = solution.times[::-1], 4 if self._ratio else 2
        pollution = Curve(m.f_pre + np.arange(2), 2) if self.steady else Curve(self._f, width)
        self._mesh = Mesh(Curve(clock(m, np.array(dates)), 2), Curve(self._y, width), pollution)
        self._tables = [(_Borrowing if x.borrows else _Excluded)(solution, self._mesh, x) for x in self.regimes]

    def __call__(self, t: np.ndarray, y: np.ndarray, f: np.ndarray, b: np.ndarray, regime: np.ndarray) -> Policy:
        """`regime` holds numbers in `regimes`."""
        rows = np.empty((len(Policy._fields), len(t)))
        for number, table in enumerate(self._tables):
            m = self.regimes[number].within(Point(self.m)).m
            for at in _in_parts(regime == number):
                found = table(self._mesh.stencil(clock(self.m, t[at]), y[at], f[at]), b[at])
                rows[:, at] = found._replace(u=np.clip(found.u, m.u_min, m.u_bar))  # a cubic overshoots at a switch
        return Policy(*rows)

    def limit(self, policy: Policy, y: np.ndarray) -> np.ndarray:
        """The b at which default comes at once."""
        if not self.m.uses("default_rate"):
            return policy.threshold
        return np.full(len(y), self._forced) if self._ratio else self._forced / y

    def beyond(self, y: np.ndarray, f: np.ndarray, b: np.ndarray, excluded: np.ndarray) -> np.ndarray:
        """Which states the solution does not cover. On the `B/y` axis it covers all output below the grid.

        The last cell of the debt axis counts too, because the solver forces a default at its end.
        """
        indebted = ~excluded & ((b if self._ratio else b * y) > self._last_cell)
        escaped = (y > self._y[-1]) | ((y < self._y[0]) & (not self._ratio))
        return indebted | ((f > self._f[-1]) & (not self.steady)) | (escaped & (not self.barriers))


def _forced_from(solution: Solution) -> float:
    """The first node at which the end of the debt axis forces default, or infinity."""
    forced = last_repaid(solution.config.grid, solution.config.model) <= solution.B
    return float(np.min(solution.B, where=forced, initial=np.inf))


def _require_numbers(solution: Solution, *tables: np.ndarray) -> None:
    if not all(np.isfinite(table).all() for table in tables):
        raise InputError(f"{solution.path} holds policies that are not numbers. Solve again.")


def _in_parts(chosen: np.ndarray) -> list[np.ndarray]:
    """The numbers of the chosen points, in parts whose stencils fit in a processor's cache."""
    numbers = np.flatnonzero(chosen)
    return [numbers[first : first + _POINTS_AT_ONCE] for first in range(0, len(numbers), _POINTS_AT_ONCE)]
