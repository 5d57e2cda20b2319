"""Speed, scaling and memory, as ratios within one run. Nothing else may run meanwhile.

    .venv/bin/python benchmarks/performance.py [--ranks N] [PART ...]

The parts are speed, release, smooth, baseline, scaling, second, ranks, many, partitions, sweep, tolerance, smoothness
and steps; all by default. Each prints Markdown rows. PART:REGION:PRESET narrows a part that takes several of each.
The parts release, sweep, tolerance and smoothness run on N ranks, by default one.
"""

import argparse
import itertools
import json
import math
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from support import environment, python

RELEASE = "c8e2527"
PRESETS = ("paper", "accurate")
REGIONS = ("sa-apac", "latam", "ssa")
LARGE, TENTH = {"nz": 139, "nf": 49, "nB": 89}, {"nz": 64, "nf": 23, "nB": 41}
TINY = {"nz": 10, "nf": 5, "nB": 8}
LATENCY = 2e-6
"""Seconds a message, assumed for a cluster's network."""
DEFAULT_TOLERANCES = tuple(w for p in ("value", "autarky", "price", "recovery") for w in (f"-{p}_ksp_rtol", "1e-5"))
Row, Names = tuple[str, str], tuple[str, ...]


def probe(
    *jobs: dict[str, Any], ranks: int = 1, options: tuple[str, ...] = (), tree: Path = Path(__file__).parents[1]
) -> list[dict[str, Any]]:
    """Run the jobs in one new process, or one set of ranks, with the code in `tree`."""
    command = python(tree / "benchmarks" / "probe.py", json.dumps(jobs), *options, ranks=ranks)
    a_core_each = ranks <= len(os.sched_getaffinity(0))
    changes = {"PYTHONPATH": tree} | ({"OMPI_MCA_mpi_yield_when_idle": None} if a_core_each else {})
    began = time.perf_counter()
    done = subprocess.run(command, env=environment(changes), stdout=subprocess.PIPE, check=True)
    return [run | {"process": time.perf_counter() - began} for run in json.loads(done.stdout)]


def gap(one: dict[str, Any], other: dict[str, Any]) -> str:
    return f"{1e4 * max(abs(a - b) for a, b in zip(one['yields'], other['yields'], strict=True)):.3f} bp"


def shares(parts: dict[str, float], whole: float) -> str:
    return ", ".join(
        f"{name} {time / whole:.0%}" for name, time in parts.items() if 0.005 * whole < time < 0.99 * whole
    )


def speed(regions: Names = REGIONS) -> Iterator[Row]:
    for region in regions:
        [run] = probe({"region": region, "unit": True})
        detail = f"{run['seconds']:.1f} s, {run['iterations']} iterations"
        yield f"Whole solve, {region}", f"{run['seconds'] / run['unit']:,.0f} MatMults ({detail})"
        yield "... by stage", shares(run["stages"], run["seconds"])
        yield "... by event", shares(run["events"], run["seconds"])


def release(regions: Names = REGIONS, presets: Names = PRESETS, *, ranks: int) -> Iterator[Row]:
    """Whole processes against those of an earlier release, taken from the history. The kernels are compiled before."""
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.run(
            ["git", "archive", RELEASE], cwd=Path(__file__).parents[1], check=True, capture_output=True
        )
        subprocess.run(["tar", "-x", "-C", folder], input=archive.stdout, check=True)
        for preset, region in itertools.product(presets, regions):
            probe({"preset": preset, "set": TINY | {"nB": 15}})
            job = {"region": region, "preset": preset}
            [new], [old] = probe(job, ranks=ranks), probe(job, ranks=ranks, tree=Path(folder))
            seconds = f"{new['process']:.1f} s and {old['process']:.1f} s"
            memory = " and ".join(f"{run['bytes'] / run['nodes']:,.0f}" for run in (new, old))
            measured = f"{old['process'] / new['process']:.2f} × ({seconds}); {memory} bytes a node; {gap(new, old)}"
            yield f"Speed against {RELEASE}, {region}, {preset}", measured


def smooth(regions: Names = REGIONS) -> Iterator[Row]:
    """The first smooth draw from the wide box in each region, on the grid of preset `accurate`."""
    from robustness import MODELS, WIDE_BOX, wide  # it starts MPI, which the other parts leave to their processes

    draws = wide("smooth", 30, 2028)[0].values()
    for region in regions:
        m, job = next(x.model for x in draws if x.name == region), {"region": region, "preset": "accurate"}
        keys = MODELS["smooth"] | {key: getattr(m, key.replace("lambda", "lambda_")) for key in (*WIDE_BOX, "nu_1_Q")}
        probe(*(job | {"set": x | TINY | {"nB": 15, "time.steps": 1}} for x in ({}, keys)))
        paper, draw = probe(job, job | {"set": keys})
        detail = f"{draw['seconds']:.0f} s and {paper['seconds']:.0f} s"
        yield (
            f"A smooth draw over the baseline, {region}",
            f"{draw['seconds'] / paper['seconds']:.2f} × ({detail})",
        )


def partitions(regions: Names = REGIONS, presets: Names = PRESETS) -> Iterator[Row]:
    """Not timed."""
    for preset, region in itertools.product(presets, regions):
        one, *others = (probe({"region": region, "preset": preset}, ranks=count)[0] for count in (1, 2, 3, 5))
        yield f"Yields on 2, 3 and 5 ranks against one, {region}, {preset}", "; ".join(gap(one, x) for x in others)


def tolerance(regions: Names = REGIONS, presets: Names = PRESETS, *, ranks: int) -> Iterator[Row]:
    for preset, region in itertools.product(presets, regions):
        usual, tight = probe(
            *({"region": region, "preset": preset, "set": x} for x in ({}, {"solver.tolerance": 1e-9})), ranks=ranks
        )
        yield f"solver.tolerance 1e-9, {region}, {preset}", f"{tight['seconds'] / usual['seconds']:.2f} × the time"


def smoothness(regions: Names = REGIONS, *, ranks: int) -> Iterator[Row]:
    """Not timed."""
    eta = 0.75 * np.linspace(0.98, 1.02, 21)
    for region in regions:
        runs = probe(
            *({"region": region, "preset": "accurate", "set": {"eta": x}, "warm": True} for x in eta), ranks=ranks
        )
        median = 1e4 * np.array([run["yields"][0] for run in runs])
        miss = np.abs(np.polynomial.Polynomial.fit(eta, median, 3)(eta) - median).max()
        yield f"Median yield at 21 values of eta, {region}", f"{miss:.3f} bp from a cubic, over {np.ptp(median):.1f} bp"


def baseline() -> Iterator[Row]:
    """The paper's 500 equal steps, with PETSc's default GMRES, ILU(0) and tolerance. It is stopped once it has lost."""
    [ours] = probe({})
    keys = {"time.schedule": "paper", "output.time_limit": 23 * ours["seconds"]}
    [plain] = probe({"set": keys}, options=DEFAULT_TOLERANCES)
    ratio = f"{plain['seconds'] / ours['seconds']:.1f} ×"
    steps = plain.get("stopped_at", 500)
    yield "Speed against the baseline, sa-apac", ratio if steps == 500 else f"over {ratio}, at its step {steps} of 500"
    yield f"... memory after {steps} steps against the default's 8", f"{plain['bytes'] / ours['bytes']:.2f} ×"


def second() -> Iterator[Row]:
    [one], [two] = probe({"set": LARGE}), probe({"set": LARGE}, ranks=2)
    detail = f"{one['seconds']:.0f} s and {two['seconds']:.0f} s"
    yield "Two ranks against one, 139 × 49 × 89", f"{one['seconds'] / two['seconds']:.2f} × ({detail}, {gap(one, two)})"


def many(presets: Names = PRESETS) -> Iterator[Row]:
    """Not timed. `accurate` has a small grid, and solves every date tightly."""
    small = {"nz": 16, "nf": 16, "nB": 61, "time.steps": 2, "time.tolerance": 1e-6}
    for preset in presets:
        job = {"preset": preset, "set": small if preset == "accurate" else {}}
        [one], [run] = probe(job), probe(job, ranks=64)
        work = f"{run['krylov'] / one['krylov']:.2f} × the Krylov iterations"
        yield f"64 ranks against one, {preset}", f"{work}, yields within {gap(one, run)}"


def scaling() -> Iterator[Row]:
    [small], [one] = probe({"set": TENTH}), probe({"set": LARGE})
    growth = one["seconds"] / one["nodes"] / (small["seconds"] / small["nodes"])
    yield (
        "Time per node at ten times the nodes",
        f"{growth:.2f} × ({small['iterations']}, {one['iterations']} iterations)",
    )
    yield "Memory per node", f"{one['bytes'] / one['nodes']:,.0f} bytes"


def ranks() -> Iterator[Row]:
    """Only one rank is timed, so the others may outnumber the cores."""
    [one], runs = probe({}), {}
    for count in (2, 4, 64):
        [run] = runs[count] = probe({}, ranks=count)
        traffic = f"{run['messages']:,.0f} messages a rank, {run['reductions']:,.0f} reductions"
        work = f"{run['krylov'] / one['krylov']:.2f} × the Krylov iterations"
        yield f"{count} ranks against one", f"{work}, yields within {gap(one, run)}; {traffic}"
    yield from _model(one, runs[4][0], runs[64][0])


def _model(one: dict[str, Any], four: dict[str, Any], many: dict[str, Any]) -> Iterator[Row]:
    """Time and memory on a cluster, from these runs on 1, 4 and 64 ranks. docs/performance.md has the formula."""
    [tiny] = probe({"set": TINY})
    fixed = one["iterations"] * tiny["seconds"] / tiny["iterations"]
    krylov_share = one["events"]["KSPSolve"] / (one["seconds"] - fixed)
    exponent = math.log(many["krylov"] / four["krylov"]) / math.log(16)
    yield "Model: time that no rank count divides", f"{fixed / one['seconds']:.1%} of the one-rank solve"
    for ranks, times in itertools.product((64, 512), (1, 64)):
        further = (ranks / 64) ** exponent
        growth = further * many["krylov"] / one["krylov"]
        work = times * (one["seconds"] - fixed)
        talk = LATENCY * further * (many["messages"] + many["reductions"] * math.log2(ranks))
        seconds = fixed + work / ranks * (1 + krylov_share * (growth - 1)) + talk
        megabytes = (one["start_up"] + times * one["bytes"] / ranks) / 1e6
        yield (
            f"Model: {ranks} ranks, {times * one['nodes']:,} nodes",
            f"{(fixed + work) / seconds:.0f} × one rank, {growth:.2f} × its Krylov iterations, "
            f"{talk / seconds:.0%} in messages, {megabytes:.0f} MB a rank",
        )


def sweep(regions: Names = ("sa-apac",), presets: Names = ("accurate",), *, ranks: int) -> Iterator[Row]:
    changes, base = {"model.chi": 0.3, "model.lambda": 0.3168}, {"region": regions[0], "preset": presets[0]}
    jobs = [base | {"set": {key: x}, "warm": warm} for key, x in changes.items() for warm in (True, False)]
    first, *runs = probe(base, *jobs, ranks=ranks)
    for key, warm, cold in zip(changes, runs[::2], runs[1::2], strict=True):
        yield (
            f"Re-solve, {key} + 20%",
            f"{warm['seconds'] / cold['seconds']:.2f} × a cold solve, {gap(warm, cold)} from it",
        )
    yield "Memory after five solves against one", f"{cold['bytes'] / first['bytes']:.2f} ×"


def steps() -> Iterator[Row]:
    """What the default schedule and smoothing cost in accuracy. Not timed."""
    for region in REGIONS:
        changes = {}, {"time.steps": 16, "time.tolerance": 1e-4}, {"smoothing": 0.01}, {"start": "pessimistic"}
        base, *others = probe(*({"region": region, "set": change} for change in changes))
        yield f"{region}: 16 time steps; half the smoothing; pessimistic start", "; ".join(gap(base, x) for x in others)


if __name__ == "__main__":
    everything = speed, release, smooth, baseline, scaling, second, ranks, many, partitions
    everything += sweep, tolerance, smoothness, steps
    parts: dict[str, Any] = {part.__name__: part for part in everything}
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("--ranks", type=int, default=1)
    parser.add_argument("parts", nargs="*", default=list(parts))
    args = parser.parse_args()
    parts |= {part.__name__: partial(part, ranks=args.ranks) for part in (release, sweep, tolerance, smoothness)}
    asked = [word.split(":") for word in args.parts]
    if any(name not in parts for name, *_ in asked):
        sys.exit(__doc__)
    print("| Figure | Measured |\n|---|---|")
    for name, *choices in asked:
        for figure, measured in parts[name](*(tuple(choice.split(",")) for choice in choices)):
            print(f"| {figure} | {measured} |", flush=True)
