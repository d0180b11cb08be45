"""The blemishes of a user's points: rounding, near-duplicates, and a line given for a loop."""

import numpy as np

from meltemi.arrays import FloatArray, norm
from meltemi.errors import InputError
from meltemi.geometry import loops, profile

SHEET_REMEDY = "give a sheet as {line: FILE, gauge_m: THICKNESS} in shroud.profile"
# These are shares of the points' extent.
_NEAR = 1e-5
_COARSEST_ROUNDING = 0.002  # figures with fewer digits are taken as meant
_LONGEST_TIP = 0.15

_MOST_LINE_POINTS = 1000


def elements_of(points_m: FloatArray) -> tuple[list[FloatArray], list[str]]:
    """The checked loops through a user's points, and notes. Points that pass are not mended."""
    try:
        parts_m = loops.parted(points_m)
        elements_m = [profile.checked_element(each) for each in parts_m]
    except InputError as error:
        if mended := _mended(points_m):
            return mended[0], mended[1] + _open_line_notes(points_m)
        if _is_open_line(points_m):
            raise InputError(
                f"the points are an open line, not the outline of a solid; {SHEET_REMEDY}"
            ) from None
        raise error from None
    notes = _open_line_notes(points_m) if len(parts_m) == 1 else []
    if count := sum(_near_repeats(loops.without_repeats(each)) for each in parts_m):
        notes.append(
            f"{count} of its points nearly repeat the next one, which can leave a kink in the "
            "curve; remove them."
        )
    return elements_m, notes


def line_of(points_m: FloatArray) -> tuple[FloatArray, list[str]]:
    """An open line without the points that add only noise, and a note if it had any."""
    import shapely

    near_m, rounding_m = _NEAR * loops.extent(points_m), _rounding_m(points_m, _COARSEST_ROUNDING)
    line_m = _merged(points_m, near_m)
    # Close points that are rounded form a staircase.
    is_rough = len(line_m) > 50 and np.median(norm(np.diff(line_m, axis=0))) < 10 * rounding_m
    if is_rough or len(line_m) > _MOST_LINE_POINTS:
        near_m = max(near_m, 1.5 * rounding_m) if is_rough else near_m
        line_m = shapely.get_coordinates(shapely.LineString(line_m).simplify(near_m))
    count = len(_merged(points_m, 0.0)) - len(line_m)
    note = f"Points within {near_m:.2g} m of the line through the others were left out ({count})."
    return line_m, [note] if count else []


def _near_repeats(loop_m: FloatArray) -> int:
    """How many points nearly repeat the next one, other than at a sharp or a blunt edge."""
    lengths_m = norm(steps_m := loops.edges(loop_m))
    goes_on = np.sum(np.roll(steps_m, 1, axis=0) * np.roll(steps_m, -1, axis=0), axis=1) > 0
    beside_m = np.minimum(np.roll(lengths_m, 1), np.roll(lengths_m, -1))
    return int(
        np.sum(goes_on & (lengths_m < np.minimum(_NEAR * loops.extent(loop_m), beside_m / 100)))
    )


def _is_open_line(points_m: FloatArray) -> bool:
    """Whether the edge that would close the points spans most of them, and is unlike the rest."""
    *others_m, closing_m = norm(loops.edges(points_m))
    if not others_m or closing_m <= 0.6 * loops.extent(points_m):
        return False
    steps_m = np.diff(points_m[:, 0])
    return closing_m > 2 * max(others_m) or bool((steps_m >= 0).all() or (steps_m <= 0).all())


def _open_line_notes(points_m: FloatArray) -> list[str]:
    if not _is_open_line(points_m):
        return []
    return [
        f"It looks like an open line, whose ends are {norm(points_m[-1] - points_m[0]):.3g} m "
        f"apart, and was closed into a solid. If that is not meant, {SHEET_REMEDY}; if it is, "
        "repeat the first point at the end."
    ]


def _mended(points_m: FloatArray) -> tuple[list[FloatArray], list[str]] | None:
    if loops.extent(points_m) == 0:
        return None
    rounding_m = _rounding_m(points_m, _COARSEST_ROUNDING)
    precision_m = max(rounding_m, _NEAR * loops.extent(points_m))
    for near_m in precision_m * np.array([1.5, 3.0]):
        parts_m = [_sharpened(each, near_m) for each in loops.parted(_merged(points_m, near_m))]
        try:
            elements_m = [profile.checked_element(each) for each in parts_m]
        except InputError:
            continue
        cause = (
            f"Its coordinates are rounded to {rounding_m:g} m"
            if rounding_m == precision_m
            else "Some of its points nearly coincide"
        )
        return elements_m, [
            f"{cause}, which made the outline touch itself. Points within {near_m:.2g} m of the "
            f"next, or of the other side of a sharp edge, were left out; {sum(map(len, parts_m))} "
            f"of {len(points_m)} remain."
        ]
    return None


def _rounding_m(points_m: FloatArray, coarsest: float) -> float:
    """The last decimal place of the points; 0 if that is more than `coarsest` of their extent."""
    for places in range(9):
        if np.abs(points_m - points_m.round(places)).max() < 1e-12:
            return 10.0**-places if 10.0**-places <= coarsest * loops.extent(points_m) else 0.0
    return 0.0


def _merged(points_m: FloatArray, near_m: float) -> FloatArray:
    kept_m = [points_m[0]]
    for point_m in points_m[1:]:
        if norm(point_m - kept_m[-1]) > near_m:
            kept_m.append(point_m)
    return np.array(kept_m)


def _sharpened(loop_m: FloatArray, near_m: float) -> FloatArray:
    """The loop without those points beside a sharp edge at which its two sides meet."""
    import shapely

    loop_m = loop_m[:-1] if norm(loop_m[-1] - loop_m[0]) <= near_m else loop_m
    if len(loop_m) < 8:
        return loop_m
    edges = shapely.linestrings(np.stack([loop_m, np.roll(loop_m, -1, axis=0)], axis=1))
    point, edge = shapely.STRtree(edges).query(shapely.points(loop_m), "dwithin", near_m)
    is_pinched = np.isin(np.arange(len(loop_m)), point[(point - edge) % len(loop_m) > 1])
    # A sharp edge is an end of the section: the farthest point from its middle, or from that one.
    first = np.argmax(norm(loop_m - (loop_m.min(axis=0) + loop_m.max(axis=0)) / 2))
    tips = [first, np.argmax(norm(loop_m - loop_m[first]))]
    is_at_tip = norm(loop_m[:, None] - loop_m[tips]).min(axis=1) < _LONGEST_TIP * loops.extent(
        loop_m
    )
    is_pinched[tips] = False
    return loop_m[~(is_pinched & is_at_tip)]
