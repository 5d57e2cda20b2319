"""The `derivatives` command."""

from argparse import ArgumentParser, Namespace

from .options import add_config_arguments, config_from
from .study_options import add_store_argument, print_tables

SUMMARY = "Differentiate yields, welfare and default thresholds with respect to every parameter."
EXAMPLE = """
mpirun -n 4 sovdebt derivatives ssa --preset accurate --country Kenya
sovdebt derivatives latam --preset accurate --parameters eta,psi_f -o slopes
"""
SOLVES = True


def add_arguments(parser: ArgumentParser) -> None:
    add_config_arguments(parser)
    parser.add_argument(
        "-o", "--output", metavar="DIR", help="the folder of results (default: NAME-PRESET-derivatives)"
    )
    parser.add_argument(
        "--parameters", action="append", default=[], metavar="KEY,KEY...", help="only these (default: all)"
    )
    parser.add_argument("--country", metavar="NAME", help="the row to print and chart (default: Median, or the first)")
    add_store_argument(parser, "DIR/solves")


def run(args: Namespace) -> None:
    from ..studies.derivatives import derivatives

    found = derivatives(
        config_from(args), args.output, parameters=args.parameters, country=args.country, store=args.store
    )
    print_tables(found, ["summary"])
