"""The pollution process (Appendix A.1): `g` from CO2 intensity, then `k_e`, `varphi` and `sigma_f`."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import minimize_scalar
from scipy.special import exprel

Array = NDArray[np.float64]

VARPHI_BOUNDS = (1e-3, 10.0)
"""Annual data cannot tell slower decay from none, or faster decay from an instant one."""


@dataclass(frozen=True)
class PollutionFit:
    """One country's estimates, and the names of those that lie on a bound."""

    k_e: float
    varphi: float
    sigma_f: float
    on_bound: tuple[str, ...]


def fit_technology(years: Array, intensity: Array) -> float:
    """g in intensity = A exp(-g t), by least squares on the logarithm."""
    return -float(np.polyfit(years - years.mean(), np.log(intensity), 1)[0])


def fit_pollution(t: Array, f_hat: Array, f_hat_next: Array, y: Array, y_next: Array, g: float) -> PollutionFit:
    """Maximum likelihood for one-year steps that start at the times `t`:

        E f̂(t+1) = exp(-varphi) f̂(t) + k_e ∫ exp(-g s) y(s) exp(-varphi (t+1-s)) ds
        Var f̂(t+1) = σ_f² (1 - exp(-2 varphi)) / (2 varphi)

    Output grows at a constant rate within each year. Given `varphi`, the best `k_e` ≥ 0 and `sigma_f` have closed
    forms, which leaves a search in one dimension: a scan, since there can be several optima, and then a refinement.
    """
    emissions = np.exp(-g * t) * y
    emissions_growth = np.log(y_next / y) - g

    def profile(log_varphi: Array | float) -> tuple[Array, Array]:
        varphi = np.exp(np.asarray(log_varphi))[..., None]
        integral = emissions * np.exp(-varphi) * exprel(emissions_growth + varphi)
        rise = f_hat_next - np.exp(-varphi) * f_hat
        k_e = np.maximum((integral * rise).sum(-1) / (integral**2).sum(-1), 0.0)
        return ((rise - k_e[..., None] * integral) ** 2).mean(-1), k_e

    scan = np.linspace(np.log(VARPHI_BOUNDS[0]), np.log(VARPHI_BOUNDS[1]), 61)
    best = int(profile(scan)[0].argmin())
    bracket = scan[max(best - 1, 0)], scan[min(best + 1, scan.size - 1)]
    refined = minimize_scalar(lambda x: float(profile(x)[0]), bounds=bracket, method="bounded", options={"xatol": 1e-9})
    log_varphi = refined.x if refined.fun < profile(scan[best])[0] else scan[best]

    variance, k_e = profile(log_varphi)
    varphi = float(np.exp(log_varphi))
    bound = {"k_e": k_e == 0, "varphi": np.isclose(varphi, VARPHI_BOUNDS, rtol=1e-4, atol=0).any()}
    sigma_f = float(np.sqrt(variance / exprel(-2 * varphi)))
    return PollutionFit(float(k_e), varphi, sigma_f, tuple(name for name, hit in bound.items() if hit))
