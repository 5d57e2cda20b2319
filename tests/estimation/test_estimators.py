"""Each estimator against known parameters, and its formulas against independent calculations."""

import runpy
from pathlib import Path

import numpy as np
import pytest
from scipy import integrate, optimize, stats

from sovdebt_petsc.estimation.endowment import SIGMA_Y_MIN, fit_endowment, log_likelihood
from sovdebt_petsc.estimation.moments import disaster_frequency, fit_power_law, jump_moments, loss_moments
from sovdebt_petsc.estimation.pollution import fit_pollution

STUDY = runpy.run_path(str(Path(__file__).parents[2] / "benchmarks" / "estimator_bias.py"))


@pytest.mark.parametrize(
    ("step", "years", "options", "tolerance"),
    [
        ("technology", 10_000, {}, 0.05),
        ("pollution", 30_000, {}, 0.04),
        ("endowment", 4_000, {"lambda_f": 0.08}, 0.08),
        ("endowment", 4_000, {"lambda_f": 0.08, "log_loss": True}, 0.08),
        ("moments", 400_000, {"jump_variance": True}, 0.05),
    ],
)
def test_long_samples_give_the_true_parameters(step, years, options, tolerance):
    estimates = STUDY[step](np.random.default_rng(1), years, **options)
    truth = STUDY["TRUTH"] | options
    assert estimates == pytest.approx({name: truth[name] for name in estimates}, rel=tolerance)


def test_pollution_fit_is_exact_on_a_path_without_noise():
    t = np.arange(11.0)
    path = integrate.solve_ivp(
        lambda s, f: 0.1 * np.exp(-0.03 * s) * 2 * np.exp(0.07 * s) - 0.4 * f, (0, 10), [0.1], t_eval=t, rtol=1e-11
    ).y[0]
    y = 2 * np.exp(0.07 * t)
    fit = fit_pollution(t[:-1], path[:-1], path[1:], y[:-1], y[1:], 0.03)
    assert (fit.k_e, fit.varphi, fit.sigma_f) == pytest.approx((0.1, 0.4, 0), abs=1e-5)
    assert fit.on_bound == ()


def test_pollution_that_falls_below_f_pre_puts_both_parameters_on_a_bound():
    f_hat, y = -0.01 * np.arange(11.0), np.ones(10)
    fit = fit_pollution(np.arange(10.0), f_hat[:-1], f_hat[1:], y, y, 0.0)
    assert fit.on_bound == ("k_e", "varphi")
    assert fit.k_e == 0


@pytest.mark.parametrize("log_loss", [False, True])
@pytest.mark.parametrize(
    ("growth", "k", "sigma", "scale"),
    [(0.02, 1, 0.05, 0.003), (-0.1, 1, 0.001, 0.05), (-0.2, 30, 0.02, 0.01), (0.08, 2, 0.01, 0.1), (-0.4, 3, 0.1, 0.2)],
)
def test_likelihood_and_gradient_match_direct_calculation(growth, k, sigma, scale, log_loss):
    xi = np.linspace(0, 40 * scale * k**0.5, 400_001)
    loss = xi if log_loss else 1 - np.exp(-xi)
    density = integrate.simpson(stats.norm.pdf(growth + loss, 0.05, sigma) * stats.gamma.pdf(xi, k, scale=scale), x=xi)

    def at(x):
        return log_likelihood(np.array([growth, 0.05]), np.array([k, 0]), x[0], *np.exp(x[1:]), log_loss)

    x = np.array([0.05, np.log(sigma), np.log(scale)])
    assert 2 * at(x)[0] == pytest.approx(np.log(density) + stats.norm.logpdf(0, 0, sigma), abs=1e-5)
    assert at(x)[1] == pytest.approx(optimize.approx_fprime(x, lambda x: at(x)[0]), rel=1e-3, abs=1e-4)


def test_events_in_good_years_give_no_loss_at_all():
    growth = np.array([0.01, 0.05, 0.02, 0.06, 0.03, 0.07, 0.0, 0.08])
    fit = fit_endowment(growth, np.array([0, 1, 0, 1, 0, 2, 0, 2.0]))
    assert (fit.lambda_f, fit.on_bound) == (0, ("lambda_f",))
    assert fit.sigma_y == pytest.approx(growth.std())
    assert loss_moments(growth, fit) == (0, 0)


def test_an_unbounded_likelihood_stops_at_the_floor_and_says_so():
    fit = fit_endowment(np.array([0.06, 0.05, 0.0, 0.045, 0.03, 0.055]), np.array([0, 1, 1, 1, 1, 1.0]))
    assert fit.sigma_y == pytest.approx(SIGMA_Y_MIN)
    assert fit.on_bound == ("sigma_y",)


def test_the_printed_variance_is_inverted_as_printed():
    beta, nu = 6.27, 0.4
    printed = 2 * nu / ((beta + 1) * (beta + 2)) + beta / (beta + 2) * (nu / (beta + 1)) ** 2
    assert disaster_frequency(printed, jump_moments(beta)) == pytest.approx(nu)


@pytest.mark.parametrize("log_loss", [False, True])
def test_the_corrected_variance_is_that_of_a_disaster(log_loss):
    recovery, nu = stats.powerlaw(6.27), 0.4
    first, second = (recovery.expect(lambda z, n=n: (-np.log(z) if log_loss else 1 - z) ** n) for n in (1, 2))
    jump = jump_moments(6.27, log_loss, jump_variance=True)
    assert jump.mean == pytest.approx(first)
    assert disaster_frequency(nu * second - (nu * first) ** 2, jump) == pytest.approx(nu)


def test_impossible_variances_have_no_frequency():
    assert np.isnan(disaster_frequency(-1e-5, jump_moments(6.27)))
    assert np.isnan(disaster_frequency(0.02, jump_moments(6.27, jump_variance=True)))


def test_a_falling_power_law_becomes_flat_and_keeps_its_free_exponent():
    f = np.array([0.25, 0.5, 1.0, 0.7])
    law = fit_power_law(f, np.array([4, 2, 1, -1.0]))
    assert (law.scale, law.exponent, law.free_exponent, law.points) == pytest.approx((2, 0, -1, 3))
    assert fit_power_law(f, np.array([4, 2, np.nan, 0])) is None
