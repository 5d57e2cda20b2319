"""The optimal controls against brute force, and the aggregator against the paper's formula."""

import numpy as np
import pytest
from sovdebt_petsc.model.controls import Central, Market, Sided, autarky_choice, market_choice

from sovdebt_petsc import load_config
from sovdebt_petsc.model import dynamics, preferences

N, BOUNDS = 200, (1e-4, 20.0)


def model(**changes):
    return load_config("sa-apac", overrides={f"model.{key}": value for key, value in changes.items()}).model


@pytest.mark.parametrize("psi", [0.5, 1.0, 1.5])
def test_aggregator_is_the_papers(psi):
    m, c, v = model(psi=psi, gamma=3), 0.8, -0.3

    def paper(v):
        ratio = c / ((1 - m.gamma) * v) ** (1 / (1 - m.gamma))
        if psi == 1:
            return m.rho * (1 - m.gamma) * v * np.log(ratio)
        return m.rho * (1 - m.gamma) / (1 - 1 / psi) * v * (ratio ** (1 - 1 / psi) - 1)

    U = preferences.felicity(m, c / preferences.equivalent(m, v))
    assert (1 - m.gamma) * v * U == pytest.approx(paper(v))
    assert preferences.aggregator_slope(m, U) == pytest.approx((paper(v + 1e-6) - paper(v - 1e-6)) / 2e-6)


@pytest.mark.parametrize("central", [False, True])
@pytest.mark.parametrize("psi", [2 / 3, 1.0, 1.4])
def test_market_choice_is_the_best_of_all(psi, central):
    """The slopes are random, so v is as often convex as concave."""
    m, random = model(psi=psi, p=0.2), np.random.default_rng(1)
    y, b, w, Q, emissions = (random.uniform(*ends, N) for ends in ((0.2, 6), (0.1, 4), (1, 2), (0.2, 1), (-0.1, 0.2)))
    debt, pollution = Sided(*-random.uniform(0.02, 0.08, (2, N))), Sided(*-random.uniform(0, 0.3, (2, N)))
    middle = Central((debt.up + debt.down) / 2, random.uniform(0, 0.3, N)) if central else None
    choice = market_choice(m, Market(y, b, w, Q, debt, pollution, 0.0, emissions, middle), BOUNDS, 1e-6)

    def hamiltonian(c, u):
        drift = dynamics.debt_drift(m, 1.0, b, c, u, Q)
        shared = np.clip(drift, -middle.limit, middle.limit) if central else 0.0
        flows = Sided.parts(drift - shared).along(debt) + Sided.parts(emissions - m.k_f * u * y).along(pollution)
        return preferences.felicity(m, c / w) + flows + shared * (debt.up + debt.down) / 2

    best = np.maximum(*(hamiltonian(np.geomspace(*BOUNDS, 8000)[:, None], u).max(axis=0) for u in (0, m.u_bar)))
    assert np.all(hamiltonian(choice.c, choice.u) >= best - 1e-9)
    assert 0.1 < np.mean(choice.u > 0) < 0.9


def test_no_debt_is_repaid_at_zero():
    steep = Sided(-5.0, -5.0)
    market = Market(1.0, 0.0, 1.5, 1.0, steep, Sided(0.0, 0.0), 0.0, 0.0)
    choice = market_choice(model(), market, BOUNDS, 0.05)
    assert (choice.c, choice.u, *choice.debt) == pytest.approx((1, 0, 0, 0))


def test_autarky_choice_is_the_best_of_all():
    m, random = model(), np.random.default_rng(2)
    y, w, emissions = (random.uniform(*ends, N) for ends in ((0.2, 6), (1, 2), (-0.1, 0.2)))
    slope = Sided(*-random.uniform(0, 0.2, (2, N)))
    choice = autarky_choice(m, w, y, slope, emissions, 1e-6)

    def hamiltonian(u):
        return preferences.felicity(m, (1 - u) / w) + Sided.parts(emissions - m.k_f * u * y).along(slope)

    assert np.all(hamiltonian(choice.u) >= hamiltonian(np.linspace(0, m.u_bar, 2000)[:, None]).max(axis=0) - 1e-9)
    assert np.any((choice.u > 1e-3) & (choice.u < m.u_bar - 1e-3))
