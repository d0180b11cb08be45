"""QBlade's blade definition, the .bld file, with the .plr files that it names."""

import re
from itertools import takewhile

import numpy as np

from meltemi.errors import InputError
from meltemi.formats.airfoil_folder import airfoil_from
from meltemi.formats.blade_table import (
    BladeFile,
    BladeOptions,
    check_stations,
    needed_hub_m,
    note_sweep,
)
from meltemi.formats.header import Header
from meltemi.formats.openfast import InputFile, is_file, keyword, located
from meltemi.formats.table import cells, rows_under
from meltemi.notes import note
from meltemi.rotor.turbine import Blade

# QBlade reads them by their places, and its versions name the two offsets differently.
_COLUMNS = ("pos_m", "chord_m", "twist_deg", "in_plane_m", "downwind_m", "axis", "polar_file")


def is_qblade(file: InputFile) -> bool:
    return keyword(file.lines, "ROTORTYPE") is not None or file.path.suffix.lower() == ".bld"


def read_qblade(file: InputFile, options: BladeOptions) -> BladeFile:
    path = file.path
    if (file.word("ROTORTYPE") or "").upper() == "VAWT":
        raise InputError(f"{path}: is a vertical-axis blade; only horizontal axes are solved")
    if options.airfoils:
        raise InputError(f"{path}: names its polars itself; leave out the list of airfoils")
    starts = [at for at, (_, text) in enumerate(file.lines) if re.match(r"\s*POS[\s_]", text)]
    if not starts or len(cells(file.lines[starts[0]][1], " ")) != len(_COLUMNS):
        raise InputError(
            f"{path}: has no table of POS, CHORD, TWIST, two offsets, the axis and POLAR_FILE; "
            "export the blade again from QBlade 2"
        )
    lines = list(takewhile(lambda line: "---" not in line[1], file.lines[starts[0] + 1 :]))
    header = Header(0, " ", [*_COLUMNS], {name: at for at, name in enumerate(_COLUMNS)})
    rows = rows_under(path, lines, header, dict.fromkeys(_COLUMNS, ()), words={"polar_file"})
    radius_m, chord_m, twist_deg, sweep_m, prebend_m, axis = rows.numbers.values()
    if radius_m[0] == 0:  # they count from the root, not from the shaft
        radius_m = radius_m + needed_hub_m(path, options)
    check_stations(path, rows.lines, radius_m, chord_m, twist_deg)
    note_sweep(path, sweep_m, radius_m)
    for section, what in (("AFC", "flaps"), ("BDAMAGE", "damaged sections")):
        if any(re.match(rf"\s*{section}_\d", text) for _, text in file.lines):
            note(f"The {what} in {path.name} are left out.")

    names, folders = rows.words["polar_file"], [options.polars] if options.polars else []
    places, airfoils = {name: rows.lines[names.index(name)] for name in names}, []
    for name, place in places.items():
        polar = file.existing((place, name), *folders)
        airfoils.append(airfoil_from(polar.stem, [polar], f"{path}: line {place}"))
    if options.polars and all(is_file(located(path.parent, name)) for name in places):
        note(f"The folder {options.polars.name} is not used: {path.name} leads to its own polars.")
    mix = np.equal.outer(names, list(places)).astype(float)
    blade = Blade(radius_m, chord_m, twist_deg, prebend_m, mix, airfoils, axis)
    blades = file.number("NUMBLADES", 1, 24)
    return BladeFile(
        path,
        blade,
        rows.lines,
        float(radius_m[0]),
        given={"blades": blades and round(blades)},
    )
