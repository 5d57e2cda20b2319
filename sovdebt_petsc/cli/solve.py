"""The `solve` command."""

import sys
from argparse import ArgumentParser, Namespace

from .. import launcher
from ..errors import InputError
from .options import add_config_arguments, config_from
from .table import print_countries

SUMMARY = "Solve the model, write the result file and print the country table."
EXAMPLE = "mpirun -n 4 sovdebt solve ssa --preset accurate --set model.p=0.2 -o subsidy.h5"
SOLVES = True


def add_arguments(parser: ArgumentParser) -> None:
    add_config_arguments(parser)
    parser.add_argument("-o", "--output", metavar="FILE.h5", help="the result file (default: NAME-PRESET.h5)")
    parser.add_argument("--resume", action="store_true", help="continue from FILE.h5.checkpoint, if there is one")


def run(args: Namespace) -> None:
    from ..solver.solve import solve

    config = config_from(args)
    with solve(config, args.output, resume=args.resume) as solution:
        if launcher.rank() == 0:
            try:
                solution.to_xdmf()
            except (InputError, OSError) as error:
                print(f"The result is written, but no XDMF file: {error}", file=sys.stderr)
            if config.countries:
                print_countries(solution)
            if config.grid.debt_axis == "B":
                print("The paper's grid has a large error: for the model's true yields, use --preset accurate.")
