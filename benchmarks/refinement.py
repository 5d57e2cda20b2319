"""Do fine grids converge, and do their yields settle?

    .venv/bin/python benchmarks/refinement.py [hard] [largest] [debt] [wide] [limits] [rate]

`hard` solves four cases that need accurate linear solves, and `largest` one of 1.5 million nodes, which needs 9 GB.
`debt` takes each region up to 1,921 debt nodes, and `wide` takes 20 smooth draws from the wide box up to 481; both have
few nodes in z and f. `limits` takes each key that extends the model towards its default, and `rate` does so for the
option to default, on ever finer debt axes. Each prints a Markdown table. The exit status is 1 if a solve fails.
"""

import itertools
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from robustness import wide as wide_draws

from sovdebt_petsc import Config, ConvergenceError, Solution, load_config, solve
from sovdebt_petsc.config import REGIONS
from sovdebt_petsc.report.countries import country_yields

EXAMPLE = Path(__file__).parents[1] / "examples" / "hurtado_nuno_thomas"
FEW = {"nz": 5, "nf": 9, "time.steps": 2}
SEED = 2027
failures: list[str] = []


def solved(config: Config) -> tuple[np.ndarray, str]:
    """The yields in basis points, and the Newton steps or else the error."""
    with tempfile.TemporaryDirectory() as folder:
        try:
            with solve(config, f"{folder}/a.h5", quiet=True) as solution:
                return 1e4 * country_yields(solution), f"{np.count_nonzero(solution.history['iteration'])} steps"
        except ConvergenceError as error:
            failures.append(str(error))
            return np.full(len(config.countries), np.nan), str(error)


def hard() -> Iterator[tuple[str, ...]]:
    yield "Case", "Newton's method"
    real = {"eta": 0.95, "theta_D": 0.63, "nu_1_Q": 0.36, "rho": 0.15, "nz": 9, "nf": 9, "nB": 81, "time.steps": 2}
    cases = {
        "SSA on 5 × 15 × 481 nodes": load_config("ssa", "accurate", FEW | {"nf": 15, "nB": 481}),
        "SSA with write_down=0.1": load_config("ssa", "accurate", {"write_down": 0.1}),
        "LATAM with a mild default": load_config("latam", "accurate", real),
        "Hurtado, Nuño and Thomas": load_config(EXAMPLE / "config.yaml", model=EXAMPLE / "model.py"),
    }
    for name, config in cases.items():
        yield name, solved(config)[1]


def largest() -> Iterator[tuple[str, ...]]:
    yields, steps = solved(load_config("sa-apac", "accurate", {"nz": 43, "nf": 31, "nB": 1153}))
    with Solution.load("sa-apac") as preset:
        change = np.abs(yields - 1e4 * country_yields(preset)).max()
    yield "Case", "Newton's method", "Largest change from the preset"
    yield "SA-APAC on 43 × 31 × 1153 nodes", steps, f"{change:.1f} bp"


def debt() -> Iterator[tuple[str, ...]]:
    sizes = 241, 481, 961, 1921
    yield "Region", *(f"{nB} nodes" for nB in sizes)
    for region in REGIONS:
        yields, steps = zip(*(solved(load_config(region, "accurate", FEW | {"nB": nB})) for nB in sizes), strict=True)
        changes = np.abs(np.diff(yields, axis=0)).max(axis=1)
        yield region, steps[0], *(f"{n}, {x:.2f} bp" for n, x in zip(steps[1:], changes, strict=True))


def wide() -> Iterator[tuple[str, ...]]:
    sizes, draws = (121, 241, 481), wide_draws("smooth", 20, SEED)[0].values()
    yields = [[solved(config.updated(FEW | {"nB": nB}))[0] for config in draws] for nB in sizes]
    low = np.concatenate(yields[-1]) < 1500
    yield "Debt nodes", "Failures", f"Change in the {low.sum()} yields below 15%: median", "largest", "above 2 bp"
    yield str(sizes[0]), str(sum(np.isnan(x).any() for x in yields[0])), "", "", ""
    for nB, (coarse, fine) in zip(sizes[1:], itertools.pairwise(yields), strict=True):
        change = np.abs(np.concatenate(fine) - np.concatenate(coarse))[low]
        figures = f"{np.median(change):.2f} bp", f"{change.max():.2f} bp", str(np.sum(change > 2))
        yield str(nB), str(sum(np.isnan(x).any() for x in fine)), *figures


def limits() -> Iterator[tuple[str, ...]]:
    keys = [{key: x} for key in ("sigma_B", "sharpe", "abatement_curvature") for x in (1e-2, 1e-3)]
    configs = [load_config(region, "accurate", FEW | {"default_debt": 3.175}) for region in REGIONS]
    plain = [solved(config)[0] for config in configs]
    yield "Largest gap to the paper's model", *REGIONS
    for changes in keys:
        gaps = [np.abs(solved(config.updated(changes))[0] - x).max() for config, x in zip(configs, plain, strict=True)]
        yield " ".join(f"{key}={x:g}" for key, x in changes.items()), *(f"{gap:.2f} bp" for gap in gaps)


def rate() -> Iterator[tuple[str, ...]]:
    rates = 10, 100, 1000, 10_000
    yield "Debt nodes", *(f"Largest gap to the obstacle at a rate of {x:,}" for x in rates)
    for nB in 241, 481, 961:
        configs = [load_config(region, "accurate", FEW | {"nB": nB, "default_debt": 3.175}) for region in REGIONS]
        changes = [{}, *({"default_rate": x, "default_noise": 0.1 / x**2} for x in rates)]
        plain, *others = (np.concatenate([solved(c.updated(change))[0] for c in configs]) for change in changes)
        yield str(nB), *(f"{np.abs(x - plain).max():.1f} bp" for x in others)


if __name__ == "__main__":
    parts = {part.__name__: part for part in (hard, largest, debt, wide, limits, rate)}
    if not set(sys.argv[1:]) <= set(parts):
        sys.exit(__doc__)
    for name in sys.argv[1:] or parts:
        for number, row in enumerate(parts[name]()):
            print(f"| {' | '.join(row)} |" + ("\n" + "|---" * len(row) + "|") * (not number), flush=True)
        print()
    sys.exit("\n".join(failures) or 0)
