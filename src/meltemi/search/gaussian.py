"""Gaussian-process regression for Bayesian optimisation, with differentiable posterior samples."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import cho_factor, cho_solve
from scipy.spatial.distance import cdist

from meltemi.arrays import FloatArray

_LENGTHS = 2.0 ** np.arange(-1.0, 4.1, 0.5)  # times the spread of the inputs
_NOISES = (1e-7, 1e-6, 1e-5, 1e-4, 1e-3, 1e-2)  # variances, over the signal's
_FOURIER_FEATURES = 400


@dataclass(frozen=True)
class Process:
    """The posterior mean of a Gaussian process with a squared-exponential kernel, or a sample:

        f(x) = constant + Σ weights[i] exp(−|x − inputs[i]|² / (2 length²)) + prior(x)

    The prior term, a sum of random Fourier features, is present only in a sample.
    """

    inputs: FloatArray  # (samples, features)
    length: float
    signal: float
    cholesky: tuple[FloatArray, bool]  # of the correlation matrix of the inputs
    constant: float
    weights: FloatArray  # (samples,)
    # The prior's frequencies, phases and amplitude.
    fourier_features: tuple[FloatArray, FloatArray, float] | None = None

    def value_and_gradient(self, point: FloatArray) -> tuple[float, FloatArray]:
        """Evaluates the function and its gradient at one point."""
        offsets = (self.inputs - point) / self.length
        kernel_terms = self.weights * np.exp(-(offsets**2).sum(axis=1) / 2)
        value, gradient = self.constant + kernel_terms.sum(), kernel_terms @ offsets / self.length
        if self.fourier_features is not None:
            frequencies, phases, amplitude = self.fourier_features
            angles = frequencies @ point + phases
            value += amplitude * np.cos(angles).sum()
            gradient = gradient - amplitude * np.sin(angles) @ frequencies
        return float(value), gradient

    def posterior_sample(self, rng: np.random.Generator, sample_scale: float) -> "Process":
        """Draws a function from the posterior by pathwise conditioning, for Thompson sampling.

        `sample_scale` multiplies its deviation from the mean; 1 gives a true posterior sample.
        """
        frequencies = rng.normal(size=(_FOURIER_FEATURES, self.inputs.shape[1])) / self.length
        phases = rng.uniform(0, 2 * np.pi, _FOURIER_FEATURES)
        amplitude = sample_scale * self.signal * np.sqrt(2 / _FOURIER_FEATURES)
        # Matheron's rule: a sample of the prior, minus the regression on its values at the inputs.
        prior = amplitude * np.cos(self.inputs @ frequencies.T + phases).sum(axis=1)
        weights = self.weights - cho_solve(self.cholesky, prior)
        return replace(self, weights=weights, fourier_features=(frequencies, phases, amplitude))


def fit(inputs: FloatArray, values: FloatArray, min_spread: float) -> Process:
    """Fits a process, with the length scale and noise of maximum likelihood on a grid."""
    squares = cdist(inputs, inputs, "sqeuclidean")
    spread = max(float(np.sqrt(squares.mean())), min_spread)
    ones = np.ones(len(values))

    def candidate(length: float, noise: float) -> tuple[float, Process]:
        cholesky = cho_factor(np.exp(-squares / (2 * length**2)) + noise * np.diag(ones))
        share = cho_solve(cholesky, ones)
        constant = float(share @ values / share.sum())
        weights = cho_solve(cholesky, values - constant)
        variance = (values - constant) @ weights / len(values)
        variance = variance if variance > 1e-24 else 1.0  # all alike: any scale will do
        # The negative log likelihood, without its constant terms.
        nll = len(values) * np.log(variance) / 2 + np.log(np.diag(cholesky[0])).sum()
        return nll, Process(inputs, length, float(np.sqrt(variance)), cholesky, constant, weights)

    # Fewer samples than features cannot tell curvature from slope: assume it nearly flat.
    lengths = _LENGTHS if len(values) > inputs.shape[1] else [4.0]
    noises = _NOISES if len(values) > inputs.shape[1] else [1e-5]
    fits = (candidate(spread * length, noise) for length in lengths for noise in noises)
    return min(fits, key=lambda pair: pair[0])[1]
