"""Annual series by country, from files in the publishers' layout: a row for each series, a column for each year."""

import math
import re
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from ..config.numerals import decimal_marks, number
from ..config.tabular import spelling
from ..config.text import one_line, quoted
from ..errors import InputError
from .names import IMF_CODES, country_code
from .sheets import Rows, sheets

_YEAR = re.compile(r"(?:F|X|YR)?((?:19|20)\d\d)(?:\.0| \[YR\d{4}\])?", re.IGNORECASE)
_CODE_HEADINGS = ("iso3", "iso", "countrycode", "countryid")
_NAME_HEADINGS = ("country", "countryname")
_MISSING = {"", "n/a", "na", "#n/a", "nan", "-", "--", "..", "...", "no data"}


@dataclass(frozen=True)
class Wanted:
    """A series: the `label` that ends one cell of each of its rows, and what its values may be."""

    what: str
    label: str
    source: str
    rule: str
    admits: Callable[[float], bool]
    scale: float = 1.0
    blank: float = math.nan


@dataclass(frozen=True)
class Series:
    """`values` has a row for each ISO3 code and a column for each year. Gaps are NaN."""

    what: str
    file: str
    values: pd.DataFrame
    last_actual: dict[str, int]
    """The last year before the publisher's estimates and forecasts begin, where the file says."""


class _Row(NamedTuple):
    where: str
    code: str | None
    cells: dict[int, Any]
    last_actual: str


_WEO = "--gdp takes the IMF World Economic Outlook database, by countries"
GDP = Wanted("GDP per head", "PPPPC", _WEO, "positive", lambda x: x > 0)
DEBT = Wanted("debt ratio", "GGXWDG_NGDP", _WEO, "zero or more", lambda x: x >= 0, scale=100)
INFORM = Wanted(
    "INFORM index",
    "Climate-driven INFORM Risk Indicator",
    "--inform takes the IMF's Climate-driven INFORM Risk file",
    "between 0 and 10",
    lambda x: 0 <= x <= 10,
    scale=10,
)
DISASTERS = Wanted(
    "disaster count",
    "Number of Disasters: TOTAL",
    "--disasters takes the IMF's Climate-related Disasters Frequency file",
    "a whole number, zero or more",
    lambda x: x >= 0 and x.is_integer(),
    blank=0.0,
)


def co2_intensity(code: str) -> Wanted:
    """The World Bank series with this indicator code."""
    source = "--co2 takes a World Bank download; name another indicator with --co2-series"
    return Wanted("CO2 intensity", code, source, "zero or more", lambda x: x >= 0)


def read_series(path: Path, wanted: Sequence[Wanted], codes: Collection[str]) -> list[Series]:
    """Each wanted series, for those of the countries `codes` that the file has."""
    found: dict[Wanted, list[_Row]] = {series: [] for series in wanted}
    # `any` would stop at the first table, and a file may have several.
    if not sum(_collect(origin, rows, found) for origin, rows in sheets(path)):
        raise InputError(f"{path} has no header with a country column and a column for each year. {wanted[0].source}.")
    for series, rows in found.items():
        if not rows:
            raise InputError(f"{path} has no series {series.label} ({series.what}). {series.source}.")
    texts = {cell for rows in found.values() for row in rows for cell in row.cells.values() if isinstance(cell, str)}
    marks = decimal_marks(_ungrouped(text, ()) for text in texts)
    return [_series(path, series, [row for row in found[series] if row.code in codes], marks) for series in wanted]


def _collect(origin: str, rows: Rows, found: dict[Wanted, list[_Row]]) -> bool:
    """Add the table's rows of each series to `found`. False if the table has no header."""
    for _, header in rows:
        years = {i: int(match[1]) for i, cell in enumerate(header) if (match := _YEAR.fullmatch(one_line(str(cell))))}
        columns = {spelling(str(cell)): i for i, cell in enumerate(header) if i not in years}
        keys = [columns[heading] for heading in (*_CODE_HEADINGS, *_NAME_HEADINGS) if heading in columns]
        if years and keys:
            break
    else:
        return False
    if len(set(years.values())) < len(years):
        raise InputError(f"{origin} has two columns for one year. Keep one.")
    coded = any(heading in columns for heading in _CODE_HEADINGS)
    labels = {series: re.compile(rf"(?:.*, ?)?{re.escape(series.label)}", re.IGNORECASE) for series in found}
    for line, cells in rows:
        cells += [""] * (len(header) - len(cells))
        texts = [
            " ".join(cells[i].split()) for i in columns.values() if isinstance(cells[i], str) and len(cells[i]) < 200
        ]
        for series in (series for series, label in labels.items() if any(map(label.fullmatch, texts))):
            where = f"{origin}, row {line}"
            if any(str(cell).strip() for cell in cells[len(header) :]):
                raise InputError(
                    f"{where} has more cells than the header. Put quotation marks around cells with commas."
                )
            key, name = (one_line(str(cells[i])) for i in (keys[0], keys[-1]))
            # Aggregates have codes of their own, so only a row without a code is matched by name.
            code = IMF_CODES.get(key.upper(), key.upper()) if coded and key else country_code(name)
            last_actual = str(cells[columns["estimatesstartafter"]]) if "estimatesstartafter" in columns else ""
            found[series].append(_Row(where, code, {year: cells[i] for i, year in years.items()}, last_actual))
    return True


def _series(path: Path, wanted: Wanted, rows: list[_Row], marks: set[str]) -> Series:
    kept: dict[Any, _Row] = {}
    for row in rows:
        if kept.setdefault(row.code, row).cells != row.cells:
            raise InputError(
                f"{kept[row.code].where} and {row.where} give different {wanted.what} for {row.code}. Keep one."
            )
    values = {
        code: {
            year: _value(cell, f"{row.where}: {wanted.what} in {year}", wanted, marks)
            for year, cell in row.cells.items()
        }
        for code, row in kept.items()
    }
    table = pd.DataFrame.from_dict(values, orient="index", dtype=float).dropna(how="all").dropna(axis=1, how="all")
    last_actual = {code: int(match[1]) for code, row in kept.items() if (match := _YEAR.fullmatch(row.last_actual))}
    return Series(wanted.what, one_line(path.name), table.sort_index(axis=1), last_actual)


def _value(cell: Any, what: str, wanted: Wanted, marks: set[str]) -> float:
    if isinstance(cell, str):
        cell = _ungrouped(cell, marks)
        if cell.casefold() in _MISSING:
            return math.nan if cell else wanted.blank
    value = number(cell, what, marks)
    if "%" in str(cell) or not (math.isfinite(value) and wanted.admits(value)):
        raise InputError(f"{what} is {quoted(cell)}, but must be a plain number, {wanted.rule}. Check the file.")
    return float(f"{value / wanted.scale:.15g}")  # an index of 4.2 gives 0.42, not 0.42000000000000004


def _ungrouped(text: str, marks: Collection[str]) -> str:
    """`text` without thousands separators, where they cannot be decimal marks."""
    text = " ".join(text.split())
    if match := re.fullmatch(r"[1-9]\d{0,2}([,. '’])\d{3}(?:\1\d{3})*(?!\1)([.,]\d+)?", text):
        separator, decimals = match.groups()
        if decimals or separator not in ".," or (separator == "," and set(marks) == {"."}):
            return text.replace(separator, "")
    return text
