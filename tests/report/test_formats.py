"""Tables in every format, with names that must stay text."""

import csv
import html
import io
import re

import numpy as np
import pytest

from sovdebt_petsc.config import read_countries
from sovdebt_petsc.errors import InputError
from sovdebt_petsc.report.formats import Column, Table, render

COLUMNS = [Column("country", "Country"), Column("r", spec=".3f", latex="$r$"), Column("d")]
ROWS = [{"country": "Peru", "r": np.float64(-0.1 - 0.2), "d": np.int64(1)}, {"country": "中国", "r": np.nan}]
NAMES = ["=1+1", "+1", "-x", "@a", "'=1", "''=1", "'plain", "A & B_%", "<b>", 'say "a", b', "a;=1", "a|b", "#1", "NA"]


def named(name, format):
    return render(Table([Column("country")], [{"country": name}], caption=name, notes=[name]), format)


def test_text_is_aligned():
    assert render(Table(COLUMNS, ROWS, "Title", ["Note."])).splitlines() == [
        "Title",
        "Country       r  d",
        "------------------",
        "Peru     -0.300  1",
        "中国",
        "Note.",
    ]


def test_csv_has_keys_and_full_precision_and_nothing_else():
    assert (
        render(Table(COLUMNS, ROWS, "Title", ["Note."]), "csv") == "country,r,d\nPeru,-0.30000000000000004,1\n中国,,\n"
    )


def test_markdown_and_latex_align_numbers_to_the_right():
    table = Table(COLUMNS, ROWS)
    assert render(table, "markdown").splitlines()[1] == "| ------- | -----: | --: |"
    latex = re.sub(" +", " ", render(table, "latex")).splitlines()
    assert latex[:5] == [
        r"\begin{tabular}{lrr}",
        r"\hline",
        r"Country & $r$ & d \\",
        r"\hline",
        r"Peru & $-$0.300 & 1 \\",
    ]


def test_a_rounded_zero_has_no_sign():
    assert render(Table([Column("r", spec=".3f")], [{"r": -1e-9}])).split()[-1] == "0.000"


def test_csv_names_are_no_formulas_and_read_back_unchanged(tmp_path):
    rows = [{"country": name, "y": 1.0, "f": 0.4, "B": 0.5} for name in NAMES]
    text = render(Table([Column(key) for key in rows[0]], rows), "csv")
    assert not any(cells[0].startswith(("=", "+", "-", "@")) for cells in csv.reader(io.StringIO(text)))
    (tmp_path / "out.csv").write_text(text, encoding="utf-8")
    assert [country.country for country in read_countries(tmp_path / "out.csv")] == NAMES


@pytest.mark.parametrize("name", NAMES)
def test_html_shows_a_name_as_it_is(name):
    shown = re.findall(r"<(?:caption|td|p)\b[^>]*>([^<>]*)</", named(name, "html"))
    assert list(map(html.unescape, shown)) == [name] * 3


@pytest.mark.parametrize(
    ("format", "name", "escaped"),
    [
        ("latex", "A & B_%", r"A \& B\_\%"),
        ("latex", r"\input{x}", r"\textbackslash{}input\{x\}"),
        ("latex", "[<b>", r"{[}\textless{}b\textgreater{}"),
        ("markdown", "<b>|*a*\n_b_", r"&lt;b&gt;\|\*a\* \_b\_"),
        ("markdown", "[r_mkt](x)", r"\[r_mkt\](x)"),
    ],
)
def test_markup_is_escaped_in_cell_caption_and_note(format, name, escaped):
    assert named(name, format).count(escaped) == 3


def test_an_unknown_format_lists_the_known_ones():
    with pytest.raises(InputError, match="text, csv, markdown, latex, html"):
        render(Table(COLUMNS, ROWS), "pdf")
