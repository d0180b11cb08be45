"""A Gaussian process whose mean, and whose random draws, have gradients to optimise on."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import cho_factor, cho_solve
from scipy.spatial.distance import cdist

from meltemi.arrays import FloatArray

_LENGTHS = 2.0 ** np.arange(-1.0, 4.1, 0.5)  # times the spread of the inputs
_NOISES = (1e-7, 1e-6, 1e-5, 1e-4, 1e-3, 1e-2)  # variances, over the signal's
_WAVES = 400


@dataclass(frozen=True)
class Process:
    """A constant, squared-exponential bumps on the inputs and, in a draw, random waves."""

    inputs: FloatArray  # (samples, features)
    length: float
    signal: float
    factor: tuple[FloatArray, bool]  # Cholesky's, of the correlations between the inputs
    constant: float
    heights: FloatArray  # (samples,)
    waves: tuple[FloatArray, FloatArray, float] | None = None  # wave vectors, phases, amplitude

    def at(self, point: FloatArray) -> tuple[float, FloatArray]:
        """The value and the gradient."""
        offsets = (self.inputs - point) / self.length
        bumps = self.heights * np.exp(-(offsets**2).sum(axis=1) / 2)
        value, gradient = self.constant + bumps.sum(), bumps @ offsets / self.length
        if self.waves is not None:
            vectors, phases, amplitude = self.waves
            angles = vectors @ point + phases
            value += amplitude * np.cos(angles).sum()
            gradient = gradient - amplitude * np.sin(angles) @ vectors
        return float(value), gradient

    def draw(self, rng: np.random.Generator, boldness: float) -> "Process":
        """A function that the samples also allow; `boldness` scales how far it is from the mean."""
        vectors = rng.normal(size=(_WAVES, self.inputs.shape[1])) / self.length
        phases = rng.uniform(0, 2 * np.pi, _WAVES)
        amplitude = boldness * self.signal * np.sqrt(2 / _WAVES)
        # Waves are a draw from the prior; the bumps take back what they add at the samples.
        added = amplitude * np.cos(self.inputs @ vectors.T + phases).sum(axis=1)
        heights = self.heights - cho_solve(self.factor, added)
        return replace(self, heights=heights, waves=(vectors, phases, amplitude))


def fit(inputs: FloatArray, values: FloatArray, least_spread: float) -> Process:
    """The process whose length scale and noise make the samples likeliest."""
    squares = cdist(inputs, inputs, "sqeuclidean")
    spread = max(float(np.sqrt(squares.mean())), least_spread)
    ones = np.ones(len(values))

    def candidate(length: float, noise: float) -> tuple[float, Process]:
        factor = cho_factor(np.exp(-squares / (2 * length**2)) + noise * np.diag(ones))
        share = cho_solve(factor, ones)
        constant = float(share @ values / share.sum())
        heights = cho_solve(factor, values - constant)
        variance = (values - constant) @ heights / len(values)
        variance = variance if variance > 1e-24 else 1.0  # all alike: any scale will do
        misfit = len(values) * np.log(variance) / 2 + np.log(np.diag(factor[0])).sum()
        return misfit, Process(inputs, length, float(np.sqrt(variance)), factor, constant, heights)

    # Fewer samples than features cannot tell curvature from slope: assume it nearly flat.
    lengths = _LENGTHS if len(values) > inputs.shape[1] else [4.0]
    noises = _NOISES if len(values) > inputs.shape[1] else [1e-5]
    fits = (candidate(spread * length, noise) for length in lengths for noise in noises)
    return min(fits, key=lambda pair: pair[0])[1]
