"""Montgomerie's extension of a polar to ±180° (FOI-R--1305--SE), with QBlade's constants.

Past the table, lift blends from an attached-flow line into a separated plate's curve, and near
±180° into a second line, for flow that meets the trailing edge first. Angles are in degrees.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from meltemi.arrays import FloatArray
from meltemi.rotor.polar import Polar

Curve = Callable[[FloatArray], FloatArray]
_CL90 = 0.08
_FRICTION = 0.006


@dataclass(frozen=True)
class Section:
    """An airfoil's thickness and camber, as fractions of the chord, and its Reynolds number."""

    thickness: float
    camber: float
    reynolds: float


def extended(polar: Polar, section: Section) -> Polar:
    """Extends a polar to ±180° with one row per degree. The given rows stay unchanged."""
    linear = np.linspace(max(-4.0, polar.alpha_deg[0]), min(4.0, polar.alpha_deg[-1]), 25)
    slope, cl0 = np.polyfit(linear, np.interp(linear, polar.alpha_deg, polar.cl), 1)
    below, above = (_side(polar, section, cl0, slope, sign) for sign in (-1, 1))
    table = np.array([polar.alpha_deg, polar.cl, polar.cd])
    return Polar(*np.hstack([below[:, ::-1], table, above]))


def _side(polar: Polar, section: Section, cl0: float, slope: float, sign: int) -> FloatArray:
    """Returns angle, lift and drag from one end of the table out to `sign` × 180°."""

    def cd90(alpha: FloatArray) -> FloatArray:
        return 1.8 - 0.73 * section.thickness + 1.46 * section.camber * _sin(alpha)

    def plate(alpha: FloatArray) -> FloatArray:
        beta = alpha - 57.6 * _CL90 * _sin(alpha) + cl0 / slope * _sin(alpha + 90)
        return (1 + cl0 * _sin(alpha) * np.sqrt(2)) * cd90(alpha) * _sin(2 * beta) / 2

    def plate_drag(alpha: FloatArray) -> FloatArray:
        return cd90(alpha) * _sin(alpha) ** 2 + _FRICTION

    def attached(alpha: FloatArray) -> FloatArray:
        return cl0 + slope * alpha

    def reversed_line(alpha: FloatArray) -> FloatArray:
        return cl180 + 0.8 * slope * (alpha - 180 * sign)

    last = -1 if sign > 0 else 0
    end, cl_end, cd_end = polar.alpha_deg[last], polar.cl[last], polar.cd[last]
    alpha = sign * np.arange(np.floor(sign * end) + 1, 181)

    anchors = end + sign * np.array([0.0, 15.0])
    lifts = np.array([cl_end, plate(anchors)[1] + 0.03 * sign])
    # A table that ends before stall is taken to stall at its end.
    forward = _blend(anchors, lifts, attached, plate, 0.02, 0.95)
    cl = plate(alpha) + forward(alpha) * (attached(alpha) - plate(alpha))
    fading = forward(alpha) / forward(anchors)[0]
    # Zero unless the weight was clipped; it keeps the join continuous.
    gap = cl_end - (plate(anchors) + forward(anchors) * (attached(anchors) - plate(anchors)))[0]
    cl += gap * fading
    cd = plate_drag(alpha) + (cd_end - plate_drag(anchors)[0]) * fading

    cl180 = plate(np.array(180.0))
    dip = 1.324 * (1 - np.exp(-0.2 * section.reynolds / 1e6)) ** 0.7262
    anchors = 170 * sign + cl180 / (0.8 * slope) - sign * np.array([0.0, 15.0])
    lifts = np.array([cl180 - sign * dip, plate(anchors)[1] - 0.01 * sign])
    backward = _blend(anchors, lifts, reversed_line, plate, 0.1, 0.9)
    weight = backward(alpha) / backward(np.array(180.0 * sign))
    cl += np.where(sign * alpha > 90, weight * (reversed_line(alpha) - cl), 0)
    return np.array([alpha, cl, np.maximum(cd, min(_FRICTION, cd_end))])


def _blend(
    anchors: FloatArray, lifts: FloatArray, line: Curve, plate: Curve, least: float, most: float
) -> Curve:
    """The line's weight, 1 / (1 + k (α - αm)⁴), that gives the lifts at the two anchors."""
    first, second = (lifts - plate(anchors)) / (line(anchors) - plate(anchors))
    first = np.clip(first, least, most)
    second = np.clip(second, 1e-4, first / 4)
    ratio = ((1 / first - 1) / (1 / second - 1)) ** 0.25
    onset = (anchors[0] - ratio * anchors[1]) / (1 - ratio)
    reach = anchors[1] - onset
    return lambda alpha: 1 / (1 + (1 / second - 1) * np.maximum((alpha - onset) / reach, 0) ** 4)


def _sin(angle_deg: FloatArray) -> FloatArray:
    return np.sin(np.radians(angle_deg))
