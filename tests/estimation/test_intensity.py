"""Which CO2 series is an intensity, and its conversion to the prices of GDP."""

import numpy as np
import pytest
from estimation.layouts import owid_chart
from estimation.publishers import COUNTRIES, as_text, saved, tables, write_files

from sovdebt_petsc.errors import InputError
from sovdebt_petsc.estimation import estimate
from sovdebt_petsc.estimation.intensity import read_intensity
from sovdebt_petsc.estimation.remarks import Remarks


def at_constant_prices(with_real_gdp):
    """Intensity per constant dollar falls by 0.5% a year, and the n-th country's dollar prices rise by n%."""
    data = tables(g=0.005)
    for row in data["co2"][5:]:
        row[2:4] = "Carbon intensity of GDP (kg CO2e per 2021 PPP $ of GDP)", "EN.GHG.CO2.RT.GDP.PP.KD"
    if with_real_gdp:
        for n, row in enumerate([row for row in data["gdp"] if row[2:3] == ["PPPPC"]]):
            real = row[5:-1] * np.exp(-0.01 * n * np.arange(len(row) - 6))
            data["gdp"].append([*row[:2], "NGDPRPPPPC", row[3], "2017 international dollar", *real.tolist(), 2021])
    return data


@pytest.mark.parametrize("publisher", ["World Bank", "Our World in Data"])
def test_an_intensity_at_constant_prices_gains_each_countrys_inflation(tmp_path, publisher):
    data = at_constant_prices(with_real_gdp=True)
    if publisher == "Our World in Data":
        data["co2"] = owid_chart(data["co2"])
        data["co2"][0][-1] = "Annual CO₂ emissions per GDP (kg per international-$)"
    result = estimate(**write_files(tmp_path, data))
    assert list(result.estimates.g) == pytest.approx(0.005 + 0.01 * np.arange(len(COUNTRIES)))
    assert any("converted to current prices" in note for note in result.notes)


def test_without_the_means_to_convert_it_the_mismatch_is_named(tmp_path):
    with pytest.raises(InputError, match=r"at constant prices, but GDP is at current prices.*NGDPRPPPPC"):
        estimate(**write_files(tmp_path, at_constant_prices(with_real_gdp=False)))


def read(tmp_path, series, label, prices=None):
    rows = [["Country Code", "Indicator Name", "Indicator Code", 2013]]
    rows += [["KEN", *names, value] for value, names in enumerate(series, 1)]
    found, prices = read_intensity(saved(tmp_path, as_text(rows)), label, prices, range(2013, 2014), Remarks(COUNTRIES))
    return found.values.loc["KEN", 2013], prices


def test_the_papers_series_is_preferred_unless_another_is_named(tmp_path):
    series = [("", "EN.ATM.CO2E.PP.GD.KD"), ("", "EN.ATM.CO2E.PP.GD")]
    assert read(tmp_path, series, None) == (2, "current")
    assert read(tmp_path, series, "en.atm.co2e.pp.gd.kd") == (1, "constant")


@pytest.mark.parametrize(
    ("description", "stated", "prices"),
    [
        ("Greenhouse gas emissions (kg per PPP $ of GDP)", None, "current"),
        ("Greenhouse gas emissions (kg per 2021 PPP $ of GDP)", None, "constant"),
        ("CO2 per dollar of GDP", "constant", "constant"),
        ("", "current", "current"),
    ],
)
def test_another_series_is_judged_by_its_description(tmp_path, description, stated, prices):
    assert read(tmp_path, [(description, "MINE")], "MINE", stated) == (1, prices)


@pytest.mark.parametrize(
    ("description", "code", "stated", "message"),
    [
        ("CO2 emissions (metric tons per capita)", "EN.ATM.CO2E.PC", None, "not described as emissions per dollar"),
        ("", "EN.ATM.CO2E.PC", "current", "not described as emissions per dollar"),
        ("CO2 emissions (kt)", "EN.ATM.CO2E.KT", "current", "not described as emissions per dollar"),
        ("GDP, PPP (current international $)", "NY.GDP.MKTP.PP.CD", None, "not described as emissions per dollar"),
        ("CO2 intensity (kg per kg of oil equivalent energy use)", "EN.ATM.CO2E.EG.ZS", None, "not described as"),
        ("CO2 emissions (kg per current US$ of GDP)", "MINE", None, "say which with --co2-prices"),
    ],
)
def test_what_is_no_intensity_on_a_known_basis_is_refused(tmp_path, description, code, stated, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, [(description, code)], code, stated)
    with pytest.raises(InputError, match="no series of CO2 per dollar of GDP"):
        read(tmp_path, [(description, code)], None)
