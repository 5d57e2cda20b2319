"""Market yields by country, from a file that the user writes."""

from pathlib import Path

from ..config.countries import parse_yield
from ..config.numerals import decimal_marks
from ..config.tabular import read_rows, spelling
from ..errors import InputError
from .names import require_code


def read_yields(path: Path) -> dict[str, float]:
    """Yields by ISO3 code from the columns `country` and `r_mkt`, written as in a country file."""
    header, rows = read_rows(path, ("country", "r_mkt"))
    country, r_mkt = ([spelling(cell) for cell in header.cells].index(name) for name in ("country", "rmkt"))
    marks = decimal_marks(cell for row in rows for cell in row.cells)
    yields: dict[str, float] = {}
    for where, cells in rows:
        if any(cells[len(header.cells) :]):
            raise InputError(f"{where}: the row has more cells than the header. Quote any cell with a comma in it.")
        name, text = (cells[i] if i < len(cells) else "" for i in (country, r_mkt))
        if cells == header.cells or spelling(name) == "median":
            continue
        if "%" in header.cells[r_mkt] and text[-1:].isdigit():
            text += "%"
        code, rate = require_code(name, where), parse_yield(text, f"{where}: r_mkt", marks)
        if rate is not None and yields.setdefault(code, rate) != rate:
            raise InputError(f"{where}: a second, different yield for {name}. Keep one.")
    return yields
