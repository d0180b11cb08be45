"""The tables that meltemi writes, and reads back."""

import csv
import io
import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from meltemi.arrays import Columns
from meltemi.files import write_text

# A spreadsheet would take text that begins so for a formula, unless it has an apostrophe before it.
_FORMULA = r"(?='*\s*[=+@-])"


def write_columns(path: Path, columns: Mapping[str, Any]) -> None:
    values = [np.asarray(column).tolist() for column in columns.values()]
    write_rows(path, [dict(zip(columns, row, strict=True)) for row in zip(*values, strict=True)])


def write_rows(path: Path, rows: Iterable[Mapping[str, Any]]) -> None:
    """A CSV file with a column for every key of any row; None is left blank."""
    rows, text = list(rows), io.StringIO()
    names = list(dict.fromkeys(name for row in rows for name in row))
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(map(_guarded, names))
    writer.writerows([_guarded(row.get(name)) for name in names] for row in rows)
    write_text(path, text.getvalue())


def read_tables(folder: Path, *names: str) -> dict[str, Columns]:
    """Those of the folder's tables, by name, that are there."""
    paths = {name: folder / f"{name}.csv" for name in names}
    return {name: read_columns(path) for name, path in paths.items() if path.exists()}


def read_columns(path: Path) -> dict[str, NDArray]:
    """Columns of numbers (NaN where blank), or else of text."""
    with path.open(encoding="utf-8", newline="") as file:
        names, *rows = csv.reader(file)

    def typed(column: tuple[str, ...]) -> Any:
        try:
            return np.array([cell or "nan" for cell in column], dtype=float)
        except ValueError:
            return np.array([*map(_unguarded, column)])

    return {
        _unguarded(name): typed(tuple(row[at] for row in rows)) for at, name in enumerate(names)
    }


def _guarded(cell: Any) -> Any:
    if not isinstance(cell, str):
        return cell
    return re.sub(f"^{_FORMULA}", "'", cell.replace("\r", " "))


def _unguarded(cell: str) -> str:
    return re.sub(f"^'{_FORMULA}", "", cell)
