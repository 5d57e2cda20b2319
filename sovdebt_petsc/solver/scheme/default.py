"""The default decision d at each node, and the price that goes with it.

Near the default boundary the country may be buying debt back, so a lower price makes repaying more attractive. Then
neither d = 0 nor d = 1 confirms itself, and the equilibrium is mixed: the price is the one that leaves the country
indifferent, and d in (0, 1) is the chance of default that supports that price. Nothing is smoothed.
"""

from dataclasses import dataclass

import numpy as np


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

    def decision(self) -> np.ndarray:
        """The d that the fields imply.

        It gives back the price only if d = 0 where repaying gains, d = 1 where it loses, and the country is indifferent
        wherever d lies between.
        """
        return self._decision(np.abs(self.response) + 1.0)

    def next_decision(self, caution: np.ndarray) -> np.ndarray:
        """The d for the next iteration: Newton's step towards indifference where the price pushes back, and a leap to
        0 or 1 where it reinforces the choice. `caution` shortens the step, and changes no solution."""
        return self._decision(np.maximum(0.05 - self.response, 1e-3) + caution)

    def _decision(self, stiffness: np.ndarray) -> np.ndarray:
        """Moves the price by advantage / stiffness, but not past `repaid` or `recovery`."""
        loss = self.repaid - self.recovery
        wanted = np.copysign(1.0, loss) * (self.repaid - self.price) - self.advantage / stiffness
        return np.maximum(np.minimum(wanted / (np.abs(loss) + 1e-30), 1.0), self.forced)

    def target(self, d: np.ndarray) -> np.ndarray:
        """Q = (1 - d) × the price if repaid + d Q_def(ηy)."""
        return self.repaid + d * (self.recovery - self.repaid)
