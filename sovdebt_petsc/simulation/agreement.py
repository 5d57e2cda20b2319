"""Whether a number from the grid agrees with simulated paths, and what to refine if it does not."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ..config import Country
from ..results import Solution
from ..results.resolution import say_if_coarse
from ..tables.text import notices
from .measures import first_defaults, totals
from .paths import Paths
from .policies import Policies
from .summary import Estimate

SHARE = 0.05
"""A number agrees if it is within three sampling errors of the paths', plus this share of theirs."""
NOTABLE = 0.01
"""The share of the mass at an edge of the grid that is worth a warning."""
_PRICE_SHARE = 0.1
"""The share of the spread by which two prices from one grid may differ, besides 5 bp."""
_CLIFF = 0.1
"""A price that falls by this share within one cell of debt is not resolved."""
_STEP, _DEFAULT_PATHS, _MOMENT_PATHS, _MOMENT_YEARS = 0.125, 20_000, 2_000, 200
_MOST_BATCHES, _SLIGHT = 10, 1e-4
"""Of paths to a default; and the gap in a probability that is not worth a further batch."""


class Check(NamedTuple):
    """One number, both ways. `least` is the smallest gap that the paths could show."""

    label: str
    grid: float
    paths: Estimate
    least: float = 0.0

    @property
    def agrees(self) -> bool:
        """So it does if either has no value."""
        error = 3 * max(self.paths.standard_error, self.least)
        return not abs(self.grid - self.paths.value) > error + SHARE * abs(self.paths.value)

    def __str__(self) -> str:
        value, error = self.paths
        return f"{self.label} is {self.grid:.2%} on the grid, and {value:.2%} ± {error:.2%} by paths"


def check_defaults(solution: Solution, country: Country, years: float, chances: Sequence[float]) -> list[Check]:
    """`chances` are those of default within `years`, physical and priced.

    More paths are drawn until it is clear, to two sampling errors, whether the most that we draw would agree.
    """
    policies, found = Policies(solution), []
    for priced, (measure, chance) in enumerate(zip(("physical", "priced"), chances, strict=True)):
        random, defaulted = np.random.default_rng(priced), np.zeros(0, bool)
        for batch in range(1, _MOST_BATCHES + 1):
            paths = Paths(policies, bool(priced), country, _DEFAULT_PATHS, _STEP, random)
            defaulted = np.append(defaulted, first_defaults(paths, years) <= years)
            share = Estimate.of(defaulted)
            check = Check(f"{measure} default within {years:g} years", chance, share, 1 / len(defaulted))
            at_last = share.standard_error * math.sqrt(batch / _MOST_BATCHES)
            gap = abs(chance - share.value) + 2 * share.standard_error
            if not check.agrees or gap <= SHARE * share.value + 3 * at_last + _SLIGHT:
                break
        found.append(check)
    return found


def check_moments(solution: Solution, country: Country, years: float, moments: Mapping[str, float]) -> list[Check]:
    """Of the three that paths estimate best. There are none for a very long time."""
    if years > _MOMENT_YEARS:
        return []
    step = min(2 * _STEP, years / 50)
    time, *sums = totals(
        Paths(Policies(solution), False, country, _MOMENT_PATHS, step, np.random.default_rng(0)), years
    )
    found = []
    for name, total in zip(("debt_to_gdp", "spread", "default_frequency"), sums, strict=True) if time.any() else ():
        mean = total.sum() / time.sum()
        error = Estimate.of(total - mean * time).standard_error / time.mean()
        found.append(Check(name, moments[name], Estimate(mean, error), 1 / time.sum()))
    return found


def price_gap(solution: Solution, c: Country, by_chain: float) -> list[str]:
    """A fault, if the Markov chain's yield is far from the result's."""
    own = float(solution.bond_yield(c.y, c.f, c.B))
    far = abs(by_chain - own) > _PRICE_SHARE * abs(own - solution.config.model.delta) + 5e-4
    return [f"the yield is {own:.2%} in the result, and {by_chain:.2%} by the Markov chain"] * far


def remarks(
    solution: Solution,
    country: Country,
    checks: Sequence[Check],
    edges: Mapping[str, float] | None = None,
    faults: Sequence[str] = (),
) -> list[str]:
    """Notes for a table: the checks, and any warnings, which are given as notices too.

    `edges` holds the share of the mass at each edge of the grid, and `faults` further signs of a coarse one.
    """
    say_if_coarse(solution, [country])
    reached = {key: share for key, share in (edges or {}).items() if share >= NOTABLE}
    found = [
        f"Up to {share:.0%} of the mass lies at grid.{key}, where the grid holds it back. Move that edge out, or "
        "shorten the horizon."
        for key, share in reached.items()
    ]
    if faults := [str(x) for x in checks if not x.agrees] + [*faults] + _on_cliff(solution, country):
        size = " or too small" if reached else ""
        found.append(f"The grid is too coarse{size}: {'; '.join(faults)}. {_cure(solution)}")
    for warning in found:
        notices.warning(warning)
    return [*(f"Check: {x}." for x in checks), *(f"Warning: {x}" for x in found)]


def _on_cliff(solution: Solution, c: Country) -> list[str]:
    debt, unit = solution.B, 1.0 if solution.debt_axis == "B" else c.y
    cell = int(np.clip(np.searchsorted(debt, c.B / unit), 1, len(debt) - 1))
    ends = debt[max(cell - 2, 0) : cell + 2]
    Q = solution.evaluate("Q", c.y, c.f, ends * unit)
    n = int(np.argmax(falls := -np.diff(Q) / np.maximum(Q[:-1], 1e-3)))
    if not falls[n] > _CLIFF or math.isclose(Q[n], Q[n + 1], abs_tol=0.02):
        return []
    return [f"next to {c.country or 'the start'} the price falls from {Q[n]:.2f} to {Q[n + 1]:.2f} in one cell of debt"]


def _cure(solution: Solution) -> str:
    grid = solution.config.grid
    if solution.debt_axis == "B" and grid.output_edges == "paper":
        return "Solve with --preset accurate."
    others = "grid.nf and grid.nz" if grid.nf > 1 else "grid.nz"
    return f"Solve with --set grid.nB={2 * grid.nB - 1}, and if that is not enough raise {others}."
