"""Several parameters by least squares, and the one-parameter search with derivatives."""

from dataclasses import asdict
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from scipy.optimize import curve_fit
from support import TINY, run, settings

from sovdebt_petsc import ConvergenceError, InputError, Solution, calibrate, load_config, solve
from sovdebt_petsc.report.calibrate import fits
from sovdebt_petsc.solver import runtime
from sovdebt_petsc.solver.onset import settled
from sovdebt_petsc.studies import fitting
from sovdebt_petsc.studies.calibrate import all_priced, named_target
from sovdebt_petsc.studies.ranges import read_ranges

KEYS = {"nz": 5, "nf": 6, "nB": 41, "time.steps": 2}
MODEL = Path(__file__).parents[2] / "examples" / "saturating_damage.py"


def generated(config, truth, folder):
    """The config, with the yields that the true parameters give as the market's, on the debt nodes that a fit holds."""
    config = settled(config)
    with solve(config.updated(truth), folder / "truth.h5", quiet=True) as s:
        rows = [asdict(c) | {"r_mkt": float(s.bond_yield(c.y, c.f, c.B))} for c in config.countries]
    return config.updated({"countries": rows})


@pytest.mark.parametrize(
    ("region", "model", "truth"),
    [
        ("sa-apac", None, {"nu_1_Q": 12.5, "psi_f": 2.4}),
        pytest.param("latam", None, {"nu_1_Q": 20, "psi_f": 2.3, "theta_D": 0.42}, marks=pytest.mark.long),
        pytest.param("ssa", None, {"nu_1_Q": 16, "eta": 0.78}, marks=pytest.mark.long),
        pytest.param("sa-apac", MODEL, {"nu_1_Q": 12.5, "saturation": 0.8}, marks=pytest.mark.long),
    ],
)
def test_known_parameters_are_recovered_from_their_yields(region, model, truth, tmp_path):
    config = generated(load_config(region, "accurate", KEYS, model), truth, tmp_path)
    found = calibrate(config, tmp_path / "fit.h5", fit=list(truth), quiet=True)
    assert found.met and found.trials.rows[0]["error_bp"] > 10
    # With the other two free, 1% of theta_D is worth 0.02 bp, by which a warm solve differs from a cold one.
    near = {name: pytest.approx(x, rel=2e-2 if name == "theta_D" else 5e-3) for name, x in truth.items()}
    assert {row["parameter"]: row["value"] for row in found.parameters.rows} == near
    with Solution.load(found.path) as kept:
        assert kept.config == config.updated({row["parameter"]: row["value"] for row in found.parameters.rows})


def test_without_a_median_row_the_papers_is_made_and_met_in_few_solves(tmp_path):
    whole = load_config("latam", "accurate", KEYS)
    config = whole.updated({"countries": [asdict(c) for c in whole.countries[1:]]})
    target, printed = named_target(config, "Median"), whole.countries[0]
    assert (target.y, target.f, target.B) == pytest.approx((printed.y, printed.f, printed.B), abs=0.0051)
    found = calibrate(config, tmp_path / "fit.h5", quiet=True)
    first, _, third, *_ = (abs(row["error_bp"]) for row in found.trials.rows)
    assert found.met and "the median country" in found.summary
    assert third < first / 20**2, "Newton's steps do this, and the secant's do not"
    with Solution.load(found.path) as kept:
        assert kept.bond_yield(target.y, target.f, target.B) == pytest.approx(printed.r_mkt, abs=6e-5)


def fitted(monkeypatch, formula, names, countries=slice(None), **options):
    """Fit LATAM's market yields by `formula(m, f, B)`, in place of the solver's."""
    config, comm = load_config("latam", "accurate"), runtime.start()

    def case(config, near, label):
        formula(config.model, 1.0, 1.0)
        return SimpleNamespace(
            config=config, path=Path(), close=lambda: None, bond_yield=lambda y, f, B: formula(config.model, f, B)
        )

    def slopes(solution, targets, parameters, store):
        m, (f, B) = solution.config.model, np.array([(c.f, c.B) for c in targets]).T
        moved = [SimpleNamespace(**vars(m) | {d.attribute: getattr(m, d.attribute) + 1e-30j}) for d in parameters]
        return np.transpose([np.imag(formula(other, f, B)) / 1e-30 for other in moved])

    monkeypatch.setattr(fitting, "slopes", slopes)
    store = SimpleNamespace(case=case, comm=comm, say=lambda line: None)
    targets = list(np.array(all_priced(config))[countries])
    return fitting.fit_parameters(config, read_ranges(config, names, "--fit"), targets, store, **options)


def plane(m, f, B):
    return m.nu_1_Q * f / 200 + m.mu * B


def test_standard_errors_and_left_out_errors_are_those_of_a_regression(monkeypatch):
    fit = fitted(monkeypatch, plane, "nu_1_Q,mu")
    f, B, r = np.array([(c.f, c.B, c.r_mkt) for c in fit.countries]).T
    values, covariance = curve_fit(lambda _, a, b: a * f / 200 + b * B, f, r)
    rows = fits.parameters_table(fit).rows
    assert [row["value"] for row in rows] == pytest.approx(values, rel=1e-3)
    assert [row["standard_error"] for row in rows] == pytest.approx(np.sqrt(np.diag(covariance)), rel=1e-3)
    others = fitted(monkeypatch, plane, "nu_1_Q,mu", slice(1, None))
    assert fit.left_out[0] == pytest.approx(1e4 * (r[0] - plane(others.config.model, f[0], B[0])), abs=0.5)
    assert fit.finished and not fits.cautions(fit)


def test_a_bound_holds_its_parameter_and_is_reported(monkeypatch):
    fit = fitted(monkeypatch, plane, {"nu_1_Q": None, "mu": (0.045, 0.06)})
    free, held = fits.parameters_table(fit).rows
    assert held["value"] == pytest.approx(0.045, rel=1e-3) and np.isnan(held["standard_error"])
    assert free["standard_error"] > 0
    assert fits.cautions(fit) == ("mu is held by its bound, and so has no standard error.",)


def test_parameters_that_the_data_cannot_tell_apart_are_named(monkeypatch):
    fit = fitted(monkeypatch, lambda m, f, B: m.nu_1_Q * m.eta * f / 150 + m.mu * B, "nu_1_Q,eta,mu,chi")
    text = " ".join(fits.cautions(fit))
    assert "cannot tell nu_1_Q from eta" in text and "chi has no effect" in text
    assert np.isinf([row["standard_error"] for row in fits.parameters_table(fit).rows]).tolist() == [1, 1, 0, 1]


def test_failed_solves_are_counted_and_end_no_search_as_a_success(monkeypatch):
    def failing(m, f, B):
        if m.mu.real < 0.049:
            raise ConvergenceError("no convergence.")
        return plane(m, f, B)

    fit = fitted(monkeypatch, failing, "nu_1_Q,mu")
    failed = [row for row in fits.trials_table(fit).rows if row["failure"]]
    assert failed and f"{len(failed)} of {len(fit.trials)} trials gave no yields" in fits.cautions(fit)[-1]
    assert not fit.finished and "KEY=LOW:HIGH" in fits.summary(fit)


@pytest.mark.long
def test_the_command_on_two_ranks_and_on_the_papers_grid(tmp_path):
    words = ["calibrate", "latam", "--fit", "nu_1_Q,psi_f=1:3", "-o", "fit.h5"]
    done = run(*words, "--preset", "accurate", *settings(KEYS), ranks=2, cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    assert done.stdout.count("± standard error") == 1
    alone = calibrate(
        load_config("latam", "accurate", KEYS), tmp_path / "one.h5", fit=words[3], store=tmp_path / "other", quiet=True
    )
    assert Solution.load(tmp_path / "fit.h5").config.model.psi_f == pytest.approx(alone.config.model.psi_f, rel=0.01)
    unfinished = run(*words, *TINY, "--max-solves", 2, cwd=tmp_path)
    assert unfinished.returncode == 3 and "--max-solves" in unfinished.stderr
    rough = run(*words, *TINY, cwd=tmp_path)
    assert rough.returncode == 0 and "warning: on the paper's grid" in rough.stderr


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"fit": "etaa"}, "unknown key"),
        ({"fit": "nz"}, "has no derivative"),
        ({"fit": "eta,eta"}, "named twice"),
        ({"fit": "eta=0,6:0,9"}, "is no range"),
        ({"fit": "eta,"}, "is no parameter"),
        ({"fit": "eta=0.9:0.6"}, "empty range"),
        ({"fit": "eta=0.5:2"}, "not allowed"),
        ({"fit": {"eta": (0.8, 0.9)}}, "--set eta=VALUE"),
        ({"fit": "eta", "country": "Brazil"}, "leave out --country"),
        ({"fit": "eta,psi,rho,chi,mu,phi,theta,beta,gamma,psi_f,nu_0,nu_1"}, "Fit fewer"),
    ],
)
def test_bad_input_is_refused_before_any_work(options, message, tmp_path):
    with pytest.raises(InputError, match=message):
        calibrate("latam", tmp_path / "fit.h5", **options)
    assert not list(tmp_path.iterdir())
