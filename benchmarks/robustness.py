"""Does the solver converge away from the baseline? Seeded random parameters, and the paper's ±20% cases.

    mpirun -n 2 .venv/bin/python benchmarks/robustness.py draws --preset accurate
    mpirun -n 2 .venv/bin/python benchmarks/robustness.py cases --preset paper

Each rank solves its share alone. Exits 1 if a ±20% case fails, if fewer than 99% of the draws converge or are
shown early to have no finite utility, or if any result that claims to have converged is unsound.
"""

import argparse
import os
import re
import sys
import tempfile
from pathlib import Path

os.environ.setdefault("OMP_NUM_THREADS", "1")

import numpy as np
from mpi4py import MPI

from sovdebt_petsc import Config, ConvergenceError, InputError, Solution, load_config, solve

RANGES = {
    "gamma": (1.5, 5),
    "psi": (0.5, 1.5),
    "rho": (0.03, 0.1),
    "delta": (0.01, 0.06),
    "lambda": (0.1, 1),
    "theta_D": (0.2, 0.8),
    "eta": (0.6, 0.95),
    "chi": (0.1, 1),
    "beta": (5, 12),
    "nu_0": (0, 0.02),
    "nu_1": (0, 0.4),
    "nu_1_Q": (0, 30),
    "psi_f": (1, 3),
    "mu": (0.02, 0.07),
    "theta": (0, 1),
    "phi": (0.5, 1.2),
    "varphi": (0.2, 0.5),
    "sigma_y": (0.02, 0.1),
    "sigma_f": (0.01, 0.05),
    "g": (0.005, 0.04),
    "f_pre": (0.15, 0.35),
    "k_e": (0.02, 0.15),
    "k_f": (0.1, 0.4),
    "u_bar": (0.05, 0.3),
    "p": (0, 0.4),
    "alpha_chi": (0, 1),
}
SMALL_GRIDS = {"paper": {"nz": 30, "nf": 9, "nB": 21}, "accurate": {"nz": 7, "nf": 11, "nB": 51}}
EARLY = 100
"""A model without finite utility counts as handled if the solver says so within so many iterations at a date."""
APPENDIX_C = ("chi", "eta", "k_f", "lambda", "sigma_f", "theta_D", "varphi", "g", "nu_0")


def draws(base: Config, count: int, seed: int) -> tuple[dict[str, Config], int]:
    """Uniform draws, each tenth with no recovery, and how many more the config's own checks refused."""
    random, found, refused = np.random.default_rng(seed), {}, 0
    while len(found) < count:
        values = {f"model.{key}": round(random.uniform(*ends), 4) for key, ends in RANGES.items()}
        if len(found) % 10 == 9:
            values["model.theta_D"] = 0.0
        try:
            found[f"draw {len(found)}"] = base.updated(values)
        except InputError:
            refused += 1
    return found, refused


def cases(base: Config) -> dict[str, Config]:
    """The 18 cases of the paper's Appendix C."""
    return {
        f"{key} × {factor}": base.updated(
            {f"model.{key}": factor * getattr(base.model, key.replace("lambda", "lambda_"))}
        )
        for key in APPENDIX_C
        for factor in (0.8, 1.2)
    }


def flaw(solution: Solution) -> str:
    """What is wrong with a result, judged from the file alone."""
    v, Q, Q_def, c = (solution.field(name) for name in ("v", "Q", "Q_def", "c"))
    slack = 1e-3 if solution.debt_axis == "B/y" else 1e-5  # the B/y scheme is not quite monotone
    checks = {
        "a field is not finite": all(np.isfinite(x).all() for x in (v, Q, Q_def, c)),
        "the residual exceeds the tolerance": solution.residual <= solution.config.solver.tolerance,
        "a value is not negative": (v < 0).all(),
        "a price is outside [0, 1]": min(Q.min(), Q_def.min()) >= -slack and max(Q.max(), Q_def.max()) <= 1 + slack,
    }
    return next((problem for problem, sound in checks.items() if not sound), "")


def attempt(label: str, config: Config, path: Path) -> str:
    """Solve, print one line, and return "converged", "infinite", "exit 3" or "unsound"."""
    try:
        with solve(config, path, comm=MPI.COMM_SELF, quiet=True) as solution:
            detail = flaw(solution)
        outcome = "unsound" if detail else "converged"
    except ConvergenceError as error:
        early = "no finite utility" in str(error) and int(re.findall(r"after (\d+) iterations", str(error))[0]) <= EARLY
        outcome, detail = "infinite" if early else "exit 3", str(error)
    print(f"{label}: {outcome} {detail}", file=sys.stderr, flush=True)
    return outcome


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("what", choices=("draws", "cases"))
    parser.add_argument("--preset", default="accurate", choices=SMALL_GRIDS)
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE")
    parser.add_argument("--count", type=int, default=200)
    parser.add_argument("--seed", type=int, default=2025)
    args = parser.parse_args()

    small = [f"grid.{key}={n}" for key, n in SMALL_GRIDS[args.preset].items()] + ["time.steps=2"]
    base = load_config("sa-apac", args.preset, [*(small if args.what == "draws" else []), *args.set])
    configs, refused = draws(base, args.count, args.seed) if args.what == "draws" else (cases(base), 0)
    world = MPI.COMM_WORLD
    with tempfile.TemporaryDirectory() as folder:
        mine = list(configs.items())[world.rank :: world.size]
        outcomes = world.allreduce([attempt(label, config, Path(folder) / "case.h5") for label, config in mine])
    converged, infinite, failed, unsound = map(outcomes.count, ("converged", "infinite", "exit 3", "unsound"))
    if world.rank == 0:
        print(f"{converged} of {len(outcomes)} converged, {infinite} have no finite utility,", end=" ")
        print(f"{failed} exit 3 otherwise, and {unsound} are unsound.")
        print(f"{refused} further draws were refused as bad input.")
    return int(
        unsound > 0 or (converged + infinite < 0.99 * len(outcomes) if args.what == "draws" else failed + infinite)
    )


if __name__ == "__main__":
    sys.exit(main())
