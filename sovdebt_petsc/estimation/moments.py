"""Moment matching (Appendix A.2): from the mean and variance of η to (`nu_1`, `psi_f`) and (`phi`, `theta`)."""

from dataclasses import dataclass

import numpy as np

from .endowment import EndowmentFit
from .pollution import Array

MIN_COUNTRIES = 3
"""A line through fewer points has no residual."""


@dataclass(frozen=True)
class JumpMoments:
    """<η> = μ D + mean ν and Var η = linear ν + quadratic ν²."""

    mean: float
    linear: float
    quadratic: float


@dataclass(frozen=True)
class PowerLaw:
    """scale f^exponent with exponent ≥ 0, the exponent of a fit without that limit, and the number of points."""

    scale: float
    exponent: float
    free_exponent: float
    points: int


def jump_moments(beta: float, log_loss: bool = False, jump_variance: bool = False) -> JumpMoments:
    """The moments of a disaster that comes with probability ν and costs 1 - Z, or -ln Z with `log_loss`.

    The paper prints the ν² term as +β/(β+2) mean². `jump_variance` gives it its exact value, -mean².
    """
    mean, linear = (1 / beta, 2 / beta**2) if log_loss else (1 / (beta + 1), 2 / ((beta + 1) * (beta + 2)))
    return JumpMoments(mean, linear, mean**2 * (-1 if jump_variance else beta / (beta + 2)))


def loss_moments(growth: Array, fit: EndowmentFit, ddof: int = 0) -> tuple[float, float]:
    """<η> = μ - σ_y²/2 - <Δ ln y> and Var η = Var Δ ln y - σ_y².

    Both are zero in exact arithmetic when λ_f = 0; rounding error must not pass for a small positive loss.
    """
    mean, variance = fit.mu - fit.sigma_y**2 / 2 - growth.mean(), growth.var(ddof=ddof) - fit.sigma_y**2
    return round(float(mean), 14), round(float(variance), 14)


def disaster_frequency(variance: float, jump: JumpMoments) -> float:
    """The ν ≥ 0 at which Var η equals `variance` (the smaller, if there are two), or NaN if there is none."""
    discriminant = jump.linear**2 + 4 * jump.quadratic * variance
    if variance < 0 or discriminant < 0:
        return np.nan
    return float(2 * variance / (jump.linear + np.sqrt(discriminant)))


def implied_damage(mean: float, nu: float, mu: float, jump: JumpMoments) -> float:
    """D = (<η> - mean ν) / μ, or NaN unless μ > 0."""
    return (mean - jump.mean * nu) / mu if mu > 0 else np.nan


def fit_power_law(f: Array, values: Array) -> PowerLaw | None:
    """Least squares of ln `values` on ln f over the positive values; None with too few different f.

    The model needs an exponent ≥ 0. Where the free slope is negative, the best admissible line is flat.
    """
    usable = (values > 0) & (f > 0)
    x, y = np.log(f[usable]), np.log(values[usable])
    if np.unique(x.round(12)).size < MIN_COUNTRIES:
        return None
    slope = float((x - x.mean()) @ y / ((x - x.mean()) ** 2).sum())
    exponent = max(slope, 0.0)
    return PowerLaw(float(np.exp(y.mean() - exponent * x.mean())), exponent, slope, x.size)
