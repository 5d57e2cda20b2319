"""The country table: yields and decisions at each country's state, at t = 0."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

import numpy as np

from ..config import Country
from ..config.countries import RESULT_COLUMNS
from ..config.extent import why_outside
from ..results import Solution
from .formats import Column, Table, render

__all__ = ["country_rows", "country_table", "country_yields", "mean_paper_gap", "outside_grid", "render_countries"]

_COLUMNS = (
    Column("country", "Country"),
    Column("y", spec=".2f", latex="$y$"),
    Column("f", spec=".2f", latex="$f$"),
    Column("B", spec=".2f", latex="$B$"),
    Column("r_mkt", spec=".4f", latex=r"$r^{\mathrm{mkt}}$"),
    Column("r_mod", spec=".4f", latex=r"$r^{\mathrm{mod}}$"),
    Column("error", "Error", ".4f"),
    Column("Q", spec=".4f", latex="$Q$"),
    Column("d", spec="d", latex="$d$"),
    Column("c_over_y", "c/y", ".3f", "$c/y$"),
    Column("u_over_y", "u/y", ".3f", "$u/y$"),
)
_PAPER_COLUMNS = (
    Column("r_paper", spec=".4f", latex=r"$r^{\mathrm{paper}}$"),
    Column("gap_bp", "Gap (bp)", ".0f"),
)


def country_yields(solution: Solution) -> np.ndarray:
    """The model yields of the config's countries, which must lie in the grid."""
    return np.asarray(solution.bond_yield(*np.array([(c.y, c.f, c.B) for c in solution.config.countries]).T))


def country_rows(solution: Solution, countries: Sequence[Country] | None = None) -> list[dict[str, Any]]:
    """One row for each of `countries`, by default the config's. A number that does not exist is None.

    `d` is the interpolated default indicator, rounded, and where it is 1 there is no `c_over_y`.

    The keys are the CSV's columns, with `error` = r_mkt - r_mod, and three more: `r_paper`; `gap_bp`, which is
    r_mod - r_paper in basis points; and `outside`, the reason why a country outside the grid has no results.
    """
    config = solution.config
    rows = [
        asdict(c) | dict.fromkeys((*RESULT_COLUMNS, "gap_bp")) | {"outside": why_outside(config, c.y, c.f, c.B)}
        for c in (config.countries if countries is None else countries)
    ]
    inside = [row for row in rows if not row["outside"]]
    if not inside:
        return rows
    y, f, B = (np.array([row[name] for row in inside]) for name in ("y", "f", "B"))
    fields = (solution.evaluate(name, y, f, B).tolist() for name in ("Q", "d", "c", "u"))
    for row, r, Q, d, c, u in zip(inside, solution.bond_yield(y, f, B).tolist(), *fields, strict=True):
        row.update(r_mod=r, Q=Q, d=round(d), c_over_y=None if round(d) else c / row["y"], u_over_y=u / row["y"])
        if row["r_mkt"] is not None:
            row["error"] = row["r_mkt"] - r
        if row["r_paper"] is not None:
            row["gap_bp"] = 1e4 * (r - row["r_paper"])
    return rows


def outside_grid(rows: Sequence[dict[str, Any]]) -> list[str]:
    """One sentence for each row that has no results."""
    return [f"{row['country']} has no yield: {row['outside']}" for row in rows if row["outside"]]


def mean_paper_gap(rows: Sequence[dict[str, Any]]) -> float | None:
    """The mean of |r_mod - r_paper| in basis points over the rows that have both, the median included."""
    gaps = [abs(row["gap_bp"]) for row in rows if row["gap_bp"] is not None]
    return sum(gaps) / len(gaps) if gaps else None


def country_table(rows: Sequence[dict[str, Any]], caption: str = "") -> Table:
    """The table for readers, beside the paper's yields where there are any."""
    gap = mean_paper_gap(rows)
    if gap is None:
        return Table(_COLUMNS, rows, caption)
    count = sum(row["gap_bp"] is not None for row in rows)
    note = f"Mean absolute gap to the model yields printed in the paper: {gap:.1f} bp over {count} of {len(rows)} rows."
    return Table(_COLUMNS + _PAPER_COLUMNS, rows, caption, [note])


def render_countries(rows: Sequence[dict[str, Any]], format: str = "text", caption: str = "") -> str:
    """The country table in any format. CSV has a fixed set of columns, without the paper's yields."""
    return render(Table(_COLUMNS, rows) if format == "csv" else country_table(rows, caption), format)
