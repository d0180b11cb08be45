"""The two surrogates that screen trials of the evolutionary search."""

import warnings
from collections.abc import Callable

import numpy as np
from scipy.interpolate import RBFInterpolator
from scipy.spatial.distance import pdist

from meltemi.arrays import FloatArray

Predictor = Callable[[FloatArray], FloatArray]


def radial_basis_network(inputs: FloatArray, values: FloatArray) -> Predictor:
    width = float(np.median(pdist(inputs)))
    return RBFInterpolator(inputs, values, kernel="multiquadric", epsilon=1 / width, smoothing=1e-6)


def perceptron(inputs: FloatArray, values: FloatArray) -> Predictor:
    from sklearn.exceptions import ConvergenceWarning
    from sklearn.neural_network import MLPRegressor

    # One scale for all inputs, which keeps the problem's own measure of distance.
    middle, spread = inputs.mean(axis=0), np.sqrt(inputs.var(axis=0).mean())
    level, scale = values.mean(), values.std() or 1.0
    network = MLPRegressor(
        hidden_layer_sizes=(24,), activation="tanh", solver="lbfgs", alpha=0.1, random_state=0
    )
    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
        network.fit((inputs - middle) / spread, (values - level) / scale)
    return lambda points: level + scale * network.predict((points - middle) / spread)


SURROGATES = {"mlp": perceptron, "rbf": radial_basis_network}


def better_surrogate(
    inputs: FloatArray, values: FloatArray, rng: np.random.Generator
) -> tuple[Predictor, dict[str, float]]:
    """Picks the surrogate with the lower error on a held-out fifth of the samples.

    Returns it refitted on all samples, and the root-mean-square error of each kind.
    """
    held_out, kept = np.split(rng.permutation(len(values)), [len(values) // 5])
    errors = {}
    for name, train in SURROGATES.items():
        residuals = train(inputs[kept], values[kept])(inputs[held_out]) - values[held_out]
        errors[name] = float(np.sqrt(np.mean(residuals**2)))
    return SURROGATES[min(errors, key=errors.__getitem__)](inputs, values), errors
