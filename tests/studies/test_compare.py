"""`compare`, against plain solves and closed forms."""

import html
import itertools

import numpy as np
import pytest
from support import csv_rows, run, settings

from sovdebt_petsc import Country, InputError, Interrupted, compare, curve, load_config, solve
from sovdebt_petsc.model.preferences import equivalent
from sovdebt_petsc.solver.onset import settled

TINY = {"nz": 5, "nf": 5, "nB": 41, "time.steps": 2}
HALVABLE = {"nz": 7, "nf": 7, "nB": 61, "time.steps": 2}
EXACT = {"time.tolerance": 1e-6}
LABEL = '=<script>alert("$x_$")</script> & co'


def config(keys):
    return load_config("latam", "accurate", keys)


def held(keys):
    """With the debt nodes that a study of these keys gives to all its cases."""
    return keys | {"default_debt": settled(config(keys)).grid.default_debt}


def study(keys, folder, cases, **options):
    return compare(config(keys), folder, cases=cases, quiet=True, **{"error_bars": False} | options).tables


def column(table, key, case=None):
    return np.array([row[key] for row in table.rows if case in (None, row["case"])])


def solved(keys, folder, debt=1.0):
    """Each country's yield, welfare and price, from a plain solve, at this multiple of its debt."""
    with solve(config(keys), folder / "plain.h5", quiet=True) as solution:
        y, f, B = np.array([(c.y, c.f, c.B) for c in solution.config.countries]).T
        v, Q = (solution.evaluate(name, y, f, debt * B) for name in ("v", "Q"))
        return solution.bond_yield(y, f, debt * B), equivalent(solution.config.model, v), Q


def test_the_effects_are_those_of_plain_solves_and_a_label_stays_text(tmp_path):
    keys = TINY | {"k_e": 0}
    tables = study(keys, tmp_path, {LABEL: {"nu_1_Q": 10}})
    keys = held(keys)
    (r, w, _), (r_after, w_after, _) = solved(keys, tmp_path), solved(keys | {"nu_1_Q": 10}, tmp_path)
    assert column(tables["compare"], "yield_change") == pytest.approx(r_after - r, abs=1e-5)
    assert column(tables["compare"], "welfare") == pytest.approx(w_after / w - 1, abs=1e-5)
    # The paper's bond has no terms of its own, so its whole spread is default risk.
    assert column(tables["baseline"], "default_risk") == pytest.approx(r - 0.04, abs=1e-5)
    page = (tmp_path / "report.html").read_text("utf-8")
    assert html.escape(LABEL) in page and "<script" not in page
    assert page.count("src=") == page.count('src="data:image/png') == 1
    assert csv_rows(tmp_path / "summary.csv")[0]["case"] == "'" + LABEL


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"error_bars": True}, "grid.nz = 5 cannot be halved"),
        ({"years": 0}, "Give a time from"),
        ({"country": "Brasil"}, "Brazil"),
        ({"cases": {"Baseline": {"eta": 0.8}}}, "a row which compare adds"),
    ],
)
def test_bad_input_is_refused_before_any_solve(tmp_path, options, message):
    with pytest.raises(InputError, match=message):
        study(TINY, tmp_path / "out", **{"cases": None} | options)
    assert not (tmp_path / "out").exists()


@pytest.mark.long
def test_the_yield_that_is_not_default_risk_has_a_closed_form(tmp_path):
    """At a constant disaster rate a bond that default spares loses k ν^Q Z*^β a year, and nothing by a pause."""
    keys = TINY | {"psi_f": 0, "nu_1": 0.02, "nu_1_Q": 1.5, "k_e": 0}
    cases = {"cut": {"write_down": 0.05, "trigger": 0.2}, "pause": {"pause_years": 1}, "cover": {"insurance": 0.02}}
    tables, m = study(keys, tmp_path, cases), config(keys).model
    for case, terms in (("cut", 0.05 * (m.nu_0 + 1.5) * 0.8**m.beta), ("pause", 0), ("cover", 0)):
        r, risk = (column(tables["compare"], key, case) for key in ("yield", "default_risk"))
        assert r - risk == pytest.approx(m.delta + terms, abs=1e-5)
        assert (risk > 1e-3).all()
    ratios = np.array([c.B / c.y for c in config(keys).countries])
    expected = (m.nu_0 + 0.02) * 0.8**m.beta * 0.05 * ratios
    assert column(tables["compare-costs"], "creditors_pay", "cut") == pytest.approx(expected)


@pytest.mark.long
def test_the_probabilities_are_those_of_curve(tmp_path):
    row = study(TINY, tmp_path, "adaptation=0.01", years=7)["compare"].rows[0]
    solution = solve(config(TINY | {"adaptation": 0.01}), tmp_path / "a.h5", quiet=True)
    [other] = curve(solution, output=tmp_path / "curve", years=[7], quiet=True).tables["curve"].rows
    assert row["p_default_priced"] == pytest.approx(other["p_default_priced"], rel=0.01)


@pytest.mark.long
def test_the_swap_the_grant_and_the_buyback_cost_the_donor_the_same(tmp_path):
    keys, floor = TINY | EXACT, {"u_min": 0.002}
    table = study(keys, tmp_path, {"S": {"swap": 0.2} | floor})["swap"]
    ratios = np.array([c.B / c.y for c in config(keys).countries])
    (_, w, Q), (_, w_swap, Q_swap) = solved(keys, tmp_path), solved(keys | floor, tmp_path, 0.8)
    cost = 0.2 * ratios * Q_swap
    assert column(table, "welfare", "S") == pytest.approx(w_swap / w - 1, abs=1e-5)
    assert column(table, "creditors_gain", "S") == pytest.approx(ratios * (Q_swap - Q), abs=1e-5)
    assert column(table, "creditors_gain") + column(table, "country_gain") == pytest.approx(cost.repeat(3), abs=1e-5)

    Q_bought = Q + column(table, "creditors_gain", "S: plain buyback instead") / ratios
    assert solved(keys, tmp_path, 1 - cost / (ratios * Q_bought))[2] == pytest.approx(Q_bought, abs=1e-5)


@pytest.mark.long
def test_the_grant_is_nearly_that_of_a_solve_and_is_worth_the_cost(tmp_path):
    """Without damage or actual disasters, output is expected to grow at μ."""
    keys = TINY | EXACT | {"phi": 0, "nu_0": 0, "nu_1": 0, "k_e": 0}
    tables, label = study(keys, tmp_path, {"S": {"swap": 0.1}}), "S: grant instead"
    share, cost = (column(tables["compare-costs"], key, label)[0] for key in ("donor_pays", "donor_cost"))
    m = config(keys).model
    x = 10 * (m.mu - m.delta)
    assert cost == pytest.approx(share * 10 * (np.expm1(x) - x) / x**2, rel=0.01)
    without, granted = (solved(keys | {"grant_years": 10, "grant": size}, tmp_path)[1][0] for size in (2e-6, share))
    assert column(tables["swap"], "welfare", label)[0] == pytest.approx(granted / without - 1, rel=0.02)


def test_no_country_is_sought_among_all_the_others(tmp_path, monkeypatch):
    comparisons, equal = itertools.count(), Country.__eq__
    monkeypatch.setattr(Country, "__eq__", lambda *both: next(comparisons) >= 0 and equal(*both))
    countries = [{"country": f"C{n}", "y": 1, "f": 0.4, "B": 0.2 + n / 200} for n in range(200)]
    study(TINY | {"k_e": 0, "countries": countries}, tmp_path, "nu_1_Q=10")
    assert next(comparisons) < 20 * len(countries)


def test_a_countrys_grant_is_its_own_and_a_second_study_leaves_nothing_stale(tmp_path):
    low, high = {"country": "Low", "y": 3.4, "f": 0.3, "B": 0.6}, {"country": "High", "y": 1.1, "f": 0.66, "B": 0.8}
    keys, case = TINY | {"k_e": 0}, "swap=0.5,grant_years=2"
    alone, both = (study(keys | {"countries": x}, tmp_path, case)["compare"] for x in ([low], [low, high]))
    for key in ("yield", "yield_change", "welfare", "p_default_priced"):
        assert column(both, key)[::2] == pytest.approx(column(alone, key), rel=1e-6), key
    assert (column(both, "p_default") >= 0).all() and len(list(tmp_path.glob("swap.*"))) == 6
    study(keys | {"countries": [low]}, tmp_path, "grant=0.064,grant_years=2")
    assert not list(tmp_path.glob("swap.*"))


@pytest.mark.long
def test_the_best_adaptation_beats_its_neighbours(tmp_path):
    keys = TINY | EXACT | {"nu_0": 0.1}
    row = study(keys, tmp_path, "adaptation=best,adaptation_effect=50")["adaptation"].rows[0]
    none, less, best, more = (
        solved(held(keys) | {"adaptation": x * row["best"], "adaptation_effect": 50}, tmp_path)[1][0]
        for x in (0, 0.9, 1, 1.1)
    )
    assert row["best"] > 0.03, "the search had to add levels"
    assert best > max(less, more)
    assert row["most"] == pytest.approx(best / none - 1, rel=0.01)


@pytest.mark.long
def test_a_stopped_study_resumes_on_groups_and_its_bars_are_the_change_from_half_the_grid(tmp_path):
    """Abatement is a smooth choice here: all or nothing, it has two equilibria on half this grid."""
    cases, keys = ["nu_1_Q=10", "warming=ssp585"], HALVABLE | EXACT | {"abatement_curvature": 0.5}
    with pytest.raises(Interrupted):
        study(keys | {"output.time_limit": 0.01}, tmp_path, cases)
    line = "compare", "latam", "--preset", "accurate", *settings(keys), "-o", tmp_path, *(f"--case={x}" for x in cases)
    done = run(*line, "--groups", 2, ranks=2)
    assert done.returncode == 0 and done.stdout.count("Median: effects") == 1, done.stderr
    again = run(*line)
    assert again.stdout == done.stdout and "Solving" not in again.stderr and "Pricing" not in again.stderr

    def effect(grid):
        plain = held(keys) | grid
        return solved(plain | {"warming": "ssp585"}, tmp_path)[0] - solved(plain, tmp_path)[0]

    fine, coarse = effect({}), effect({"nz": 4, "nf": 4, "nB": 31, "time.steps": 1})
    rows = [row for row in csv_rows(tmp_path / "compare.csv") if row["case"] == cases[1]]
    assert [float(row["yield_change"]) for row in rows] == pytest.approx(fine, abs=1e-5)
    assert [float(row["yield_change_error"]) for row in rows] == pytest.approx(abs(fine - coarse), abs=1e-5)
