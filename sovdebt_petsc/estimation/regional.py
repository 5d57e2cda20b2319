"""From the countries' estimates to the region's: medians, two regressions, and bootstrap intervals."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from ..model.parameters import Parameters
from .moments import MIN_COUNTRIES, fit_power_law
from .pollution import Array
from .remarks import Remarks

MEDIANS = ("g", "k_e", "varphi", "sigma_f", "mu", "sigma_y")

REGRESSIONS = (("nu_1", "psi_f", "excess_nu", 0.0), ("phi", "theta", "damage", -1.0))
"""Scale, exponent, the values fitted, and what to add to the slope: ν - ν₀ = ν₁ f^ψ_f and D = φ f^(1+θ)."""

ESTIMATED = (*MEDIANS, "nu_1", "psi_f", "phi", "theta")


def _aggregate(columns: Mapping[str, Array]) -> dict[str, tuple[float, float, int]]:
    """For each parameter that the sample determines: its value, its value without the model's limit, the countries."""
    found = {}
    for name in MEDIANS:
        values = columns[name][~np.isnan(columns[name])]
        if values.size:
            median = float(np.median(values))
            found[name] = (max(median, 0.0) if name == "g" else median, median, values.size)
    for scale, exponent, column, offset in REGRESSIONS:
        if law := fit_power_law(columns["f_mean"], columns[column]):
            found[scale] = (law.scale, np.nan, law.points)
            found[exponent] = (law.exponent + offset, law.free_exponent + offset, law.points)
    return found


def _bootstrap(columns: Mapping[str, Array], names: list[str], draws: int, seed: int) -> pd.DataFrame:
    """One row for each resampling of the countries, with NaN for a parameter that it does not determine."""
    rng, size = np.random.default_rng(seed), len(columns["g"])
    table = np.empty((draws, len(names)))
    for row in table:
        pick = rng.integers(size, size=size)
        found = _aggregate({name: values[pick] for name, values in columns.items()})
        row[:] = [found[name][0] if name in found else np.nan for name in names]
    return pd.DataFrame(table, columns=names)


def regional_parameters(
    countries: pd.DataFrame, base: Parameters, draws: int, seed: int, remarks: Remarks
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """One row a parameter: the value for the config, a 95% interval, the number of countries, and how it was found.

    The interval holds the central 95% of the same medians and regressions on countries drawn with replacement. The
    second table holds those draws.
    """
    table = countries.assign(excess_nu=countries.nu - base.nu_0)
    columns = {name: table[name].to_numpy(float) for name in (*MEDIANS, "f_mean", "excess_nu", "damage")}
    found = _aggregate(columns)
    replicates = _bootstrap(columns, [name for name in ESTIMATED if name in found], draws, seed)

    rows = {}
    for name in ESTIMATED:
        if name not in found:
            rows[name] = (getattr(base, name), np.nan, np.nan, 0, "not estimated")
            remarks.warnings.append(
                f"{name} is not estimated: its regression has fewer than {MIN_COUNTRIES} usable countries with "
                f"different f. The config keeps {getattr(base, name):g} from the config that it extends."
            )
            continue
        value, free, count = found[name]
        method = "median" if name in MEDIANS else "regression"
        if free < value:
            method = f"at its limit; the free {method} gives {free:.3g}"
            remarks.warnings.append(
                f"{name} comes out as {free:.3g}, which the model does not admit. The config has the limit, "
                f"{value:g}, and the estimates that depend on {name} are fitted with it there."
            )
        sample = replicates[name].dropna()
        if len(sample) < draws:
            method += f"; interval from {len(sample)} of {draws} draws"
        low, high = np.percentile(sample, [2.5, 97.5]) if len(sample) and count > 1 else (np.nan, np.nan)
        rows[name] = (value, low, high, count, method)
    _report_bounds(countries, remarks)
    headings = ["estimate", "low", "high", "countries", "method"]
    return pd.DataFrame.from_dict(rows, orient="index", columns=headings), replicates


def _report_bounds(countries: pd.DataFrame, remarks: Remarks) -> None:
    for name in ("k_e", "varphi", "sigma_y", "lambda_f"):
        hits, fitted = countries.on_bound.str.contains(name).sum(), countries[name].count()
        if hits:
            serious = name in MEDIANS and 2 * hits >= fitted
            (remarks.warnings if serious else remarks.notes).append(
                f"{name} lies on a bound for {hits} of {fitted} countries; they stay in its median and its summary."
            )
