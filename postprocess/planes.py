"""A sheet of d, c/y and u/y on the three planes, as PNG and PDF: of one result, or of its difference from another.

Example: python postprocess/planes.py high-eta.h5 --minus low-eta.h5 -o sensitivity-eta
"""

import argparse
from pathlib import Path

from sovdebt_petsc.errors import SovdebtError
from sovdebt_petsc.report.figures import decision_figure, difference_figure
from sovdebt_petsc.report.style import save
from sovdebt_petsc.results import Solution


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("result", metavar="FILE.h5")
    parser.add_argument("--minus", metavar="OTHER.h5")
    parser.add_argument("-o", "--output", type=Path, default=Path("planes"), metavar="STEM")
    args = parser.parse_args()
    try:
        solution = Solution.load(args.result)
        figure = difference_figure(Solution.load(args.minus), solution) if args.minus else decision_figure(solution)
        print(*save(figure, args.output), sep="\n")
    except SovdebtError as error:
        parser.exit(error.exit_status, f"{error}\n")


if __name__ == "__main__":
    main()
