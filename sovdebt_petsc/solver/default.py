"""The default decision d at each node, and the price that goes with it.

Near the default boundary the country may be buying debt back, so a lower price makes repaying more attractive. Then
neither d = 0 nor d = 1 confirms itself, and the equilibrium is mixed: the price is the one that leaves the country
indifferent, and d in (0, 1) is the chance of default that supports that price. Nothing is smoothed.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

_LEAST_RESPONSE = 0.05
"""Keeps the step finite where the price does not matter to the country. Any positive value has the same solutions."""


@dataclass
class Repayment:
    """What is at stake at each node."""

    price: np.ndarray
    repaid: np.ndarray
    """The price that the neighbours' prices imply if the country repays here."""
    recovery: np.ndarray
    """Q_def(ηy)."""
    obstacle: np.ndarray
    """v_def(ηy)."""
    advantage: np.ndarray
    """The gain a year from repaying, relative to |v|."""
    response: np.ndarray
    """∂ advantage / ∂ price."""
    outflow: np.ndarray
    """The diagonal of the pricing equation."""
    forced: np.ndarray

    def decision(self, benefit: Any = 0.0) -> np.ndarray:
        """d, such that the price moves by Newton's step towards indifference, but not past `repaid` or `recovery`."""
        loss = self.repaid - self.recovery
        step = (self.advantage + benefit) / np.maximum(_LEAST_RESPONSE - self.response, 1e-3)
        wanted = np.copysign(1.0, loss) * (self.repaid - self.price) - step
        return np.maximum(np.clip(wanted / (np.abs(loss) + 1e-30), 0.0, 1.0), self.forced)

    def target(self, d: np.ndarray) -> np.ndarray:
        """Q = (1 - d) × the price if repaid + d Q_def(ηy)."""
        return self.repaid + d * (self.recovery - self.repaid)
