"""The small types in which the motion of the state is stated, and what the equations ask of an unknown function."""

from typing import NamedTuple, Protocol

from .dynamics import Real
from .parameters import Parameters


class State(NamedTuple):
    """Output, total pollution and debt."""

    y: Real
    f: Real
    B: Real


class Motion(NamedTuple):
    """Between jumps dy/y = growth dt + σ_y dW₁, df = pollution dt + σ_f dW₂ and dB = debt dt + σ_B B dW₃."""

    growth: Real
    sigma_y: Real
    pollution: Real
    sigma_f: Real
    debt: Real
    sigma_B: Real = 0.0


class Function(Protocol):
    """An unknown function of (t, y, f, B), seen from one point."""

    here: Real
    t: Real
    """Its derivative in time."""

    def moving(self, motion: Motion) -> Real:
        """L X = growth y X_y + σ_y² y² X_yy / 2 + pollution X_f + σ_f² X_ff / 2 + debt X_B + σ_B² B² X_BB / 2."""

    def after_disaster(self, y: Real = None, B: Real = None, beta: Real = None) -> Real:
        """E[X(Z y, B)], where Z has the distribution Z^β. By default y and B are those here, and β the model's."""

    def at(self, y: Real = None, B: Real = None) -> Real:
        """X at another output, another debt, or both."""


def distance_variance(shocks: Motion | Parameters, by_z: Real, by_f: Real) -> Real:
    """That of log(b* / b) in a year, if the log of the debt ratio b* has these slopes in log y and in f."""
    return (shocks.sigma_y * (1 + by_z)) ** 2 + (shocks.sigma_f * by_f) ** 2 + shocks.sigma_B**2
