"""Placing the nodes along a line."""

from collections.abc import Callable

import numpy as np

from meltemi.arrays import FloatArray


def grown(first: float, length: float, cells: int, max_step: float = np.inf) -> FloatArray:
    """Spaces nodes from 0 to `length`, in steps growing geometrically from `first` to
    `max_step`."""
    from scipy.optimize import brentq

    max_step = max(max_step, 1.5 * length / cells)

    def steps(rate: float) -> FloatArray:
        return 1 / (
            1 / max_step + np.exp(-rate * np.arange(cells)) * max(1 / first - 1 / max_step, 1e-9)
        )

    if first * cells >= length:
        return np.linspace(0, length, cells + 1)
    rate = brentq(lambda rate: steps(rate).sum() - length, 0, 10)
    return np.concatenate([[0.0], np.cumsum(steps(rate))])


def sized(start: float, end: float, size: Callable[[FloatArray], FloatArray]) -> FloatArray:
    """Spaces nodes from `start` to `end`, in steps of about `size` at each place."""
    places = start + (end - start) * (1 - np.cos(np.linspace(0, np.pi, 4001))) / 2
    counts = np.cumsum(np.diff(places) / size((places[1:] + places[:-1]) / 2))
    wanted = np.linspace(0, counts[-1], max(round(counts[-1]), 1) + 1)
    return np.interp(wanted, [0, *counts], places)
