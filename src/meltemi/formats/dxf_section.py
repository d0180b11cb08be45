"""A duct's section in a DXF drawing, whose x is the duct's axis and whose y is the radius."""

from dataclasses import replace
from itertools import combinations
from pathlib import Path

import numpy as np

from meltemi.arrays import FloatArray, norm
from meltemi.errors import InputError
from meltemi.formats.dxf_curves import Curve, read_curves
from meltemi.geometry import loops
from meltemi.geometry.mending import SHEET_REMEDY
from meltemi.geometry.profile import place

# These are shares of the drawing's extent.
_JOINED = 2e-5
_MIRRORED = 1e-3
_MOST_OUTLINES = 40


def read_outlines(
    path: Path, layer: str | None, units: str | None, closed: bool
) -> tuple[list[FloatArray], list[str]]:
    """The closed loops above the axis, largest first, or else the one open line; and notes.

    A loop ends on its first point.
    """
    curves, notes = read_curves(path, layer, units)
    try:
        outlines = _outlines(curves, notes)
        _refuse_ambiguous(outlines, closed)
    except InputError as error:
        layers = sorted({each.layer for each in curves})
        choice = (
            f", or choose one of its layers ({', '.join(layers[:10])}) with the key `layer`"
            if len(layers) > 1
            else ""
        )
        raise InputError(f"{path}: {error}{choice}") from None
    # Round-off must not choose which point of an upright brim is the rearmost.
    return [each.points_m.round(10) for each in outlines], notes


def _outlines(curves: list[Curve], notes: list[str]) -> list[Curve]:
    """Joins the curves into the outlines above the axis. Adds what it leaves out to `notes`."""
    size_m = loops.extent(np.vstack([each.points_m for each in curves])) if curves else 0.0
    near_m = _JOINED * size_m
    distinct = _distinct(curves, near_m)
    if not distinct:
        raise InputError("has no curve of any length; draw the duct's section")
    if count := len(curves) - len(distinct):
        notes.append(f"Curves that repeat another, or have no length, were not used ({count}).")
    outlines = _chained(distinct, near_m)
    if len(outlines) > _MOST_OUTLINES:
        raise InputError(f"holds {len(outlines)} separate curves; keep only the duct's section")
    return _upper_half(_without_centre_lines(outlines, near_m, notes), notes)


def _distinct(curves: list[Curve], near_m: float) -> list[Curve]:
    from scipy.spatial import KDTree

    curves = [each for each in curves if loops.extent(each.points_m) > near_m]
    boxes_m = [np.r_[each.points_m.min(axis=0), each.points_m.max(axis=0)] for each in curves]
    repeats = set[int]()
    tree = KDTree(np.reshape(boxes_m, (-1, 4)))
    for number, curve in enumerate(curves):
        if number not in repeats:
            alike = (at for at in tree.query_ball_point(boxes_m[number], 2 * near_m) if at > number)
            repeats |= {
                at for at in alike if _apart_m(curve.points_m, curves[at].points_m) <= near_m
            }
    return [each for number, each in enumerate(curves) if number not in repeats]


def _apart_m(first_m: FloatArray, second_m: FloatArray) -> float:
    """The farthest that a point of either line lies from the other."""
    import shapely

    return float(shapely.hausdorff_distance(*map(shapely.LineString, (first_m, second_m))))


def _chained(curves: list[Curve], near_m: float) -> list[Curve]:
    """The curves joined end to end. Ends 2n and 2n + 1 are those of curve n."""
    from scipy.spatial import KDTree

    ends_m = np.vstack([each.points_m[[0, -1]] for each in curves])
    partner = {}
    for end, meeting in enumerate(KDTree(ends_m).query_ball_point(ends_m, near_m)):
        if len(meeting) > 2:
            raise InputError(
                f"{len(meeting)} curves meet at {place(ends_m[end])}, so the section could go "
                "either way; remove those that are not part of it"
            )
        if len(meeting) == 2:
            partner[end] = sum(meeting) - end
    chains, used = [], set[int]()
    # An open chain must begin at a free end.
    for start in sorted(range(len(ends_m)), key=lambda end: end in partner):
        links, end = list[Curve](), start
        while end >= 0 and end // 2 not in used:
            used.add(end // 2)
            curve = curves[end // 2]
            links.append(replace(curve, points_m=curve.points_m[:: -1 if end % 2 else 1]))
            end = partner.get(end ^ 1, -1)
        if links:
            last_m = links[0].points_m[0] if end == start else links[-1].points_m[-1]
            points_m = np.vstack([*(each.points_m[:-1] for each in links), last_m])
            is_chain_dotted = all(each.is_chain_dotted for each in links)
            chains.append(Curve(points_m, links[0].layer, is_chain_dotted))
    return sorted(chains, key=lambda each: -loops.extent(each.points_m))


def _without_centre_lines(outlines: list[Curve], near_m: float, notes: list[str]) -> list[Curve]:
    def is_axis(curve: Curve) -> bool:
        return bool(np.abs(curve.points_m[:, 1]).max() <= near_m)

    def is_centre_line(curve: Curve) -> bool:
        is_ruled = np.ptp(curve.points_m, axis=0).min() <= near_m
        return is_axis(curve) or (curve.is_chain_dotted and is_ruled)

    centre_lines = [each for each in outlines if is_centre_line(each)]
    if not (kept := [each for each in outlines if not is_centre_line(each)]):
        raise InputError("holds only centre lines; draw the section with a continuous line")
    for line in () if any(map(is_axis, centre_lines)) else centre_lines:
        if np.ptp(line.points_m[:, 0]) > 0.8 * np.ptp(kept[0].points_m[:, 0]):
            raise _off_axis("has its centre line at", line.points_m[0, 1])
    if centre_lines:
        notes.append(f"Centre lines were not used ({len(centre_lines)}).")
    return kept


def _off_axis(evidence: str, y_m: float) -> InputError:
    return InputError(
        f"{evidence} y = {y_m:.4g} m; move the drawing so that the duct's axis is y = 0 and its "
        "rotor plane x = 0"
    )


def _mirrors(first: Curve, second: Curve, y_m: float) -> bool:
    image_m = second.points_m * [1, -1] + [0, 2 * y_m]
    return _apart_m(first.points_m, image_m) <= _MIRRORED * loops.extent(first.points_m)


def _upper_half(outlines: list[Curve], notes: list[str]) -> list[Curve]:
    first = outlines[0]
    for second in outlines[1:]:
        both_m = np.r_[first.points_m[:, 1], second.points_m[:, 1]]
        y_m, height_m = (both_m.min() + both_m.max()) / 2, np.ptp(both_m)
        is_wide = height_m > 0.2 * loops.extent(first.points_m)
        if is_wide and abs(y_m) > _MIRRORED * height_m and _mirrors(first, second, y_m):
            raise _off_axis("is symmetric about", y_m)
    upper = [each for each in outlines if each.points_m[:, 1].min() > 0]
    lower = [each for each in outlines if each.points_m[:, 1].max() < 0]
    for each in outlines:
        if (y_m := each.points_m[:, 1]).min() <= 0 <= y_m.max():
            raise InputError(
                f"has a curve that reaches the axis, from {place(each.points_m[0])}; draw the "
                "duct's axis along x at y = 0, and keep only the section of its wall"
            )
    if not upper:
        notes.append("It lies below the axis, and was mirrored.")
        return [replace(each, points_m=each.points_m * [1, -1]) for each in lower]
    for each in lower:
        if not any(_mirrors(above, each, 0.0) for above in upper):
            raise InputError(
                f"has a curve below the axis, from {place(each.points_m[0])}, that mirrors none "
                "above it; keep one half"
            )
    if lower:
        notes.append("The half below the axis mirrors that above it, and was not used.")
    return upper


def _refuse_ambiguous(outlines: list[Curve], closed: bool) -> None:
    lines_m = [each.points_m for each in outlines if (each.points_m[0] != each.points_m[-1]).any()]
    if not lines_m if closed else len(outlines) == 1:
        return
    ends_m = [(end_m, number) for number, line_m in enumerate(lines_m) for end_m in line_m[[0, -1]]]
    gaps = [
        (float(norm(one_m - other_m)), place(one_m))
        for (one_m, first), (other_m, second) in combinations(ends_m, 2)
        if closed or first != second
    ]
    if gaps and min(gaps)[0] < 0.02 * loops.extent(outlines[0].points_m):
        raise InputError(
            f"has a gap of {min(gaps)[0]:.2g} m at {min(gaps)[1]}; join the curves there, or, if "
            "they are a sheet's two faces, keep one line"
        )
    if closed and len(outlines) == 1:
        raise InputError(f"is an open line, not the outline of a solid; {SHEET_REMEDY}")
    starts = "; ".join(place(each.points_m[0]) for each in outlines[:4])
    raise InputError(
        f"holds {len(outlines)} separate curves, {len(lines_m)} of them open (from {starts}); "
        f"keep only {'closed outlines' if closed else 'the one line of the sheet'}"
    )
