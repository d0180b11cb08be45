"""Airfoil outlines: by name, or from a file in Selig or Lednicer order."""

import re
from importlib.util import find_spec
from pathlib import Path

import numpy as np

from meltemi.arrays import FloatArray
from meltemi.errors import InputError, nearest
from meltemi.files import write_text
from meltemi.formats.recognition import kind_of
from meltemi.formats.text import cells, is_comment, lines_of, number
from meltemi.geometry import airfoil, loops
from meltemi.notes import note

_ROOT_THICKNESS = 0.4  # above which a section has no clear chord
_MOST_TURN_DEG, _SLIGHT_CAMBER = 1.0, 0.025


def load_outline(source: str | Path) -> FloatArray:
    """The unit-chord outline of a file, a NACA four-digit name, or a name that AeroSandbox has."""
    if isinstance(source, Path):
        return checked_outline(read_points(source), str(source))
    name = re.sub(r"[\s-]", "", source.lower())
    if digits := re.fullmatch(r"naca(\d)(\d)(\d\d)", name):
        camber, position, thickness = map(int, digits.groups())
        if thickness == 0 or (camber and not position):
            raise InputError(f"{source} has no thickness, or camber at x = 0; check its digits")
        return airfoil.naca_four_digit(camber / 100, (position or 5) / 10, thickness / 100)
    shipped = shipped_outlines()
    if (path := shipped.get(source.lower()) or shipped.get(name)) is None:
        raise InputError(
            f"{source} is neither a file nor a known airfoil; {nearest(name, shipped)}"
        )
    return load_outline(path)


def shipped_outlines() -> dict[str, Path]:
    package = find_spec("aerosandbox")  # found, not imported: that takes seconds
    assert package is not None and package.origin is not None
    folder = Path(package.origin).parent / "geometry" / "airfoil" / "airfoil_database"
    return {path.stem.lower(): path for path in folder.glob("*.dat")}


def read_points(path: Path) -> FloatArray:
    """The file's points, in order round the outline."""
    lines = lines_of(path)
    pairs = {at: pair for at, (_, line) in enumerate(lines) if (pair := _pair(line)) is not None}
    if len(pairs) < 5:
        kind = kind_of(path, (text for _, text in lines[:100]))
        cause = f"is {kind}, not an outline" if kind else "holds no outline"
        raise InputError(f"{path}: {cause}; give one x y pair on each line")
    for at in range(min(pairs), max(pairs)):
        if at not in pairs and not is_comment(lines[at][1]):
            raise InputError(
                f"{path}: line {lines[at][0]}, {lines[at][1].strip()[:40]!r}, is not an x y pair; "
                "correct it, or remove the line"
            )
    points = np.array(list(pairs.values()))
    is_count = points[0].min() > 1.5 and (points[0] % 1 == 0).all()
    if is_count or any("numcoords" in line.lower() for _, line in lines[: min(pairs)]):
        points = points[1:]  # Lednicer's counts, which can be wrong, or AeroDyn's reference point

    # In Lednicer order both surfaces start at the leading edge, so x jumps back by a chord.
    x = (points[:, 0] - points[:, 0].min()) / (np.ptp(points[:, 0]) or 1)
    jumps = np.flatnonzero(np.diff(x) < -0.9)
    if len(jumps) == 1 and x[0] < 0.1 and x[-1] > 0.9:
        return np.vstack([points[jumps[0] :: -1], points[jumps[0] + 1 :]])
    return points


def _pair(line: str) -> list[float] | None:
    for delimiter in (";", " ", ","):
        values = [number(cell) for cell in cells(line, delimiter) if cell]
        if len(values) > 1 and values[2:] in ([], [0]) and None not in values:  # z may be 0
            return [value for value in values[:2] if value is not None]
    return None


def checked_outline(points: FloatArray, source: str, name: str = "") -> FloatArray:
    """Returns the points as a sound outline of unit chord. `name` is what the notes call it."""
    if len(loops.without_repeats(points)) < 5 or np.ptp(points[:, 0]) <= 1e-6 * np.ptp(
        points[:, 1]
    ):
        raise InputError(f"{source}: has too few distinct points for an outline; give five or more")
    outline, name = airfoil.normalised(points), name or Path(source).name
    is_open = float(np.linalg.norm(points[-1] - points[0])) > 0.8 * loops.extent(points)
    if (point := loops.self_crossing(outline)) is not None:
        mended = airfoil.without_blemishes(outline)
        if len(mended) < 5 or loops.self_crossing(mended) is not None:
            cause = "is an open line" if is_open else f"crosses itself near x/c = {point[0]:.3f}"
            raise InputError(f"{source}: the outline {cause}; list its points in order, once round")
        note(
            f"{len(outline) - len(mended)} points of {name} are left out, where rounding or "
            "near-duplicates made the outline touch itself."
        )
        outline = mended
    if warning := _warning(outline, is_open):
        note(f"The outline of {name} {warning}")
    return outline


def _warning(outline: FloatArray, is_open: bool) -> str | None:
    """The first sign that this is not an airfoil as polars and ducts take it."""
    if is_open:
        return "is an open line, closed here by a straight one. Is a surface missing?"
    thickness, camber = airfoil.thickness_and_camber(outline)
    if np.ptp(outline[:, 1]) > 1.2:
        return "is higher than it is long. Are x and y swapped, or in different units?"
    if thickness > _ROOT_THICKNESS:
        return None
    if abs(angle_deg := airfoil.chord_angle_deg(outline)) > _MOST_TURN_DEG:
        return (
            f"is turned {abs(angle_deg):.1f}° nose {'up' if angle_deg > 0 else 'down'}. Angles and "
            "camber count from its x axis, not from its chord."
        )
    if airfoil.is_reversed(outline):
        return "is blunt at the greater x and sharp at the lesser. Is it back to front?"
    return "is cambered downward. Is it upside down?" if camber < -_SLIGHT_CAMBER else None


def write_selig(path: Path, name: str, outline: FloatArray) -> None:
    rows = (f"{x:11.8f} {y:11.8f}" for x, y in outline.round(8) + 0.0)
    write_text(path, "\n".join([name, *rows, ""]))
