"""Tables that set results beside each other: the effects of a parameter, of a policy and of the climate."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from ..config.extent import inside
from ..model.preferences import equivalent
from ..results import Solution
from ..results.description import region_name
from ..results.threshold import default_threshold
from .countries import country_rows
from .formats import Column, Table
from .planes import Window, abates, effects

Row = dict[str, Any]
MORE_POLLUTION = 1.1


def decided_rows(solution: Solution) -> list[Row]:
    """The country table's rows inside the grid, with `abates` as "yes" or "no"."""
    rows = [row for row in country_rows(solution) if not row["outside"]]
    return [
        row | {"abates": "yes" if abates(solution.config, row["u_over_y"]) and not row["d"] else "no"} for row in rows
    ]


def median_threshold(solution: Solution) -> float:
    """The default threshold in B/y at the median country's output and pollution."""
    centre = Window.of(solution.config).centre
    return float(default_threshold(solution, centre.y, centre.f))


def effects_table(pairs: Mapping[str, tuple[Solution, Solution]], caption: str) -> Table:
    """One row for each named pair of results, before and after a change."""
    rows: list[Row] = []
    for name, (before, after) in pairs.items():
        window = Window.of(before.config)
        old, new = (s.bond_yield(window.centre.y, window.centre.f, window.centre.B) for s in (before, after))
        row: Row = {"change": name, "yield_bp": 1e4 * float(new - old)}
        row["threshold"] = median_threshold(after) - median_threshold(before)
        rows.append(row | effects(window.decisions(before), window.decisions(after)))
    columns = (
        Column("change", "Change"),
        Column("yield_bp", "Yield (bp)", ".1f"),
        Column("threshold", "Threshold B/y", ".3f"),
        Column("default_area", "Default area", ".2f"),
        Column("abatement_area", "Abatement area", ".2f"),
        Column("c_over_y", "c/y", ".4f"),
    )
    note = (
        "All entries are changes. Yield and default threshold are the median country's. Areas are in percentage "
        "points of the three plotted planes, and c/y is the median change over them."
    )
    off_grid = any(math.isnan(row["threshold"]) for row in rows)
    return Table(columns, rows, caption, [note, *["An empty threshold lies beyond the debt axis."] * off_grid])


def countries_table(baseline: Solution, cases: Mapping[str, Solution], caption: str) -> Table:
    """Each country's yield, decisions and welfare in each named case, against the baseline."""
    rows = []
    old = {(row["country"], row["y"], row["f"], row["B"]): row for row in decided_rows(baseline)}
    for name, solution in cases.items():
        for row in decided_rows(solution):
            state = row["y"], row["f"], row["B"]
            if before := old.get((row["country"], *state)):
                w_old, w_new = (equivalent(s.config.model, s.evaluate("v", *state)) for s in (baseline, solution))
                row |= {"case": name, "change_bp": 1e4 * (row["r_mod"] - before["r_mod"]), "abated": before["abates"]}
                rows.append(row | {"welfare_percent": 100 * float(w_new / w_old - 1)})
    columns = (
        Column("case", "Case"),
        Column("country", "Country"),
        Column("r_mod", "Yield", ".2%"),
        Column("change_bp", "Change (bp)", ".1f"),
        Column("welfare_percent", "Welfare (%)", ".3f"),
        Column("d", spec="d", latex="$d$"),
        Column("abated", "Abated before"),
        Column("abates", "Abates"),
    )
    note = "Welfare is the lasting rise in consumption that is worth as much to the country as the change."
    return Table(columns, rows, caption, [note])


def climate_table(solution: Solution, unpriced: Solution) -> Table:
    """What 10% more pollution adds to each yield, and the share of each spread that goes if `nu_1_Q` is zero."""
    config, rows = solution.config, []
    for row in decided_rows(solution):
        y, f, B, r = (row[name] for name in ("y", "f", "B", "r_mod"))
        row |= {"r_unpriced": float(unpriced.bond_yield(y, f, B)), "spread_bp": 1e4 * row["spread"]}
        if inside(config, y, MORE_POLLUTION * f, B):
            row["r_polluted"] = float(solution.bond_yield(y, MORE_POLLUTION * f, B))
            row["pollution_bp"] = 1e4 * (row["r_polluted"] - r)
        if row["spread_bp"] > 0.1:
            row["climate_percent"] = 100 * 1e4 * (r - row["r_unpriced"]) / row["spread_bp"]
        rows.append(row)
    columns = (
        Column("country", "Country"),
        Column("r_mod", "Yield", ".2%"),
        Column("r_polluted", "At 1.1 f", ".2%", "At $1.1 f$"),
        Column("pollution_bp", "Rise (bp)", ".0f"),
        Column("spread_bp", "Spread (bp)", ".0f"),
        Column("r_unpriced", "At nu_1_Q = 0", ".2%", r"At $\nu_1^Q = 0$"),
        Column("climate_percent", "Climate share (%)", ".1f"),
    )
    note = "The spread is over the risk-free rate. Its climate share is the part that goes when nu_1_Q is zero."
    return Table(columns, rows, f"{region_name(config)}: pollution, climate risk and spreads", [note])


def with_notes(table: Table, *notes: str) -> Table:
    """The table with those of the notes that say something."""
    return replace(table, notes=[*table.notes, *filter(None, notes)])


def files_table(cases: Mapping[str, Solution]) -> Table:
    """Which file of the store holds each case."""
    rows = [{"case": name, "file": solution.path.name} for name, solution in cases.items()]
    return Table((Column("case", "Case"), Column("file", "File in the store")), rows)
