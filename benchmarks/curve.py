"""The Markov chain of `curve` and `moments`, against paths, against itself and against the time of a solve.

    .venv/bin/python benchmarks/curve.py PART... [--paths N] [--draws FIRST LAST] [--seed N] [--set KEY=VALUE]...

regions      Five-year default by the chain and by paths, for the riskiest country of each shipped result.
draws        The same for the median country in draws from the wide box of robustness.py, on its grid.
directions   The chain's price forwards against its price backwards.
refinement   The chain's yield against the result's, as the grid is refined.
keys         The yield by paths against the result's, with each key of the smooth model on.
copies       The yields with a regime that copies the normal one, and with a mixture of two equal laws.
published    The moments of Hurtado, Nuño and Thomas, on their grid and on finer ones.
cost         The time of `moments` and of `curve` over that of a solve.

A probability agrees if it is within three sampling errors plus 5% of the paths' value. `Warned` says whether `curve`
warns of a coarse grid. The script exits 1 if a row misses its target, or if more than two rows have a warning.
"""

import argparse
import logging
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from robustness import MODELS, wide

from sovdebt_petsc import ConvergenceError, Solution, curve, load_config, moments, simulate, solve
from sovdebt_petsc.config import REGIONS
from sovdebt_petsc.model.claims import BOND
from sovdebt_petsc.simulation import Estimate
from sovdebt_petsc.simulation.agreement import Check, check_defaults, remarks
from sovdebt_petsc.simulation.measures import first_defaults
from sovdebt_petsc.simulation.paths import Paths
from sovdebt_petsc.simulation.policies import Policies
from sovdebt_petsc.solver import runtime
from sovdebt_petsc.studies.slopes import yields

COMM = runtime.start()

from sovdebt_petsc.solver import curves  # noqa: E402 (these need PETSc started)
from sovdebt_petsc.solver.chain import passes  # noqa: E402
from sovdebt_petsc.solver.chain.nodes import nodes_of  # noqa: E402
from sovdebt_petsc.solver.linear.settings import defaults  # noqa: E402

EXAMPLES = Path(__file__).parents[1] / "examples"
SMOOTH = MODELS["smooth"]
MIDDLE = {"eta": 0.93, "rho": 0.09, "theta_D": 0.5, "lambda": 0.15, "chi": 0.3, "delta": 0.02, "nu_1_Q": 0.5}
FOLDER = tempfile.TemporaryDirectory()
warned: list[str] = []


def silent(_: str) -> None:
    pass


def solved(region: str, keys: dict, model: Path | None = None) -> Solution:
    config = load_config(region, "accurate", keys, model=model).updated(args.set)
    return solve(config, Path(FOLDER.name, "result.h5"), quiet=True)


def against_paths(name: str, solution: Solution, country) -> bool:
    with nodes_of(solution, COMM) as nodes:
        chances = [float(curves.defaults(nodes, priced, country, 5, silent).chance(5)) for priced in (False, True)]
    notes = remarks(solution, country, check_defaults(solution, country, 5, chances))
    warning, policies, checks = any("too coarse" in note for note in notes), Policies(solution), []
    warned.extend([name] * warning)
    for priced, chance in enumerate(chances):
        sizes = [min(20_000, args.paths - done) for done in range(0, args.paths, 20_000)]
        random = np.random.default_rng([7, priced])
        times = [first_defaults(Paths(policies, bool(priced), country, n, args.step, random), 5) for n in sizes]
        checks.append(Check("", chance, Estimate.of(np.concatenate(times) <= 5), 1 / args.paths))
    agrees = all(x.agrees for x in checks)
    cells = " | ".join(f"{x.grid:.2%} | {x.paths.value:.2%} ± {x.paths.standard_error:.2%}" for x in checks)
    print(f"| {name}, {country.country} | {cells} | {agrees} | {warning} |", flush=True)
    return agrees or warning


def regions() -> list[bool]:
    print("| Case | Physical | By paths | Priced | By paths | Agrees | Warned |")
    results = {name: Solution(name) for name in REGIONS}
    riskiest = {name: s.config.countries[yields(s, s.config.countries).argmax()] for name, s in results.items()}
    return [against_paths(name, results[name], riskiest[name]) for name in results]


def draws() -> list[bool]:
    print("| Case | Physical | By paths | Priced | By paths | Agrees | Warned |")
    (first, last), found = args.draws, []
    for label, config in [*wide("smooth", last, args.seed, args.set)[0].items()][first - 1 :]:
        try:
            with solve(config, Path(FOLDER.name, "result.h5"), quiet=True) as solution:
                found.append(against_paths(f"{label}, {config.name}", solution, config.countries[0]))
        except ConvergenceError as error:
            print(f"| {label}, {config.name} | no result: {error} |")
            found.append(False)
    return found


def directions() -> list[bool]:
    with Solution("latam") as solution, nodes_of(solution, COMM) as nodes, defaults("chain_", ksp_rtol=1e-9):
        country, rate = solution.config.countries[0], solution.config.model.lambda_
        [backwards] = nodes.at(passes.prices(nodes, BOND, [rate], silent)[0], [country])
        gap = passes.price_forwards(nodes, BOND, rate, country) - backwards
    print(f"The price is {backwards:.6f} backwards, and differs by {gap:.1e} forwards.")
    return [abs(gap) < 1e-6]


def refinement() -> list[bool]:
    gaps = []
    for nz, nf, nB in ((5, 7, 61), (9, 13, 121), (17, 25, 241)):
        with solved("sa-apac", {"nz": nz, "nf": nf, "nB": nB, "g": 0}) as solution, nodes_of(solution, COMM) as nodes:
            countries = solution.config.countries
            [own] = curves.issue_yields(nodes, BOND, countries, [1 / nodes.m.lambda_], silent)
            gaps.append(1e4 * np.abs(own - yields(solution, countries)).mean())
        print(f"{nz} × {nf} × {nB}: the yields differ by {gaps[-1]:.1f} bp on average.", flush=True)
    return [bool(np.all(np.diff(gaps) < 0))]


def keys() -> list[bool]:
    """The grid's error is taken to be the change from half as many cells on each axis.

    Without `sigma_B` the price's cliff is steep, and the paths need short steps to follow a country along it.
    """
    print("| Keys | Yield | Paths less that (bp) | Sampling error | Grid error | Agrees |")
    cases = [{key: value} for key, value in (SMOOTH | {"sharpe": 0.3}).items() if key != "default_noise"]
    found = []
    for case in [*cases, {"default_rate": 8, "default_noise": 0.002}, SMOOTH | {"sharpe": 0.3}]:
        polluting = "abatement_curvature" in case
        grids = [{"nz": n, "nf": n, "g": 0} if polluting else {"nz": 4, "nf": 1} for n in (8, 15)]
        try:
            with solved("latam", MIDDLE | grids[0] | case | {"nB": 241}) as solution:
                coarse = yields(solution, solution.config.countries)[0]
            with solved("latam", MIDDLE | grids[1] | case | {"nB": 481}) as solution:
                own = yields(solution, solution.config.countries)[0]
                value, error = simulate(solution, paths=args.paths, years=1, step=1 / 64).bond_yield
        except ConvergenceError as failure:
            print(f"| {', '.join(case)} | no result: {failure} |")
            found.append(False)
            continue
        gap, error, bar = 1e4 * (value - own), 1e4 * error, 1e4 * abs(own - coarse)
        found.append(abs(gap) <= 3 * error + bar)
        print(f"| {', '.join(case)} | {own:.2%} | {gap:+.1f} | {error:.1f} | {bar:.1f} | {found[-1]} |", flush=True)
    return found


def copies() -> list[bool]:
    twins = Path(FOLDER.name, "twins.py")
    twins.write_text('DISASTERS = [{"weight": 1, "beta": lambda m: m.beta}, {"weight": 3, "beta": lambda m: m.beta}]')
    grid = {"nz": 5, "nf": 7, "nB": 161, "time.steps": 2}
    grid |= {"time.tolerance": 1e-8, "solver.tolerance": 1e-8}
    gaps = []
    for region in REGIONS:
        found = []
        for model, own in ((None, {}), (EXAMPLES / "panic.py", {"fear": 1}), (twins, {})):
            with solved(region, grid | own, model) as solution:
                found.append(1e4 * yields(solution, solution.config.countries))
        gaps += [np.abs(x - found[0]).max() for x in found[1:]]
        print(f"{region}: the regime moves a yield by {gaps[-2]:.1e} bp, and the mixture by {gaps[-1]:.1e}.")
    return [gap < 0.01 for gap in gaps]


def published() -> list[bool]:
    """The target is for their own grid."""
    folder, theirs, found = EXAMPLES / "hurtado_nuno_thomas", np.array([0.215, 0.062, 0.037]), []
    model = folder / "model.py"
    for nB in (66, 131, 261):
        config = load_config(folder / "config.yaml", overrides={"nB": nB}, model=model).updated(args.set)
        try:
            with solve(config, Path(FOLDER.name, "result.h5"), quiet=True) as solution:
                tables = moments(solution, output=FOLDER.name, years=np.inf, model=model, quiet=True).tables
        except ConvergenceError as error:
            print(f"| {config.grid.nz} × {nB} | no result: {error} |")
            found += [False] * (nB == 66)
            continue
        willing, whole = ([row["value"] for row in tables[name].rows[:3]] for name in ("willing", "moments"))
        print(f"| {config.grid.nz} × {nB} |", *(f"{x:.2%} |" for x in (*willing, *whole)), flush=True)
        found += [bool(np.all(np.abs(willing / theirs - 1) <= 0.1))] * (nB == 66)
    return found


def cost() -> list[bool]:
    def seconds(task) -> float:
        began = time.process_time()
        task()
        return time.process_time() - began

    whole = seconds(lambda: solved("latam", {}).close())
    shares = [seconds(lambda f=f: f("latam", output=FOLDER.name, quiet=True)) / whole for f in (moments, curve)]
    print(f"`moments` takes {shares[0]:.2f} of a solve, and `curve` {shares[1]:.2f}.")
    return [shares[0] <= 0.2, shares[1] <= 1]


if __name__ == "__main__":
    parts = {f.__name__: f for f in (regions, draws, directions, refinement, keys, copies, published, cost)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("parts", nargs="+", choices=parts, metavar="PART")
    parser.add_argument("--paths", type=int, default=200_000)
    parser.add_argument("--step", type=float, default=0.125, help="the longest, in years, of the paths to a default")
    parser.add_argument("--draws", type=int, nargs=2, default=(1, 20), metavar=("FIRST", "LAST"))
    parser.add_argument("--seed", type=int, default=73_519, help="of the draws")
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE", help="for every solve")
    args = parser.parse_args()
    logging.disable(logging.WARNING)
    met = [ok for name in args.parts for ok in parts[name]()]
    sys.exit(not all(met) or len(warned) > 2)
