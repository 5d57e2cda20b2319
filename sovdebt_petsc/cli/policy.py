"""The `policy` command."""

from argparse import ArgumentParser, Namespace

from .options import add_config_arguments, config_from
from .study_options import add_study_arguments, add_subsidy_step_argument, print_tables

SUMMARY = "Show what a subsidy for abatement, and re-entry that depends on pollution, would change."
EXAMPLE = "mpirun -n 4 sovdebt policy ssa --subsidy 0.3 --groups 2 -o ssa-policy"
SOLVES = True


def add_arguments(parser: ArgumentParser) -> None:
    add_config_arguments(parser)
    add_study_arguments(parser, "NAME-PRESET-policy")
    parser.add_argument("--subsidy", default="0.2", metavar="P", help="share of abatement refunded (default: 0.2)")
    parser.add_argument(
        "--alpha-chi",
        default="0.5,1",
        metavar="A1,A2,...",
        help="re-entry arrives at the rate chi exp(-A f) (default: 0.5,1)",
    )
    add_subsidy_step_argument(parser)


def run(args: Namespace) -> None:
    from ..studies.policy import policy

    exhibits = policy(
        config_from(args),
        args.output,
        subsidy=args.subsidy,
        alpha_chi=args.alpha_chi.split(","),
        subsidy_step=args.subsidy_step,
        groups=args.groups,
        store=args.store,
    )
    print_tables(exhibits, ("policy", "policy-countries", "smallest-subsidy"))
