"""The `table` command."""

import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from ..errors import InputError
from .result_options import add_format_argument, add_result_argument, open_result

if TYPE_CHECKING:
    from ..config import Country
    from ..results import Solution

SUMMARY = "Print yields and decisions at the region's countries, or at your own."
EXAMPLE = "sovdebt table sa-apac.h5 --countries mine.csv --format csv > yields.csv"


def add_arguments(parser: ArgumentParser) -> None:
    add_result_argument(parser)
    parser.add_argument(
        "--countries",
        type=Path,
        metavar="FILE.csv",
        help="CSV or xlsx with the columns country,y,f,B and optionally r_mkt (default: the config's countries)",
    )
    add_format_argument(parser)


def run(args: Namespace) -> None:
    from ..config import read_countries

    countries = read_countries(args.countries) if args.countries else None
    with open_result(args.result) as solution:
        if not (countries or solution.config.countries):
            raise InputError(f"the config of {args.result} lists no countries. Give a country file with --countries.")
        outside = print_countries(solution, countries, args.format)
    if outside and countries:
        raise InputError(f"{outside} of {len(countries)} countries are outside the grid. Solve again on a wider one.")


def print_countries(solution: "Solution", countries: "Sequence[Country] | None" = None, format: str = "text") -> int:
    """Print the country table, say on standard error who is outside the grid, and return how many are."""
    from ..report.countries import country_rows, outside_grid, render_countries

    rows = country_rows(solution, countries)
    print(render_countries(rows, format), end="", flush=True)
    reasons = outside_grid(rows)
    for reason in reasons:
        print(reason, file=sys.stderr)
    return len(reasons)
