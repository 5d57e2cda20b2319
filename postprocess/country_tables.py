"""The paper's country tables, one for each result file.

Example: python postprocess/country_tables.py ssa latam sa-apac --format latex > tables.tex
"""

import argparse
import sys

from sovdebt_petsc.errors import SovdebtError
from sovdebt_petsc.report.countries import country_rows, outside_grid, render_countries
from sovdebt_petsc.report.formats import FORMATS
from sovdebt_petsc.results import Solution
from sovdebt_petsc.results.description import headline


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("results", nargs="+", metavar="FILE.h5")
    parser.add_argument("--format", choices=FORMATS, default="text")
    args = parser.parse_args()
    try:
        solutions = [Solution.load(path) for path in args.results]
    except SovdebtError as error:
        parser.exit(error.exit_status, f"{error}\n")
    for solution in solutions:
        rows = country_rows(solution)
        caption = f"Data and model results for {headline(solution)}"
        print(render_countries(rows, args.format, caption))
        for reason in outside_grid(rows):
            print(reason, file=sys.stderr)


if __name__ == "__main__":
    main()
