"""The airfoils that a blade names, from their files or from a folder of polars and outlines."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from meltemi.errors import InputError, nearest
from meltemi.formats.outline import load_outline
from meltemi.formats.polar import AS_WRITTEN, PolarOptions, is_polar, read_polar
from meltemi.notes import collecting_notes, listed, note
from meltemi.rotor.turbine import Airfoil

_SUFFIXES = (".dat", ".txt", ".csv", ".pol", ".polar", ".plr", ".afl", ".xlsx")
_OUTLINE_ENDING = re.compile(r"[_-]coord(inate)?s$", re.IGNORECASE)
# What XFLR5, QBlade and airfoiltools.com add to an airfoil's name, in that of its polar's file.
_POLAR_NAME = (
    r"(xf-)?{}([_ -](t\d[_ -])?re[_=]?(?P<re>\d[\d.e+]*).*|(-\w\w)?-\d{{5,}}.*|_multirepolar)"
)
_MOST_TRIED = 60  # of a folder's unused files, to see whether they are polars


def files_by_airfoil(folder: Path) -> dict[str, list[Path]]:
    """A folder's files by airfoil, in lower case: `du25.dat` and `DU25_coords.txt` are of one."""
    if not folder.is_dir():
        raise InputError(f"{folder}: is not a folder; give the one that holds the polars")
    found: dict[str, list[Path]] = {}
    for path in sorted(folder.iterdir()):
        if path.suffix.lower() in _SUFFIXES and path.name[0] not in ".~" and path.is_file():
            found.setdefault(_OUTLINE_ENDING.sub("", path.stem).lower(), []).append(path)
    return found


def read_airfoils(
    wheres: Mapping[str, str], folder: Path | None, options: PolarOptions = AS_WRITTEN
) -> list[Airfoil]:
    """Reads airfoils by name. One without a file may be a well-known one.

    `wheres` gives, for each name, the place that asks for it, which messages cite.
    """
    known = files_by_airfoil(folder) if folder else {}
    files = {name: _files_of(name, known) for name in wheres}
    airfoils = [
        airfoil_from(name, files[name], where, options)
        if files[name]
        else _known(name, folder, where)
        for name, where in wheres.items()
    ]
    if folder:
        lacking = [each.name.lower() for each in airfoils if each.polar is None]
        _note_unused(folder, {path for each in files.values() for path in each}, lacking)
    return airfoils


def read_airfoil(source: str | Path, folder: Path | None, where: str, notes: list[str]) -> Airfoil:
    """One of a folder's airfoils, with no word on its other files. An outline's file gets the polar
    that is named after it, if there is one."""
    name = source.stem if isinstance(source, Path) else source
    with collecting_notes() as made:
        files = _files_of(name, files_by_airfoil(folder) if folder else {})
        if isinstance(source, Path):
            found = airfoil_from(name, files, where) if files else Airfoil(name)
            airfoil = replace(found, outline=load_outline(source))
        else:
            airfoil = airfoil_from(name, files, where) if files else _known(name, folder, where)
    notes += made
    return airfoil


def airfoil_from(
    name: str, paths: Sequence[Path], where: str, options: PolarOptions = AS_WRITTEN
) -> Airfoil:
    """Reads an airfoil's files: an outline, a polar, or polars at different Reynolds numbers."""
    polars = {path: read_polar(path, options) for path in paths if is_polar(path)}
    outlines = [path for path in paths if path not in polars]
    tables = [
        pair
        for path, each in polars.items()
        for pair in each.by_reynolds.items()
        or [(each.reynolds or _named_reynolds(path), each.polar)]
    ]
    by_reynolds = {reynolds: polar for reynolds, polar in tables if reynolds}
    for kind in ([*polars] if len(by_reynolds) < len(tables) else [], outlines):
        if len(kind) > 1:
            raise InputError(f"{where}: {name} could be {kind[0]} or {kind[1]}; move one away")
    if not polars:
        return Airfoil(name, outline=load_outline(outlines[0]))
    first = next(iter(polars.values()))
    if first.outline and first.outline.is_file():
        outlines = [first.outline]
    elif first.outline and not outlines:
        note(f"{first.outline.name}, which the polar of {name} names as its outline, is not there.")
    outline = load_outline(outlines[0]) if outlines else None
    airfoil = Airfoil(name, first.polar, outline, first.reynolds or tables[0][0])
    return (
        replace(airfoil, by_reynolds=dict(sorted(by_reynolds.items()))) if tables[1:] else airfoil
    )


def _known(name: str, folder: Path | None, where: str) -> Airfoil:
    try:
        return Airfoil(name, outline=load_outline(name))
    except InputError:
        known = files_by_airfoil(folder) if folder else {}
        remedy = f"it has no file in {folder}; {nearest(name, known)}"
        remedy = remedy if known else "give the folder that holds its polar"
        raise InputError(f"{where}: the airfoil {name!r} is not known; {remedy}") from None


def _files_of(name: str, known: dict[str, list[Path]]) -> list[Path]:
    every = [path for each in known.values() for path in each]
    paths = known.get(name.lower()) or [path for path in every if path.name.lower() == name.lower()]
    pattern = re.compile(_POLAR_NAME.format(re.escape(name)), re.IGNORECASE)
    longer = [path for path in every if pattern.fullmatch(path.stem)]
    if longer and not any(map(is_polar, paths)):
        note(f"The polar of {name} is from {listed(path.name for path in longer)}.")
        return paths + longer
    return paths


def _named_reynolds(path: Path) -> float | None:
    """The Reynolds number in a file's name, as in naca4412_Re200000.csv, or in millions."""
    found = re.search(r"(?i)[_ -]re[_=]?(\d{1,9}(\.\d+)?(e\+?0?\d)?)(?![^_ -])", path.stem)
    value = float(found[1]) if found else 0
    return 1e6 * value if 0 < value < 30 else value if value >= 1e4 else None


def _note_unused(folder: Path, used: set[Path], lacking: list[str]) -> None:
    """Notes the folder's other polars, and any file named after an airfoil that lacks one."""
    others = [path for path in sorted(folder.iterdir()) if path not in used and path.is_file()]
    unused = [path for path in others if any(name in path.name.lower() for name in lacking)]
    for path in others[:_MOST_TRIED]:
        try:
            with collecting_notes(passed_on=False):
                read_polar(path)
            unused.append(path)
        except InputError:
            continue
    if unused:
        note(
            f"Not used in the folder {folder.name}: {listed(path.name for path in unused)}. "
            "A polar's file is named as its airfoil is."
        )
