"""Surrogates of a whole design space, their scores, and each variable's influence."""

import warnings
from dataclasses import dataclass

import numpy as np
from scipy.stats import sobol_indices, uniform
from sklearn.exceptions import ConvergenceWarning
from sklearn.linear_model import LassoCV, LinearRegression
from sklearn.metrics import r2_score
from sklearn.model_selection import KFold
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import PolynomialFeatures

from meltemi.arrays import FloatArray
from meltemi.search.surrogates import Predictor, perceptron


def least_squares(points: FloatArray, values: FloatArray) -> Predictor:
    return LinearRegression().fit(points, values).predict


def lasso(points: FloatArray, values: FloatArray) -> Predictor:
    """Fits a sparse quadratic polynomial by the lasso, with a cross-validated penalty."""
    model = make_pipeline(PolynomialFeatures(2, include_bias=False), LassoCV(cv=3, alphas=20))
    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
        model.fit(2 * points - 1, values)
    return lambda others: model.predict(2 * others - 1)


KINDS = {"least_squares": least_squares, "lasso": lasso, "mlp": perceptron}


@dataclass(frozen=True)
class Fitted:
    predict: Predictor  # trained on all the points
    cross_validated_r2: float


def fitted(kind: str, points: FloatArray, values: FloatArray, folds: int, seed: int) -> Fitted:
    """Trains a surrogate on points in the unit box, and scores it by k-fold cross-validation."""
    held_out = np.empty(len(values))
    for train, test in KFold(folds, shuffle=True, random_state=seed).split(points):
        held_out[test] = KINDS[kind](points[train], values[train])(points[test])
    return Fitted(KINDS[kind](points, values), r2(values, held_out))


def r2(values: FloatArray, predicted: FloatArray) -> float:
    return float(r2_score(values, predicted))


def influence(predict: Predictor, variables: int) -> tuple[FloatArray, FloatArray]:
    """Returns each variable's total Sobol index, and its one-at-a-time effect.

    That effect is the change from its lower to its upper bound, with the others at mid-range.
    """
    indices = sobol_indices(
        func=lambda points: predict(points.T), n=4096, dists=[uniform()] * variables, rng=0
    )
    steps = np.eye(variables) / 2
    return indices.total_order, predict(0.5 + steps) - predict(0.5 - steps)
