"""A result's nodes and policies, shared among the ranks."""

import itertools
import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property
from typing import Any

import numpy as np
from petsc4py import PETSc
from scipy import sparse

from ...config import Country
from ...config.dates import Dates, clock, clock_rate
from ...errors import InputError
from ...model.dynamics import Real
from ...model.motion import State
from ...model.point import Point
from ...model.regimes import Regime, regimes
from ...model.unknowns import Kind
from ...results import Solution
from ...results.threshold import as_shares
from ..runtime import on_every_rank, together
from ..scheme.grid import Grid
from .places import Place, Places

_DATES = 8
"""The chain changes at least as often as a solve with this many graded steps."""


@contextmanager
def nodes_of(solution: Solution, comm: Any) -> Iterator["Nodes"]:
    """Collective. All that is built on them is freed with them."""
    grid = Grid(solution.config, comm)
    try:
        with together(comm), np.errstate(all="ignore"):
            yield Nodes(solution, grid)
    finally:
        grid.destroy()


class Nodes:
    """`y`, `f` and `debt` are this rank's, where `debt` is the variable of the result's own axis."""

    def __init__(self, solution: Solution, grid: Grid) -> None:
        self.solution, self.grid, self.m = solution, grid, solution.config.model
        self.axes = np.exp(solution.z), np.maximum(solution.f_hat + self.m.f_pre, 0.0), solution.B
        self.y, self.f, self.debt = (grid.own(a, x) for a, x in enumerate(self.axes))
        self.ratio = solution.debt_axis != "B"
        self.B = self.debt * grid.debt_axis.unit(self.y)
        self.forced = (self.debt >= grid.debt_axis.last_repaid()) & self.m.default_option
        """Where the end of the axis forces default."""
        counts = grid.da.getOwnershipRanges()[0]
        self._mirror = np.repeat(2 * np.cumsum(counts) - counts - 1, counts) - np.arange(len(solution.B))
        self._stored = clock(self.m, np.array(solution.times))
        self.dates = self._dates()
        """The values of the clock τ, from 1 down, at which the chain is built."""

    def _dates(self) -> np.ndarray:
        if Dates(self.solution.config).stationary:
            return np.ones(1)
        graded = itertools.pairwise((1 - self._stored) ** (2 / 3))
        between = [np.linspace(a, b, math.ceil(_DATES * (b - a) - 1e-6) + 1)[1:-1] for a, b in graded]
        return np.sort(np.concatenate([self._stored, 1 - np.concatenate(between) ** 1.5]))[::-1]

    def point(self, regime: Regime, tau: float) -> tuple[Point, np.ndarray]:
        """Collective. The model under the policies at this date, and the result's d."""
        t = -math.log(tau) / clock_rate(self.m) if tau else math.inf
        s = regime.within(Point(self.m, t=t, y=self.y, f=self.f, B=self.B))
        if not regime.borrows:
            [u] = self.fields([Kind.ABATEMENT.of(regime)], tau)
            return s.but(u=u, c=s.excluded_income - u), np.zeros(1)
        kinds = Kind.CONSUMPTION, Kind.ABATEMENT, Kind.PRICE, Kind.DEFAULT
        c, u, Q, d = self.fields([kind.of(regime) for kind in kinds], tau, decided=not self.m.uses("default_rate"))
        return s.but(c=c, u=u, Q=np.maximum(Q, self.solution.config.solver.price_floor)), np.clip(d, 0, 1)

    def fields(self, names: Sequence[str], tau: float, decided: bool = False) -> np.ndarray:
        """Collective. They are linear in τ between the stored dates.

        If `decided` the last is d, across which all of them jump. Where it is not 0 the nearer date counts alone.
        """
        place = float(np.interp(-tau, -self._stored, np.arange(len(self._stored))))
        near, share = round(place), abs(place - round(place))
        found = self._read(names, near)
        if share > 1e-9:
            far = self._read(names, near + (1 if place > near else -1))
            found += share * (far - found) * ((found[-1] + far[-1] == 0) if decided else 1.0)
        return found

    def _read(self, names: Sequence[str], date: int) -> np.ndarray:
        def read() -> np.ndarray:
            solution = self.solution
            found = np.array([solution._dataset(x, solution.times[date])[self.grid.block] for x in names], float)
            if not np.isfinite(found).all():
                raise InputError(f"{solution.path} holds policies that are not numbers. Solve again.")
            return found

        return on_every_rank(self.grid.comm, read)

    def places(self, regime: Regime, s: Point, d: np.ndarray) -> Places:
        """Collective. Those of a regime, given its `point`. On the `B` axis they keep B, as the model's shocks do."""
        return Places(self.grid, self.axes, as_shares(s.m, d) if self.ratio and regime.borrows else None)

    def place(self, state: State, places: Places) -> Place:
        """The nodes around a state that has each node's own pollution."""
        return places.around(state.y, state.B / self.grid.debt_axis.unit(state.y))

    def corners(self, place: Place, mirrored: bool = False) -> Iterator[tuple[np.ndarray, Real]]:
        """Each node's number in PETSc, and its weight. If `mirrored`, each rank's debt nodes run backwards."""
        for i, j, k, weight in place:
            yield np.broadcast_to(self.grid.rows(i, j, self._mirror[k] if mirrored else k), self.grid.shape), weight

    def looked_up(self, field: np.ndarray, state: State) -> np.ndarray:
        """Collective. A field at the states that the nodes jump to."""
        grid, own = self.grid, np.arange(self.grid.size)
        place = self.place(state, Places(grid, self.axes))
        entries = [(own, to.ravel(), grid.full(weight).ravel()) for to, weight in self.corners(place)]
        matrix = self.matrix(entries, 1)
        found = grid.multiply(matrix, field)
        matrix.destroy()
        return found

    def matrix(self, entries: Sequence[tuple[np.ndarray, np.ndarray, np.ndarray]], layers: int) -> PETSc.Mat:
        """Collective. The sum of the entries: own rows, global columns and values, with `layers` states at a node."""
        rows, columns, values = map(np.concatenate, zip(*entries, strict=True))
        own, whole = self.grid.size * layers, math.prod(self.grid.sizes) * layers
        summed = sparse.csr_matrix((values, (rows, columns)), (own, whole))
        csr = summed.indptr.astype(PETSc.IntType), summed.indices.astype(PETSc.IntType), summed.data
        return self.grid.keep(PETSc.Mat().createAIJ(((own, whole),) * 2, csr=csr, comm=self.grid.comm))

    def at(self, field: np.ndarray, countries: Sequence[Country]) -> np.ndarray:
        """Collective. A field of t = 0 at the countries' states."""
        index, weights = self._around(countries)
        return np.asarray(self.grid.total(np.sum(field[index] * weights, axis=0, where=weights > 0)))

    def mass(self, country: Country) -> np.ndarray:
        """Collective. A unit of mass on the nodes around a country's state, with the weights that `at` has."""
        found = np.zeros(self.grid.shape)
        np.add.at(found, *self._around([country]))
        return found

    @cached_property
    def _first_places(self) -> Places:
        market = regimes(self.m)[0]
        return self.places(market, *self.point(market, 1.0))

    def _around(self, countries: Sequence[Country]) -> tuple[tuple[np.ndarray, ...], np.ndarray]:
        """Collective. Each country's corners in this rank's block, in a column, and their weights. Those of other
        ranks have none."""
        y, f, B = np.array([(c.y, c.f, c.B) for c in countries], float).T
        place = self._first_places.around(y, B / self.grid.debt_axis.unit(y), f)
        *index, weights = (np.array(x) for x in zip(*(np.broadcast_arrays(*corner) for corner in place), strict=True))
        index = [x - own.start for x, own in zip(index, self.grid.block, strict=True)]
        mine = np.all([(x >= 0) & (x < n) for x, n in zip(index, self.grid.shape, strict=True)], axis=0)
        return tuple(x * mine for x in index), weights * mine
