"""The `estimate` command."""

import sys
from argparse import SUPPRESS, ArgumentParser, Namespace
from pathlib import Path
from typing import Any

from ..report.formats import FORMATS, Column, Table, render
from .result_options import add_format_argument

SUMMARY = "Estimate a region's parameters from public data (Appendix A), and write a config for solve."
EXAMPLE = """
sovdebt estimate --gdp WEOOct2023all.xls --inform Climate-driven_INFORM_Risk.csv \\
    --disasters Climate-related_Disasters_Frequency.csv --co2 API_19_DS2_en_csv_v2.zip \\
    --region ssa -o ssa-2023.yaml
"""


def add_arguments(parser: ArgumentParser) -> None:
    required = parser.add_argument_group("required")
    for flag, metavar, meaning in [
        ("--gdp", "FILE", "IMF World Economic Outlook database (CSV, xlsx, or the IMF's .xls)"),
        ("--inform", "FILE", "IMF Climate-driven INFORM Risk (CSV)"),
        ("--disasters", "FILE", "IMF Climate-related Disasters Frequency (CSV), or EM-DAT's list of events"),
        ("--co2", "FILE", "CO2 per dollar of GDP, from the World Bank or Our World in Data (zip, CSV or xlsx)"),
        ("--region", "REGION", "ssa, latam, sa-apac, or a file with one country a line"),
    ]:
        required.add_argument(flag, required=True, metavar=metavar, help=meaning)
    parser.add_argument(
        "-o", "--output", metavar="CONFIG.yaml", help="CSV tables go beside it (default: REGION-estimated.yaml)"
    )
    add_format_argument(parser, [name for name in FORMATS if name != "csv"])

    # An option that is left out takes the default of the Python function.
    choices = parser.add_argument_group("choices", argument_default=SUPPRESS)
    for flag, metavar, kind, meaning in [
        ("--yields", "FILE", str, "market yields, in the columns country,r_mkt"),
        ("--extends", "CONFIG", str, "source of all that is not estimated (default: the region, or sa-apac)"),
        ("--years", "FIRST-LAST", str, "the sample (default: 2013-2023)"),
        ("--growth-years", "FIRST-LAST", str, "years of growth and events (default: the sample but its last year)"),
        ("--co2-years", "FIRST-LAST", str, "years for g (default: 1990-2020)"),
        ("--event-years", "FIRST-LAST", str, "years for the table of events a year (default: 1980-2022)"),
        ("--state-year", "YEAR", int, "year of y, f and B (default: the latest in the sample)"),
        ("--f-pre", "COUNTRY|NUMBER", str, "unavoidable pollution, or whose mean it is (default: Cabo Verde)"),
        ("--co2-series", "CODE", str, "code or heading of the CO2 series (default: the first known one in the file)"),
        ("--co2-prices", "current|constant", str, "prices of that series' GDP, where the file does not say"),
        ("--draws", "N", int, "bootstrap draws, kept in CONFIG-draws.csv (default: 2000)"),
        ("--seed", "N", int, "seed of the bootstrap (default: 0)"),
    ]:
        choices.add_argument(flag, metavar=metavar, type=kind, help=meaning)
    choices.add_argument(
        "--correct",
        action="append",
        dest="corrections",
        metavar="NAME",
        help="depart from the appendix: jump-variance, log-loss, time-origin or sample-variance; may be repeated",
    )


def run(args: Namespace) -> None:
    from ..estimation import estimate

    options = {name: value for name, value in vars(args).items() if name not in ("format", "petsc_options")}
    options["output"] = args.output or f"{Path(args.region).stem}-estimated.yaml"
    result = estimate(**options)

    tables = [
        _table(result.parameters.reset_index(), "Regional parameters, with 95% bootstrap intervals", result.notes),
        _table(result.summary, "Summary statistics over countries"),
    ]
    if len(result.dropped):
        tables.append(_table(result.dropped, "Countries left out of a step"))
    print("\n".join(render(table, args.format) for table in tables), end="", flush=True)
    for warning in result.warnings:
        print(f"warning: {warning}", file=sys.stderr)
    print(f"Wrote {options['output']} and its CSV tables.", file=sys.stderr)


def _table(frame: Any, caption: str, notes: tuple[str, ...] = ()) -> Table:
    numeric = frame.select_dtypes("number")
    columns = [Column(key, spec=".0f" if key == "countries" else ".4f" if key in numeric else "") for key in frame]
    return Table(columns, frame.to_dict("records"), caption, notes)
