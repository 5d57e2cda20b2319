"""The state of the fixed-point iteration at one date."""

from dataclasses import dataclass

import numpy as np


@dataclass
class Iterate:
    """Where the iteration stands. A checkpoint stores it."""

    state: np.ndarray
    d: np.ndarray
    """The last default decision."""
    trust: np.ndarray
    """The share of its Newton step that the price at each node takes. It falls where the steps alternate."""
    price_residual: np.ndarray
    inertia: float
    """One over the pseudo-time step. It fades away, and never enters the residual."""
    count: int = 0

    @classmethod
    def starting_at(cls, state: np.ndarray, inertia: float) -> "Iterate":
        """A first iterate."""
        return cls(state, np.zeros(state.shape[1:]), np.ones(state.shape[1:]), np.zeros(state.shape[1:]), inertia)
