"""The threshold where default comes at a rate, and the chance d of taking an option never quite reaches 1."""

import numpy as np
import pytest
from made_up import made_up
from scipy.special import expit

from sovdebt_petsc import Solution
from sovdebt_petsc.results.threshold import as_shares, default_threshold, limits

AT_A_RATE = {"default_rate": 1, "default_noise": 0.001, "nB": 201}


def noisy(t, y, f, B):
    """Indifferent at B/y = 1.03. Far beyond that the chance falls back a little, as a solve's does."""
    return {"d": np.where(B / y > 4, 0.9, expit((B / y - 1.03) / 0.1))}


@pytest.mark.parametrize("debt_axis", ["B", "B/y"])
def test_it_lies_where_default_is_as_good_as_repaying(tmp_path, debt_axis):
    with Solution(made_up(tmp_path / "a.h5", noisy, debt_axis, **AT_A_RATE)) as solution:
        assert default_threshold(solution, [0.3, 1.0, 5.0], 0.4) == pytest.approx([1.03] * 3, rel=1e-6)


def test_there_is_none_if_only_the_end_of_the_axis_makes_default_likely(tmp_path):
    path = made_up(tmp_path / "a.h5", lambda t, y, f, B: {"d": np.where(B / y > 9.99, 1.0, 0.1)}, **AT_A_RATE)
    with Solution(path) as solution:
        assert np.isnan(default_threshold(solution, 1.0, 0.4))


def test_the_one_that_paths_follow_does_not_hang_on_rounding(tmp_path):
    with Solution(made_up(tmp_path / "a.h5", noisy, **AT_A_RATE)) as solution:
        m, d, debt = solution.config.model, solution.field("d"), solution.B
    short, rounded = (limits(as_shares(m, x), debt)[0] for x in (d, d.round(9)))
    assert short == pytest.approx(rounded, abs=1e-6) and short == pytest.approx(1.03, abs=0.15)
