"""Solution, on results whose fields are known everywhere."""

import math

import numpy as np
import pytest
from made_up import made_up

from sovdebt_petsc import InputError, Solution


def cubic(y, f, b):
    """Monotone in each variable, so that the limit to the nodes' range does not act."""
    return (2 + y + y**3 / 50) * (1 + f**3) * (1 + b + b**3 / 9)


def linear(x, f, debt):
    return (5 + x) * (1 + f) * (2 + debt)


def ratio_fields(t, y, f, B):
    value = cubic(y, f, B / y) * (1 + np.exp(-t))
    return {"Q": value, "v": -value / y**2, "c": y * linear(y, f, B / y)}


@pytest.fixture
def solution(tmp_path):
    with Solution.load(made_up(tmp_path / "a.h5", ratio_fields, times=(0.0, 1 / 3, np.inf), gamma=3)) as solution:
        yield solution


@pytest.fixture
def points():
    y, f, debt = np.random.default_rng(0).uniform([0.1, 0, 0], [8, 1.27, 10], (200, 3)).T
    return np.append(y, [0.1, 8]), np.append(f, [0, 1.27]), np.append(debt, [0, 10])


def test_the_ratio_axis_is_exact_on_cubics_and_its_policies_on_lines(solution, points):
    y, f, b = points
    for t in solution.times:
        for name, expected in ratio_fields(t, y, f, b * y).items():
            assert solution.evaluate(name, y, f, b * y, t) == pytest.approx(expected, rel=1e-11)


def test_the_level_axis_is_exact_on_lines_in_log_output(tmp_path, points):
    def fields(t, y, f, B):
        value = linear(np.log(y), f, B)
        return {"Q": value, "v_def": -value / y, "u": value * y}

    with Solution.load(made_up(tmp_path / "a.h5", fields, "B")) as solution:
        for name, expected in fields(0, *points).items():
            assert solution.evaluate(name, *points) == pytest.approx(expected, rel=1e-12)
        assert solution.bond_yield(*points) == pytest.approx(0.304 / fields(0, *points)["Q"] - 0.264)


def test_a_cubic_does_not_overshoot_a_jump(tmp_path):
    with Solution.load(made_up(tmp_path / "a.h5", lambda t, y, f, B: {"Q": B / y < 3.2})) as solution:
        Q = solution.evaluate("Q", 1, 0.5, np.linspace(0, 10, 500))
        assert (Q.min(), Q.max()) == (0, 1)
        assert solution.bond_yield(1, 0.5, 9) == math.inf


def test_points_broadcast(solution):
    assert isinstance(solution.evaluate("Q", 1, 0.5, 1), float)
    assert solution.evaluate("Q", [[1], [2]], 0.5, [0, 1, 2]).shape == (2, 3)
    assert solution.evaluate("Q", [], 0.5, 1).shape == (0,)
    B = np.linspace(0, 9, 60_000)
    assert np.allclose(solution.evaluate("Q", 1, 0.5, B), 2 * cubic(1, 0.5, B), rtol=1e-11)


@pytest.mark.parametrize(
    ("point", "message"),
    [
        ((0.09, 0.5, 0), "y = 0.09 .*Lower grid.y_min"),
        ((0, 0.5, 1), "y = 0 "),
        (([1, 9], 0.5, 0), "y = 9 .*Raise grid.y_max"),
        ((1, -0.1, 0), "Pollution is not negative"),
        ((1, 1.3, 0), "Raise grid.f_hat_max"),
        ((1, 0.5, -1), "Debt is not negative"),
        ((0.5, 0.5, 6), "B/y = 12 .*Raise grid.B_max"),
        ((1, math.nan, 0), "Give a number"),
    ],
)
def test_a_point_outside_is_refused(solution, point, message):
    with pytest.raises(InputError, match=message):
        solution.evaluate("Q", *point)


def test_dates_and_names(solution):
    assert solution.times == (0, 1 / 3, math.inf)
    assert np.array_equal(solution.field("Q", 0.333333), solution.field("Q", 1 / 3))  # as the message prints it
    with pytest.raises(InputError, match=r"The dates are 0, 0\.333333, inf"):
        solution.field("Q", 5)
    with pytest.raises(InputError, match="The fields are v, v_def"):
        solution.field("q")
    solution.close()
    with pytest.raises(InputError, match="was closed"):
        solution.field("Q")


@pytest.mark.parametrize(("axis", "dimension"), [("B", "B"), ("B/y", "B_over_y")])
def test_to_xarray_names_its_axes(tmp_path, axis, dimension):
    pytest.importorskip("xarray")
    with Solution.load(made_up(tmp_path / "a.h5", ratio_fields, axis)) as solution:
        data = solution.to_xarray(math.inf)
    assert data.Q.dims == ("z", "f_hat", dimension)
    assert np.allclose(data.Q, cubic(data.y, data.f, data.B / data.y if axis == "B" else data.B_over_y))
    assert data.t == math.inf


def test_a_solution_outlives_its_file(solution):
    made_up(solution.path, lambda *_: {"Q": 0.5}, nB=5)
    assert solution.evaluate("Q", 1, 0.5, 1) == pytest.approx(2 * cubic(1, 0.5, 1))
    with Solution.load(solution.path) as newer:
        assert newer.evaluate("Q", 1, 0.5, 1) == 0.5
    with pytest.raises(InputError, match="replaced"):
        solution.to_xdmf()
