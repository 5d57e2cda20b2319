"""What the fixed-point iteration does when its residual stops falling.

Where a country is nearly indifferent to abating around a resting point, the equilibrium repels the iteration, which
circles it. Anderson acceleration with a long memory finds such an equilibrium, but only from close by. So the band of
mixed choices is widened until the iteration settles, and then narrowed step by step to the config's own.
"""

import math
from dataclasses import dataclass

_FIRST_CHANCE, _PATIENCE = 50, 25
"""In iterations: before any rescue, and for the residual to halve."""
_CLOSE = 5e-3
"""A residual that needs no wider band."""
_NARROWING, _NARROWED_AFTER = math.sqrt(2), 8


@dataclass
class Rescue:
    """Its state at one date."""

    stalls: int = 0
    widening: float = 1.0
    """The factor on `solver.smoothing`."""
    homing: bool = False
    """Whether to head for the nearest equilibrium, even one that repels."""
    best: float = math.inf
    idle: int = 0
    """Iterations since the last change of plan, or since the residual last fell to half of `best`."""
    fewest: float = math.inf
    most: float = 0.0
    """The extremes of the number of nodes in default. A boundary that breaks new ground is not circling."""

    def advance(self, count: int, residual: float, defaulting: int) -> bool:
        """Take note of an iteration. True if the iteration should start afresh from where it is."""
        self.idle += 1
        if self.widening > 1:
            if residual < _CLOSE or self.idle >= (_NARROWED_AFTER if self.homing else _PATIENCE):
                self.widening = self.widening / _NARROWING if self.widening > 1.1 * _NARROWING else 1.0
                self.homing, self.idle = True, 0
            return False
        if count >= _FIRST_CHANCE - _PATIENCE and not self.fewest <= defaulting <= self.most:
            self.fewest, self.most, self.idle = min(self.fewest, defaulting), max(self.most, defaulting), 0
        if residual < self.best / 2:
            self.best, self.idle = residual, 0
        if count < _FIRST_CHANCE or self.idle < _PATIENCE * (1 + self.homing):
            return False
        # Homing stalls where an equilibrium has just vanished, which only the plain iteration gets past.
        afresh = not self.homing and (residual > _CLOSE or self.stalls % 3 == 2)
        self.stalls += 1
        self.homing, self.best, self.idle = not (self.homing or afresh), math.inf, 0
        if afresh:
            self.widening = 4.0
        return afresh
