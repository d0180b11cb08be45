"""A blade's stiffness along its span, from windIO or ElastoDyn. It only serves a warning, so one
that cannot be used is left out with a note."""

from collections.abc import Callable
from pathlib import Path

import numpy as np

from meltemi.arrays import FloatArray
from meltemi.errors import InputError
from meltemi.formats.document import Entry
from meltemi.formats.openfast import counted_rows, keyword
from meltemi.formats.table import lines_of, number
from meltemi.notes import collecting_notes, note
from meltemi.rotor.turbine import Stiffness

_COLUMNS = {"span_fraction": ["BlFract"], "flap": ["FlpStff"]}
_IN_A_ROW = 15, 18, 20  # K44, K55 and K66, in the upper triangle of windIO 1's matrix


def windio_stiffness(blade: Entry) -> Stiffness | None:
    new = blade["structure.elastic_properties.stiffness_matrix"]
    matrix = new or blade["elastic_properties_mb.six_x_six.stiff_matrix"]
    if not matrix.is_map:
        return None
    matrix.ignore(*matrix.names())

    def read() -> Stiffness:
        if new:
            first, second = new["K44"].numbers(), new["K55"].numbers()
            torsion = new["K66"].numbers() if new["K66"] else np.zeros(1)
        else:
            rows = [row.numbers() for row in matrix["values"].items()]
            first, second, torsion = (np.array([row[at] for row in rows]) for at in _IN_A_ROW)
        # Files differ in which of the two is flapwise. It is the lesser.
        flap = np.minimum(first, second)
        return Stiffness(matrix["grid"].numbers(), flap, torsion if torsion.any() else None)

    return _if_usable(read, blade.path)


def elastodyn_stiffness(path: Path) -> Stiffness | None:
    """The flapwise stiffness in an ElastoDyn blade file. A plain table of masses gives None."""
    lines = [line for line in lines_of(path) if not line[1].lstrip().startswith("(")]
    if not keyword(lines, "NBlInpSt") or not any("flpstff" in text.lower() for _, text in lines):
        return None

    def read() -> Stiffness:
        with collecting_notes(passed_on=False):  # the reader of its mass has made them
            fraction, flap = counted_rows(path, lines, "NBlInpSt", _COLUMNS).numbers.values()
        factor = number((keyword(lines, "AdjFlSt") or (0, "1"))[1]) or 0
        return Stiffness(fraction, factor * flap)

    return _if_usable(read, path)


def _if_usable(read: Callable[[], Stiffness], path: Path) -> Stiffness | None:
    try:
        found = read()
    except (InputError, IndexError, ValueError):  # lists that are short, or of unequal lengths
        found = None
    if found and all(
        _fits(found.span_fraction, each) for each in (found.flap_nm2, found.torsion_nm2)
    ):
        return found
    note(
        f"The blade's stiffness in {path.name} is not positive at each place from root to tip, so "
        "its flexibility is not checked."
    )
    return None


def _fits(fraction: FloatArray, values: FloatArray | None) -> bool:
    if values is None:
        return True
    is_whole = len(values) == len(fraction) > 1 and np.allclose(
        fraction[[0, -1]], [0, 1], atol=1e-3
    )
    return is_whole and np.diff(fraction).min() >= 0 and values[:-1].min() > 0 <= values[-1]
