"""The raw numbers of a convergence study, and their plot on logarithmic axes."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator

from .formats import Column, Table
from .style import COLOURS, GREY, journal_style, new_figure, plain

Row = Mapping[str, Any]

_SIZES = tuple(Column(key, spec="d") for key in ("nz", "nf", "nB", "steps"))
_COST = Column("newton_steps", "Newton steps", "d"), Column("seconds", "Seconds", ".1f"), Column("file", only="csv")
_NUMBERS = Column("quantity", "Quantity"), Column("value", "Value", ".7g"), Column("change", "Change", ".2e")
_AXIS_LABELS = {"nz": "Nodes in $y$", "nf": "Nodes in $f$", "nB": "Nodes in debt", "steps": "Time steps"}
_AXIS_LABELS["paper_steps"] = _AXIS_LABELS["steps"]
_NAMES = {
    "default_threshold": "Default threshold",
    **{f"{field}_{norm}": f"${field}$, {norm}" for field in "vQ" for norm in ("rms", "max")},
}
_SLOPES = (1, 2, 3)
MOST_LABELS = 12


def axis_label(ladder: str) -> str:
    """What a ladder of this name refines."""
    return "\n".join(_AXIS_LABELS.get(key, key.capitalize()) for key in ladder.rpartition(".")[2].split("+"))


def line_style(number: int) -> dict[str, Any]:
    """That of the number-th quantity in a panel."""
    dashes = ("-", "--", ":")[number // len(COLOURS) % 3]
    return {"color": COLOURS[number % len(COLOURS)], "linestyle": dashes, "marker": "o", "markersize": 2.5}


def levels_table(rows: Sequence[Row], title: str) -> Table:
    """Every level of every ladder."""
    columns = [Column("ladder", "Ladder"), Column("level", only="csv"), *_SIZES, Column("h", only="csv"), *_NUMBERS]
    legend = "Change: from the level before; for a norm, the norm of the difference. Order: from the last two changes."
    return Table([*columns, Column("order", "Order", ".2f"), *_COST], rows, f"Levels of refinement, {title}", [legend])


def checks_table(rows: Sequence[Row], title: str) -> Table:
    """What the changes that should not matter did."""
    columns = [Column("check", "Check"), Column("setting", "Setting"), *_NUMBERS]
    return Table(columns, rows, f"Checks of the edges and the solver's settings, {title}")


def solves_table(rows: Sequence[Row], title: str) -> Table:
    """The index of a study's solves."""
    columns = [Column("case", "Case", "d"), Column("label", "Solve"), *_SIZES, Column("tolerance", "Tolerance", "g")]
    columns += [Column("default_debt", only="csv"), Column("status", "Status"), *_COST]
    return Table(columns, rows, f"Solves of the convergence study, {title}")


@journal_style()
def levels_figure(
    panels: Mapping[str, Sequence[Row]], ticks: Mapping[str, Sequence[object]], countries: Mapping[str, int]
) -> Figure:
    """A column for each named ladder, whose levels have these `ticks`. A level's first rows are so many `countries`.

    A change is drawn between its two levels, and scaled to a halving of h. So C hᵖ has the slope p on any ratios.
    """
    figure = new_figure(height=5.6)
    grid = figure.subplots(2, len(panels), sharex="col", sharey="row", squeeze=False)
    for (above, below), (name, rows) in zip(grid.T, panels.items(), strict=True):
        levels = [[row for row in rows if row["level"] == n + 1] for n in range(len(ticks[name]))]
        fineness, count = np.array([1 / level[0]["h"] for level in levels]), countries[name]
        names = [_NAMES.get(row["quantity"]) or plain(row["quantity"]) for row in levels[0]]
        changes = np.abs([[row["change"] for row in level] for level in levels[1:]]).T / np.diff(np.log2(fineness))
        with np.errstate(all="ignore"):
            relative = changes / np.abs([[row["value"]] for row in levels[-1]])
        _draw(above, fineness, 1e4 * changes[:count], names[:count])
        _draw(below, fineness, relative[count:], names[count:])
        below.set_xticks(fineness, map(str, ticks[name]))
        below.xaxis.set_minor_locator(NullLocator())
        below.set_xlabel(axis_label(rows[0]["ladder"]))
        if name != rows[0]["ladder"]:
            above.set_title(plain(name))
    grid[0, 0].set_ylabel("Change in the yield (bp)\nas the spacing halves")
    grid[1, 0].set_ylabel("Relative change\nas the spacing halves")
    shared = len({tuple(panel.get_legend_handles_labels()[1]) for panel in grid[0]}) == 1
    for panel in (grid[1, -1], *[grid[0, -1]] * shared):
        if 0 < len(panel.get_legend_handles_labels()[1]) <= MOST_LABELS:
            panel.legend(loc="center left", bbox_to_anchor=(1.02, 0.5))
    return figure


def _draw(panel: Axes, fineness: np.ndarray, changes: np.ndarray, names: Sequence[str]) -> None:
    """The reference slopes fan out from above the largest first change. No change of zero can be shown."""
    between = np.array([np.sqrt(coarse * fine) for coarse, fine in pairwise(fineness)])
    shown = np.where(np.isfinite(changes) & (changes > 0), changes, np.nan)
    panel.set(xscale="log", yscale="log", xlim=(fineness[0] / 1.05, fineness[-1] * 1.05))
    for n, (name, line) in enumerate(zip(names, shown, strict=True)):
        panel.plot(between, line, label=f" {name}", **line_style(n))  # a legend leaves out a leading underscore
    top = 2.5 * max(np.nan_to_num(shown[:, 0]).max(), np.nan_to_num(shown).max() / 2) or 1.0
    ends = np.array([between[0], between[-1] if len(between) > 1 else np.sqrt(between[0] * fineness[-1])])
    for slope in _SLOPES:
        line = top * (ends[0] / ends) ** slope
        panel.plot(ends, line, color=GREY, linewidth=0.6, linestyle=(0, (4, 2)), zorder=1)
        power = "$h$" if slope == 1 else f"$h^{slope}$"
        panel.annotate(power, (ends[1], line[1]), (3, 0), textcoords="offset points", color=GREY, va="center", size=8)
