"""AeroDyn blades: reading one of versions 13 to 15 with its airfoils, and writing one."""

import re
from contextlib import suppress
from pathlib import Path

import numpy as np

from meltemi.arrays import FloatArray
from meltemi.errors import InputError
from meltemi.files import write_text
from meltemi.formats.airfoil_folder import airfoil_from, files_by_airfoil, read_airfoils
from meltemi.formats.blade_table import (
    BladeFile,
    BladeOptions,
    check_stations,
    needed_hub_m,
    note_sweep,
)
from meltemi.formats.openfast import InputFile, counted_rows, keyword, located, read_input_file
from meltemi.formats.polar import AS_WRITTEN, IN_ORDER, PolarOptions, is_polar
from meltemi.formats.table import Line, Rows, refuse_rows
from meltemi.geometry.airfoil import thickness_and_camber
from meltemi.notes import collecting_notes, listed, note
from meltemi.rotor.turbine import Airfoil, Blade

_COLUMNS = {"span_m": ["BlSpn"], "twist_deg": ["BlTwist"], "chord_m": ["BlChord"], "BlAFID": []}
_OPTIONAL = {"prebend_m": ["BlCrvAC"], "sweep_m": ["BlSwpAC"]}
# The prebend gives the angle; the rest are for buoyancy, added mass and output.
_HARMLESS = "BlCrvAng BlCb BlCenBn BlCenBt t_c BlCpn BlCpt BlCan BlCat BlCam PrnElm"
_COLUMNS_13 = {"r_m": ["RNodes"], "twist_deg": ["AeroTwst"], "width_m": ["DRNodes"]}
_COLUMNS_13 |= {"chord_m": ["Chord"], "NFoil": []}
_REMEDY = "list them in the order of BlAFID, with --airfoils or rotor.airfoils"
_LIST = "NumAFfiles", "AFNames"


def is_aerodyn_blade(path: Path) -> bool:
    return keyword(read_input_file(path).lines, "NumBlNds") is not None


def read_aerodyn_15(
    file: InputFile, options: BladeOptions, aerodyn: InputFile | None = None
) -> BladeFile:
    """Reads a blade file. `aerodyn` is the input file that names it; by default one beside it."""
    path = file.path
    rows = counted_rows(path, file.lines, "NumBlNds", _COLUMNS, _OPTIONAL, _HARMLESS.split())
    span_m, twist_deg, chord_m, _ = (rows.numbers[name] for name in _COLUMNS)
    radius_m = needed_hub_m(aerodyn.path if aerodyn else path, options) + span_m
    check_stations(path, rows.lines, radius_m, chord_m, twist_deg)
    if aerodyn is None and (aerodyn := _input_beside(path)) and not options.airfoils:
        note(f"The airfoils are in the order of AFNames in {aerodyn.path.name}.")
    mix, airfoils = _airfoils(path, rows, "BlAFID", options, aerodyn, _LIST)
    prebend_m, sweep_m = (rows.numbers.get(name, 0 * span_m) for name in _OPTIONAL)
    note_sweep(path, sweep_m, span_m)
    return BladeFile(
        path,
        Blade(radius_m, chord_m, twist_deg, prebend_m, mix, airfoils),
        rows.lines,
        takes_first_tables=aerodyn is not None and aerodyn.word("AFTabMod") in ("1", "3"),
    )


def read_aerodyn_13(file: InputFile, options: BladeOptions, *folders: Path) -> BladeFile:
    """Reads the blade in an AeroDyn 13 or 14 file, whose stations are its elements' middles."""
    path = file.path
    if (file.word("SysUnits") or "SI").upper() != "SI":
        raise InputError(f"{path}: SysUnits is not SI; convert the model to it")
    rows = counted_rows(path, file.lines, "BldNodes", _COLUMNS_13, None, _HARMLESS.split())
    radius_m, twist_deg, width_m, chord_m, _ = (rows.numbers[name] for name in _COLUMNS_13)
    check_stations(path, rows.lines, radius_m, chord_m, twist_deg)
    refuse_rows(path, rows.lines, width_m <= 0, "DRNodes is not positive; correct it")
    mix, airfoils = _airfoils(path, rows, "NFoil", options, file, ("NumFoil", "FoilNm"), *folders)
    blade = Blade(radius_m, chord_m, twist_deg, 0 * radius_m, mix, airfoils)
    hub_m, tip_m = max(radius_m[0] - width_m[0] / 2, 0), radius_m[-1] + width_m[-1] / 2
    return BladeFile(path, blade, rows.lines, float(hub_m), float(tip_m))


def files_beside(path: Path, *suffixes: str) -> list[InputFile]:
    """The readable files in this one's folder that have one of the suffixes."""
    files = []
    for each in sorted(path.parent.glob("*")):
        if each.suffix.lower() in suffixes and each.is_file():
            with suppress(InputError):
                files.append(read_input_file(each))
    return files


def _airfoils(
    path: Path,
    rows: Rows,
    column: str,
    options: BladeOptions,
    aerodyn: InputFile | None,
    keys: tuple[str, str],
    *folders: Path,
) -> tuple[FloatArray, list[Airfoil]]:
    """Each station's shares, and the airfoils. The `column` counts through a list: that of the
    options, or that under the `keys` of AeroDyn's input file."""
    ids = rows.numbers[column]
    is_bad = (ids < 1) | (ids % 1 != 0) | (ids > 1e6)
    refuse_rows(path, rows.lines, is_bad, f"{column} must count from 1")
    written = aerodyn.listed(*keys) if aerodyn and not options.airfoils else []
    names = [*(options.airfoils or _stems(written) or _order(path, options.polars, ids))]
    cause = f"{column} is above the {len(names)} airfoils given; {_REMEDY}"
    refuse_rows(path, rows.lines, ids > len(names), cause)

    used, firsts = np.unique(ids.astype(int), return_index=True)
    wheres = {
        at - 1: f"{path}: line {rows.lines[row]}" for at, row in zip(used, firsts, strict=True)
    }
    chosen = _polar_options(aerodyn) if aerodyn else AS_WRITTEN
    if aerodyn and written and not options.polars:
        airfoils = [
            airfoil_from(names[at], [aerodyn.existing(written[at], *folders)], where, chosen)
            for at, where in wheres.items()
        ]
    else:
        by_name = {names[at]: where for at, where in wheres.items()}
        found = dict(zip(by_name, read_airfoils(by_name, options.polars, chosen), strict=True))
        airfoils = [found[names[at]] for at in wheres]
    return np.equal.outer(ids, used).astype(float), airfoils


def _stems(written: list[Line]) -> list[str]:
    return [located(Path(), word).stem for _, word in written]


def _polar_options(aerodyn: InputFile) -> PolarOptions:
    stated = [aerodyn.number(f"InCol_{name}", 1, 100) for name in ("Alfa", "Cl", "Cd")]
    places = [
        int(each) - 1 if each else usual for each, usual in zip(stated, IN_ORDER, strict=True)
    ]
    return PolarOptions(places, takes_first=aerodyn.word("AFTabMod") == "1")


def _input_beside(blade: Path) -> InputFile | None:
    """An AeroDyn input file in the blade's folder that refers to it, if all such agree."""
    files = [
        file
        for file in files_beside(blade, ".dat", ".ipt", ".inp", ".txt", ".in", ".ad")
        if all(keyword(file.lines, key) for key in _LIST)
        and any(blade.name.lower() in text.lower() for _, text in file.lines)
    ]
    return files[0] if len({tuple(_stems(file.listed(*_LIST))) for file in files}) == 1 else None


def _order(path: Path, folder: Path | None, ids: FloatArray) -> list[str]:
    """Infers from the polars' folder the list of airfoils that BlAFID counts through."""
    if folder is None:
        raise InputError(f"{path}: needs its polars' folder; give --polars or rotor.polars")
    files = [each for group in files_by_airfoil(folder).values() for each in group]
    names = [each.stem for each in files if each.resolve() != path.resolve() and is_polar(each)]
    names.sort(key=lambda name: re.sub(r"\d+", lambda digits: digits[0].zfill(9), name.lower()))
    unknown = f"{path}: BlAFID goes to {ids.max():g}, and {folder} has {len(names)} polars"
    if len(names) != ids.max():
        raise InputError(f"{unknown}; {_REMEDY}")
    if len(names) == 1:
        return names
    parts = [re.fullmatch(r"(.*?)(\d*)", name).groups() for name in names]  # type: ignore[union-attr]
    counts = [int(count or -9) - at for at, (_, count) in enumerate(parts)]
    if len({stem for stem, _ in parts}) == 1 and set(counts) in ({0}, {1}):
        rule = "follow the numbers in the files' names"
    else:
        with collecting_notes(passed_on=False):
            airfoils = read_airfoils(dict.fromkeys(names, str(path)), folder)
        outlines = {each.name: each.outline for each in airfoils if each.outline is not None}
        if len(outlines) < len(names) or (np.diff(ids) < 0).any():
            raise InputError(f"{unknown}, but nothing shows their order; {_REMEDY}")
        names.sort(key=lambda name: -round(thickness_and_camber(outlines[name])[0], 2))
        rule = "count from the thickest"
    note(
        f"No AeroDyn input file lists the airfoils, so BlAFID is taken to {rule}: "
        f"{listed(names)}. If that is wrong, {_REMEDY}."
    )
    return names


def write_aerodyn_blade(path: Path, blade: Blade) -> None:
    """Writes an AeroDyn 15 blade from its first station on, and its airfoils into Airfoils/."""
    columns = {
        "BlSpn (m)": blade.radius_m - blade.radius_m[0],
        "BlCrvAC (m)": blade.prebend_m,
        "BlSwpAC (m)": 0 * blade.prebend_m,
        "BlCrvAng (deg)": np.degrees(np.arctan(np.gradient(blade.prebend_m, blade.radius_m))),
        "BlTwist (deg)": blade.twist_deg,
        "BlChord (m)": blade.chord_m,
        "BlAFID (-)": blade.mix.argmax(axis=1) + 1,
    }
    names, units = zip(*(name.split() for name in columns), strict=True)
    rows = [[f"{value:.9g}" for value in row] for row in zip(*columns.values(), strict=True)]
    lines = [
        "------- AeroDyn 15 blade definition -------",
        f"Written by meltemi, for a hub radius of {blade.radius_m[0]:.9g} m",
        "======= Blade properties =======",
        f"{len(rows)}   NumBlNds",
        *("".join(f"{cell:>17}" for cell in row) for row in [names, units, *rows]),
    ]
    for airfoil in blade.airfoils:
        _write_airfoil(path.parent / "Airfoils", airfoil)
    write_text(path, "\n".join(lines) + "\n")


def _write_airfoil(folder: Path, airfoil: Airfoil) -> None:
    polar, outline = airfoil.polar, airfoil.outline
    assert polar is not None and outline is not None and airfoil.reynolds
    # After the aerodynamic centre. AeroDyn's inflow noise takes the first side for the lower one.
    points = [(0.25, 0.0), outline[0], *outline[::-1]]
    lines = [f"{len(points)}   NumCoords", *(f"{x:12.8f} {y:12.8f}" for x, y in points)]
    write_text(folder / f"{airfoil.name}_coords.txt", "\n".join(lines) + "\n")
    rows = zip(polar.alpha_deg, polar.cl, polar.cd, strict=True)
    lines = [
        "! AirfoilInfo 1.01, written by meltemi. It has no moment: set InCol_Cm to 0.",
        "1   InterpOrd",
        "1   NonDimArea",
        f'@"{airfoil.name}_coords.txt"   NumCoords',
        '"unused"   BL_file',
        "1   NumTabs",
        f"{airfoil.reynolds / 1e6:.9g}   Re",
        "0   UserProp",
        "False   InclUAdata",
        f"{len(polar.cl)}   NumAlf",
        "! Alpha (deg), Cl, Cd",
        *(f"{alpha:10.3f} {cl:12.8f} {cd:12.8f}" for alpha, cl, cd in rows),
    ]
    write_text(folder / f"{airfoil.name}.dat", "\n".join(lines) + "\n")
