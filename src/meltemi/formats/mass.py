"""A blade's mass along its span: a table, or an ElastoDyn blade file with its factor AdjBlMs."""

from pathlib import Path

import numpy as np

from meltemi.errors import InputError
from meltemi.formats.openfast import counted_rows, keyword
from meltemi.formats.table import is_unordered, lines_of, number, refuse_rows, rows_of
from meltemi.rotor.turbine import Mass

_COLUMNS = {"span_fraction": ["BlFract"], "mass_kg_m": ["BMassDen"]}


def read_mass(path: Path) -> Mass:
    lines = lines_of(path)
    if keyword(lines, "NBlInpSt"):
        rows = counted_rows(path, lines, "NBlInpSt", _COLUMNS)
    else:
        rows = rows_of(path, lines, _COLUMNS)
    place, text = keyword(lines, "AdjBlMs") or (0, "1")
    if not (factor := number(text)) or factor < 0:
        raise InputError(f"{path}: line {place}: AdjBlMs is not a positive number; correct it")

    fraction, kg_m = rows.numbers.values()
    astray = is_unordered(fraction)
    astray[0] |= abs(fraction[0]) > 1e-3
    astray[-1] |= abs(fraction[-1] - 1) > 1e-3
    refuse_rows(path, rows.lines, astray, "span_fraction must rise from 0 at the root to 1")
    refuse_rows(path, rows.lines, kg_m < 0, "the mass is negative; correct it")
    return Mass(np.clip(fraction, 0, 1), factor * kg_m)
