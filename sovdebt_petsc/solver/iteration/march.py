"""The time loop: the asymptotic equilibrium, then each earlier date down to t = 0, on each grid of a ladder.

The default boundary moves about one debt node an iteration. So on the `B/y` axis, where it has far to go, the whole
march is first done with fewer debt nodes, and each grid starts from the one before.
"""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from ...config import Config
from ...config.settings import GridSettings
from ..runtime.logs import stage
from ..scheme.equations import NAMES, Equations
from ..scheme.grid import Grid
from ..scheme.transfers import Transfer
from . import guesses
from .fixed_point import FixedPoint, Residual
from .iterate import Iterate
from .schedule import ORDER, Schedule

_COARSEST = 40
_COLD_INERTIA = 0.5


@dataclass
class Position:
    """How far the solve has come: all that a checkpoint needs. Arrays are this rank's blocks on the current grid."""

    nB: int
    step: int = 0
    iterate: Iterate | None = None
    later: list[np.ndarray] = field(default_factory=list)
    """The states at the last few dates."""
    guide: guesses.Guide = field(default_factory=dict)
    kept: dict[int, np.ndarray] = field(default_factory=dict)
    """By date, the result's fields in the order of `FIELDS`: values over y^(1-γ), controls over y."""
    history: list[tuple[float, ...]] = field(default_factory=list)
    """For each iteration: nB, t, its number at that date, the four residuals, and the Krylov iterations before it."""


def ladder(settings: GridSettings) -> list[int]:
    """The numbers of debt nodes, coarsest first."""
    sizes = [settings.nB]
    while settings.debt_axis == "B/y" and sizes[0] >= 2 * _COARSEST:
        sizes.insert(0, (sizes[0] + 1) // 2)
    return sizes


def refine(position: Position, coarse: Grid, fine: Grid, schedule: Schedule) -> None:
    """Make the finished march the guide of the next."""
    transfer = Transfer(fine, 1.0, 1.0, coarse)
    position.guide = {
        float(schedule.tau[step]): np.array([transfer(x) for x in fields[: len(NAMES)]], np.float32)
        for step, fields in sorted(position.kept.items())
    }
    position.nB, position.step, position.later, position.kept = fine.sizes[-1], 0, [], {}


def march(
    grid: Grid, config: Config, schedule: Schedule, position: Position, monitor: Callable[[Residual], None]
) -> None:
    """Advance `position` to the end of the schedule on this grid."""
    with stage("Setup"):
        equations = Equations(grid, config)
        fixed_point = FixedPoint(equations)

    def record(residual: Residual) -> None:
        assert position.iterate is not None
        row = position.nB, schedule.times[position.step], position.iterate.count
        if position.history and position.history[-1][:3] == row:
            position.history.pop()  # the iteration that a checkpoint stopped at
        position.history.append((*row, *residual.sizes, fixed_point.sweep.take_iterations()))
        monitor(residual)

    while position.step <= schedule.last:
        step = position.step
        tolerance = schedule.tolerance(step, position.nB < config.grid.nB)
        with stage("March" if step else "Asymptotic"):
            now = position.iterate = position.iterate or _first_iterate(equations, schedule, position)
            at = fixed_point.solve(
                now,
                schedule.date(step, position.later),
                tolerance,
                position.nB < config.grid.nB,
                record,
            )
        if step in schedule.stored:
            precision = float if step in (0, schedule.last) else np.float32
            position.kept[step] = np.array([*now.state, at.c, at.u, at.u_def, now.d], precision)
        del at
        position.later = [*position.later, now.state][-ORDER:]
        position.iterate, position.step = None, step + 1


def _first_iterate(equations: Equations, schedule: Schedule, position: Position) -> Iterate:
    step, later = position.step, position.later
    state = guesses.guided(position.guide, schedule.tau[step])
    if state is not None:
        before = guesses.guided(position.guide, schedule.tau[step - 1]) if step else None
        return Iterate.starting_at(state if before is None else guesses.corrected(state, before, later[-1]))
    if step == 0:
        return Iterate.starting_at(guesses.cold(equations), _COLD_INERTIA)
    return Iterate.starting_at(later[-1].copy() if step == 1 else guesses.extrapolated(later, schedule.growth(step)))
