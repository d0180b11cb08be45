"""A shroud's profile: a closed loop in the (x, r) plane, whose rotor plane is x = 0.

A checked profile runs anticlockwise from its trailing edge: forward along the outer side, round
the leading edge, and back along the side that faces the axis. Straight lines join its points.

A shroud of several elements has their loops `loops.joined`. The first surrounds the rotor.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from meltemi.arrays import FloatArray, norm
from meltemi.errors import InputError
from meltemi.geometry import loops, thickness
from meltemi.geometry.airfoil import naca_four_digit

BASELINE_CHORD_M = 3.939
_NARROWEST_SLOT = 0.002  # between two elements, over the larger one's extent


@dataclass(frozen=True)
class Measures:
    volume_m3: float
    rotor_radius_m: float
    length_m: float
    exit_radius_m: float
    thickness_m: float


def baseline() -> FloatArray:
    """The standard problem's shroud."""
    leading_edge_m = np.array([-0.354927 * BASELINE_CHORD_M, 3.1128])
    along_m = np.array([0.574875 * BASELINE_CHORD_M, 4.5699]) - leading_edge_m
    angle_deg = np.degrees(np.arctan2(along_m[1], along_m[0]))
    outline = naca_four_digit(0.163694, 0.45, 0.14)
    return ordered(placed(outline, float(norm(along_m)), angle_deg, leading_edge_m))


def placed(
    outline: FloatArray, chord_m: float, angle_deg: float, leading_edge_m: FloatArray
) -> FloatArray:
    """An airfoil with its upper side toward the axis. A positive angle opens the exit."""
    cos, sin = np.cos(np.radians(angle_deg)), np.sin(np.radians(angle_deg))
    return leading_edge_m + chord_m * outline @ np.array([[cos, sin], [sin, -cos]])


def checked(points_m: FloatArray) -> FloatArray:
    """A smooth profile through points that start anywhere on each loop and run either way."""
    return assembled([checked_element(each) for each in loops.parted(points_m)])


def checked_element(points_m: FloatArray) -> FloatArray:
    """One smooth loop, which need not reach the rotor plane."""
    loop = loops.without_repeats(points_m)
    if len(loop) < 3:
        raise InputError("a profile needs three distinct points or more; give a closed loop")
    _refuse_impossible(loop)
    smooth = ordered(loops.smoothed(ordered(loop)))
    _refuse_impossible(smooth, " once a curve is drawn through its points (add points there)")
    return smooth


def assembled(elements_m: Sequence[FloatArray]) -> FloatArray:
    """The profile of these elements. The first that reaches the rotor plane surrounds the rotor."""
    margin_m = _NARROWEST_SLOT * max(map(loops.extent, elements_m))
    for (first, one_m), (second, other_m) in combinations(enumerate(elements_m, start=1), 2):
        if (point := loops.overlap(one_m, other_m, margin_m)) is not None:
            raise InputError(
                f"elements {first} and {second} touch or cross near {place(point)}; "
                f"move them at least {margin_m:.2g} m apart, or draw them as one loop"
            )
    reaching = [each[:, 0].min() < 0 < each[:, 0].max() for each in elements_m]
    if not any(reaching):
        spans = (f"{each[:, 0].min():.4g} to {each[:, 0].max():.4g}" for each in elements_m)
        raise InputError(
            f"the profile misses the rotor plane: it spans x = {' and '.join(spans)} m; "
            "shift it so that x = 0 lies inside"
        )
    main = reaching.index(True)
    return loops.joined([elements_m[main], *elements_m[:main], *elements_m[main + 1 :]])


def inside_disc(
    profile_m: FloatArray, tip_clearance_ratio: float, thickness_ratio: float
) -> FloatArray | None:
    """A point at which another element reaches into the disc, which follows the first's wall."""
    main_m, *others_m = loops.parted(profile_m)
    half_m = thickness_ratio / 2 * (1 - tip_clearance_ratio) * rotor_radius_m(profile_m)
    front_m, back_m = main_m[:, 0].min(), np.nextafter(main_m[:, 0].max(), 0)
    for x_m in np.linspace(-half_m, half_m, 41) if others_m else ():
        wall_m = loops.crossings(main_m, np.clip(x_m, front_m, back_m))[0]
        radii_m = np.concatenate([loops.crossings(each, x_m) for each in others_m])
        if (radii_m < (1 - tip_clearance_ratio) * wall_m).any():
            return np.array([x_m, radii_m.min()])
    return None


def _refuse_impossible(loop: FloatArray, when: str = "") -> None:
    if (point := loops.self_crossing(loop)) is not None:
        raise InputError(
            f"the profile crosses itself near {place(point)}{when}; "
            "list the points in order, once round the loop"
        )
    refuse_on_axis(loop, when)


def refuse_on_axis(loop: FloatArray, when: str = "") -> None:
    r_m = loop[:, 1]
    if r_m.min() <= 0:
        raise InputError(
            f"the profile touches or crosses the axis (r = {r_m.min():.4g} m){when}; "
            "r is the distance from the axis, so move the profile outward until every r is positive"
        )


def place(point_m: FloatArray) -> str:
    """A point, as a message names it."""
    return f"x = {point_m[0]:.4g} m, r = {point_m[1]:.4g} m"


def ordered(loop: FloatArray) -> FloatArray:
    """The loop, anticlockwise from its rearmost point."""
    loop = loop if loops.signed_area(loop) > 0 else loop[::-1]
    return np.roll(loop, -np.lexsort((loop[:, 1], loop[:, 0]))[-1], axis=0)


def chord_m(profile_m: FloatArray) -> float:
    """The distance from the first element's trailing edge to its farthest point."""
    return float(norm(loops.parted(profile_m)[0] - profile_m[0]).max())


def rotor_radius_m(profile_m: FloatArray) -> float:
    """The wall's radius in the rotor plane, which is that of a rotor with no tip gap."""
    return float(loops.crossings(loops.parted(profile_m)[0], 0.0)[0])


def length_m(profile_m: FloatArray) -> float:
    return float(np.ptp(profile_m[:, 0]))


def exit_radius_m(profile_m: FloatArray) -> float:
    return float(profile_m[:, 1].max())


def volume_m3(profile_m: FloatArray) -> float:
    """The volume of revolution, by Pappus's theorem."""
    elements_m = loops.parted(profile_m)
    return float(
        sum(2 * np.pi * loops.centroid(at)[1] * loops.signed_area(at) for at in elements_m)
    )


def thickness_m(profile_m: FloatArray) -> float:
    """The section's greatest thickness: the largest circle inside it, or a sheet's gauge.

    Of several elements, the thinnest counts.
    """
    return min(map(thickness.greatest_m, loops.parted(profile_m)))


def measures(profile_m: FloatArray) -> Measures:
    return Measures(
        volume_m3(profile_m),
        rotor_radius_m(profile_m),
        length_m(profile_m),
        exit_radius_m(profile_m),
        thickness_m(profile_m),
    )
