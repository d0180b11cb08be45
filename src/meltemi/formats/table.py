"""Tables of numbers: the one reader of users' tables."""

import csv
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from itertools import takewhile
from pathlib import Path
from typing import Any

import numpy as np

from meltemi.arrays import BoolArray, FloatArray
from meltemi.errors import InputError
from meltemi.formats.text import read_text

MOST_ROWS = 20_000
NO_DATA = 1e30  # no input is so large, but NetCDF and others mark a gap so
_DELIMITERS = (";", "\t", "|", ",", " ")
_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eEdD][+-]?\d+)?")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_OTHER_UNIT = re.compile(r"(?i)(.{1,40}?)[\s_(\[]+(mm|cm|km|ft|in|rad|km\W?_?h|mph|kn|knots)[)\]]?")
_HEADER_LINES = 30
_BLANK = re.compile(r'[\s,;|"]*(--[-\s|]*[,;]*)?')

Line = tuple[int, str]  # its number in the file, and its text
Columns = Mapping[str, Sequence[str]]  # each one's name, and any other names that it goes by


@dataclass(frozen=True)
class Rows:
    lines: list[int]
    numbers: dict[str, FloatArray]
    words: dict[str, list[str]]


def number(cell: str) -> float | None:
    """The finite number in a cell, with a decimal point or comma; None if it holds none."""
    if not _NUMBER.fullmatch(cell):
        return None
    value = float(cell.lower().replace(",", ".").replace("d", "e"))
    return value if abs(value) < NO_DATA else None


def is_grouped(cell: str) -> bool:
    """Whether its mark could part thousands."""
    return _GROUPED.fullmatch(cell) is not None


def is_comment(line: str) -> bool:
    """Whether a line is a remark. A spreadsheet's error, such as #N/A, is a spoilt value."""
    return re.match(r"\s*(!|#(?![A-Z/0]+[!?]|N/?[A-Z]\b))", line) is not None


def cells(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        # A unit in brackets belongs to the name before it.
        return [cell.strip('"') for cell in re.split(r"\s+(?![(\[\s])", line.strip())]
    try:
        row = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:
        row = [line]
    return [cell.strip() for cell in row]


def numbers(line: str) -> list[float]:
    """Those that a line begins with, however they are set apart."""
    readings = (
        takewhile(lambda x: x is not None, map(number, cells(line, at))) for at in _DELIMITERS
    )
    found = [[value for value in reading if value is not None] for reading in readings]
    return max(found, key=len)


def lines_of(path: Path) -> list[Line]:
    """Those that are not blank, nor only a rule."""
    lines = enumerate(read_text(path).split("\n"), start=1)
    kept = [(place, text) for place, text in lines if not _BLANK.fullmatch(text)]
    if len(kept) > MOST_ROWS:
        raise InputError(f"{path}: has over {MOST_ROWS:,} rows; thin it out")
    return kept


def read_table(path: Path, columns: Columns) -> FloatArray:
    """The wanted columns, as (rows, columns)."""
    return np.column_stack(list(rows_of(path, lines_of(path), columns).numbers.values()))


def rows_of(
    path: Path,
    lines: list[Line],
    columns: Columns,
    optional: Columns | None = None,
    words: Collection[str] = (),
) -> Rows:
    """The header may stand below a title and among other columns, in any letter case. A table of
    just the wanted columns needs no header. `words` are the columns that hold text.
    """
    first, delimiter, positions, width = _layout(
        path, [line for _, line in lines], columns, optional or {}
    )
    places, found = [], {name: list[Any]() for name in positions}
    written: list[Line] = []
    for place, line in lines[first:]:
        if is_comment(line):
            continue
        row = cells(line, delimiter)
        if any(row[width:]):
            raise InputError(
                f"{path}: line {place} has more values than the table has columns; "
                "with decimal commas, separate the columns by semicolons"
            )
        row += [""] * width
        for name, position in positions.items():
            value = (row[position] or None) if name in words else number(row[position])
            if value is None:
                raise InputError(
                    f"{path}: line {place}: {name} is {row[position][:40]!r}, which is not a "
                    f"{'name' if name in words else 'number'}; correct it, or remove the line"
                )
            found[name].append(value)
        places.append(place)
        written += [(place, row[at]) for name, at in positions.items() if name not in words]
    _refuse_thousands(path, written)
    if not places:
        raise InputError(f"{path}: has a header and no rows; add the numbers below it")
    return Rows(
        places,
        {name: np.array(values) for name, values in found.items() if name not in words},
        {name: values for name, values in found.items() if name in words},
    )


def refuse_rows(path: Path, lines: list[int], is_bad: BoolArray, cause: str) -> None:
    if is_bad.any():
        raise InputError(f"{path}: line {lines[int(np.argmax(is_bad))]}: {cause}")


def is_unordered(values: FloatArray) -> BoolArray:
    return np.diff(values, prepend=-np.inf) <= 0


def _refuse_thousands(path: Path, written: list[Line]) -> None:
    """1,958 and 1.958 are decimals only where the table's other numbers agree."""
    doubtful = [(place, cell) for place, cell in written if is_grouped(cell)]
    sure = {mark for _, cell in written if not is_grouped(cell) for mark in cell}
    for place, cell in doubtful:
        if cell[-4] not in ((sure & {",", "."}) or {"."}):
            raise InputError(
                f"{path}: line {place}: {cell!r} could hold a thousands separator; write numbers "
                "without one, and with one kind of decimal mark"
            )


def _layout(
    path: Path, lines: list[str], columns: Columns, optional: Columns
) -> tuple[int, str, dict[str, int], int]:
    """The first line of numbers, the delimiter, the wanted columns' places, and the width."""
    accepted = {
        name: {_key(each) for each in (name, *others)}
        for name, others in {**columns, **optional}.items()
    }
    for index, line in enumerate(lines):
        for delimiter in _DELIMITERS:
            names = cells(line.lstrip("#! "), delimiter)
            below = lines[index + 1] if index + 1 < len(lines) else ""
            keys = [_key(name) for name in names]
            if not any(key in each for each in accepted.values() for key in keys):
                continue
            units = _units(below, delimiter, len(names))
            found = _places(accepted, names, units or [""] * len(names))
            if not found.keys() >= columns.keys():
                continue
            _refuse_other_units(path, [line], {n: accepted[n] for n in accepted.keys() - found})
            if any(len(places) > 1 for places in found.values()):
                raise InputError(f"{path}: the header {line!r} names a column twice; keep one")
            for name, (at,) in found.items() if units else ():
                if not _is_in(name, names[at], units[at], accepted[name]):
                    raise InputError(
                        f"{path}: the row below the header has {units[at][:40]!r} for {name}; "
                        "give a number there, or the unit of that name with the column in it"
                    )
            if below and not units and len(cells(below, delimiter)) < len(columns):
                delimiter = " "  # a header with commas over columns set apart by spaces
            first = index + 1 + bool(units)
            return first, delimiter, {name: at[0] for name, at in found.items()}, len(names)

    # Any words above the numbers might be a header that gives other units or another order.
    for delimiter in _DELIMITERS if lines else ():
        row = [cell for cell in cells(lines[0], delimiter) if cell]
        if len(row) == len(columns) and all(number(cell) is not None for cell in row):
            return 0, delimiter, {name: at for at, name in enumerate(columns)}, len(columns)
    _refuse_other_units(path, lines[:_HEADER_LINES], accepted)
    begins = f"begins with {lines[0][:60]!r}" if lines else "is empty"
    raise InputError(
        f"{path}: has no header that names the columns (it {begins}); "
        f"put the line {','.join(columns)} above the numbers, and give them in those units"
    )


def _refuse_other_units(path: Path, lines: list[str], accepted: dict[str, set[str]]) -> None:
    for cell in (cell for line in lines for at in _DELIMITERS for cell in cells(line, at)):
        found = _OTHER_UNIT.fullmatch(cell)
        for name, keys in accepted.items():
            if found and _key(found[1]) in keys:
                raise InputError(
                    f"{path}: the column {cell!r} is in {found[2]}; convert its numbers, and then "
                    f"name it {name}"
                )


def _units(line: str, delimiter: str, width: int) -> list[str]:
    """The cells of a row of units; none if the line is anything else."""
    row = line.split() if delimiter == " " else cells(line, delimiter)
    has_number = any(number(cell) is not None for cell in row) or numbers(line)
    is_units = len(row) > 1 and not (has_number or is_comment(line))
    return (row + [""] * width)[:width] if is_units else []


def _places(
    accepted: dict[str, set[str]], names: list[str], units: list[str]
) -> dict[str, list[int]]:
    keys = [{_key(name), _key(name + unit)} for name, unit in zip(names, units, strict=True)]
    places = {
        name: [at for at, own in enumerate(keys) if own & accepted[name]] for name in accepted
    }
    return {name: found for name, found in places.items() if found}


def _is_in(column: str, name: str, unit: str, accepted: set[str]) -> bool:
    """Whether a unit is that which ends the column's name."""
    own = re.sub(r"^deg.*", "deg", re.sub(r"^met(re|er)s?$", "m", _key(unit)))
    endings = {_key(column[at.start() :]) for at in re.finditer("_|$", column)}
    return own in endings or _key(name + unit) in accepted


def _key(name: str) -> str:
    return re.sub(r"[\W_]+", "", name).lower()
