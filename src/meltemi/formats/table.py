"""Tables of numbers: the one reader of users' tables, and the writer of ours."""

import csv
import io
import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from meltemi.arrays import FloatArray
from meltemi.errors import InputError
from meltemi.files import write_text
from meltemi.formats.text import read_text

MOST_ROWS = 20_000
_DELIMITERS = (";", "\t", "|", ",", " ")
_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eEdD][+-]?\d+)?")


def number(cell: str) -> float | None:
    """The finite number in a cell, with a decimal point or comma; None if it holds none."""
    if not _NUMBER.fullmatch(cell):
        return None
    value = float(cell.lower().replace(",", ".").replace("d", "e"))
    return value if np.isfinite(value) else None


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


def read_table(path: Path, columns: Mapping[str, Sequence[str]]) -> FloatArray:
    """The wanted columns, as (rows, columns). Each has its name and any other accepted names.

    The header may stand below a title and among other columns, in any letter case. A table of
    just the wanted columns needs no header.
    """
    lines = [
        (place, line)
        for place, line in enumerate(read_text(path).split("\n"), start=1)
        if line.strip(' \t,;|"')
    ]
    if len(lines) > MOST_ROWS:
        raise InputError(f"{path}: has over {MOST_ROWS:,} rows; thin it out")
    first, delimiter, positions, width = _layout(path, [line for _, line in lines], columns)

    rows = []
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
        for name, position in zip(columns, positions, strict=True):
            if number(row[position]) is None:
                raise InputError(
                    f"{path}: line {place}: {name} is {row[position][:40]!r}, which is not a "
                    "number; correct it, or remove the line"
                )
        rows.append([number(row[position]) for position in positions])
    if not rows:
        raise InputError(f"{path}: has a header and no rows; add the numbers below it")
    return np.array(rows, dtype=float)


def _layout(
    path: Path, lines: list[str], columns: Mapping[str, Sequence[str]]
) -> tuple[int, str, list[int], int]:
    """The first line of numbers, the delimiter, the wanted columns' places, and the width."""
    accepted = [{_key(each) for each in (name, *others)} for name, others in columns.items()]
    for index, line in enumerate(lines):
        for delimiter in _DELIMITERS:
            keys = [_key(cell) for cell in cells(line.lstrip("#"), delimiter)]
            found = [[at for at, key in enumerate(keys) if key in names] for names in accepted]
            if all(found):
                if any(len(places) > 1 for places in found):
                    raise InputError(f"{path}: the header {line!r} names a column twice; keep one")
                below = lines[index + 1 : index + 2]
                if below and len(cells(below[0], delimiter)) < len(columns):
                    delimiter = " "  # a header with commas over columns set apart by spaces
                return index + 1, delimiter, [places[0] for places in found], len(keys)

    # Any words above the numbers might be a header that gives other units or another order.
    for delimiter in _DELIMITERS if lines else ():
        row = [cell for cell in cells(lines[0], delimiter) if cell]
        if len(row) == len(columns) and all(number(cell) is not None for cell in row):
            return 0, delimiter, list(range(len(columns))), len(columns)
    begins = f"begins with {lines[0][:60]!r}" if lines else "is empty"
    raise InputError(
        f"{path}: has no header that names the columns (it {begins}); "
        f"put the line {','.join(columns)} above the numbers, and give them in those units"
    )


def _key(name: str) -> str:
    return re.sub(r"[\W_]+", "", name).lower()


def write_columns(path: Path, columns: Mapping[str, Any]) -> None:
    values = [np.asarray(column).tolist() for column in columns.values()]
    write_rows(path, [dict(zip(columns, row, strict=True)) for row in zip(*values, strict=True)])


def write_rows(path: Path, rows: Iterable[Mapping[str, Any]]) -> None:
    """A CSV file with a column for every key of any row; None is left blank."""
    rows = list(rows)
    text = io.StringIO()
    names = list(dict.fromkeys(name for row in rows for name in row))
    writer = csv.DictWriter(text, names, lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    write_text(path, text.getvalue())


def read_columns(path: Path) -> dict[str, Any]:
    """A table that meltemi wrote: columns of numbers (NaN where blank), or else of text."""
    with path.open(encoding="utf-8", newline="") as file:
        names, *rows = csv.reader(file)

    def typed(column: tuple[str, ...]) -> Any:
        try:
            return np.array([cell or "nan" for cell in column], dtype=float)
        except ValueError:
            return np.array(column)

    return {name: typed(tuple(row[at] for row in rows)) for at, name in enumerate(names)}
