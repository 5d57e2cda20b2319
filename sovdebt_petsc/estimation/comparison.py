"""The appendix's summary tables, and the published figures to set beside the estimates."""

from functools import cache
from typing import Any

import numpy as np
import pandas as pd
import yaml

from ..config import CONFIG_DIR, load_config

QUANTITIES = ("g", "k_e", "varphi", "sigma_f", "events", "mu", "sigma_y", "lambda_f")
STATISTICS = ("mean", "std", "median", "min", "q25", "q75", "max")


@cache
def _published() -> dict[str, Any]:
    return yaml.safe_load((CONFIG_DIR / "estimation" / "published.yaml").read_text(encoding="utf-8"))


def _statistics(values: pd.Series) -> list[float]:
    # Hazen's rule (MATLAB's) is the one behind the quartiles in the paper's table of events.
    return [values.mean(), values.std(), *np.percentile(values, [50, 0, 25, 75, 100], method="hazen")]


def summary(countries: pd.DataFrame, region: str | None) -> pd.DataFrame:
    """Statistics of each quantity over the countries and, for one of the paper's regions, the paper's below them."""
    rows = []
    for quantity in QUANTITIES:
        values = countries[quantity].dropna()
        found = dict(zip(STATISTICS, _statistics(values), strict=True)) if len(values) else {}
        rows.append({"quantity": quantity, "source": "estimate", "countries": len(values), **found})
        if region:
            printed = zip(STATISTICS, _published()[region]["summary"][quantity], strict=True)
            rows.append({"quantity": quantity, "source": "paper", **dict(printed)})
    return pd.DataFrame(rows)


def beside_the_paper(parameters: pd.DataFrame, region: str) -> pd.DataFrame:
    """`parameters` with the columns `paper` and `gap`, the estimate less the paper's value."""
    printed = load_config(region).model.numbers() | {"mean_gdp": _published()[region]["mean_gdp"]}
    table = parameters.copy()
    table.insert(3, "paper", [printed[name] for name in table.index])
    table.insert(4, "gap", table.estimate - table.paper)
    return table
