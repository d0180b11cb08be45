"""A shroud profile as a table of x_m,r_m."""

from pathlib import Path

from meltemi.arrays import FloatArray
from meltemi.errors import InputError
from meltemi.formats.csv_files import write_columns
from meltemi.formats.table import read_table
from meltemi.geometry import profile


def read_profile(path: Path) -> FloatArray:
    """A user's table, checked and smoothed."""
    points_m = read_table(path, {"x_m": ["x"], "r_m": ["r"]})
    try:
        return profile.checked(points_m)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def write_profile(path: Path, profile_m: FloatArray) -> None:
    closed = [*range(len(profile_m)), 0]
    write_columns(path, {"x_m": profile_m[closed, 0], "r_m": profile_m[closed, 1]})


def reread_profile(path: Path) -> FloatArray:
    """Exactly what `write_profile` was given."""
    return read_table(path, {"x_m": [], "r_m": []})[:-1]
