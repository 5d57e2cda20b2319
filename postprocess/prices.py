"""The paper's figure of bond prices, with one row for each result file, as PNG and PDF.

Example: python postprocess/prices.py ssa.h5 latam.h5 sa-apac.h5 -o prices
"""

import argparse
from pathlib import Path

from sovdebt_petsc.errors import SovdebtError
from sovdebt_petsc.report.figures import price_figure
from sovdebt_petsc.report.style import save
from sovdebt_petsc.results import Solution


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("results", nargs="+", metavar="FILE.h5")
    parser.add_argument("-o", "--output", type=Path, default=Path("prices"), metavar="STEM")
    args = parser.parse_args()
    try:
        print(*save(price_figure([Solution.load(path) for path in args.results]), args.output), sep="\n")
    except SovdebtError as error:
        parser.exit(error.exit_status, f"{error}\n")


if __name__ == "__main__":
    main()
