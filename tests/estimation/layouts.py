"""The tables of `publishers`, laid out as the other downloads are. Each has rows that must be passed over."""

from estimation.publishers import COUNTRIES, YEARS

WEO_REPORT = {
    "NGDPDPC": ["Gross domestic product per capita, current prices", "U.S. dollars"],
    "PPPPC": ["Gross domestic product per capita, current prices", "Purchasing power parity; international dollars"],
    "GGXWDG_NGDP": ["General government gross debt", "Percent of GDP"],
}
WEO_PORTAL = {
    "NGDPDPC": "Gross domestic product (GDP), Current prices, Per capita, US dollar",
    "PPPPC": "Gross domestic product (GDP), Per capita, purchasing power parity (PPP) international dollar, "
    "ICP benchmarks 2017-2021",
    "GGXWDG_NGDP": "Gross debt, General government, Percent of GDP",
}


def _weo(rows):
    return [(row[1], row[2], row[5:-1]) for row in rows[1:] if len(row) > 1]


def _co2(rows):
    return [(row[0], row[1], year, value) for row in rows[5:] for year, value in zip(YEARS, row[4:], strict=False)]


def imf_report(rows):
    body = [[COUNTRIES[code], *WEO_REPORT[series], "Units", *values, 2021] for code, series, values in _weo(rows)]
    return [["Country", "Subject Descriptor", "Units", "Scale", *YEARS, "Estimates Start After"], *body]


def imf_portal(rows):
    header = ["DATASET", "SERIES_CODE", "COUNTRY", "INDICATOR", "SCALE", "LATEST_ACTUAL_ANNUAL_DATA", *YEARS]
    body = [
        ["WEO", f"{code}.{series}.A", "?", "?", "Units", "FY2021/22", *values] for code, series, values in _weo(rows)
    ]
    return [header, *body, ["WEO", "G001.PPPPC.A", "Kenya", "?", "Units", "", *[9] * len(YEARS)]]


def imf_portal_without_codes(rows):
    body = [[COUNTRIES[code], WEO_PORTAL[series], 2021, *values] for code, series, values in _weo(rows)]
    return [["COUNTRY", "INDICATOR", "LATEST_ACTUAL_ANNUAL_DATA", *YEARS], *body]


def imf_observations(rows):
    header = ["STRUCTURE", "COUNTRY", "INDICATOR", "TIME_PERIOD", "OBS_VALUE", "SCALE", "LATEST_ACTUAL_ANNUAL_DATA"]
    return [header] + [
        ["dataflow", code, series, year, value, 0, 2021]
        for code, series, values in _weo(rows)
        for year, value in zip(YEARS, values, strict=True)
    ]


def databank_series_across(rows):
    header = ["Time", "Time Code", "Country Name", "Country Code", "Population [SP.POP.TOTL]"]
    header += ["CO2 emissions (kg per 2017 PPP $ of GDP) [EN.ATM.CO2E.PP.GD.KD]", "CO2 emissions [EN.ATM.CO2E.PP.GD]"]
    body = [[year, f"YR{year}", name, code, 7, 9, value or ".."] for name, code, year, value in _co2(rows)]
    return [header, *body, [""] * 7, ["Data from database: World Development Indicators"]]


def databank_countries_across(rows):
    header = ["Series Name", "Series Code", "Time", "Time Code", *(f"{row[0]} [{row[1]}]" for row in rows[5:])]
    return [header] + [
        ["CO2 emissions", series, year, f"YR{year}", *(value or row[4 + i] or ".." for row in rows[5:])]
        for series, value in [("EN.ATM.CO2E.PP.GD", None), ("EN.ATM.CO2E.PC", 9)]
        for i, year in enumerate(YEARS)
    ]


def data360(rows):
    body = [[code, name, "WB_WDI_EN_ATM_CO2E_PP_GD", year, value] for name, code, year, value in _co2(rows) if value]
    return [["REF_AREA", "REF_AREA_LABEL", "INDICATOR", "TIME_PERIOD", "OBS_VALUE"], *body]


def owid_chart(rows):
    body = [list(row) for row in _co2(rows) if row[-1]]
    others = [["Africa", "", 2015, 9], ["World", "OWID_WRL", 2015, 9], ["Kenya", "KEN", 1820, 9]]
    return [["Entity", "Code", "Year", "co2_per_gdp"], *body, *others]


def owid_database(rows):
    body = [[name, year, code, 9, value, 9] for name, code, year, value in _co2(rows)]
    return [["country", "year", "iso_code", "co2_per_capita", "co2_per_gdp", "consumption_co2_per_gdp"], *body]


def _totals(rows):
    totals = (row for row in rows[1:] if row[3].endswith("TOTAL"))
    return [
        (row[0], row[2], year, int(count or 0)) for row in totals for year, count in zip(YEARS, row[5:], strict=True)
    ]


def emdat_list(rows):
    kinds = ["Flood", "Mass movement (wet)", "Extreme temperature"]
    body = [
        [f"{year}-{i:04}-{code}", kind, code, name, year, year + 1]
        for name, code, year, count in _totals(rows)
        for i, kind in enumerate([*kinds[:count], "Earthquake", "Mass movement (dry)", "Road"])
    ]
    repeated = next(row for row in body if row[1] == "Flood")
    return [["DisNo.", "Disaster Type", "ISO", "Country", "Start Year", "End Year"], *body, repeated]


def emdat_country_profiles(rows):
    body = [[year, name, code, "Storm", count] for name, code, year, count in _totals(rows)]
    tags = ["#date +occurred", "#country +name", "#country +code", "#cause +type", "#frequency"]
    return [["Year", "Country", "ISO", "Disaster Type", "Total Events"], tags, *body]


LAYOUTS = [
    imf_report,
    imf_portal,
    imf_portal_without_codes,
    imf_observations,
    databank_series_across,
    databank_countries_across,
    data360,
    owid_chart,
    owid_database,
    emdat_list,
    emdat_country_profiles,
]
