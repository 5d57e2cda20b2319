"""Which country a name or code stands for, and which countries make up a region."""

import csv
import logging
import re
import unicodedata
from functools import cache
from pathlib import Path

import yaml
from country_converter import CountryConverter

from ..config import CONFIG_DIR, REGIONS
from ..config.tabular import read_rows, spelling
from ..config.text import decode, one_line, quoted, read_bytes, suggestion
from ..errors import InputError

IMF_CODES = {"UVK": "XKX", "WBG": "PSE"}
"""Where the IMF departs from the codes of the other publishers."""

_QUALIFIER = re.compile(r"\b(the|of|rep(ublic)?|dem|fed|sts|states|sar|china|rb|d\.?r|p\.?r)\b", re.IGNORECASE)


@cache
def paper_regions() -> dict[str, dict[str, str]]:
    """The paper's three lists: names by ISO3 code."""
    return yaml.safe_load((CONFIG_DIR / "estimation" / "countries.yaml").read_text(encoding="utf-8"))


@cache
def _converter() -> CountryConverter:
    logging.getLogger("country_converter").setLevel(logging.ERROR)  # the callers report what has no match
    return CountryConverter()


@cache
def _names() -> dict[str, str]:
    """Every country's name by code, as the paper spells it where it lists the country."""
    names = dict(zip(_converter().data.ISO3, _converter().data.name_short, strict=True))
    return names | {code: name for region in paper_regions().values() for code, name in region.items()}


@cache
def country_code(text: str) -> str | None:
    """The ISO3 code for a name or an ISO2 or ISO3 code, or None unless exactly one country matches."""
    code = IMF_CODES.get(text.upper(), text.upper())
    if code in _names():
        return code
    plain = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    source = "ISO2" if re.fullmatch("[A-Z]{2}", code) else "regex"
    found = _converter().convert(plain, src=source, to="ISO3", not_found="?")
    return found if isinstance(found, str) and found in _names() else None


def require_code(text: str, where: str) -> str:
    """The code for what a user wrote."""
    # The library finds a name anywhere in the text, so "Peru, CHL" would pass for Peru as "Congo, Rep." does for Congo.
    _, *after = re.split("[,;|]", text)
    if (code := country_code(text)) and all(map(_QUALIFIER.search, after)):
        return code
    raise InputError(
        f"{where}: {quoted(text)} is not one known country.{suggestion(text, _names().values())} "
        "Give one country, by its English name or ISO3 code."
    )


def read_region(path: Path) -> dict[str, str]:
    """Names by code, from a table with a `country` column or from a list of one country a line."""
    if not path.exists():
        raise InputError(
            f"there is no region or file {quoted(path)}.{suggestion(str(path), REGIONS)} "
            f"Give {', '.join(REGIONS)}, or a file with one country a line."
        )
    data = read_bytes(path)
    lines = [] if data.startswith(b"PK") else decode(data, str(path)).split("\n")
    if not lines or any("country" in map(spelling, re.split("[,;\t|]", line)) for line in lines):
        header, rows = read_rows(path, ["country"])
        column = [spelling(cell) for cell in header.cells].index("country")
        # In a table of one column, a comma is part of the name: "Congo, Dem. Rep."
        end = None if sum(map(bool, header.cells)) == 1 else column + 1
        entries = [(row.where, ", ".join(filter(None, row.cells[column:end]))) for row in rows]
    else:
        cells = (next(csv.reader([one_line(line.partition("#")[0])[:1000]]), []) for line in lines)
        entries = [(f"{path}, line {n}", ",".join(row).strip(" ,;")) for n, row in enumerate(cells, 1)]
    places: dict[str, str] = {}
    for where, text in entries:
        if text and spelling(text) not in ("median", "country"):
            code = require_code(text, where)
            if code in places:
                raise InputError(f"{where}: {_names()[code]} is already listed at {places[code]}. Keep one.")
            places[code] = where
    if not places:
        raise InputError(f"{path} lists no country. Write one name or ISO3 code a line.")
    return {code: _names()[code] for code in places}
