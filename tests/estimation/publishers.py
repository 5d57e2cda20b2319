"""Synthetic numbers in the layouts of the publishers' files."""

import csv
import io

import numpy as np

COUNTRIES = {
    "CPV": "Cabo Verde",
    "CIV": "Côte d'Ivoire",
    "COD": "Congo, Dem. Rep. of the",
    "COG": "Congo, Rep. of",
    "NAM": "Namibia",
    "NER": "Niger",
    "NGA": "Nigeria",
    "KEN": "Kenya",
}
YEARS = list(range(2012, 2024))


def tables(g=0.02, drift=0.05):
    """Each file's rows. Events cost more where the index is higher, and every CO2 intensity falls at the rate `g`."""
    rng = np.random.default_rng(3)
    gdp = [["WEO Country Code", "ISO", "WEO Subject Code", "Country", "Units", *YEARS, "Estimates Start After"]]
    inform = [["ObjectId", "Country", "ISO2", "ISO3", "Indicator", *(f"F{year}" for year in YEARS[1:-1])]]
    disasters = [["Country", "ISO2", "ISO3", "Indicator", "Unit", *YEARS]]
    co2 = [["Data Source", "World Development Indicators", ""], [], ["Last Updated Date", "2023-10-26", ""], []]
    co2.append(["Country Name", "Country Code", "Indicator Name", "Indicator Code", *YEARS, ""])
    for i, (code, name) in enumerate(COUNTRIES.items()):
        events = rng.permutation([0, 0, 0, 0, 0, 0, 1, 1, 1, 1, 2, 3])
        growth = rng.normal(drift, 0.01, len(YEARS)) - rng.gamma(events, 0.012 + 0.003 * i)
        income = (900 * (i + 1) * np.exp(growth.cumsum())).round(2).tolist()
        gdp.append([600 + i, code, "NGDPDPC", name, "U.S. dollars", *[7.5] * len(YEARS), 2021])
        gdp.append([600 + i, code, "PPPPC", name, "international dollars", *income, 2021])
        gdp.append([600 + i, code, "GGXWDG_NGDP", name, "Percent of GDP", *(year - 1972.875 for year in YEARS), 2021])
        index = (2.7 + 0.5 * i + rng.normal(0, 0.15, len(YEARS) - 2)).round(1).tolist()
        inform.append([2 * i, name, code[:2], code, "Vulnerability", *[9.9] * len(index)])
        inform.append([2 * i + 1, name, code[:2], code, "Climate-driven INFORM Risk Indicator", *index])
        for kind in ("Flood", "TOTAL"):
            indicator = f"Climate related disasters frequency, Number of Disasters: {kind}"
            disasters.append([name, code[:2], code, indicator, "Number of", *(float(k) or "" for k in events)])
        intensity = ((0.3 + 0.01 * i) * np.exp(-g * np.arange(9))).tolist()
        co2.append([name, code, "CO2 emissions (kg per PPP $ of GDP)", "EN.ATM.CO2E.PP.GD", *intensity, *[""] * 4])
    gdp += [[], ["International Monetary Fund, World Economic Outlook Database"]]
    co2.append(["Sub-Saharan Africa", "SSF", "CO2 emissions", "EN.ATM.CO2E.PP.GD", *[0.5] * 12, ""])
    return {"gdp": gdp, "inform": inform, "disasters": disasters, "co2": co2}


def as_text(rows, delimiter=","):
    output = io.StringIO()
    csv.writer(output, delimiter=delimiter).writerows(rows)
    return output.getvalue()


def write_files(folder, files):
    """Write the four tables as CSV, and a list of their countries. Returns the arguments of `estimate`."""
    for name, rows in files.items():
        (folder / f"{name}.csv").write_bytes(as_text(rows).encode("utf-8-sig"))
    (folder / "region.txt").write_text("\n".join(COUNTRIES.values()), encoding="utf-8")
    return {name: folder / f"{name}.csv" for name in files} | {"region": folder / "region.txt", "draws": 50}


def saved(folder, content, encoding="utf-8"):
    """One file, under an extension that says nothing of its content."""
    path = folder / "file.xls"
    path.write_bytes(content.encode(encoding) if isinstance(content, str) else content)
    return path
