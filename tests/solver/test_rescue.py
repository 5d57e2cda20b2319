"""When the iteration is declared stuck, and how it comes back to the config's own equations."""

import numpy as np
import pytest
from sovdebt_petsc.solver.iteration.iterate import Iterate
from sovdebt_petsc.solver.iteration.rescue import Rescue


def widenings(residuals, defaulting=lambda count: 0):
    rescue, found = Rescue(), []
    for count, residual in enumerate(residuals, 1):
        rescue.advance(count, residual, defaulting(count))
        found.append(rescue.widening)
    return rescue, found


def test_a_falling_residual_is_left_alone():
    rescue, _ = widenings(0.9**n for n in range(300))
    assert rescue.stalls == 0


def test_a_boundary_that_still_advances_is_not_a_stall():
    rescue, _ = widenings([1.0] * 300, defaulting=lambda count: count // 10)
    assert rescue.stalls == 0


def test_a_cycle_widens_the_band_and_narrows_it_all_the_way_back():
    _, found = widenings([1.0] * 130, defaulting=lambda count: count % 2)
    episode = found[found.index(max(found)) :]
    assert episode[0] > episode[-1] == 1
    assert episode == sorted(episode, reverse=True)


def test_a_stall_close_to_the_equilibrium_keeps_the_band():
    rescue, found = widenings([1e-4] * 60)
    assert rescue.homing
    assert set(found) == {1}


@pytest.mark.parametrize(("residual", "inertia"), [(20.0, 120.0), (0.1, 1.0)])
def test_a_wave_gets_shorter_pseudo_time_steps_than_a_cycle_and_both_fade(residual, inertia):
    now, found = Iterate.starting_at(np.zeros((4, 1))), []
    for _ in range(120):
        now.advance(np.ones(1), residual, 0, wave_inertia=120.0)
        found.append(now.inertia)
    assert max(found) == inertia
    assert found[-1] < 1e-3


def test_trust_in_a_node_that_cycled_late_returns_slowly():
    now = Iterate.starting_at(np.zeros((4, 1)))
    now.count = 30
    for residual in (1.0, -1.0, 1.0, *[0.5] * 10):
        now.note(np.zeros(1), np.array([residual]), 1.0)
    assert 0.25 < now.trust[0] < 0.5
