"""The `plot` command."""

import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

SUMMARY = "Draw the paper's figures for one result, as PNG and PDF."
EXAMPLE = "sovdebt plot subsidy.h5 --against baseline.h5 -o figures"


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("result", type=Path, metavar="FILE.h5", help="a result written by solve")
    parser.add_argument("-o", "--output", type=Path, metavar="DIR", help="the folder (default: FILE-figures)")
    parser.add_argument("--against", type=Path, metavar="OTHER.h5", help="also draw FILE.h5 minus this result")


def run(args: Namespace) -> None:
    from ..report.figures import plot
    from ..results import Solution

    solution, baseline = Solution.load(args.result), Solution.load(args.against) if args.against else None
    for shown in filter(None, (solution, baseline)):
        if not shown.converged:
            print(f"{shown.path} is marked as not converged: do not rely on these figures.", file=sys.stderr)
    print(*plot(solution, args.output or Path(f"{args.result.stem}-figures"), baseline), sep="\n")
