"""The page of `explore`: sliders, yields and decision maps in one HTML file that needs no server or network."""

import json
from collections.abc import Sequence
from html import escape
from importlib.resources import files
from string import Template

from ...config import Country
from ...results import Solution
from ...results.description import provenance, region_name
from ...version import __version__
from .readings import page_numbers


def explorer_page(solution: Solution, countries: Sequence[Country], mean_output: float | None) -> str:
    """The whole document. Its script only looks numbers up and draws them: all are computed here."""
    page, style, script = (
        files(__name__).joinpath(f"page.{kind}").read_text("utf-8") for kind in ("html", "css", "js")
    )
    numbers = json.dumps(page_numbers(solution, countries, mean_output), allow_nan=False)
    basis = provenance(solution, "\0")
    return Template(page).substitute(
        name=escape(region_name(solution.config)),
        basis=escape(basis[0].upper() + basis[1:]).replace("\0", "ν<sub>1</sub><sup>Q</sup> (<code>nu_1_Q</code>)"),
        risk_free=f"{solution.config.model.delta:.2%}",
        warning="" if solution.debt_axis != "B" else "The paper's grid has a large error: solve with preset accurate.",
        version=__version__,
        style=style,
        script=script,
        numbers=numbers.replace("<", r"\u003c"),  # a name must not close the script element
    )
