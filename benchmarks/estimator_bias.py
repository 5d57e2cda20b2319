"""Consistency and ten-year bias of the estimators of Appendix A, on data simulated from known parameters.

python benchmarks/estimator_bias.py        # about three minutes on one core; prints the table of docs/estimation.md
"""

import argparse
from collections.abc import Callable
from functools import partial

import numpy as np

from sovdebt_petsc.estimation.endowment import EndowmentFit, fit_endowment
from sovdebt_petsc.estimation.moments import (
    disaster_frequency,
    fit_power_law,
    implied_damage,
    jump_moments,
    loss_moments,
)
from sovdebt_petsc.estimation.pollution import fit_pollution, fit_technology

# Round numbers of the size that the paper reports.
TRUTH = {
    **{"g": 0.02, "k_e": 0.06, "varphi": 0.35, "sigma_f": 0.025, "mu": 0.05, "sigma_y": 0.05, "lambda_f": 0.003},
    **{"nu_1": 0.16, "psi_f": 2.0, "phi": 0.9, "theta": 0.5},
}
BETA, NU_0, EVENTS_A_YEAR = 6.27, 0.0036, 1.4

Estimates = dict[str, float]


def technology(rng: np.random.Generator, years: int) -> Estimates:
    """Log intensity is a trend plus a random walk, as a persistent series is."""
    t = np.arange(years + 1.0)
    return {"g": fit_technology(t, np.exp(-TRUTH["g"] * t + rng.normal(0, 0.03, t.size).cumsum()))}


def pollution(rng: np.random.Generator, years: int) -> Estimates:
    """Ten-year paths by Euler steps of the differential equation; a longer sample pools several."""
    paths, steps = years // 10, 200
    y, f_hat = np.ones(paths), rng.normal(0.17, 0.03, paths)
    record = [(y, f_hat)]
    for step in range(10 * steps):
        shock = rng.normal(0, steps**-0.5, (2, paths))
        drift = TRUTH["k_e"] * np.exp(-TRUTH["g"] * step / steps) * y - TRUTH["varphi"] * f_hat
        f_hat = f_hat + drift / steps + TRUTH["sigma_f"] * shock[0]
        y = y * np.exp(0.035 / steps + TRUTH["sigma_y"] * shock[1])
        if (step + 1) % steps == 0:
            record.append((y, f_hat))
    y, f_hat = np.array(record).transpose(1, 0, 2)
    t = np.repeat(np.arange(10.0), paths)
    fit = fit_pollution(t, f_hat[:-1].ravel(), f_hat[1:].ravel(), y[:-1].ravel(), y[1:].ravel(), TRUTH["g"])
    return {"k_e": fit.k_e, "varphi": fit.varphi, "sigma_f": fit.sigma_f}


def _noise(rng: np.random.Generator, years: int) -> np.ndarray:
    return rng.normal(TRUTH["mu"] - TRUTH["sigma_y"] ** 2 / 2, TRUTH["sigma_y"], years)


def endowment(
    rng: np.random.Generator, years: int, lambda_f: float = TRUTH["lambda_f"], log_loss: bool = False
) -> Estimates:
    """Normal growth less the loss from a Poisson number of events."""
    events = rng.poisson(EVENTS_A_YEAR, years).astype(float)
    xi = rng.gamma(events, lambda_f)
    fit = fit_endowment(_noise(rng, years) - (xi if log_loss else 1 - np.exp(-xi)), events, log_loss)
    return {"mu": fit.mu, "sigma_y": fit.sigma_y, "lambda_f": fit.lambda_f}


def moments(rng: np.random.Generator, years: int, known: bool = True, jump_variance: bool = False) -> Estimates:
    """Thirty countries with η = μ D(f) + (1 - Z) N, given the true μ and σ_y or, unless `known`, their estimates."""
    jump = jump_moments(BETA, jump_variance=jump_variance)
    f = np.linspace(0.25, 0.7, 30)
    nu, damage = np.empty((2, f.size))
    for i, level in enumerate(f):
        struck = rng.random(years) < NU_0 + TRUTH["nu_1"] * level ** TRUTH["psi_f"]
        chronic = TRUTH["mu"] * TRUTH["phi"] * level ** (1 + TRUTH["theta"])
        growth = _noise(rng, years) - chronic - struck * (1 - rng.random(years) ** (1 / BETA))
        if known:
            fit = EndowmentFit(TRUTH["mu"], TRUTH["sigma_y"], np.nan, ())
        else:
            fit = fit_endowment(growth, struck + rng.poisson(EVENTS_A_YEAR, years).astype(float))
        mean, variance = loss_moments(growth, fit)
        nu[i] = disaster_frequency(variance, jump)
        damage[i] = implied_damage(mean, nu[i], fit.mu, jump)
    frequency, harm = fit_power_law(f, nu - NU_0), fit_power_law(f, damage)
    return {
        "nu_1": frequency.scale if frequency else np.nan,
        "psi_f": frequency.exponent if frequency else np.nan,
        "phi": harm.scale if harm else np.nan,
        "theta": harm.exponent - 1 if harm else np.nan,
    }


def main() -> None:
    """Print one Markdown row for each parameter of each experiment."""
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--samples", type=int, default=1000, help="ten-year samples; a tenth as many for the last rows")
    samples = parser.parse_args().samples
    experiments: list[tuple[str, Callable[..., Estimates], int, int]] = [
        ("CO2 trend", technology, 10_000, samples),
        ("Pollution", pollution, 100_000, samples),
        ("Output", endowment, 100_000, samples),
        ("Moments, true `mu`, `sigma_y`", moments, 1_000_000, samples),
        ("Moments, fitted `mu`, `sigma_y`", partial(moments, known=False), 2_000, max(samples // 10, 1)),
    ]
    print("| Step | Parameter | True | Long sample (years) | Ten years: median | mean | 5% to 95% | No estimate |")
    print("|---|---|---|---|---|---|---|---|")
    for title, experiment, years, count in experiments:
        rng = np.random.default_rng(0)
        long, short = experiment(rng, years), [experiment(rng, 10) for _ in range(count)]
        for name, value in long.items():
            values = np.array([estimates[name] for estimates in short])
            low, median, high = np.nanpercentile(values, [5, 50, 95])
            print(
                f"| {title} | `{name}` | {TRUTH[name]:g} | {value:.3g} ({years:,}) | {median:.3g} "
                f"| {np.nanmean(values):.3g} | {low:.2g} to {high:.2g} | {np.isnan(values).mean():.0%} |",
                flush=True,
            )


if __name__ == "__main__":
    main()
