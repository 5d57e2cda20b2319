"""The output process (Appendix A.2): `mu`, `sigma_y` and `lambda_f` from growth and the number of events.

    Δ ln y = ε - η,   ε ~ N(μ - σ_y²/2, σ_y²),   η = 1 - exp(-ξ),   ξ ~ Erlang(k events, scale λ_f)

With `log_loss`, η = ξ.
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize
from scipy.special import gammaln

from .pollution import Array

SIGMA_Y_MIN = 1e-3
"""Without a floor the likelihood is unbounded whenever the best year is the only one with no event."""

LAMBDA_F_BOUNDS = (1e-6, 0.5)
"""The search runs between these. λ_f = 0 has a closed form, which competes with the search's result."""

NODES, WEIGHTS = np.polynomial.legendre.leggauss(48)


@dataclass(frozen=True)
class EndowmentFit:
    """One country's estimates, and the names of those on a bound. `lambda_f` is NaN if no event was seen."""

    mu: float
    sigma_y: float
    lambda_f: float
    on_bound: tuple[str, ...]


def log_likelihood(
    growth: Array, events: Array, mean: float, sigma_y: float, lambda_f: float, log_loss: bool = False
) -> tuple[float, Array]:
    """The log-likelihood a year, and its gradient in (mean of ε, ln σ_y, ln λ_f).

    The loss η is integrated out by Gauss-Legendre quadrature on a window around the peak of each year's integrand,
    so the result stays accurate whether the normal or the Erlang factor is the narrow one.
    """
    hit = events > 0
    calm = (growth[~hit] - mean) / sigma_y
    gap, k = (growth[hit] - mean)[:, None], events[hit][:, None]

    pull = -gap - sigma_y**2 / lambda_f
    root = np.sqrt(pull**2 + 4 * k * sigma_y**2)
    peak = np.where(pull > 0, (root + pull) / 2, 2 * k * sigma_y**2 / (root + np.abs(pull)))
    width = (1 / sigma_y**2 + k / peak**2) ** -0.5
    high = np.minimum(peak + 20 * width, np.inf if log_loss else 1.0)
    low = np.maximum(high - 30 * width, 0.0)
    eta = low + (high - low) * (NODES + 1) / 2
    xi = eta if log_loss else -np.log1p(-eta)

    z = (gap + eta) / sigma_y
    terms = -(z**2) / 2 + (k - 1) * np.log(xi) - xi / lambda_f + (0 if log_loss else xi)  # dξ/dη = exp(ξ)
    top = terms.max(axis=1, keepdims=True)
    weight = WEIGHTS * np.exp(terms - top)
    mass = weight.sum(axis=1, keepdims=True)
    weight /= mass

    total = (top + np.log(mass * (high - low) / 2) - gammaln(k) - k * np.log(lambda_f)).sum() - (calm**2).sum() / 2
    gradient = [
        ((weight * z).sum() + calm.sum()) / sigma_y,
        (weight * z**2).sum() + (calm**2).sum() - growth.size,
        (weight * xi).sum() / lambda_f - k.sum(),
    ]
    return float(total / growth.size - np.log(sigma_y * np.sqrt(2 * np.pi))), np.array(gradient) / growth.size


def fit_endowment(growth: Array, events: Array, log_loss: bool = False) -> EndowmentFit:
    """Maximum likelihood from each year's Δ ln y and its number of events."""
    scale = max(float(growth.std()), SIGMA_Y_MIN)
    mean, sigma_y, lambda_f = float(growth.mean()), scale, 0.0 if events.any() else np.nan

    def cost(x: Array) -> tuple[float, Array]:
        value, gradient = log_likelihood(growth, events, x[0] * scale, np.exp(x[1]), np.exp(x[2]), log_loss)
        return -value, -gradient * [scale, 1, 1]

    if events.any():
        # The likelihood is flat near λ_f = 0, so a fit must beat the plain normal one by more than its own error.
        best = np.log(scale * np.sqrt(2 * np.pi)) + growth.var() / (2 * scale**2) - 1e-7
        bounds = [(None, None), (np.log(SIGMA_Y_MIN), np.log(10 * scale)), tuple(np.log(LAMBDA_F_BOUNDS))]
        for share in (0.02, 0.5, 0.9, 0.999):  # of the variance of growth that the start gives to the losses
            size = min(scale * np.sqrt(share / (events.mean() + events.var())), LAMBDA_F_BOUNDS[1])
            noise = max(scale * np.sqrt(1 - share), SIGMA_Y_MIN)
            start = [(growth.mean() + size * events.mean()) / scale, np.log(noise), np.log(size)]
            fit = minimize(
                cost, start, jac=True, bounds=bounds, method="L-BFGS-B", options={"ftol": 1e-12, "gtol": 1e-7}
            )
            if fit.fun < best:
                best, mean, sigma_y, lambda_f = fit.fun, fit.x[0] * scale, np.exp(fit.x[1]), np.exp(fit.x[2])

    bound = {
        "sigma_y": np.isclose(sigma_y, SIGMA_Y_MIN, rtol=1e-4),
        "lambda_f": lambda_f == 0 or np.isclose(lambda_f, LAMBDA_F_BOUNDS[1], rtol=1e-4),
    }
    on_bound = tuple(name for name, hit in bound.items() if hit)
    return EndowmentFit(float(mean + sigma_y**2 / 2), float(sigma_y), float(lambda_f), on_bound)
