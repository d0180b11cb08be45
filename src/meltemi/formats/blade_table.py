"""A blade as a table of stations."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from meltemi.arrays import FloatArray
from meltemi.errors import InputError
from meltemi.formats.airfoil_folder import read_airfoil
from meltemi.formats.table import Rows, is_unordered, lines_of, refuse_rows, rows_of
from meltemi.rotor.turbine import Blade, mix_between

AirfoilList = Sequence[str] | Mapping[str, float]  # in order, or with per cent thicknesses
_STATIONS = {
    "r_m": ["r", "radius", "radius_m"],
    "chord_m": ["chord", "c", "c_m"],
    "twist_deg": ["twist", "twist_degrees"],
}
_OTHERS = {
    "airfoil": ["aerofoil", "airfoil_name", "profile", "polar"],
    "thickness_percent": ["rel_thickness_pct", "thickness_pct", "relative_thickness_percent"],
    "prebend_m": ["prebend", "precurve", "precurve_m"],
}


def read_blade_table(
    path: Path, folder: Path | None, airfoils: AirfoilList | None, notes: list[str]
) -> tuple[Blade, list[int]]:
    """The blade, and each station's line."""
    rows = rows_of(path, lines_of(path), _STATIONS, _OTHERS, words={"airfoil"})
    radius_m, chord_m, twist_deg = (rows.numbers[name] for name in _STATIONS)
    check_stations(path, rows.lines, radius_m, chord_m, twist_deg, notes)
    if "airfoil" in rows.words:
        if airfoils:
            raise InputError(f"{path}: names its airfoils itself; leave out the list of airfoils")
        names = rows.words["airfoil"]
        wheres = {name: f"{path}: line {rows.lines[names.index(name)]}" for name in names}
        mix = np.equal.outer(names, list(wheres)).astype(float)
    elif isinstance(airfoils, Mapping) and "thickness_percent" in rows.numbers:
        wheres = dict.fromkeys(sorted(airfoils, key=airfoils.__getitem__), "the list of airfoils")
        mix = _by_thickness(path, rows, np.sort(list(airfoils.values())))
    elif airfoils and len(airfoils) == 1:
        wheres, mix = dict.fromkeys(airfoils, "the list of airfoils"), np.ones((len(chord_m), 1))
    else:
        raise InputError(
            f"{path}: has no column named airfoil; add one, or list the airfoils (--airfoils, "
            "rotor.airfoils): one for the whole blade, or each with its thickness in per cent "
            "if there is a column thickness_percent"
        )
    found = [read_airfoil(name, folder, where, notes) for name, where in wheres.items()]
    prebend_m = rows.numbers.get("prebend_m", 0 * radius_m)
    return Blade(radius_m, chord_m, twist_deg, prebend_m, mix, found), rows.lines


def check_stations(
    path: Path,
    lines: list[int],
    radius_m: FloatArray,
    chord_m: FloatArray,
    twist_deg: FloatArray,
    notes: list[str],
) -> None:
    if len(lines) < 2:
        raise InputError(f"{path}: line {lines[0]} is its only station; give two or more")
    is_last = radius_m == radius_m[-1]
    for is_bad, cause in (
        (is_unordered(radius_m), "the radius is not above the last; list them from root to tip"),
        ((chord_m < 0) | ((chord_m == 0) & ~is_last), "the chord is not positive; correct it"),
        (chord_m > radius_m[-1], "the chord is longer than the blade; give both in metres"),
        (np.abs(twist_deg) > 90, "the twist is beyond ±90°; measure it from the rotor's plane"),
    ):
        refuse_rows(path, lines, is_bad, cause)
    if (is_wide := (chord_m > 3 * radius_m) & (radius_m > 0.02 * radius_m[-1])).any():
        notes.append(
            f"The chord in line {lines[np.argmax(is_wide)]} of {path.name} is over three times its "
            "radius. Are chord and twist swapped?"
        )
    elif chord_m.max() < 0.01 * radius_m[-1]:
        notes.append(f"The chord in {path.name} is under 1 % of the radius. Is it in metres?")
    if 0 < np.abs(twist_deg).max() < 0.8:
        notes.append(f"The twist in {path.name} is all below 0.8°. It is not read as radians.")
    elif twist_deg[0] < min(twist_deg[-1], 0):
        notes.append(
            f"The twist in {path.name} is negative at the root. Here positive is toward feather."
        )


def _by_thickness(path: Path, rows: Rows, anchors: FloatArray) -> FloatArray:
    thickness = rows.numbers["thickness_percent"]
    refuse_rows(
        path,
        rows.lines,
        (thickness < anchors[0] - 0.5) | (thickness > anchors[-1] + 0.5),
        f"the thickness is outside the airfoils' {anchors[0]:g} to {anchors[-1]:g} per cent; "
        "list an airfoil for it",
    )
    return mix_between(thickness, anchors)
