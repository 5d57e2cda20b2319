"""The tables of docs/accuracy.md, for one region.

    mpirun -n 2 .venv/bin/python benchmarks/accuracy.py bars REGION DIR
    .venv/bin/python benchmarks/accuracy.py readings REGION DIR

`bars` runs `converge --preset accurate` in DIR, or reuses it, and tests its error bars against two solves that it has
not seen: 1.5 times the nodes on every axis at once, and y_min divided by ten. It exits 1 if one falls outside, if a bar
exceeds the target of 5 bp or 1% of the spread, or if the preset's own solve misses by more than twice that target.
`readings` compares the readings of the paper's lower edge. Solves are kept in DIR.
"""

import argparse
import sys
from pathlib import Path

import numpy as np

from sovdebt_petsc import converge, load_config
from sovdebt_petsc.report.convergence import target_bar
from sovdebt_petsc.report.countries import country_yields
from sovdebt_petsc.studies.store import Store


def bars(region: str, folder: Path, store: Store) -> bool:
    config = load_config(region, "accurate")
    rows = converge(config, folder).tables["yields"].rows
    r, bar = (np.array([row[key] for row in rows]) for key in ("r_mod", "error_bar"))
    own, grid = store.case(config), config.grid
    finer: dict[str, float] = {f"grid.{key}": 3 * (getattr(grid, key) - 1) // 2 + 1 for key in ("nz", "nf", "nB")}
    finer["solver.tolerance"] = 0.01
    lower = {"grid.y_min": grid.y_min / 10, "solver.tolerance": 0.01}
    solved = country_yields(own)
    deeper = country_yields(store.case(config.updated(lower), own)) - solved
    refined = country_yields(store.case(config.updated(finer), own)) - r
    paper, miss = country_yields(store.case(load_config(region))), solved - r
    if store.comm.rank == 0:
        print("| Country | Paper | `paper` | `accurate` | ± bp | `solve` | Finer | y_min / 10 |\n" + "|---" * 8 + "|")
        for n, c in enumerate(config.countries):
            changes = " | ".join(f"{1e4 * x[n]:+.1f}" for x in (miss, refined, deeper))
            print(f"| {c.country} | {c.r_paper:.4f} | {paper[n]:.4f} | {r[n]:.4f} | {1e4 * bar[n]:.1f} | {changes} |")
    target = np.array([target_bar(spread) for spread in r - config.model.delta])
    return bool(np.all((abs(refined) <= bar) & (abs(deeper) <= bar) & (bar <= target) & (abs(miss) <= 2 * target)))


def readings(region: str, _: Path, store: Store) -> bool:
    changes = [{"grid.below_y_min": reading} for reading in ("slope", "constant", "proportional")]
    for change in [*changes, {"solver.start": "pessimistic"}]:
        solution = store.case(load_config(region, "paper", change))
        gap = np.abs(country_yields(solution) - [c.r_paper for c in solution.config.countries]).mean()
        if store.comm.rank == 0:
            print(f"{region}, {change}: mean absolute gap {1e4 * gap:.0f} bp")
    return True


if __name__ == "__main__":
    tables = {table.__name__: table for table in (bars, readings)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("table", choices=tables)
    parser.add_argument("region")
    parser.add_argument("folder", type=Path)
    args = parser.parse_args()
    sys.exit(not tables[args.table](args.region, args.folder, Store(args.folder / "solves")))
