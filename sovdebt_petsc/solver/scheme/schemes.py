"""The debt axes by name."""

from ...config import Config
from .debt_axis import DebtAxis
from .level_axis import LevelAxis
from .ratio_axis import RatioAxis

_AXES: dict[str, type[LevelAxis | RatioAxis]] = {"B": LevelAxis, "B/y": RatioAxis}


def debt_axis(config: Config) -> DebtAxis:
    """The one that `grid.debt_axis` names."""
    return _AXES[config.grid.debt_axis](config.grid, config.model)
