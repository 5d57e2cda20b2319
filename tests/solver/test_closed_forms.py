"""Whole solves against five exact results. Nobody emits or abates, e = 1 - 1/ψ, and G is the risk-adjusted growth."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

from sovdebt_petsc import load_config, solve

WITHOUT_POLLUTION = {"phi": 0, "psi_f": 0, "nu_1": 0.03, "nu_1_Q": 0.5, "nf": 4}


@pytest.fixture
def solved(tmp_path):
    def call(**keys):
        config = load_config("sa-apac", "accurate", {"k_e": 0, "u_bar": 0, "nz": 4, "nB": 21} | keys)
        solution = solve(config, tmp_path / f"{len(list(tmp_path.iterdir()))}.h5", quiet=True)
        m = solution.config.model
        w = ((1 - m.gamma) * solution.field("v_def")[1]) ** (1 / (1 - m.gamma)) / np.exp(solution.z[1])
        return solution, m, w

    return call


def growth(m, f):
    disasters = m.nu_0 + m.nu_1 * f**m.psi_f
    return m.mu * (1 - m.phi * f ** (1 + m.theta)) - m.gamma * m.sigma_y**2 / 2 - disasters / (m.beta + 1 - m.gamma)


def test_permanent_autarky_along_a_decaying_path_of_pollution(solved):
    solution, m, w = solved(chi=0, sigma_f=0, nf=41)
    e = 1 - 1 / m.psi
    for j in (5, 15, 25, 33):

        def rates(t, x, j=j):
            f = m.f_pre + solution.f_hat[j] * np.exp(-m.varphi * t)
            return [m.rho - e * growth(m, f), m.rho * np.exp(-x[0])]

        exact = solve_ivp(rates, (0, 600), [0, 0], rtol=1e-9, atol=1e-12).y[1, -1] ** (1 / e)
        assert w[j, 0] == pytest.approx(exact, rel=1e-3)


def test_log_utility_with_linear_damage(solved):
    solution, m, w = solved(chi=0, theta=0, psi=1, psi_f=1, nf=41)
    k = -(m.mu * m.phi + m.nu_1 / (m.beta + 1 - m.gamma)) / (m.rho + m.varphi)
    a = (growth(m, m.f_pre) + (1 - m.gamma) * m.sigma_f**2 * k**2 / 2) / m.rho
    assert np.log(w[5:-5, 0]) == pytest.approx(a + k * solution.f_hat[5:-5], abs=1e-4)


@pytest.mark.parametrize("margin", [-0.003, 0.003])
def test_borrowing_starts_where_the_rate_of_autarky_exceeds_delta(solved, margin):
    m = load_config("sa-apac", overrides=WITHOUT_POLLUTION).model
    disasters = m.gamma / (m.beta - m.gamma) + (1 / m.psi - m.gamma) / (m.beta + 1 - m.gamma)
    rate = m.rho + m.mu / m.psi - m.gamma * (1 + 1 / m.psi) * m.sigma_y**2 / 2 - (m.nu_0 + m.nu_1) * disasters
    solution, *_ = solved(**WITHOUT_POLLUTION, delta=rate + margin, nB=161)
    c, Q = (solution.evaluate(name, 1.0, 0.3, 0.0) for name in ("c", "Q"))
    if margin > 0:
        assert (c, Q) == pytest.approx((1, 1), abs=1e-6)
    else:
        assert c > 1 + 1e-4 and Q < 1 - 1e-6


def test_endless_default_at_high_debt(solved):
    _, m, w = solved(**WITHOUT_POLLUTION, chi=0.03, mu=0.01, B_max=1000, nB=121)
    e, G = 1 - 1 / m.psi, growth(m, 0.3) - m.chi * (1 - m.eta ** (1 - m.gamma)) / (1 - m.gamma)
    assert w[1, -5] == pytest.approx((1 - e * G / m.rho) ** (-1 / e), rel=1e-3)


def test_the_tail_of_the_recovery_price(solved):
    solution, m, _ = solved(**WITHOUT_POLLUTION, B_max=1e4, nB=481)

    def excess(a):
        rate = m.delta + m.chi - a * m.mu - a * (a - 1) * m.sigma_y**2 / 2 + (m.nu_0 + m.nu_1_Q) * a / (m.beta + a)
        return rate - m.chi * m.theta_D * (m.eta / m.theta_D) ** a

    tail = (solution.B > 50) & (solution.B < 500)
    slope = np.polyfit(np.log(solution.B[tail]), np.log(solution.field("Q_def")[1, 1, tail]), 1)[0]
    assert -slope == pytest.approx(brentq(excess, 0.1, 5), rel=0.01)
