"""The `sensitivity` command."""

from argparse import ArgumentParser, Namespace

from .options import add_config_arguments, config_from
from .study_options import add_study_arguments, print_tables, share

SUMMARY = "Move parameters by ±20%, or to your own values, and show what changes."
EXAMPLE = """
mpirun -n 4 sovdebt sensitivity --groups 4
sovdebt sensitivity latam --vary eta --vary k_f=0.1,0.3,0.5

# As a job array. Every call takes the same config, --vary and -o.
sovdebt sensitivity -o sweep --list
sovdebt sensitivity -o sweep --case $SLURM_ARRAY_TASK_ID
sovdebt sensitivity -o sweep
"""
SOLVES = True
LOOKS = ("list",)


def add_arguments(parser: ArgumentParser) -> None:
    add_config_arguments(parser)
    add_study_arguments(parser, "NAME-PRESET-sensitivity")
    parser.add_argument(
        "--vary",
        action="append",
        default=[],
        metavar="KEY[=V1,V2,...]",
        help="a parameter, and its values if not ± the change; may be repeated (default: the paper's nine)",
    )
    parser.add_argument("--change", type=share, default=0.2, metavar="SHARE", help="up and down (default: 0.2)")
    part = parser.add_mutually_exclusive_group()
    part.add_argument("--list", action="store_true", help="print the cases, one a line and numbered from 1, and stop")
    part.add_argument("--case", type=int, metavar="K", help="only solve case K; a call without it then reports")


def run(args: Namespace) -> None:
    from ..studies.sensitivity import Plan, sensitivity

    config = config_from(args)
    if args.list:
        for number, label in enumerate(Plan.of(config, args.vary, args.change).cases, 1):
            print(number, label)
        return
    exhibits = sensitivity(
        config, args.output, vary=args.vary, change=args.change, case=args.case, groups=args.groups, store=args.store
    )
    if args.case is None:
        print_tables(exhibits, ("sensitivity", "climate"))
