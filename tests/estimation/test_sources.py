"""The publishers' files in every form in which they come, and the two files that users write."""

import zipfile

import openpyxl
import pandas as pd
import pytest
from estimation.publishers import COUNTRIES, as_text, tables

from sovdebt_petsc.errors import InputError
from sovdebt_petsc.estimation.names import country_code, paper_regions, read_region
from sovdebt_petsc.estimation.sources import DEBT, DISASTERS, GDP, INFORM, co2_intensity, read_series
from sovdebt_petsc.estimation.yields import read_yields


def read(path, *wanted):
    return read_series(path, wanted, COUNTRIES)[0].values


def saved(tmp_path, content, encoding="utf-8"):
    path = tmp_path / "file.xls"
    path.write_bytes(content.encode(encoding) if isinstance(content, str) else content)
    return path


def spelt(rows, spell):
    return [[spell(cell) if isinstance(cell, float) else cell for cell in row] for row in rows]


def assert_is_the_gdp(values):
    expected = {row[1]: row[5:-1] for row in tables()["gdp"] if row[2:3] == ["PPPPC"]}
    assert {code: list(row) for code, row in values.iterrows()} == expected


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252", "utf-16", "utf-16-le"])
def test_the_imf_xls_is_tab_separated_text_with_thousands_separators(tmp_path, encoding):
    text = as_text(spelt(tables()["gdp"], "{:,.3f}".format), "\t")
    assert_is_the_gdp(read(saved(tmp_path, text, encoding), GDP, DEBT))


def test_semicolons_and_decimal_commas(tmp_path):
    rows = spelt(tables()["gdp"], lambda x: f"{x:,.3f}".translate(str.maketrans(",.", ".,")))
    gdp, debt = read_series(saved(tmp_path, as_text(rows, ";")), [GDP, DEBT], COUNTRIES)
    assert_is_the_gdp(gdp.values)
    assert debt.values.loc["KEN", 2023] == 0.50125


def test_a_workbook_whose_table_is_not_on_the_first_sheet(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["About this release"])
    sheet = book.create_sheet()
    for row in tables()["gdp"]:
        sheet.append(row)
    book.save(tmp_path / "weo.xlsx")
    assert_is_the_gdp(read(tmp_path / "weo.xlsx", GDP))


def test_a_file_without_codes_is_matched_by_name(tmp_path):
    assert_is_the_gdp(read(saved(tmp_path, as_text(row[2:] for row in tables()["gdp"])), GDP))


def test_the_world_bank_zip_equals_its_csv(tmp_path):
    text, wanted = as_text(tables()["co2"]), co2_intensity("EN.ATM.CO2E.PP.GD")
    with zipfile.ZipFile(tmp_path / "API.zip", "w") as archive:
        archive.writestr("Metadata_Country_API.csv", "Country Code,Region\nKEN,Africa\n")
        archive.writestr("API.csv", text)
    values = read(tmp_path / "API.zip", wanted)
    pd.testing.assert_frame_equal(values, read(saved(tmp_path, text), wanted))
    assert (list(values.index), list(values.columns)) == (list(COUNTRIES), list(range(2012, 2021)))


def test_a_blank_is_no_event_and_only_the_total_counts(tmp_path):
    assert set(read(saved(tmp_path, as_text(tables()["disasters"])), DISASTERS).sum(axis=1, skipna=False)) == {9}


HEADER = "ISO3,Indicator,F2013,F2014\n"
KENYA = "KEN,Climate-driven INFORM Risk Indicator,"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "no header"),
        (b"PK\x03\x04 cut short", "damaged"),
        (b"\xd0\xcf\x11\xe0", "Save it as xlsx"),
        (HEADER + "KEN,Vulnerability,1,2", "no series Climate-driven INFORM"),
        (HEADER + KENYA + "5,high", "row 2: INFORM index in 2014 = 'high' is not a number"),
        (HEADER + KENYA + "5,57", "between 0 and 10"),
        (HEADER + KENYA + "5,1,5,2", "more cells than the header"),
        (HEADER + KENYA + "5,6\n" + KENYA + "5,7", "different INFORM index for KEN"),
    ],
)
def test_a_bad_file_is_named_with_its_fault(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        read(saved(tmp_path, content), INFORM)


def test_the_listed_names_and_codes_agree():
    assert [len(region) for region in paper_regions().values()] == [42, 29, 29]
    for region in paper_regions().values():
        assert [country_code(name) for name in region.values()] == list(region)


@pytest.mark.parametrize(
    "text",
    [
        "# mine\nNA\nCongo, Dem. Rep.\n\nivory coast  # west\n",
        "country\nNamibia\nCongo, Dem. Rep.\nCôte d’Ivoire\n",
        "y;Country\n1;Median\n1;nam\n2;DR Congo\n3;CIV\n",
    ],
)
def test_a_list_of_countries(tmp_path, text):
    assert list(read_region(saved(tmp_path, text))) == ["NAM", "COD", "CIV"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Peru\nKenia", "line 2.*Did you mean Kenya"),
        ("Peru, Chile", "not one known country"),
        ("Peru, Chlie", "not one known country"),
        ("Peru,CHL", "not one known country"),
        ("Peru\nPER", "already listed"),
        ("\n", "no country"),
    ],
)
def test_a_bad_list_of_countries(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read_region(saved(tmp_path, text))


def test_yields(tmp_path):
    text = "Country;r_mkt\nMedian;0,1\nKenya;12,5%\nNAM;0,09\nNiger;\n"
    assert read_yields(saved(tmp_path, text)) == {"KEN": 0.125, "NAM": 0.09}
    with pytest.raises(InputError, match="1250%"):
        read_yields(saved(tmp_path, "country,r_mkt\nKenya,12.5\n"))
