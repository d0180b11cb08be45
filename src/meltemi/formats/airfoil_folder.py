"""The airfoils that a blade names, from a folder of polars and outlines."""

import re
from pathlib import Path

from meltemi.errors import InputError, nearest
from meltemi.formats.outline import load_outline
from meltemi.formats.polar import is_polar, read_polar
from meltemi.rotor.turbine import Airfoil

_SUFFIXES = (".dat", ".txt", ".csv", ".pol", ".polar")
_OUTLINE_ENDING = re.compile(r"[_-]coord(inate)?s$", re.IGNORECASE)


def files_by_airfoil(folder: Path) -> dict[str, list[Path]]:
    """By name in lower case. `du25.dat` and `DU25_coords.txt` are of one airfoil."""
    if not folder.is_dir():
        raise InputError(f"{folder}: is not a folder; give the one that holds the polars")
    found: dict[str, list[Path]] = {}
    for path in sorted(folder.iterdir()):
        if path.suffix.lower() in _SUFFIXES and not path.name.startswith(".") and path.is_file():
            found.setdefault(_OUTLINE_ENDING.sub("", path.stem).lower(), []).append(path)
    return found


def read_airfoil(name: str, folder: Path | None, where: str, notes: list[str]) -> Airfoil:
    """`where` is the place that asks for it. A name without a file may be a well-known one."""
    known = files_by_airfoil(folder) if folder else {}
    paths = known.get(name.lower(), [])
    if folder and not paths and name.lower().endswith(_SUFFIXES):
        paths = [
            path for each in known.values() for path in each if path.name.lower() == name.lower()
        ]
    if not paths:
        try:
            return Airfoil(name, outline=load_outline(name))
        except InputError:
            remedy = f"it has no file in {folder}; {nearest(name, known)}"
            remedy = remedy if known else "give the folder that holds its polar"
            raise InputError(f"{where}: the airfoil {name!r} is not known; {remedy}") from None

    polars = [path for path in paths if is_polar(path)]
    outlines = [path for path in paths if path not in polars]
    for kind in (polars, outlines):
        if len(kind) > 1:
            raise InputError(f"{where}: {name} could be {kind[0]} or {kind[1]}; move one away")
    if not polars:
        return Airfoil(name, outline=load_outline(outlines[0]))
    found = read_polar(polars[0])
    notes.extend(found.notes)
    if found.outline and found.outline.is_file():
        outlines = [found.outline]
    return Airfoil(
        name, found.polar, load_outline(outlines[0]) if outlines else None, found.reynolds
    )
