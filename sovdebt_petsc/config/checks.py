"""Conditions that involve several keys."""

import numpy as np

from ..errors import InputError
from ..model import dynamics, preferences
from ..model.parameters import Parameters
from .settings import GridSettings


def check_together(m: Parameters, grid: GridSettings) -> None:
    """Raise an InputError unless the model has a solution that the grid can hold."""
    if m.beta <= m.gamma - 1:
        raise InputError(
            f"model.beta = {m.beta:g} must exceed model.gamma - 1 = {m.gamma - 1:g}, or the expected loss from a "
            "disaster is infinite. Raise model.beta or lower model.gamma."
        )
    if grid.y_min >= grid.y_max:
        raise InputError(
            f"grid.y_min = {grid.y_min:g} must be below grid.y_max = {grid.y_max:g}. Lower the one or raise the other."
        )
    _check_finite_utility(m, grid)


def _check_finite_utility(m: Parameters, grid: GridSettings) -> None:
    # High pollution decays, so the far end of the axis need not give finite utility if held for ever.
    f = np.append(np.linspace(0, m.f_pre + grid.f_hat_max, 201), m.f_pre)
    with np.errstate(all="ignore"):
        growth = dynamics.growth(m, dynamics.damage(m, f))
        G = preferences.risk_adjusted_growth(m, growth, dynamics.disaster_rate(m, f))
    if not np.isfinite(G).all():
        raise InputError(
            f"damage or the disaster rate overflows below f = {f[-2]:g}. Lower model.theta, model.psi_f or "
            "grid.f_hat_max."
        )
    cases = {
        "at f = 0 without disasters": preferences.risk_adjusted_growth(m, growth[0], 0.0),
        f"at f = {f[G.argmax()]:.3g}, where growth is best": G.max(),
        f"at the long-run pollution level f_pre = {m.f_pre:g}": G[-1],
    }
    failing = {case: rate for case, rate in cases.items() if not preferences.utility_is_finite(m, rate)}
    if failing:
        case = max(failing, key=lambda case: abs(failing[case]))
        bound = (1 - 1 / m.psi) * failing[case]
        growth_cure = (
            "lower model.mu"
            if m.psi > 1
            else "raise G (more model.mu; less model.gamma, model.sigma_y, model.phi, model.nu_0 or model.nu_1)"
        )
        raise InputError(
            f"utility is infinite {case}: with risk-adjusted growth G = {failing[case]:.4g}, (1 - 1/psi) G = "
            f"{bound:.4g} is not below model.rho = {m.rho:g}. Raise model.rho above that, move model.psi = "
            f"{m.psi:g} towards 1, or {growth_cure}."
        )
    rates = growth[-1], dynamics.disaster_rate(m, m.f_pre), dynamics.reentry_rate(m, m.f_pre)
    # On the `B` axis the lowest output ends the fall.
    if grid.debt_axis == "B/y" and m.default_option and not preferences.serial_default_is_finite(m, *rates):
        raise InputError(
            f"utility is infinite after default: a disaster can leave so much debt that the country defaults again and "
            f"again, and model.theta_D = {m.theta_D:g} writes off too little to make up for model.eta = {m.eta:g}. "
            "Lower model.theta_D or model.chi, or raise model.eta or model.psi."
        )
