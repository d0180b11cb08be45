"""Tables of numbers: the one reader of users' tables.

A column's name ends in its unit, as `x_m` does. Another unit that the file declares is converted
to it, and a column that nobody asked for is named. Both go into the notes.
"""

import re
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from meltemi.arrays import BoolArray, FloatArray
from meltemi.errors import InputError
from meltemi.formats.angles import spelled_deg
from meltemi.formats.header import Columns, Header, find_header, key_of, stems_of
from meltemi.formats.text import (
    MOST_ROWS,
    NO_DATA,
    Line,
    cells,
    is_comment,
    is_grouped,
    lines_of,
    number,
    numbers,
)
from meltemi.formats.units import (
    Unit,
    declared_units,
    is_unit,
    mentioned_units,
    unit_named,
    unit_of,
)
from meltemi.notes import listed, note

# With the parts of a table that readers of other layouts need.
__all__ = [
    "MOST_ROWS",
    "NO_DATA",
    "Columns",
    "Line",
    "Rows",
    "cells",
    "is_comment",
    "is_grouped",
    "is_unordered",
    "lines_of",
    "number",
    "numbers",
    "read_table",
    "refuse_rows",
    "rows_of",
]
_REMARKS = re.compile(r"(note|comment|remark|description|label)s?")
_COUNTS = re.compile(r"|point|station|node|index|row|id|no|nr|n|i")
_WITH_UNIT = re.compile(r"([+-]?[\d.,]++(?:[eE][+-]?\d++)?)\s*+(\D.{0,20})")


@dataclass(frozen=True)
class Rows:
    lines: list[int]
    numbers: dict[str, FloatArray]
    words: dict[str, list[str]]


def read_table(path: Path, columns: Columns) -> FloatArray:
    """The wanted columns, as (rows, columns)."""
    return np.column_stack(list(rows_of(path, lines_of(path), columns).numbers.values()))


def rows_of(
    path: Path,
    lines: list[Line],
    columns: Columns,
    optional: Columns | None = None,
    words: Collection[str] = (),
    harmless: Collection[str] = (),
) -> Rows:
    """Reads the wanted columns from a table's lines.

    The header may stand below a title and among other columns, in any letter case. A table of
    just the wanted columns needs no header. `words` are the columns that hold text, and `harmless`
    those that could change no result, and so are left unused without a note.
    """
    header = find_header(path, lines, columns, optional or {}, words)
    if sum(len(numbers(text)) >= max(len(columns), 2) for _, text in lines[: header.above]) > 1:
        note(f"The numbers above line {lines[header.above][0]} of {path.name} are not used.")
    return rows_under(path, lines, header, {**columns, **(optional or {})}, words, harmless)


def rows_under(
    path: Path,
    lines: list[Line],
    header: Header,
    columns: Columns,
    words: Collection[str] = (),
    harmless: Collection[str] = (),
) -> Rows:
    """As `rows_of`, for a format that fixes the columns' places."""
    places, table, remarks = _cells(path, lines, header)
    stems = {name: stems_of(name, others) for name, others in columns.items()}
    found = [name for name in columns if name in header.places]
    unit_columns = {
        at: key.removesuffix("s").removesuffix("unit")
        for at, key in enumerate(map(key_of, header.names))
        if re.search("units?$", key) and is_unit(table[at][0])
    }
    values, written, changes = {}, list[Line](), dict[tuple[Unit, Unit], list[str]]()
    for name in found:
        column, own = table[header.places[name]], unit_of(name)
        if name in words:
            refuse_rows(path, places, np.array(column) == "", f"{name} is '', {_not_a('name')}")
            continue
        if name in header.dimensionless and own.quantity != "share":
            note(
                f"{path.name} marks {name} as having no unit, but it is read in {own.name}. If it "
                "is a ratio, multiply it out."
            )
        others = {stem for each in found if each != name for stem in stems[each]}
        beside = [table[at] for at, of in unit_columns.items() if not of or of in stems[name]]
        beside = [each for each in beside if any(unit_named(it, own.quantity) for it in {*each})]
        usual = header.units.get(name) or _remarked(path, remarks, name, stems[name], others)
        texts, units = _parted(path, places, name, column, beside[0] if beside else None, usual)
        values[name] = np.array([*map(number, texts)]) * [unit.size / own.size for unit in units]
        written += zip(places, texts, strict=True)
        for unit in sorted({*units} - {own}, key=lambda unit: unit.size):
            changes.setdefault((unit, own), []).append(name)
    _refuse_thousands(path, written)
    for (unit, own), names in changes.items():
        note(f"Converted from {unit.name} to {own.name} in {path.name}: {', '.join(names)}.")
    _note_unused(path, header, table, {*header.places.values(), *unit_columns}, harmless)
    return Rows(
        places, values, {name: table[header.places[name]] for name in found if name in words}
    )


def refuse_rows(path: Path, lines: list[int], is_bad: BoolArray, cause: str) -> None:
    if is_bad.any():
        raise InputError(f"{path}: line {lines[int(np.argmax(is_bad))]}: {cause}")


def is_unordered(values: FloatArray) -> BoolArray:
    return np.diff(values, prepend=-np.inf) <= 0


def _not_a(kind: str) -> str:
    return f"which is not a {kind}; correct it, or remove the line"


def _cells(
    path: Path, lines: list[Line], header: Header
) -> tuple[list[int], list[list[str]], list[str]]:
    """The rows' lines, the cells column by column, and the titles and remarks."""
    places, rows, width = [], [], len(header.names)
    remarks = [text for _, text in lines[: header.above]]
    for place, line in lines[header.first :]:
        if is_comment(line):
            remarks.append(line)
            continue
        row = cells(line, header.delimiter)
        if any(row[width:]):
            raise InputError(
                f"{path}: line {place} has more values than the table has columns; "
                "with decimal commas, separate the columns by semicolons"
            )
        places.append(place)
        rows.append((row + [""] * width)[:width])
    if not places:
        raise InputError(f"{path}: has a header and no rows; add the numbers below it")
    return places, [list(column) for column in zip(*rows, strict=True)], remarks


def _remarked(path: Path, remarks: list[str], name: str, stems: set[str], others: set[str]) -> Unit:
    """The unit of a column whose header states none."""
    own = unit_of(name)
    declared = declared_units(remarks, own.quantity, stems, others)
    if len(declared) > 1:
        both = " and in ".join(sorted(unit.name for unit in declared))
        raise InputError(f"{path}: its remarks give {name} in {both}; state its unit in the header")
    mentioned = mentioned_units(remarks, own.quantity) - {own}
    if not declared and (
        mentioned := mentioned - declared_units(remarks, own.quantity, others, ())
    ):
        note(
            f"A remark in {path.name} mentions {listed(sorted(unit.name for unit in mentioned))}, "
            f"but its numbers are read in {own.name}. A unit in the header is converted."
        )
    return declared.pop() if declared else own


def _parted(
    path: Path,
    places: list[int],
    name: str,
    column: list[str],
    beside: list[str] | None,
    usual: Unit,
) -> tuple[list[str], list[Unit]]:
    """Each cell's number, and its unit: that in the cell, in the column `beside`, or the usual."""
    texts, units = [], []
    for row, cell in enumerate(column):
        text, stated = cell, beside[row] if beside else ""
        if number(cell) is None and (degrees := spelled_deg(name, cell)) is not None:
            text, stated = f"{degrees:.9e}", "deg"
        elif number(cell) is None:
            found = _WITH_UNIT.fullmatch(cell)
            if not (
                found and number(found[1]) is not None and unit_named(found[2], usual.quantity)
            ):
                raise InputError(
                    f"{path}: line {places[row]}: {name} is {cell[:40]!r}, {_not_a('number')}"
                )
            text, stated = found.groups()
        unit = unit_named(stated, usual.quantity) if stated or beside else usual
        if unit is None:
            raise InputError(
                f"{path}: line {places[row]}: the unit of {name} is {stated[:40]!r}, "
                f"{_not_a(f'known unit of {usual.quantity}')}"
            )
        texts.append(text)
        units.append(unit)
    return texts, units


def _note_unused(
    path: Path, header: Header, table: list[list[str]], used: set[int], harmless: Collection[str]
) -> None:
    def bare(name: str) -> str:
        return key_of(re.sub(r"[(\[].*", "", name))

    known, unused = {*map(key_of, harmless), *map(bare, harmless)}, []
    for at, (name, column) in enumerate(zip(header.names, table, strict=True)):
        key = bare(name)
        if at in used or key in known or not any(column):
            continue
        is_count = column[0] in ("0", "1") and column[-1] == str(int(column[0]) + len(column) - 1)
        if not (_REMARKS.fullmatch(key) or (is_count and _COUNTS.fullmatch(key))):
            unused.append(name or f"number {at + 1}")
    if unused:
        note(f"Not used in {path.name}: the column{'s' * (len(unused) > 1)} {listed(unused)}.")


def _refuse_thousands(path: Path, written: list[Line]) -> None:
    """1,958 and 1.958 are decimals only where the table's other numbers agree."""
    doubtful = sorted((place, cell) for place, cell in written if is_grouped(cell))
    sure = {mark for _, cell in written if not is_grouped(cell) for mark in cell}
    for place, cell in doubtful:
        if cell[-4] not in ((sure & {",", "."}) or {"."}):
            raise InputError(
                f"{path}: line {place}: {cell!r} could hold a thousands separator; write numbers "
                "without one, and with one kind of decimal mark"
            )
