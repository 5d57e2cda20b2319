"""The page of `explore`, driven in a real browser."""

import html
import json
import os
import re
import shutil

import pytest
from made_up import made_up
from support import finish, start

from sovdebt_petsc import price
from sovdebt_petsc.cli.main import main

BROWSER = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
FLAGS = "headless disable-gpu disable-quic no-first-run disable-background-networking disable-component-update"
FLAGS += " disable-sync dump-dom virtual-time-budget=60000 window-size=1366,900"
MARKUP = "</script><img src=x> $name & <!--"

HARNESS = """<script>
const seen = [];
const fire = (element, value, kind) => { element.value = value; element.dispatchEvent(new Event(kind)); };
const pick = (name) => fire(byId("country"), countries.findIndex((c) => c.name === name), "change");
const slide = (n, value) => fire(byId(`slider-${n}`), nearest(axes[n].values, value), "input");
const texts = (selector) => [...document.querySelectorAll(selector)].map((element) => element.textContent);
const look = () => seen.push({
  sliders: texts("output"), readings: texts("dd"), legend: texts("#legend li"), names: texts("td button"),
  title: texts("h1")[0], images: document.images.length, country: byId("country").selectedOptions[0].text,
  colours: [...document.querySelectorAll("#maps > svg")].map((map) => map.querySelectorAll(".cells").length),
});
started.then(() => { STEPS }).catch((error) => seen.push(String(error)))
  .then(() => { document.body.innerHTML = "<pre></pre>"; document.body.firstChild.append(JSON.stringify(seen)); });
</script>"""


@pytest.fixture
def browse(tmp_path):
    """Writes a page, runs the steps in it, and returns what each `look()` saw."""
    if not BROWSER:
        pytest.skip("needs Chromium or Chrome on PATH")

    def browse(words, steps):
        page = tmp_path / "page.html"
        assert main(["explore", *map(str, words), "-o", str(page)]) == 0
        page.write_text(page.read_text("utf-8") + HARNESS.replace("STEPS", steps), "utf-8")
        flags = [*FLAGS.split(), f"user-data-dir={tmp_path / 'profile'}"]
        flags += ["no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)
        done = finish(start([BROWSER, *(f"--{flag}" for flag in flags), page.as_uri()]), timeout=120)
        found = re.search("<body><pre>(.*)</pre>", done.stdout)
        assert found, done.stderr
        return json.loads(html.unescape(found[1]))

    return browse


def test_the_controls_show_what_price_gives(browse):
    steps = """
        pick("Kenya"); look();
        slide(0, 20000); slide(1, 3); slide(2, 20); look();
        slide(2, 390); fire(byId("colouring"), "spread", "change"); look();
        const map = document.querySelector("#maps > svg:last-child"), box = map.querySelector(".frame");
        const { left, width, bottom, height } = box.getBoundingClientRect();
        map.dispatchEvent(new MouseEvent("click", { clientX: left + 0.8 * width, clientY: bottom - height / 2 }));
        look();
    """
    kenya, rich, indebted, clicked = browse(["ssa"], steps)
    for seen, (gdp, inform, debt) in ((kenya, (1.13 * 5460, 6.6, 79 / 1.13)), (rich, (20000, 3, 20))):
        row = price("ssa", gdp=gdp, inform=inform, debt_to_gdp=debt)
        assert seen["sliders"] == [f"${gdp:,.0f}", f"{inform:.1f}", f"{debt:.0f}% of GDP"]
        assert seen["readings"][0] == f"{row['r_mod']:.2%}"
        assert seen["readings"][2] == f"{row['default_debt_to_gdp'] - debt:.0f} points of GDP"
    assert [seen["readings"][4] for seen in (kenya, rich, indebted)] == ["Repays", "Repays and abates", "Defaults"]
    assert (kenya["country"], rich["country"]) == ("Kenya", "Set by the sliders")
    assert kenya["colours"][0] == len(kenya["legend"]) == 3 < indebted["colours"][0]
    assert clicked["sliders"] == ["$20,000", "8.0", "200% of GDP"]


def test_names_stay_text_on_a_grid_that_does_not_hold_every_state(browse, tmp_path):
    countries = [{"country": MARKUP, "y": 1, "f": 0.4, "B": 0.5}, {"country": "Rich", "y": 9, "f": 0.4, "B": 1}]
    keys = {"name": MARKUP, "countries": countries, "mean_output": None}
    made_up(tmp_path / "a.h5", lambda t, y, f, B: {"Q": 1.0, "v": -1 / y, "v_def": -1 / y}, "B", **keys)
    inside, outside = browse([tmp_path / "a.h5"], "look(); slide(0, 3); slide(2, 400); look();")
    assert (inside["names"], inside["images"]) == ([MARKUP, "Rich"], 0) and inside["title"].startswith(MARKUP)
    assert (inside["sliders"][0], inside["readings"][0]) == ("1.00", "4.00%")
    assert outside["readings"][4] == outside["legend"][-1] == "Outside the grid"


def test_the_page_refers_to_nothing_else_and_replaces_no_input(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    made_up(tmp_path / "a.h5", lambda t, y, f, B: {"Q": 1.0, "v": -1 / y, "v_def": -1 / y}, "B", countries=[])
    assert (main(["explore", "a.h5"]), capsys.readouterr().out) == (0, "a-explore.html\n")
    page = (tmp_path / "a-explore.html").read_text("utf-8")
    assert "default-src 'none'" in page and not re.search(r"\b(src|href)=\"|url\(|@import|fetch\(", page)
    assert main(["explore", "a.h5", "-o", "a.h5"]) == 2
    assert "would be overwritten" in capsys.readouterr().err
