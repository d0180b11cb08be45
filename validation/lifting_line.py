"""The tip loss by vortex theory, as an independent check of `meltemi.rotor.tip_loss`.

The blades are lifting lines, and their wake is Betz's rigid helicoid: Goldstein's problem. A duct's
wall is stood in for by an image of each trailing helix at r_duct² / r. Lengths are in tip radii.
"""

import numpy as np

from meltemi.arrays import FloatArray
from meltemi.rotor.tip_loss import goodman, prandtl

_SPACED = (1 - np.cos(np.linspace(0, np.pi, 801))) / 2
_ENDS, _MIDDLES = _SPACED[::2], _SPACED[1::2]  # of the panels


def by_helices(
    blades: int, tan_tip_inflow: float, gap: float | None
) -> tuple[FloatArray, FloatArray]:
    """Returns radii, and there the azimuthal mean of the induction over its value at a blade."""
    helices, radii = np.maximum(_ENDS, 1e-9), _MIDDLES[:, None]
    mean = (radii < helices).astype(float)
    at_blade = mean + _periodic_part(blades, radii / tan_tip_inflow, helices / tan_tip_inflow)
    if gap is not None:
        # The images' strengths sum to zero, so they add nothing to the mean.
        images = (1 + gap) ** 2 / helices
        at_blade -= _periodic_part(blades, radii / tan_tip_inflow, images / tan_tip_inflow)
    # Each panel sheds opposite helices from its two ends. A rigid wake induces w cos²φ axially.
    induction = radii[:, 0] ** 2 / (radii[:, 0] ** 2 + tan_tip_inflow**2)
    circulation = np.linalg.solve(np.diff(at_blade), induction)
    return radii[:, 0], np.diff(mean) @ circulation / induction


def _periodic_part(blades: int, point: FloatArray, helix: FloatArray) -> FloatArray:
    """The axial velocity that helices induce at a blade beyond their mean, by Wrench (1957).

    `point` and `helix` are radii over the helices' advance per radian. The unit is the mean inside.
    """
    root, helix_root = np.hypot(1, point), np.hypot(1, helix)
    distance = root - helix_root + np.log(point * (1 + helix_root) / (helix * (1 + root)))
    decay, side = np.exp(-blades * np.abs(distance)), -np.sign(distance)
    curvature = (9 * helix**2 + 2) / helix_root**3 + (3 * point**2 - 2) / root**3
    series = side * decay / (1 - decay) - curvature / (24 * blades) * np.log1p(-decay)
    return np.sqrt(helix_root / root) * series


def by_plates(gap: float) -> tuple[FloatArray, FloatArray]:
    """The factor in Prandtl's plane model: a stack of plates whose edges are `gap` from a wall.

    Returns distances from the edge and the factor there. Lengths are in the plates' spacing over π.
    """
    vortices, points = 12 * _ENDS, 12 * _MIDDLES[:, None]
    # A row of point vortices induces coth(distance), and its image has the opposite sign.
    induced = 1 / np.tanh(points - vortices) - 1 / np.tanh(points + vortices + 2 * gap)
    # The plates have no other edge, so the innermost vortex is left out.
    strengths = np.linalg.solve(induced[:, :-1], np.ones(len(points)))
    circulation = np.cumsum(strengths)
    return points[:, 0], circulation / circulation[-1]


def by_formula(
    blades: int, tan_tip_inflow: float, gap: float | None
) -> tuple[FloatArray, FloatArray]:
    """Returns the radii of `by_helices`, and the factor under test there."""
    sin_inflow = tan_tip_inflow / np.hypot(_MIDDLES, tan_tip_inflow)
    exponent = blades * (1 - _MIDDLES) / (2 * _MIDDLES * sin_inflow)
    if gap is None:
        return _MIDDLES, prandtl(exponent)
    return _MIDDLES, goodman(exponent, blades * gap / (2 * sin_inflow))


def mean_factor(radii: FloatArray, factor: FloatArray, tan_tip_inflow: float) -> float:
    """The rotor's load, over that of infinitely many blades with the same wake."""
    load = radii**3 / (radii**2 + tan_tip_inflow**2)
    return float(np.trapezoid(factor * load, radii) / np.trapezoid(load, radii))
