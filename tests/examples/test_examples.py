"""The files in examples/, on small grids."""

import re
from pathlib import Path

import numpy as np
import pytest
from support import TINY_KEYS, run_python

import sovdebt_petsc
from sovdebt_petsc import Solution, load_config, simulate
from sovdebt_petsc.report.countries import country_yields

pytest.importorskip("petsc4py")

EXAMPLES = Path(__file__).parents[2] / "examples"


def yields(path, model=None, **keys):
    with sovdebt_petsc.solve(output=path, overrides=TINY_KEYS | keys, model=model, quiet=True) as solution:
        return 1e4 * country_yields(solution)


@pytest.mark.parametrize(
    ("name", "neutral"), [("saturating_damage.py", {"saturation": 1e9}), ("clean_up_budget.py", {"clean_up": 0})]
)
def test_an_example_moves_the_yields_and_nests_the_paper(tmp_path, name, neutral):
    path, model = tmp_path / "a.h5", EXAMPLES / name
    paper = yields(path)
    assert yields(path, model, **neutral) == pytest.approx(paper, abs=0.05)
    assert np.abs(yields(path, model) - paper).max() > 1


def test_a_sweep_of_an_added_parameter(tmp_path):
    config = load_config(overrides=TINY_KEYS, model=EXAMPLES / "saturating_damage.py")
    exhibits = sovdebt_petsc.sensitivity(config, tmp_path, vary=["saturation=0.2"], quiet=True)
    assert [row["to"] for row in exhibits.tables["sensitivity"].rows] == ["saturation = 0.2"]
    solves = [Solution.load(path) for path in (tmp_path / "solves").glob("*.h5")]
    assert sorted(solution.config.model.saturation for solution in solves) == [0.2, 0.5]


def test_the_stationary_moments_of_hurtado_nuno_and_thomas_agree_with_paths(tmp_path):
    folder, path = EXAMPLES / "hurtado_nuno_thomas", tmp_path / "a.h5"
    model = folder / "model.py"
    with sovdebt_petsc.solve(folder / "config.yaml", path, model=model, quiet=True) as solution:
        assert 1 < solution.field("Q").max() <= (0.263687 + 0.061) / (0.263687 + 0.04)
        fans = simulate(solution, model=model, paths=500, years=100, step=0.5).fans
    done = run_python(folder / "moments.py", path)
    assert done.returncode == 0, done.stderr
    debt, spread, deviation = (float(x) / 100 for x in re.findall(r"(\S+)%", done.stdout))
    for mean, name in ((debt, "B/y"), (spread, "spread")):
        assert fans[name][1, -1] < mean < fans[name][3, -1]
    assert 0 < deviation < np.ptp(fans["spread"][:, -1])
