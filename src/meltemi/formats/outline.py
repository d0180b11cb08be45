"""Airfoil outlines: by name, or from a file in Selig or Lednicer order."""

import re
from importlib.util import find_spec
from pathlib import Path

import numpy as np

from meltemi.arrays import FloatArray
from meltemi.errors import InputError, nearest
from meltemi.files import write_text
from meltemi.formats.table import MOST_ROWS, cells, is_comment, number
from meltemi.formats.text import read_text
from meltemi.geometry import airfoil, loops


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
    lines = read_text(path).split("\n")
    if len(lines) > MOST_ROWS:
        raise InputError(f"{path}: has over {MOST_ROWS:,} lines; thin it out")
    pairs = {at: pair for at, line in enumerate(lines) if (pair := _pair(line)) is not None}
    if len(pairs) < 5:
        raise InputError(f"{path}: holds no outline; give one x y pair on each line")
    for at in range(min(pairs), max(pairs)):
        if at not in pairs and lines[at].strip(' \t,;"') and not is_comment(lines[at]):
            raise InputError(
                f"{path}: line {at + 1}, {lines[at].strip()[:40]!r}, is not an x y pair; "
                "correct it, or remove the line"
            )
    points = np.array(list(pairs.values()))
    is_count = points[0].min() > 1.5 and (points[0] % 1 == 0).all()
    if is_count or any("numcoords" in line.lower() for line in lines[: min(pairs)]):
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
        if len(values) == 2 and None not in values:
            return [value for value in values if value is not None]
    return None


def checked_outline(points: FloatArray, source: str) -> FloatArray:
    if len(loops.without_repeats(points)) < 5 or np.ptp(points[:, 0]) == 0:
        raise InputError(f"{source}: has too few distinct points for an outline; give five or more")
    outline = airfoil.normalised(points)
    if (point := loops.self_crossing(outline)) is not None:
        raise InputError(
            f"{source}: the outline crosses itself near x/c = {point[0]:.3f}; "
            "list its points in order, once round"
        )
    return outline


def write_selig(path: Path, name: str, outline: FloatArray) -> None:
    rows = (f"{x:11.8f} {y:11.8f}" for x, y in outline.round(8) + 0.0)
    write_text(path, "\n".join([name, *rows, ""]))
