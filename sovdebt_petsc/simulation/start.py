"""The state that paths start from."""

from collections.abc import Sequence

from ..config import Country
from ..config.text import quoted, suggestion
from ..errors import InputError


def find_country(countries: Sequence[Country], name: str | None) -> Country:
    """The country of that name, in any letter case. Without a name, the row `Median`, or the only row."""
    if not countries:
        raise InputError("the result's config lists no countries. Give a state (y, f, B) to start from.")
    if name is None and len(countries) == 1:
        return countries[0]
    name = "Median" if name is None else name.strip()
    found = [c for c in countries if c.country == name] or [
        c for c in countries if c.country.casefold() == name.casefold()
    ]
    if len(found) > 1:
        raise InputError(f"{len(found)} rows are named {quoted(name)}. Give each its own name, or give the state.")
    if not found:
        names = [country.country for country in countries]
        listed = ", ".join(names[:20]) + ", ..." * (len(names) > 20)
        raise InputError(f"there is no country {quoted(name)}.{suggestion(name, names)} Choose one of: {listed}.")
    return found[0]
