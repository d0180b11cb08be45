"""A shroud's profile, as a table of x_m,r_m or a DXF drawing; and a centre body's table."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from meltemi.arrays import FloatArray
from meltemi.errors import InputError
from meltemi.formats.csv_files import write_columns
from meltemi.formats.dxf_section import read_outlines
from meltemi.formats.table import read_table
from meltemi.geometry import loops, mending, profile, sheet
from meltemi.geometry.body import Body, body_through

_COLUMNS = {"x_m": ["x"], "r_m": ["r"]}


def read_profile(path: Path) -> FloatArray:
    """A user's closed loops as one profile, without the notes."""
    elements_m, _ = read_elements(path)
    with naming(path):
        return profile.assembled(elements_m)


def read_elements(
    path: Path, layer: str | None = None, units: str | None = None
) -> tuple[list[FloatArray], list[str]]:
    """A user's closed loops, checked and smoothed, and notes on the file."""
    outlines_m, notes = _outlines(path, layer, units, closed=True)
    elements_m = []
    for outline_m in outlines_m:
        with naming(path):
            loops_m, mended = mending.elements_of(outline_m)
        elements_m += loops_m
        notes += mended
    return elements_m, [f"{path.name}: {note}" for note in notes]


def read_sheet(
    path: Path, gauge_m: float, layer: str | None = None, units: str | None = None
) -> tuple[FloatArray, list[str]]:
    """The element round a user's open line, and notes on the file."""
    (points_m,), notes = _outlines(path, layer, units, closed=False)
    line_m, mended = mending.line_of(points_m)
    with naming(path):
        return sheet.element_of(line_m, gauge_m), [f"{path.name}: {at}" for at in notes + mended]


def read_body(path: Path) -> Body:
    points_m = read_table(path, _COLUMNS)
    with naming(path):
        return body_through(points_m)


def _outlines(
    path: Path, layer: str | None, units: str | None, closed: bool
) -> tuple[list[FloatArray], list[str]]:
    if path.suffix.lower() in (".dxf", ".dwg"):
        return read_outlines(path, layer, units, closed)
    if layer is not None or units not in (None, "m"):
        raise InputError(
            f"{path}: is read as a table; layer and units belong to a .dxf drawing, so remove "
            "them, and give any unit in the header, as in x_mm"
        )
    return [read_table(path, _COLUMNS)], []


@contextmanager
def naming(source: Path | str) -> Iterator[None]:
    """Puts the file or the setting that an input error is about before its message."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{source}: {error}") from None


def write_profile(path: Path, profile_m: FloatArray) -> None:
    """Writes a table of x_m,r_m, in which each element's loop ends on its first point."""
    *others_m, last_m = loops.parted(profile_m)
    x_m, r_m = loops.joined([*others_m, loops.closed(last_m)]).T
    write_columns(path, {"x_m": x_m, "r_m": r_m})


def reread_profile(path: Path) -> FloatArray:
    """Reads back exactly what `write_profile` was given, with no checks or smoothing."""
    return read_table(path, {"x_m": [], "r_m": []})[:-1]
