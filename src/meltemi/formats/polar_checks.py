"""What a polar must be, what is mended in it, and what no airfoil has."""

import numpy as np

from meltemi.arrays import FloatArray
from meltemi.errors import InputError
from meltemi.notes import note
from meltemi.rotor.polar import Polar

_SAME_LIFT, _SAME_DRAG = 0.01, 0.05  # of two solutions at one angle: a difference, and a share
_REVERSED_DEG, _SLIGHT_DRAG = 160, 0.05  # where, and how far, extrapolations dip below no drag
_SLENDER_DRAG = 0.03  # the least drag of root sections is above this, and their lift is erratic
_LIFT_SLOPE = 2 * np.pi * np.pi / 180  # of a thin airfoil, per degree


def checked_polar(polar: Polar, source: str, places: list[str], name: str = "a polar") -> Polar:
    """Checks a polar, and returns it sorted, with one row to an angle.

    `places` says where in the source each row stands, and `name` is what the notes call it.
    """
    alpha = polar.alpha_deg
    if alpha.min() >= 0 and 330 <= alpha.max() <= 360:
        note(f"The angles in {name} run from 0° to 360°, and are taken to ±180°.")
        alpha = np.where(alpha > 180, alpha - 360, alpha)
    order = np.argsort(alpha, kind="stable")
    alpha, cl, cd = (each[order] for each in (alpha, polar.cl, polar.cd))
    dips = (cd < 0) & (cd > -_SLIGHT_DRAG) & (np.abs(alpha) >= _REVERSED_DEG)
    if dips.any():
        note(f"The drag in {name} is {cd[dips].min():.2g} near ±180°, and is taken as 0 there.")
        cd = np.where(dips, 0, cd)
    remedy = "give the columns as angle, lift, drag" if (cd < -0.1).any() else "correct it"
    for is_bad, cause in (
        (np.abs(alpha) > 180.001, "the angle is beyond ±180°; give degrees from -180 to 180"),
        (cd < 0, f"the drag is negative; {remedy}"),
        (np.maximum(np.abs(cl), cd) > 10, "a coefficient is over 10; check the columns and units"),
    ):
        if is_bad.any():
            raise InputError(f"{source}: {places[order[is_bad][0]]}: {cause}")
    repeats = np.diff(alpha) == 0
    differs = (np.abs(np.diff(cl)) > _SAME_LIFT) | (np.abs(np.diff(cd)) > _SAME_DRAG * cd[1:])
    for at in np.flatnonzero(repeats & differs)[:1]:
        raise InputError(
            f"{source}: {places[order[at + 1]]}: the angle {alpha[at]:g}° has other values at "
            f"{places[order[at]]}; keep one of the two rows, or tell tables apart by a column Re"
        )
    alpha, groups, counts = np.unique(alpha, return_inverse=True, return_counts=True)
    cl, cd = (np.bincount(groups, each) / counts for each in (cl, cd))
    if len(alpha) < 2:
        raise InputError(
            f"{source}: {places[0]}: the polar has only one angle; give a range of them, or for "
            "a round section the same values at -180 and 180"
        )
    # Lift rises by 0.11 a degree, or 6.3 a radian.
    is_steep = np.ptp(cl) > 0.3 * np.ptp(alpha)
    if np.abs(alpha).max() < 3.2 and (
        is_steep or np.allclose(alpha[[0, -1]], [-np.pi, np.pi], 0.01)
    ):
        raise InputError(
            f"{source}: {places[0]}: the angles run from {alpha[0]:.3g} to {alpha[-1]:.3g}, and "
            "look like radians; give degrees, or name the column alpha_rad"
        )
    if warning := _warning(alpha, cl, cd):
        note(warning.format(name=name))
    return Polar(alpha, cl, cd)


def _warning(alpha: FloatArray, cl: FloatArray, cd: FloatArray) -> str | None:
    """The first sign that these are no airfoil's lift and drag."""
    low, high = max(alpha[0], -4), min(alpha[-1], 8)
    if high - low < 4 or np.abs(cl).max() < 0.01:
        return None
    angles = np.linspace(low, high, 13)
    lift, drag = (np.interp(angles, alpha, each) for each in (cl, cd))
    slope, at_zero = np.polyfit(angles, lift, 1)
    is_slender = drag.min() < _SLENDER_DRAG
    broadside = np.interp(90, alpha, cd) if np.abs(alpha - 90).min() < 10 else np.nan
    is_swapped = np.ptp(lift) < 0.1 and np.ptp(drag) > 0.4
    warnings = {
        "The lift in {name} hardly changes, while the drag does. Are they swapped?": is_swapped,
        f"The least drag in {{name}} is {drag.min():.2g}, where 0.01 is usual. Is it in per "
        "cent?": drag.min() > 0.35 and slope > 0.75 * _LIFT_SLOPE,
        f"The least drag in {{name}} is {drag.min():.2g}, less than any airfoil's friction. Is it "
        "the pressure drag alone?": drag.min() < 0.002,
        f"The lift in {{name}} changes by {slope:.2g} a degree, where 0.11 is usual. Check its "
        "signs and units.": is_slender and not 0.3 < slope / _LIFT_SLOPE < 1.6,
        f"The lift in {{name}} is {at_zero:.2g} at 0°. Is the airfoil upside down?": is_slender
        and at_zero < -0.2,
        f"The lift in {{name}} reaches {np.abs(cl).max():.2g}, which no plain airfoil does.": (
            np.abs(cl).max() > (3 if is_slender else 4.5)
        ),
        f"The drag in {{name}} is {broadside:.2g} at 90°, where 1.2 to 2 is usual.": is_slender
        and (broadside < 0.6 or broadside > 2.6),
    }
    return next((text for text, holds in warnings.items() if holds), None)
