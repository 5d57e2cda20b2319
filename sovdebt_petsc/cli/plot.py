"""The `plot` command."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from .result_options import add_result_argument, open_result

SUMMARY = "Draw a result's yields, spreads, bond prices and decisions, as PNG and PDF."
EXAMPLE = """
sovdebt plot latam
sovdebt plot subsidy.h5 --against baseline.h5 -o figures
"""


def add_arguments(parser: ArgumentParser) -> None:
    add_result_argument(parser)
    parser.add_argument("-o", "--output", type=Path, metavar="DIR", help="the folder (default: RESULT-figures)")
    parser.add_argument("--against", type=Path, metavar="OTHER", help="also draw RESULT minus this result")


def run(args: Namespace) -> None:
    from ..report.figures import plot

    solution, baseline = open_result(args.result), open_result(args.against) if args.against else None
    print(*plot(solution, args.output or Path(f"{args.result.stem}-figures"), baseline), sep="\n")
