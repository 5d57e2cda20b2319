"""The state of the fixed-point iteration at one date, and its node-by-node damping."""

import math
from dataclasses import dataclass, field

import numpy as np

from .rescue import Rescue

_ITERATIONS_BEFORE_DAMPING = 8
_ITERATIONS_BEFORE_WARINESS = 15
"""After these, trust returns slowly. Otherwise a node that has calmed down soon takes full steps and cycles again."""
_WAVE = 0.5
"""A residual that stalls above this is a wave in v, rather than a cycle of a few nodes."""


@dataclass
class Iterate:
    """Where the iteration stands. A checkpoint stores it. All but `state` only shapes the way there."""

    state: np.ndarray
    d: np.ndarray
    """The last default decision."""
    price_residual: np.ndarray
    """The last residual of the price under that decision."""
    trust: np.ndarray
    """The share of its Newton step that the price takes."""
    caution: np.ndarray
    """Added to the response of the gain from repaying to the price, for what comes back through the neighbours."""
    ceiling: np.ndarray
    """A bound on c/y while the residual stays large, and infinite otherwise."""
    inertia: float
    """One over the pseudo-time step. It fades away."""
    count: int = 0
    first_residual: float = math.inf
    rescue: Rescue = field(default_factory=Rescue)

    @classmethod
    def starting_at(cls, state: np.ndarray, inertia: float = 0.0) -> "Iterate":
        """A first iterate."""
        d, price_residual, caution = np.zeros((3, *state.shape[1:]))
        return cls(
            state, d, price_residual, np.ones(state.shape[1:]), caution, np.full(state.shape[1:], np.inf), inertia
        )

    def note(self, d: np.ndarray, price_residual: np.ndarray, largest: float) -> None:
        """Take the new decision, and damp the nodes whose price steps alternate without shrinking."""
        if self.count > _ITERATIONS_BEFORE_DAMPING:
            size = np.abs(price_residual)
            cycling = (price_residual * self.price_residual < 0) & (size > 0.6 * np.abs(self.price_residual))
            cycling &= size > 0.05 * largest
            deciding = cycling & (d != self.d)
            self.caution[deciding] = np.clip(2 * self.caution[deciding], 0.25, 16.0)
            self.caution *= np.where(price_residual * self.price_residual > 0, 0.85, 1.0)
            regained = 1.25 if self.count < _ITERATIONS_BEFORE_WARINESS else 1.02
            self.trust = np.clip(self.trust * np.where(cycling, 0.5, regained), 0.05, 1.0)
        self.d, self.price_residual = d, price_residual

    @property
    def restrained(self) -> bool:
        """Whether the ceiling on consumption is in force."""
        return bool(np.isfinite(self.ceiling.flat[0]))

    @property
    def troubled(self) -> bool:
        """Whether slow but safe steps are called for."""
        return self.rescue.stalls > 0

    @property
    def genuine(self) -> bool:
        """Whether the residual is the config's own."""
        return not self.restrained and self.rescue.widening == 1

    def advance(self, c: np.ndarray, largest: float, defaulting: int, wave_inertia: float) -> None:
        """Count the iteration that chose c and had this residual, and set the damping of the next.

        Where bonds are nearly worthless v is nearly flat in debt. A small error in its slope then sends c to its bound,
        which knocks v down to the default value and starts a wave that never dies. So while the residual stays large,
        c may rise only gradually.
        """
        if self.count > _ITERATIONS_BEFORE_DAMPING + 4 and largest > (0.5 if self.restrained else 10.0):
            self.ceiling = 1.5 * c + 0.05
        elif self.restrained:
            self.ceiling = np.full(c.shape, np.inf)
        self.count += 1
        # Short pseudo-time steps break a cycle that Newton's steps keep up. A wave needs shorter ones, and for longer.
        if self.rescue.advance(self.count, largest, defaulting):
            self.inertia = wave_inertia if largest > _WAVE else 1.0
        else:
            self.inertia *= 0.87 if self.inertia > 1 else 0.7
