"""Names beside their points, placed so that none overlaps another or leaves its panel."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patheffects import withStroke

_DISTANCES = np.arange(3.0, 80.0, 3.0)
"""From a point to its name, in typographic points."""
_ANGLES = np.linspace(0, 2 * np.pi, 24, endpoint=False)
_ALONG = np.linspace(0.1, 0.95, 12)
_CROSSING_COST = 25.0


def label_points(axes: Axes, names: Sequence[str], points: np.ndarray) -> list[str]:
    """Name points of shape (n, 2), once the layout is final. Returns the names for which there was no room."""
    figure: Any = axes.figure
    renderer, unit = figure.canvas.get_renderer(), figure.dpi / 72
    spots, panel = axes.transData.transform(points) / unit, axes.bbox.get_points() / unit
    distance = np.repeat(_DISTANCES, len(_ANGLES))
    direction = np.tile(np.c_[np.cos(_ANGLES), np.sin(_ANGLES)], (len(_DISTANCES), 1))
    # Boxes as centres and half sizes: the markers first, then each name as it is placed.
    centres, halves, lines = spots, np.full(spots.shape, 1.8), np.empty((0, 2))
    crowding = np.exp(-np.linalg.norm(spots[:, None] - spots, axis=2) / 15).sum(axis=1)
    left_out = []
    for n in np.argsort(-crowding, kind="stable"):
        text = axes.text(0, 0, names[n], size=6.5, ha="center", va="center", in_layout=False, zorder=5)
        half = text.get_window_extent(renderer).size / unit / 2 + 0.6
        end = spots[n] + distance[:, None] * direction
        centre = end + half * np.clip(2 * direction, -1, 1)
        free = ((centre - half >= panel[0]) & (centre + half <= panel[1])).all(axis=1)
        free &= ~_hits(centre, centres, halves + half)
        if not free.any():
            text.remove()
            left_out.append(names[n])
            continue
        line = spots[n] + _ALONG[:, None, None] * (end - spots[n])
        others = np.arange(len(centres)) != n
        crossings = _hits(line, centres[others], halves[others]).any(axis=0) + 1.0 * _hits(centre, lines, half)
        best = np.where(free, distance + _CROSSING_COST * crossings, np.inf).argmin()

        to_data = axes.transData.inverted().transform
        text.set(position=to_data(centre[best] * unit), path_effects=[withStroke(linewidth=1.5, foreground="white")])
        leader = np.array([points[n], to_data(end[best] * unit)]).T
        axes.plot(*leader, color="black", linewidth=0.35, scalex=False, scaley=False)
        centres, halves = np.vstack([centres, centre[best]]), np.vstack([halves, half])
        lines = np.vstack([lines, line[:, best]])
    return left_out


def _hits(points: np.ndarray, centres: np.ndarray, halves: np.ndarray) -> np.ndarray:
    """Which points lie in any of the boxes."""
    return (np.abs(points[..., None, :] - centres) < halves).all(axis=-1).any(axis=-1)
