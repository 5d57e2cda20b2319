"""Epstein-Zin preferences (paper, section 2), and the value of permanent autarky in closed form."""

import numpy as np

from .dynamics import Real
from .parameters import Parameters


def equivalent(m: Parameters, v: Real) -> Real:
    """w = ((1 - γ) v)^(1/(1-γ)): the constant consumption that is worth v."""
    return ((1 - m.gamma) * v) ** (1 / (1 - m.gamma))


def value(m: Parameters, w: Real) -> Real:
    """v = w^(1-γ) / (1 - γ), the inverse of `equivalent`."""
    return w ** (1 - m.gamma) / (1 - m.gamma)


def felicity(m: Parameters, ratio: Real) -> Real:
    """U(c/w) = ρ ((c/w)^(1-1/ψ) - 1) / (1 - 1/ψ), or ρ log(c/w) at ψ = 1.

    The paper's aggregator is h(c, v) = (1 - γ) v U(c/w).
    """
    power = 1 - 1 / m.psi
    if power == 0:
        return m.rho * np.log(ratio)
    return m.rho / power * np.expm1(power * np.log(ratio))


def aggregator_slope(m: Parameters, U: Real) -> Real:
    """∂h/∂v = (1/ψ - γ) U - ρ at fixed c, where U is the felicity."""
    return (1 / m.psi - m.gamma) * U - m.rho


def consumption(m: Parameters, w: Real, cost: Real) -> Real:
    """c = w (cost w / ρ)^(-ψ): where the marginal felicity equals `cost`, the fall in log w per unit spent."""
    return w * (cost * w / m.rho) ** -m.psi


def risk_adjusted_growth(m: Parameters, growth: Real, disaster_rate: Real) -> Real:
    """G = μ (1 - D) - γ σ_y² / 2 - ν / (β + 1 - γ)."""
    return growth - m.gamma * m.sigma_y**2 / 2 - disaster_rate / (m.beta + 1 - m.gamma)


def utility_is_finite(m: Parameters, G: Real) -> Real:
    """(1 - 1/ψ) G < ρ."""
    return (1 - 1 / m.psi) * G < m.rho


def autarky_equivalent(m: Parameters, G: Real) -> Real:
    """κ = w / y = (1 - (1 - 1/ψ) G / ρ)^(-1/(1-1/ψ)) when c = y for ever and G is constant; exp(G/ρ) at ψ = 1."""
    power = 1 - 1 / m.psi
    if power == 0:
        return np.exp(G / m.rho)
    return np.exp(-np.log1p(-power * G / m.rho) / power)


def serial_default_is_finite(m: Parameters, growth: float, disaster_rate: float, reentry_rate: float) -> bool:
    """Whether utility is finite for a country so deep in debt that it defaults again at each re-entry.

    Each round multiplies y by η and B/y by θ_D/η. For ψ < 1 utility is finite if, for some p ≥ 0, the mean of
    y^(1-γ) (B/y)^p grows more slowly than ρ (γ - 1) / (1/ψ - 1). For ψ ≥ 1 it always is.
    """
    if m.psi >= 1:
        return True
    p = np.linspace(0, m.beta + 1 - m.gamma, 200, endpoint=False)
    k = 1 - m.gamma - p
    rate: Real = k * (growth + (k - 1) * m.sigma_y**2 / 2) - disaster_rate * k / (m.beta + k)
    with np.errstate(over="ignore", invalid="ignore"):
        rate += reentry_rate * (m.eta**k * m.theta_D**p - 1)
    return bool(np.any(rate < m.rho * (m.gamma - 1) / (1 / m.psi - 1)))
