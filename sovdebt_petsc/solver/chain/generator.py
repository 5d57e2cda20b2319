"""The chain's rates at one date, as a PETSc matrix, from the model's own statement of the motion.

Each node has a state for each regime, and one for each kind of disaster under way. Mass p obeys p' = -Mᵀx with p = H x,
and a value obeys H X' = M X. M has no positive entry off its diagonal, and H is diagonal. H is 0 in a state that is
left at once: a disaster under way, or a node in default. There x is the flow through the state.
"""

from typing import Any

import numpy as np
from petsc4py import PETSc

from ...errors import ConvergenceError, InputError
from ...model.claims import Claim
from ...model.dynamics import Real
from ...model.point import Point
from ...model.regimes import Jump, regimes
from ..linear.settings import defaults, reason
from ..runtime import on_every_rank
from ..runtime.options import CHAIN_PREFIX
from . import moves
from .nodes import Nodes
from .places import Place

_REFACTOR = 1.5
"""The factors of a matrix serve until the rate on its diagonal has changed by this factor."""
_NODES_PER_OUTCOME = 40
"""Disasters too small to trigger take one size for every so many debt nodes, and at least four."""


class Chain:
    """Arrays over its states have the shape (z, f, debt, layers), and the first layers are its `regimes`."""

    def __init__(self, nodes: Nodes, claim: Claim, tau: float) -> None:
        """Collective."""
        self.nodes, self.claim, self.tau, grid = nodes, claim, tau, nodes.grid
        self.regimes = [x for x in regimes(nodes.m) if x.borrows or not claim.until_default]
        self.points, self.decisions = zip(*(nodes.point(x, tau) for x in self.regimes), strict=True)
        self.jumps = [claim.jumps(s, x) for s, x in zip(self.points, self.regimes, strict=True)]
        places = map(nodes.places, self.regimes, self.points, self.decisions)
        self._places = dict(zip(self.regimes, places, strict=True))
        self._count = max(4, grid.sizes[-1] // _NODES_PER_OUTCOME)
        laws = ((x.to, x.disasters) for jumps in self.jumps for x in jumps if x.disasters)
        under_way = dict.fromkeys((to, x.beta) for to, law in laws for x in law.outcomes(self._count) if x.beta)
        self._layers = {key: n for n, key in enumerate([*((x, None) for x in self.regimes), *under_way])}
        self.shape = (*grid.shape, len(self._layers))
        self.holding, self.defaults, self.paid, self._leaving = np.zeros((4, *self.shape))
        """H; the flow of defaults for each unit of x; and likewise what jumps pay to a bond."""
        self._entries: list[tuple[np.ndarray, np.ndarray, np.ndarray]] = []
        self._rows = _mirrored(np.arange(self.holding.size, dtype=PETSc.IntType).reshape(self.shape))

        on_every_rank(grid.comm, lambda: list(map(self._add_regime, range(len(self.regimes)), self.decisions)))
        for to, beta in under_way:
            hop, layer = moves.hop(nodes, self._places[to], beta), self._layers[to, beta]
            self._add(layer, 1 - hop.carried, self._layers[to, None], hop.landing)
            self._add(layer, hop.carried, layer, hop.end)
            self._leaving[..., layer] = 1.0
        own, first = np.arange(self.holding.size), sum(grid.comm.allgather(self.holding.size)[: grid.comm.rank])
        self.matrix = nodes.matrix(
            [*self._entries, (own, own + first, _mirrored(self._leaving).ravel() + 1)], self.shape[-1]
        )
        self._entries.clear()
        self._x, self._b = map(grid.keep, self.matrix.createVecs())
        self._diagonal, self._factored = self.matrix.getDiagonal(self._b).array_r - 1, 0.0
        self.ksp = grid.keep(PETSc.KSP().create(grid.comm))
        self.ksp.setOptionsPrefix(CHAIN_PREFIX)
        self.ksp.setOperators(self.matrix)
        with defaults(CHAIN_PREFIX, ksp_type="gmres", ksp_gmres_restart=60, ksp_max_it=3000, ksp_rtol=1e-7):
            # Where nearly all the mass defaults within a step, a guess is far too large, which is no divergence.
            self.ksp.setTolerances(divtol=np.finfo(float).max)
            self.ksp.setFromOptions()
        self.ksp.setInitialGuessNonzero(self.ksp.getType() != "preonly")

    def _add_regime(self, layer: int, d: np.ndarray) -> None:
        """Where default is chosen at once, a country that arrives at a node defaults there with a probability."""
        nodes, regime, s = self.nodes, self.regimes[layer], self.points[layer]
        at_a_rate = nodes.m.uses("default_rate")
        at_once = nodes.forced * d if at_a_rate else d / (2 - d) if nodes.ratio else d
        held = self.holding[..., layer] = 1 - at_once
        leaving = self._leaving[..., layer]
        for rate, place in moves.steps(nodes, self._places[regime], regime.motion(s, float(self.claim.priced))):
            leaving += _checked(rate, held, s)
            self._add(layer, held * rate, layer, place)
        for jump in self.jumps[layer]:
            rate = _checked(jump.rate, held, s) * (jump.disasters.probability if jump.disasters else 1.0)
            leaving += rate
            self.paid[..., layer] += held * rate * jump.paid
            self._jump(layer, held * jump.rate, jump)
        if regime.borrows:
            default = regime.default(s)
            # Any rate serves a state that is left at once, and one with no other way out needs some.
            rate = at_once * np.maximum(leaving, nodes.m.delta) + (held * d * default.rate if at_a_rate else 0.0)
            self.defaults[..., layer] = rate
            leaving[...] = held * leaving + rate
            if not self.claim.until_default:
                self._jump(layer, rate, default)

    def _jump(self, layer: int, rate: Real, jump: Jump) -> None:
        for chance, share, beta in jump.disasters.outcomes(self._count) if jump.disasters else [(1.0, 1.0, None)]:
            place = self.nodes.place(jump.state._replace(y=share * jump.state.y), self._places[jump.to])
            self._add(layer, rate * (chance * jump.bonds), self._layers[jump.to, beta], place)

    def _add(self, layer: int, rate: Real, to: int, place: Place) -> None:
        for columns, weight in self.nodes.corners(place, mirrored=True):
            values = np.broadcast_to(rate * weight, columns.shape)
            used = values > 0
            target = (columns[used].astype(PETSc.IntType) + 1) * len(self._layers) - 1 - to
            self._entries.append((self._rows[..., layer][used], target, -values[used]))

    def solve(self, rate: Real, right: np.ndarray, guess: np.ndarray, forward: bool) -> np.ndarray:
        """Collective. The x with (M + rate H) x = right, or with the transpose if `forward`."""
        self._b.array = self._diagonal + _mirrored(rate * self.holding).ravel()
        self.matrix.setDiagonal(self._b)
        size = 0.0 if np.ndim(rate) else float(rate)
        steady = self._factored / _REFACTOR < size < self._factored * _REFACTOR
        self.ksp.getPC().setReusePreconditioner(steady and self.ksp.getType() != "preonly")
        self._factored = self._factored if steady else size
        self._b.array, self._x.array = _mirrored(right).ravel(), _mirrored(guess).ravel()
        with defaults(CHAIN_PREFIX):
            (self.ksp.solveTranspose if forward else self.ksp.solve)(self._b, self._x)
        if self.ksp.getConvergedReason() < 0:
            raise ConvergenceError(
                f"a linear solve of the Markov chain ended with {reason(self.ksp)}. Try -{CHAIN_PREFIX}pc_type lu on "
                "one rank, or a result on another grid."
            )
        return _mirrored(self._x.array_r.reshape(self.shape)).copy()

    def in_market(self, field: Real) -> np.ndarray:
        """An array over the states that has this field in the first regime, where every country starts."""
        found = np.zeros(self.shape)
        found[..., 0] = field
        return found

    def destroy(self) -> None:
        """Collective. Free PETSc's objects now, and not with the nodes."""
        for part in (self.ksp, self.matrix, self._x, self._b):
            part.destroy()


class Chains:
    """A claim's chain at each date. Only the last one asked for is kept."""

    def __init__(self, nodes: Nodes, claim: Claim) -> None:
        self.nodes, self.claim = nodes, claim
        self._last: Chain | None = None

    def nearest(self, tau: float) -> Chain:
        """Collective. That of the date nearest this value of the clock."""
        date = float(self.nodes.dates[np.abs(self.nodes.dates - tau).argmin()])
        if self._last is None or self._last.tau != date:
            self.destroy()
            self._last = Chain(self.nodes, self.claim, date)
        return self._last

    def destroy(self) -> None:
        """Collective."""
        if self._last is not None:
            self._last.destroy()
        self._last = None


def _mirrored(states: np.ndarray) -> np.ndarray:
    """To PETSc's order and back. In that a disaster leads to earlier states alone, so incomplete factors follow it."""
    return states[:, :, ::-1, ::-1]


def _checked(rate: Real, held: Any, s: Point) -> np.ndarray:
    """The rate, or 0 in a state that is left at once, where the result's policies mean nothing."""
    rate = np.where(held > 0, rate, 0.0)
    if not (rate.min() >= 0 and np.isfinite(rate.max())):
        raise InputError(
            f"a drift or a rate of the model is negative or not a number on the grid at t = {s.t:.3g}. Give each of "
            "the model file's functions a meaning there, with np.clip say."
        )
    return rate
