"""The exhibits of a convergence study, from made-up estimates."""

import pytest

from sovdebt_petsc.config import load_config
from sovdebt_petsc.report import convergence


def test_every_country_is_in_the_budget_and_the_legend(tmp_path, monkeypatch):
    figures = {}
    monkeypatch.setattr(convergence.Exhibits, "add_figure", lambda _, name, figure: figures.update({name: figure}))
    ladders = {"grid.nz": (5, 9, 17), "grid.nB": (5, 9, 17)}
    axes = dict.fromkeys(ladders, ([0.1, 0.101, 0.1012], 2.3, True, 0.001))
    names = ["_first", "A & B_%"]
    estimates = [convergence.Estimate(name, 0.1, 0.1, 0.005, axes, {"interaction": -0.003}) for name in [*names, ""]]
    exhibits = convergence.convergence_exhibits(tmp_path, load_config(), ladders, estimates)
    parts = {"grid.nz": 10, "grid.nB": 10, "interaction": 30}
    assert exhibits.tables["error-budget"].rows == [pytest.approx({"country": name} | parts) for name in names]
    assert "largest part is interaction" in (tmp_path / "verdict.txt").read_text()
    assert [text.get_text().strip() for text in figures["convergence"].axes[-1].get_legend().get_texts()] == names
