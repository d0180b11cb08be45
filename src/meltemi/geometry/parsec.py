"""PARSEC sections, with a closed trailing edge: each side is y = Σ aᵢ x^(i − 1/2), i = 1 to 6.

A section is ten parameters: PARAMETERS of the upper side, and then of the lower.
"""

from dataclasses import dataclass

import numpy as np

from meltemi.arrays import FloatArray
from meltemi.geometry import loops

PARAMETERS = ("nose", "tail_slope", "crest_x", "crest_y", "crest_curvature")
NAMES = tuple(f"{side}_{name}" for side in ("upper", "lower") for name in PARAMETERS)
X = (1 - np.cos(np.linspace(0, np.pi, 121))) / 2
_POWERS = np.arange(6) + 0.5
_FINE = np.linspace(0, 1, 2001)[1:-1]
_WATCHED = np.linspace(0.2, 0.6, 81)  # where the upper side must not wave


@dataclass(frozen=True)
class Fit:
    """A section fitted to an outline, with its errors in y/c."""

    section: FloatArray
    rms_error: float
    max_error: float


def sides(section: FloatArray, x: FloatArray = X, derivative: int = 0) -> FloatArray:
    """Returns y, or its derivative, of the upper and the lower side, as (2, points)."""
    return np.array([_terms(x, derivative) @ _coefficients(side) for side in section.reshape(2, 5)])


def outline_of(section: FloatArray) -> FloatArray:
    """Returns a section's outline in Selig order, with the trailing edge at both ends."""
    upper, lower = sides(section)
    upper[-1] = lower[-1] = 0
    return np.column_stack([np.r_[X[::-1], X[1:]], np.r_[upper[::-1], lower[1:]]])


def thickness(section: FloatArray) -> float:
    return float(np.subtract(*sides(section, _FINE)).max())


def wedge_deg(section: FloatArray) -> float:
    """The angle between the two sides at the trailing edge."""
    upper, lower = np.degrees(np.arctan(section.reshape(2, 5)[:, 1]))
    return float(lower - upper)


def fault(section: FloatArray) -> str | None:
    """Why a section is not worth evaluating, if it is not."""
    if np.subtract(*sides(section, _FINE)).min() <= 0:
        return "crossed sides"
    if np.count_nonzero(np.diff(sides(section, _WATCHED, 2)[0] > 0)) > 1:
        return "wavy upper side"
    return None


def fit(outline: FloatArray) -> Fit:
    """Fits a section by least squares, with the leading and trailing edge moved onto y = 0."""
    x = X[1:-1]
    lower, upper = np.array([loops.crossings(outline, station)[[0, -1]] for station in x]).T
    leading_y, trailing_y = outline[np.argmin(outline[:, 0]), 1], (upper[-1] + lower[-1]) / 2
    wanted = np.array([upper, lower]) - leading_y - (trailing_y - leading_y) * x
    terms, parameters = _terms(x), []
    for sign, y in zip((1, -1), wanted, strict=True):
        free = np.linalg.lstsq(terms[:, :-1] - terms[:, -1:], y)[0]
        a = np.append(free, -free.sum())
        crest = _FINE[np.argmax(sign * _terms(_FINE) @ a)]
        parameters += [a[0], _terms(1.0, 1) @ a, crest, _terms(crest) @ a, _terms(crest, 2) @ a]
    errors = sides(section := np.array(parameters), x) - wanted
    return Fit(section, float(np.sqrt(np.mean(errors**2))), float(np.abs(errors).max()))


def _coefficients(side: FloatArray) -> FloatArray:
    leading_coefficient, slope, crest_x, crest_y, curvature = side
    at_trailing_edge, at_crest = (
        [_terms(x, order) for order in range(count)] for x, count in ((1.0, 2), (crest_x, 3))
    )
    return np.linalg.solve(
        [np.eye(6)[0], *at_trailing_edge, *at_crest],
        [leading_coefficient, 0, slope, crest_y, 0, curvature],
    )


def _terms(x: FloatArray | float, derivative: int = 0) -> FloatArray:
    factors = np.prod([_POWERS - order for order in range(derivative)], axis=0)
    return factors * np.asarray(x)[..., None] ** (_POWERS - derivative)
