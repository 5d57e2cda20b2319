"""What the user may choose besides the files: the years, and which of the appendix's formulas to correct."""

import re
from dataclasses import dataclass

from ..errors import InputError

MIN_YEARS = 5
"""The fewest observations, or one-year changes, from which three parameters are fitted."""

MAX_DRAWS = 1_000_000
"""As many bootstrap draws as take some minutes, and fill a file of 200 MB."""

CORRECTIONS = ("jump-variance", "log-loss", "time-origin", "sample-variance")

Years = str | tuple[int, int]


@dataclass(frozen=True)
class Windows:
    """The years behind each step."""

    sample: range
    growth: range
    co2: range
    events: range


def year_range(years: Years, option: str) -> range:
    """The years of "2013-2023" or (2013, 2023), both ends included."""
    text = years if isinstance(years, str) else "-".join(map(str, years))
    match = re.fullmatch(r"\s*(\d{4})\s*[-–:]\s*(\d{4})\s*", text)
    if not match or match[1] > match[2]:
        raise InputError(f"{option} is {years!r}; give the first and the last year, as in 2013-2023")
    return range(int(match[1]), int(match[2]) + 1)


def span(years: range) -> str:
    """The years as users write them."""
    return f"{years[0]}-{years[-1]}"


def windows(years: Years, growth_years: Years | None, co2_years: Years, event_years: Years) -> Windows:
    """Parse the four windows. As in the paper, growth stops a year before the sample unless the user says otherwise."""
    sample = year_range(years, "--years")
    growth = sample[:-1] if growth_years is None else year_range(growth_years, "--growth-years")
    co2 = year_range(co2_years, "--co2-years")
    for option, chosen, least in [
        ("--years", sample, MIN_YEARS + 1),
        ("--growth-years", growth, MIN_YEARS),
        ("--co2-years", co2, MIN_YEARS),
    ]:
        if len(chosen) < least:
            raise InputError(
                f"too few years: {option} {span(chosen)} has {len(chosen)}, and at least {least} are needed"
            )
    return Windows(sample, growth, co2, year_range(event_years, "--event-years"))
