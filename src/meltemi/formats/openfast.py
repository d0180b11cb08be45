"""What OpenFAST's input files have in common: `value name` lines, and counted tables."""

import re
from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from meltemi.errors import InputError
from meltemi.formats.table import (
    Columns,
    Line,
    Rows,
    is_comment,
    lines_of,
    number,
    numbers,
    rows_of,
)
from meltemi.notes import collecting_notes, note

_VALUE = r"""@?"[^"]*"|'[^']*'|[^\s!#]+"""


@dataclass(frozen=True)
class InputFile:
    """A file of `value name` lines. Each `name` is a regex, since versions differ in spelling."""

    path: Path
    lines: list[Line]

    def word(self, name: str) -> str | None:
        found = keyword(self.lines, name)
        return found[1].strip("\"'") if found else None

    def number(self, name: str, low: float, high: float) -> float | None:
        """A value that must be from `low` to `high`; None if it is absent, or `default`."""
        found = keyword(self.lines, name)
        if found is None or found[1].strip("\"'").lower() == "default":
            return None
        if (value := number(found[1].strip(","))) is None or not low <= value <= high:
            raise InputError(
                f"{self.path}: line {found[0]}: {name.partition('|')[0]} is {found[1][:20]!r}, "
                f"which is not a number from {low:g} to {high:g}; correct it"
            )
        return value

    def file(self, name: str, *folders: Path) -> Path | None:
        found = keyword(self.lines, name)
        return self.existing(found, *folders) if found else None

    def listed(self, counter: str, name: str) -> list[Line]:
        """The values of a list, which has one to a line."""
        count, first = keyword(self.lines, counter), keyword(self.lines, name)
        if not (count and first):
            raise InputError(f"{self.path}: has no line {name}; add it, below {counter}")
        below = [line for line in self.lines if line[0] >= first[0] and not is_comment(line[1])]
        found = [(place, re.search(_VALUE, text)) for place, text in below]
        return [(place, word[0]) for place, word in found[: count_of(self.path, count)] if word]

    def existing(self, named: Line, *folders: Path) -> Path:
        """The file that a line names, beside this one or else in one of the `folders`."""
        paths = [located(folder, named[1]) for folder in (self.path.parent, *folders)]
        if path := next(filter(is_file, paths), None):
            return path
        raise InputError(
            f"{self.path}: line {named[0]}: {paths[0]} is not there; correct the path, or put the "
            "file there"
        )


def read_input_file(path: Path) -> InputFile:
    return InputFile(path, lines_of(path))


def is_file(path: Path) -> bool:
    try:
        return path.is_file()
    except OSError:  # a name that is too long
        return False


def located(folder: Path, written: str) -> Path:
    """A path that a file gives, which on Windows may have backslashes and any letter case."""
    relative = Path(written.strip("@\"'").replace("\\", "/"))
    path = folder
    for part in relative.parts:
        try:
            alike = (each for each in path.iterdir() if each.name.lower() == part.lower())
            path = path / part if (path / part).exists() else next(alike, path / part)
        except OSError:
            return folder / relative
    return path


def keyword(lines: list[Line], name: str) -> Line | None:
    """The line's number and the value, where an OpenFAST file first gives `value name`."""
    pattern = re.compile(rf"\s*+({_VALUE})\s++(?:{name})(?!\w)", re.IGNORECASE)
    return next(
        ((place, found[1]) for place, text in lines if (found := pattern.match(text))), None
    )


def count_of(path: Path, found: Line) -> int:
    if not (found[1].isdecimal() and len(found[1]) < 10):
        raise InputError(f"{path}: line {found[0]}: {found[1][:20]!r} is not a count; correct it")
    return int(found[1])


def counted_rows(
    path: Path,
    lines: list[Line],
    counter: str,
    columns: Columns,
    optional: Columns | None = None,
    harmless: Collection[str] | None = None,
) -> Rows:
    """The table under a line of names and one of units. OpenFAST reads no row past the count.
    Unless some are named as `harmless`, all the format's other columns are."""
    if (found := keyword(lines, counter)) is None:
        raise InputError(f"{path}: has no line {counter}, which counts its table's rows; add it")
    count, (first, *_) = count_of(path, found), next(iter(columns.values()))
    names = [at for at, (_, text) in enumerate(lines) if re.match(rf"\s*{first}\s", text, re.I)]
    if not names:
        raise InputError(f"{path}: has no line of column names that begins with {first}; add it")
    header, *below = lines[names[0] :]
    units = [] if below and numbers(below[0][1]) else below[:1]
    below = below[len(units) :]
    table = [line for line in below[:count] if not is_comment(line[1])]
    following = below[count : count + 1]
    is_longer = table and following and following[0][0] == table[-1][0] + 1
    if len(table) < count or (is_longer and len(numbers(following[0][1])) > 2):
        raise InputError(
            f"{path}: line {found[0]}: {counter} is {count}, but the table has "
            f"{'fewer' if len(table) < count else 'more'} rows; make them agree"
        )
    header, *table = ((place, text.partition("!")[0]) for place, text in [header, *table])
    harmless = header[1].split() if harmless is None else harmless
    with suppress(InputError), collecting_notes():
        if units and len(units[0][1].split()) == len(header[1].split()):
            return rows_of(path, [header, *units, *table], columns, optional, harmless=harmless)
    rows = rows_of(path, [header, *table], columns, optional, harmless=harmless)
    if units:
        note(f"The units in line {units[0][0]} of {path.name} do not fit; OpenFAST's are taken.")
    return rows
