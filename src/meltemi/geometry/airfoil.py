"""Airfoil outlines of unit chord, in Selig order.

That order is: trailing edge, upper surface, leading edge, lower surface.
"""

import numpy as np

from meltemi.arrays import FloatArray, norm
from meltemi.geometry import loops

_NEAR, _ROUNDING = 2e-5, 1.5e-3  # of the chord
_CUTS = np.arange(1, 200) / 200
_THICKNESS_POLYNOMIAL = (-0.1036, 0.2843, -0.3516, -0.1260, 0.0)


def naca_four_digit(camber: float, camber_position: float, thickness: float) -> FloatArray:
    """The NACA four-digit form with a closed trailing edge. All three are fractions of chord."""
    x = (1 - np.cos(np.linspace(0, np.pi, 301))) / 2
    half = 5 * thickness * (0.2969 * np.sqrt(x) + np.polyval(_THICKNESS_POLYNOMIAL, x))
    span = np.where(x < camber_position, camber_position, 1 - camber_position)
    mean_line = np.column_stack([x, camber * (1 - ((x - camber_position) / span) ** 2)])
    slope = np.arctan(-2 * camber * (x - camber_position) / span**2)
    offset = half[:, None] * np.column_stack([-np.sin(slope), np.cos(slope)])
    return np.vstack([(mean_line + offset)[::-1], (mean_line - offset)[1:-1]])


def normalised(points: FloatArray) -> FloatArray:
    """Brings points of any scale, start and direction to unit chord and Selig order, unrotated."""
    loop = loops.without_repeats(points)
    loop = loop if loops.signed_area(loop) > 0 else loop[::-1]
    leading_edge = loop[np.argmin(loop[:, 0])]
    chord = np.ptp(loop[:, 0])
    loop = (loop - [leading_edge[0], 0.0]) / chord
    # Of a blunt trailing edge, the upper corner comes first.
    trailing_edge = int(np.argmax(loop[:, 0]))
    step = loops.edges(loop)[trailing_edge]
    blunt = step[1] > abs(step[0]) and norm(step) < 0.2
    return np.roll(loop, -(trailing_edge + int(blunt)), axis=0)


def thickness_and_camber(outline: FloatArray) -> tuple[float, float]:
    """Returns the greatest thickness and camber, from the two surfaces at equal x."""
    lower, upper = _surfaces(outline)
    mean = (upper + lower) / 2
    return float((upper - lower).max()), float(mean[np.argmax(np.abs(mean))])


def thickest_place(outline: FloatArray) -> float:
    """Returns the x/c of the greatest thickness."""
    lower, upper = _surfaces(outline)
    return float(_CUTS[np.argmax(upper - lower)])


def chord_angle_deg(outline: FloatArray) -> float:
    """How far the chord is turned nose up from the x axis. It runs from the trailing edge's middle
    to the nose; where several points could be that, the one that turns it least counts."""
    tail = outline[outline[:, 0] > outline[:, 0].max() - 0.002]
    offsets = outline - [tail[:, 0].max(), (tail[:, 1].min() + tail[:, 1].max()) / 2]
    nose = offsets[norm(offsets) > norm(offsets).max() - 0.001]
    angles_deg = np.degrees(np.arctan2(nose[:, 1], -nose[:, 0]))
    if angles_deg.min() <= 0 <= angles_deg.max():
        return 0.0
    furthest = offsets[np.argmax(norm(offsets))]
    return float(np.degrees(np.arctan2(furthest[1], -furthest[0])))


def is_reversed(outline: FloatArray) -> bool:
    """Whether it is much thicker near x = 1 than near x = 0, and thickest in its rear half."""
    front, rear = (np.ptp(loops.crossings(outline, x)) for x in (0.05, 0.95))
    return bool(rear > 2 * front and thickest_place(outline) > 0.5)


def without_blemishes(outline: FloatArray) -> FloatArray:
    """The outline without points that nearly repeat the last, nor those before a sharp trailing
    edge at which the two surfaces meet within a usual rounding."""
    outline = outline[np.r_[True, norm(np.diff(outline, axis=0)) > _NEAR]]
    is_pinched = [
        index > 0 and x > 0.85 and np.ptp(np.r_[y, loops.crossings(outline, x - 1e-9)]) < _ROUNDING
        for index, (x, y) in enumerate(outline)
    ]
    return outline[~np.array(is_pinched)]


def _surfaces(outline: FloatArray) -> FloatArray:
    return np.array([loops.crossings(outline, x)[[0, -1]] for x in _CUTS]).T
