"""Laws of motion of output, pollution and debt (paper, section 2). `f` is total pollution, f_pre + f̂."""

from typing import Any

import numpy as np

from .parameters import Parameters

Real = Any
"""A float, or an array that broadcasts against the other arguments."""


def damage(m: Parameters, f: Real) -> Real:
    """D(f) = φ f^(1+θ)."""
    return m.phi * f ** (1 + m.theta)


def growth(m: Parameters, f: Real) -> Real:
    """μ (1 - D(f)): the drift of dy/y between disasters."""
    return m.mu * (1 - damage(m, f))


def disaster_rate(m: Parameters, f: Real) -> Real:
    """ν(f) = ν₀ + ν₁ f^ψ_f."""
    return m.nu_0 + m.nu_1 * f**m.psi_f


def priced_disaster_rate(m: Parameters, f: Real) -> Real:
    """ν^Q(f) = ν₀ + ν₁^Q f^ψ_f: the only thing that the pricing measure changes."""
    return m.nu_0 + m.nu_1_Q * f**m.psi_f


def reentry_rate(m: Parameters, f: Real) -> Real:
    """χ(f) = χ exp(-α_χ f)."""
    return m.chi * np.exp(-m.alpha_chi * f)


def emission_intensity(m: Parameters, t: Real) -> Real:
    """k_e exp(-g t). It stays at k_e, at t = ∞ too, when g = 0."""
    return m.k_e * np.exp(-m.g * t) if m.g > 0 else m.k_e


def pollution_drift(m: Parameters, t: Real, y: Real, f: Real, u: Real) -> Real:
    """k_e exp(-g t) y - k_f u - varphi f̂."""
    return emission_intensity(m, t) * y - m.k_f * u - m.varphi * (f - m.f_pre)


def deficit(m: Parameters, y: Real, B: Real, c: Real, u: Real) -> Real:
    """(λ + δ) B + c + (1 - p) u - y: what the sale of bonds must raise."""
    return (m.lambda_ + m.delta) * B + c + (1 - m.p) * u - y


def debt_drift(m: Parameters, y: Real, B: Real, c: Real, u: Real, Q: Real) -> Real:
    """The deficit / Q - λ B."""
    return deficit(m, y, B, c, u) / Q - m.lambda_ * B


def bond_yield(m: Parameters, Q: Real) -> Real:
    """r = (λ + δ) / Q - λ."""
    return (m.lambda_ + m.delta) / Q - m.lambda_
