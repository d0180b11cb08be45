"""Anderson acceleration: the fixed point of a map, even one that the map itself circles round."""

from collections import deque

import numpy as np

from meltemi.arrays import FloatArray

_DEPTH = 20
_PATIENCE = 12  # mixed turns in which the change must halve
_FIRST_PAUSE = 10


class Anderson:
    """Mixes the map's latest outputs so that the mixed change, output less input, is least.

    The mix can settle where the change is small but not zero, as it does near stall. It then
    pauses, twice as long each time, and lets the map itself carry the state away from there.
    """

    def __init__(self, weights: FloatArray, pause: int) -> None:
        self._weights = weights
        self._outputs: deque[FloatArray] = deque(maxlen=_DEPTH + 1)
        self._changes: deque[FloatArray] = deque(maxlen=_DEPTH + 1)
        self._sizes: list[float] = []
        self._pause, self._next_pause = pause, _FIRST_PAUSE

    def correction(self, given: FloatArray, output: FloatArray) -> FloatArray:
        """What to add to `output`, which the map made of `given`, for the next input."""
        if len(self._sizes) > _PATIENCE and min(self._sizes) > min(self._sizes[:-_PATIENCE]) / 2:
            for memory in (self._outputs, self._changes, self._sizes):
                memory.clear()
            self._pause, self._next_pause = self._next_pause, 2 * self._next_pause
        if self._pause:
            self._pause -= 1
            return np.zeros_like(output)

        self._outputs.append(output)
        self._changes.append(((output - given) * self._weights)[self._weights > 0])
        self._sizes.append(float(np.linalg.norm(self._changes[-1])))
        steps = np.diff(self._changes, axis=0)
        # Scaled alike, so that the early, large steps do not push the late ones under `rcond`.
        scale = np.maximum(np.linalg.norm(steps, axis=1), 1e-300)
        steps /= scale[:, None]
        mix = np.linalg.lstsq(steps @ steps.T, steps @ self._changes[-1], rcond=1e-12)[0]
        return -(mix / scale) @ np.diff(self._outputs, axis=0)
