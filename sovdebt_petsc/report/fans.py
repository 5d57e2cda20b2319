"""A simulation's fan charts and tables."""

from pathlib import Path

from ..files import write_text
from ..simulation import Estimate, Simulation
from .formats import Column, Table, render
from .style import COLOURS, GREY, journal_style, new_figure, plain, save

__all__ = ["summary_table", "write_fans"]

_PANELS = {
    "y": ("Output $y$", 1),
    "f": ("Pollution $f$", 1),
    "B/y": ("Debt to output $B/y$", 1),
    "spread": ("Spread with market access (bp)", 1e4),
}


def summary_table(simulation: Simulation, Q: float, bond_yield: float) -> Table:
    """The default probabilities, and the Monte Carlo price and yield beside the solver's `Q` and `bond_yield`."""
    entries: list[tuple[str, Estimate, float | None]]
    entries = [(f"default_within_{T}y", p, None) for T, p in simulation.default_probability.items()]
    entries += [("Q", simulation.price, Q), ("r_mod", simulation.bond_yield, bond_yield)]
    columns = (
        Column("quantity", "Quantity"),
        Column("monte_carlo", "Monte Carlo", ".5f"),
        Column("standard_error", "Standard error", ".5f"),
        Column("solver", "Solver", ".5f"),
    )
    rows = [
        {"quantity": name, "monte_carlo": mean, "standard_error": error, "solver": solved}
        for name, (mean, error), solved in entries
    ]
    note = "Default is under the physical measure; the price Q and the yield r_mod are under the pricing measure."
    return Table(columns, rows, _title(simulation), [note])


def write_fans(simulation: Simulation, folder: Path) -> list[Path]:
    """Write the charts as fans.png and fans.pdf, and their numbers as fans.csv, into a folder that exists."""
    data = {"t": simulation.times, "excluded": simulation.excluded}
    for name, fan in simulation.fans.items():
        for level, quantile in zip(simulation.levels, fan, strict=True):
            data[f"{name.replace('/', '_over_')}_p{100 * level:02.0f}"] = quantile
    rows = [dict(zip(data, row, strict=True)) for row in zip(*data.values(), strict=True)]
    write_text(folder / "fans.csv", render(Table([Column(name) for name in data], rows), "csv"))
    return [*_draw(simulation, folder / "fans"), folder / "fans.csv"]


def _title(simulation: Simulation) -> str:
    s = simulation.start
    return f"{s.country or 'Start'}: y = {s.y:g}, f = {s.f:g}, B = {s.B:g}"


@journal_style()
def _draw(simulation: Simulation, stem: Path) -> list[Path]:
    figure = new_figure(height=5)
    panels = figure.subplots(2, 2, sharex=True)
    t, levels = simulation.times, simulation.levels
    for axes, (name, (title, unit)) in zip(panels.flat, _PANELS.items(), strict=True):
        fan = unit * simulation.fans[name]
        for k, alpha in enumerate((0.18, 0.38)):
            label = f"{levels[k]:.0%} to {levels[-1 - k]:.0%} of paths"
            axes.fill_between(t, fan[k], fan[-1 - k], color=COLOURS[0], alpha=alpha, linewidth=0, label=label)
        axes.plot(t, fan[len(levels) // 2], color=COLOURS[0], label="Median")
        axes.set(title=title, xlim=(t[0], t[-1]))
        axes.grid(color=GREY, alpha=0.15, linewidth=0.5)
    for axes in panels[-1]:
        axes.set_xlabel("Years")
    panels[0, 0].legend()
    figure.suptitle(f"{plain(_title(simulation), 80)}, under the physical measure")
    return save(figure, stem)
