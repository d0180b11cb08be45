"""Telling the formats of a blade or of a whole rotor apart, by their content."""

from contextlib import suppress
from pathlib import Path

from meltemi.errors import InputError
from meltemi.formats import hawc2, openfast_model, qblade
from meltemi.formats.aerodyn import is_aerodyn_blade, read_aerodyn_15
from meltemi.formats.blade_table import BladeFile, BladeOptions, read_blade_table
from meltemi.formats.hawc2_tables import is_profiles
from meltemi.formats.openfast import read_input_file
from meltemi.notes import collecting_notes


def read_blade_file(path: Path, options: BladeOptions) -> BladeFile:
    file = read_input_file(path)
    if is_aerodyn_blade(path):
        return read_aerodyn_15(file, options)
    if openfast_model.is_model(file):
        return openfast_model.read_model(file, options)
    if qblade.is_qblade(file):
        return qblade.read_qblade(file, options)
    if hawc2.is_hawc2(file):
        return hawc2.read_hawc2(file, options)
    if is_profiles(file.lines):
        raise InputError(
            f"{path}: is HAWC2's pc file, which holds only polars; give the htc file as the turbine"
        )
    blade, lines = read_blade_table(path, options.polars, options.airfoils, [])
    return BladeFile(path, blade, lines, ends_at_tip=False)


def stated_density(path: Path) -> float | None:
    """The density in an OpenFAST or HAWC2 model. Faults are left for the turbine's reader."""
    with suppress(InputError), collecting_notes(passed_on=False):
        if openfast_model.is_model(file := read_input_file(path)):
            return openfast_model.model_density(file)
        if hawc2.is_hawc2(file):
            return hawc2.htc_density(file)
    return None
