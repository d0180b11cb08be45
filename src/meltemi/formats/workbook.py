"""A sheet of an .xlsx workbook, as the text that a CSV file would hold."""

import csv
import io
import re
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from zipfile import ZipFile

from meltemi.errors import InputError, nearest
from meltemi.notes import listed, note

MOST_UNPACKED_BYTES, MOST_COLUMNS = 200_000_000, 500
_MOST_SHARED_BYTES = 20_000_000  # of the parts other than sheets, which are parsed whole
_LAST_ROW = 1_048_576
_UNCOMPUTED = re.compile(rb"(</f>|<f [^<>]{0,200}/>)(<v ?/>|<v></v>)?</c>")


def workbook_of(path: Path) -> tuple[Path, str | None] | None:
    """The file and the sheet's name, if the path is `book.xlsx` or `book.xlsx#sheet`."""
    if found := re.fullmatch(r"(?i)(.*\.xls[xm])(?:#(.+))?", path.name):
        return path.with_name(found[1]), found[2]
    return None


def sheet_text(path: Path, name: str | None, most_rows: int) -> str:
    """A sheet's rows as lines of text. It stops soon after `most_rows` that hold something."""
    from openpyxl import load_workbook

    try:
        with path.open("rb") as file, warnings.catch_warnings():
            warnings.simplefilter("ignore")  # on styles and extensions, which hold no values
            _refuse_excess(path, ZipFile(file))
            book = load_workbook(file, read_only=True, data_only=True, keep_links=False)
            sheet, text = _chosen(path, book.worksheets, name), io.StringIO()
            writer, filled = csv.writer(text, delimiter=";", lineterminator="\n"), 0
            for row in _rows(path, sheet):
                writer.writerow(row)
                if (filled := filled + bool(row)) > most_rows:
                    return text.getvalue()
            if _UNCOMPUTED.search(sheet._get_source().read()):
                raise InputError(
                    f"{path}: has formulas that were never computed; open it in a spreadsheet "
                    "program, and save it"
                )
            return text.getvalue()
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever its zip and XML parsers raise
        cause = error.__cause__ or error
        if "Forbidden" in type(cause).__name__:
            raise InputError(f"{path}: declares XML entities; save it again, or as CSV") from None
        raise InputError(
            f"{path}: is no whole .xlsx workbook ({str(cause)[:80]}); save it again, or as CSV"
        ) from None


def _refuse_excess(path: Path, archive: ZipFile) -> None:
    """Python unpacks no more of a part than the size that the archive states."""
    sizes = {part.filename: part.file_size for part in archive.infolist()}
    shared = sum(size for name, size in sizes.items() if not re.search("sheets/|media/", name))
    for size, most, what in (
        (sum(sizes.values()), MOST_UNPACKED_BYTES, "unpacks to"),
        (shared, _MOST_SHARED_BYTES, "has texts and styles of"),
    ):
        if size > most:
            raise InputError(f"{path}: {what} over {most // 10**6} MB; save the table as CSV")


def _chosen(path: Path, sheets: list[Any], name: str | None) -> Any:
    if name is not None:
        by_name = {sheet.title.lower(): sheet for sheet in sheets}
        if name.lower() not in by_name:
            raise InputError(f"{path}: has no sheet named {name!r}; {nearest(name, by_name)}")
        return by_name[name.lower()]
    filled = [sheet for sheet in sheets if any(_rows(path, sheet))]
    first, *others = sorted(filled or sheets, key=lambda sheet: sheet.sheet_state != "visible")
    if filled and others:
        note(
            f"Of {path.name}, the sheet {first.title} is read, and not "
            f"{listed(sheet.title for sheet in others)}. To choose, give it as "
            f"{path.name}#{others[0].title}."
        )
    return first


def _rows(path: Path, sheet: Any) -> Iterator[list[str]]:
    sheet.reset_dimensions()  # some programs state too few
    for count, cells in enumerate(sheet.iter_rows()):
        filled = {at: _text(cell) for at, cell in enumerate(cells) if cell.value is not None}
        if count > _LAST_ROW or max(filled, default=0) >= MOST_COLUMNS:
            raise InputError(f"{path}: has cells beyond column {MOST_COLUMNS} or the last row")
        yield [filled.get(at, "") for at in range(max(filled, default=-1) + 1)]


def _text(cell: Any) -> str:
    value = cell.value
    if type(value) in (int, float) and "%" in re.sub(r'"[^"]*"|\\.', "", cell.number_format):
        return f"{100 * value:.15g}%"  # as the sheet shows it
    return " ".join(str(value).split())
