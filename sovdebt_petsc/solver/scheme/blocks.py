"""Evaluates a pointwise function a few z planes at a time, so that its many temporaries stay in the cache."""

from collections.abc import Callable
from typing import Any

import numpy as np

_NODES_AT_ONCE = 8192


def _map(function: Callable[..., Any], *trees: Any) -> Any:
    """Apply `function` to the leaves of like-shaped tuples."""
    first = trees[0]
    if not isinstance(first, tuple):
        return function(*trees)
    return getattr(first, "_make", tuple)([_map(function, *parts) for parts in zip(*trees, strict=True)])


def blockwise(function: Callable[..., Any], shape: tuple[int, ...], *arguments: Any) -> Any:
    """`function(*arguments)`. Arguments and result may be tuples, whose leaves broadcast against a field."""
    planes = max(1, _NODES_AT_ONCE // (shape[1] * shape[2]))
    result = None
    for start in range(0, shape[0], planes):
        part = slice(start, start + planes)
        piece = function(*_map(lambda x, part=part: x[part] if np.ndim(x) and len(x) > 1 else x, arguments))
        if result is None:
            result = _map(lambda x: np.empty(shape) if np.ndim(x) else x, piece)
        _map(lambda whole, x, part=part: whole.__setitem__(part, x) if np.ndim(x) else None, result, piece)
    return result
