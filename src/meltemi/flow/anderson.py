"""Anderson acceleration of a fixed-point iteration, even one that by itself ends in a limit
cycle."""

from collections import deque

import numpy as np

from meltemi.arrays import FloatArray

_DEPTH = 20
_PATIENCE = 12  # accelerated iterations in which the residual must halve
_FIRST_PAUSE = 10


class Anderson:
    """Combines the latest outputs of a map g so that the combined residual, g(x) − x, is least.

    The method can stagnate where the residual is small but not zero, as it does near stall. It then
    restarts after a pause, twice as long each time, in which the plain iteration moves the state
    on.
    """

    def __init__(self, weights: FloatArray, pause: int) -> None:
        self._weights = weights
        self._outputs: deque[FloatArray] = deque(maxlen=_DEPTH + 1)
        self._residuals: deque[FloatArray] = deque(maxlen=_DEPTH + 1)
        self._norms: list[float] = []
        self._pause, self._next_pause = pause, _FIRST_PAUSE

    def correction(self, iterate: FloatArray, output: FloatArray) -> FloatArray:
        """Returns what to add to `output` = g(`iterate`) to get the next iterate."""
        if len(self._norms) > _PATIENCE and min(self._norms) > min(self._norms[:-_PATIENCE]) / 2:
            for memory in (self._outputs, self._residuals, self._norms):
                memory.clear()
            self._pause, self._next_pause = self._next_pause, 2 * self._next_pause
        if self._pause:
            self._pause -= 1
            return np.zeros_like(output)

        self._outputs.append(output)
        self._residuals.append(((output - iterate) * self._weights)[self._weights > 0])
        self._norms.append(float(np.linalg.norm(self._residuals[-1])))
        differences = np.diff(self._residuals, axis=0)
        # Normalised, so that the early, large differences do not push the late ones under `rcond`.
        scale = np.maximum(np.linalg.norm(differences, axis=1), 1e-300)
        differences /= scale[:, None]
        coefficients = np.linalg.lstsq(
            differences @ differences.T, differences @ self._residuals[-1], rcond=1e-12
        )[0]
        return -(coefficients / scale) @ np.diff(self._outputs, axis=0)
