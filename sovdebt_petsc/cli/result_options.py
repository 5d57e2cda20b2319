"""What the commands that read a result share."""

import sys
from argparse import ArgumentParser
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from ..report.formats import FORMATS

if TYPE_CHECKING:
    from ..results import Solution


def add_result_argument(parser: ArgumentParser) -> None:
    """Add FILE.h5, as `args.result`."""
    parser.add_argument("result", type=Path, metavar="FILE.h5", help="a result written by solve")


def add_format_argument(parser: ArgumentParser, formats: Sequence[str] = FORMATS) -> None:
    """Add --format."""
    parser.add_argument("--format", type=str.lower, choices=formats, default="text", help="default: text")


def open_result(path: Path) -> "Solution":
    """Load a result, with a warning if it did not converge."""
    from ..results import Solution

    solution = Solution.load(path)
    if not solution.converged:
        print(f"{path} is marked as not converged: do not rely on its numbers.", file=sys.stderr)
    return solution
