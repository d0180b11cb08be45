"""Reading a user's text file, however it was saved, and its lines, cells and numbers."""

import codecs
import csv
import re
from itertools import takewhile
from pathlib import Path

from meltemi.errors import InputError
from meltemi.formats.recognition import binary_kind, kind_of
from meltemi.formats.workbook import sheet_text, workbook_of

MOST_BYTES, MOST_ROWS, MOST_LINE = 20_000_000, 20_000, 20_000
HEADER_LINES = 300  # that may stand above a table's numbers
NO_DATA = 1e30  # no input is so large, but NetCDF and others mark a gap so
DELIMITERS = (";", "\t", "|", ",", " ")
_OPENING_BYTES = 2_000_000
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_PLAIN = {"\r\n": "\n", "\r": "\n", "\N{MINUS SIGN}": "-", "\N{NO-BREAK SPACE}": " ", "\x1a": ""}
_NUMBER = re.compile(r"[+-]?(\d++[.,]?+\d*+|[.,]\d++)([eEdD][+-]?\d++)?")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_COMMENT = re.compile(r'\s*"?(!|#(?![A-Z/0]+[!?]|N/?[A-Z]\b))')
_FILLED_LINE = re.compile(r'(?m)^(?!(?:[^\S\n]|[,;|"])*+(?:--(?:[^\S\n]|[-|])*+[,;]*+)?$).+')
_HOLDS_NUMBER = re.compile(r'(^|[\s,;|"])[+-]?\.?\d[\d.eE+-]*+($|[\s,;|"])')

Line = tuple[int, str]  # its number in the file, and its text


def read_text(path: Path, most_bytes: int = MOST_BYTES) -> str:
    """The file's text, with Unix line ends."""
    return _text(path, most_bytes, most_bytes + 1)


def lines_of(path: Path, most_rows: int = MOST_ROWS, most_bytes: int = MOST_BYTES) -> list[Line]:
    """The numbered lines of a text file or a workbook's sheet, less blank ones and rules."""
    if book := workbook_of(path):
        if _bytes(book[0], most_bytes, 4).startswith(b"PK"):
            return _lines(path, sheet_text(*book, most_rows + HEADER_LINES), most_rows)
        path = book[0]
    # Most files that are past a limit show it in their opening.
    opening = _text(path, most_bytes, _OPENING_BYTES)
    lines = _lines(path, opening, most_rows)
    is_whole = path.stat().st_size <= _OPENING_BYTES and len(opening) < _OPENING_BYTES
    return lines if is_whole else _lines(path, read_text(path, most_bytes), most_rows)


def number(cell: str) -> float | None:
    """The finite number in a cell, with a decimal point or comma; None if it holds none."""
    if not _NUMBER.fullmatch(cell):
        return None
    value = float(cell.lower().replace(",", ".").replace("d", "e"))
    return value if abs(value) < NO_DATA else None


def is_grouped(cell: str) -> bool:
    """Whether a number's point or comma could be a thousands separator, as in 1,958."""
    return _GROUPED.fullmatch(cell) is not None


def is_comment(line: str) -> bool:
    """Whether a line is a remark. A spreadsheet's error, such as #N/A, is a spoilt value."""
    return _COMMENT.match(line) is not None


def cells(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        # A unit in brackets belongs to the name before it.
        return [cell.strip('"') for cell in re.split(r"(?<!\s)\s++(?![(\[])", line.strip())]
    try:
        row = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:
        row = [line]
    return [cell.strip() for cell in row]


def numbers(line: str) -> list[float]:
    """The numbers that a line begins with, whatever its delimiter."""
    used = (delimiter for delimiter in DELIMITERS if delimiter in line or delimiter == " ")
    readings = (takewhile(lambda x: x is not None, map(number, cells(line, at))) for at in used)
    found = [[value for value in reading if value is not None] for reading in readings]
    return max(found, key=len)


def _lines(path: Path, text: str, most_rows: int) -> list[Line]:
    lines, place, start, above = list[Line](), 1, 0, 0
    for found in _FILLED_LINE.finditer(text):
        place, start = place + text.count("\n", start, found.start()), found.start()
        if len(line := found[0]) > MOST_LINE:
            kind = kind_of(path, [line])
            cause = f"it is {kind}, not a table" if kind else "give each row a line of its own"
            raise InputError(f"{path}: line {place} has over {MOST_LINE:,} characters; {cause}")
        if len(lines) < HEADER_LINES and not _HOLDS_NUMBER.search(line):
            above = len(lines) + 1
        lines.append((place, line))
        if len(lines) - above > most_rows:
            raise InputError(f"{path}: has over {most_rows:,} rows; thin it out")
    return lines


def _bytes(path: Path, most_bytes: int, count: int) -> bytes:
    try:
        with path.open("rb") as file:
            raw = b"" if (size := path.stat().st_size) > most_bytes else file.read(count)
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", "it is no path")
        raise InputError(f"{path}: cannot be read ({cause}); check the path") from None
    if max(size, len(raw)) > most_bytes:
        raise InputError(f"{path}: is over {most_bytes // 10**6} MB; is it the right file?")
    return raw


def _text(path: Path, most_bytes: int, count: int) -> str:
    raw = _bytes(path, most_bytes, count)
    if (kind := binary_kind(raw[:200])) or "\0" in (text := _decoded(raw)):
        kind = kind or kind_of(path)
        cause = f" but {kind}" if kind else ""
        remedy = "" if ";" in cause else "; save it as CSV or plain text"
        raise InputError(f"{path}: is not a text file{cause}{remedy}")
    for odd, plain in _PLAIN.items():
        text = text.replace(odd, plain)
    return text


def _decoded(raw: bytes) -> str:
    for mark, encoding in _MARKS.items():
        if raw.startswith(mark):
            return raw.decode(encoding, errors="replace")
    for encoding, high_bytes in (("utf-16-le", raw[1::2]), ("utf-16-be", raw[::2])):
        if high_bytes.count(0) > 0.9 * len(high_bytes):
            return raw.decode(encoding, errors="replace")
    try:
        return raw.decode("utf-8")
    except UnicodeDecodeError:
        # Some code page. Numbers and keys are ASCII in all of them.
        return raw.decode("cp1252", errors="replace")
