"""Finding a table's header, and in it the wanted columns with their units."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NoReturn

from meltemi.errors import InputError
from meltemi.formats.recognition import kind_of
from meltemi.formats.text import DELIMITERS, HEADER_LINES, Line, cells, is_comment, number, numbers
from meltemi.formats.units import Unit, stem_of, unit_named, unit_of, words_of
from meltemi.notes import listed

Columns = Mapping[str, Sequence[str]]  # each one's name, and any other names that it goes by
_MOST_NAME, _MOST_CELLS = 80, 20_000  # the cells that are searched, under all delimiters
_DIMENSIONLESS = re.compile(r"(?:[(\[]\s*[-–−]\s*[)\]]|\s[-–−])$")
DATE = re.compile(r"\d{4}-\d\d-\d\d|\d\d?[./]\d\d?[./]\d{2,4}\b|\b\d\d?:\d\d\b")


class Fallback(str):
    """A name that counts only where a header has none of the column's others."""


@dataclass(frozen=True)
class Header:
    first: int  # of the lines, that in which the numbers begin
    delimiter: str
    names: list[str]  # as written
    places: dict[str, int]  # of the wanted columns
    units: dict[str, Unit] = field(default_factory=dict)  # of those that state one
    above: int = 0  # how many lines stand above it
    dimensionless: Collection[str] = ()  # the wanted columns that it marks so, as in `r (-)`


@dataclass(frozen=True)
class _Match:
    place: int
    unit: Unit | None
    rank: int  # 0: one of the column's names; 1: in another unit; 2: in a unit that is not known
    is_fallback: bool = False

    @property
    def order(self) -> tuple[bool, bool, int]:
        return self.rank == 2, self.is_fallback, self.rank


def key_of(name: str) -> str:
    return re.sub(r"[\W_]+", "", name).lower()


def stems_of(name: str, others: Sequence[str]) -> set[str]:
    return {stem_of(each) for each in (name, *others)}


def find_header(
    path: Path, lines: list[Line], columns: Columns, optional: Columns, words: Collection[str]
) -> Header:
    """The last line above the numbers that names all the `columns`. A remark is one only if it has
    a name for each number in a row."""
    wanted, texts = {**columns, **optional}, [text for _, text in lines[: HEADER_LINES + 2]]
    begin = tuple(stem for name, others in wanted.items() for stem in stems_of(name, others))
    best: tuple[int, str, list[str], list[str], dict[str, list[_Match]]] | None = None
    rank, budget = (0, False), _MOST_CELLS
    for index, text in enumerate(texts[:HEADER_LINES]):
        is_found = rank[0] == len(columns)
        if budget < 0 or (is_found and not is_comment(text) and _has_number(text)):
            break
        for delimiter in DELIMITERS:
            names = cells(text.lstrip("#! "), delimiter)
            budget -= len(names)
            if not any(key_of(name).startswith(begin) for name in names):
                continue
            below = next((each for each in texts[index + 1 :] if not is_comment(each)), "")
            units = _unit_row("".join(texts[index + 1 : index + 2]), delimiter, len(names))
            if is_comment(text) and not units and not _is_as_wide(names, below, delimiter):
                continue
            found = _matches(wanted, names, units, words)
            own = len(found.keys() & columns.keys()), not is_comment(text)
            if own[0] and (own > rank or (own == rank and best and best[0] < index)):
                best, rank = (index, delimiter, names, units, found), own
    if best is None or rank[0] < len(columns):
        if bare := [each for each in DELIMITERS if _begins_with_row(texts, each, len(columns))]:
            return Header(0, bare[0], [*columns], {name: at for at, name in enumerate(columns)})
        if kind_of(path, texts) is None:
            if plain := plain_header(texts):
                index, names = plain
                found = _matches(wanted, names, [], words)
                if not found.keys() >= columns.keys():
                    _refuse_missing(path, lines[index], names, columns, found, texts[index + 1 :])
            if best and len(best[2]) > 1:
                below_it = texts[best[0] + 1 :]
                _refuse_missing(path, lines[best[0]], best[2], columns, best[4], below_it)
        _refuse_headless(path, texts, columns)

    index, delimiter, names, units, found = best
    dimensionless = []
    for name, (match, *others) in list(found.items()):
        written = f"{names[match.place]} {units[match.place] if units else ''}".strip()
        if _DIMENSIONLESS.search(written):
            dimensionless.append(name)
        if match.rank == 2 and (name in columns or units):
            raise InputError(
                f"{path}: line {lines[index][0]}: the column {written[:60]!r} has an unknown or "
                f"a second unit; convert its numbers, and then name it {name}"
            )
        if match.rank == 2:
            del found[name]
        elif others:
            raise InputError(f"{path}: the header {texts[index]!r} names a column twice; keep one")
    below = "".join(texts[index + 1 : index + 2])
    if below and not (units or is_comment(below)) and len(cells(below, delimiter)) < len(columns):
        delimiter = " "  # a header with commas over columns set apart by spaces
    return Header(
        index + 1 + bool(units),
        delimiter,
        names,
        {name: match.place for name, (match, *_) in found.items()},
        {name: match.unit for name, (match, *_) in found.items() if match.unit},
        index,
        dimensionless,
    )


def has_columns(path: Path, lines: list[Line], columns: Columns) -> bool:
    """Whether `find_header` would find these columns."""
    try:
        find_header(path, lines, columns, {}, ())
    except InputError:
        return False
    return True


def _has_number(line: str) -> bool:
    return any(number(cell) is not None for at in DELIMITERS for cell in cells(line, at))


def _is_as_wide(names: list[str], row: str, delimiter: str) -> bool:
    return any(sum(map(bool, cells(row, at))) == sum(map(bool, names)) for at in (delimiter, " "))


def plain_header(texts: list[str]) -> tuple[int, list[str]] | None:
    """A line of names, whatever they are, right above two rows of numbers that are as wide."""
    for index, text in enumerate(texts[:-2]):
        for delimiter in DELIMITERS:
            if len(names := cells(text.lstrip("#! "), delimiter)) < 2:
                continue
            rows = [names, *(cells(each, delimiter) for each in texts[index + 1 : index + 3])]
            if len(names) > 3 and number(rows[1][0]) is not None:
                rows[0] = names[:1] * len(names)  # the other names of a matrix are numbers
            has_numbers = [any(number(cell) is not None for cell in row) for row in rows]
            if has_numbers == [False, True, True] and len({*map(len, rows)}) == 1:
                return index, names
    return None


def _begins_with_row(texts: list[str], delimiter: str, width: int) -> bool:
    """Whether the very first line is a row of numbers. Any words above the numbers might be a
    header that gives another order."""
    row = [cell for cell in cells(texts[0], delimiter) if cell] if texts else []
    return len(row) == width and all(number(cell) is not None for cell in row)


def _unit_row(line: str, delimiter: str, width: int) -> list[str]:
    """The cells of a row of units; none if the line is anything else."""
    is_remark, line = is_comment(line), line.lstrip("#! ")
    row = line.split() if delimiter == " " else cells(line, delimiter)
    if is_remark and not all(re.fullmatch(r"[(\[].*[)\]]|", cell) for cell in row):
        return []
    has_number = any(re.match(r"[-+.]*\d(?!/)", cell) for cell in row) or numbers(line)
    return (row + [""] * width)[:width] if len(row) > 1 and not has_number else []


def _matches(
    wanted: Columns,
    names: list[str],
    units: list[str],
    words: Collection[str],
) -> dict[str, list[_Match]]:
    """For each column, the cells that fit it best. A cell stands for the column that it fits best,
    so that `power_kW` is not also `power_w` in another unit."""
    spellings = {
        name: [
            (is_fallback, {*map(key_of, own)}, {*map(stem_of, own)})
            for is_fallback in (False, True)
            if (own := [it for it in (name, *others) if isinstance(it, Fallback) == is_fallback])
        ]
        for name, others in wanted.items()
    }
    owners: dict[str, list[str]] = {}  # to the letter, which tells the turbine 1-11 from 11-1
    for name, others in wanted.items():
        for each in (name, *others):
            owners.setdefault(each, []).append(name)
    found: dict[str, list[_Match]] = {}
    for at, written in enumerate(names):
        below, fits, key = units[at] if units else "", {}, key_of(written)
        for name in owners.get(written, wanted) if len(written) < _MOST_NAME else ():
            for is_fallback, keys, stems in spellings[name]:
                if not any(map(key.startswith, stems)) and key not in keys:
                    continue
                if name not in words:
                    match = _match(at, written, below, unit_of(name), keys, stems)
                else:
                    is_named = key_of(re.sub(r"[(\[]-?[)\]]", "", written)) in keys
                    match = _Match(at, None, 0) if is_named else None
                if match and name not in fits:
                    fits[name] = replace(match, is_fallback=is_fallback)
        if fits:
            name = min(fits, key=lambda each: fits[each].rank)
            exact = [each for each in fits if not fits[each].rank]
            for each in exact or [name]:
                found.setdefault(each, []).append(fits[each])
    best = {name: min(match.order for match in matches) for name, matches in found.items()}
    return {name: [each for each in found[name] if each.order == best[name]] for name in found}


def _match(
    at: int, written: str, below: str, own: Unit, keys: set[str], stems: set[str]
) -> _Match | None:
    """How a header's cell, with the unit `below` it, fits a column."""
    parts, stated, is_named = words_of(written), None, key_of(written) in keys
    splits = [
        unit
        for cut in range(1, len(parts))
        if "".join(parts[:cut]) in stems
        and (unit := unit_named(" ".join(parts[cut:]), own.quantity))
    ]
    if splits:
        stated = splits[0]
    elif not is_named and not (words_of(below) and key_of(written) in stems):
        bracket = re.fullmatch(r"([^(\[]+)[(\[][^(\[]+[)\]]", written)
        return _Match(at, None, 2) if bracket and key_of(bracket[1]) in stems else None
    elif "%" in written and own.quantity != "share":
        return _Match(at, None, 2)
    if words_of(below) and key_of(written + below) not in keys - stems:
        unit = unit_named(below, own.quantity)
        if unit is None or stated not in (None, unit):
            return _Match(at, None, 2)
        stated = unit
    elif words_of(below):
        stated = unit_named(below, own.quantity) or stated
    return _Match(at, stated, 0 if stated in (None, own) else 1)


def _refuse_missing(
    path: Path,
    line: Line,
    names: list[str],
    columns: Columns,
    found: Collection[str],
    below: list[str],
) -> NoReturn:
    missing = [name for name in columns if name not in found]
    is_series = len(below) > 1 and all(DATE.search(row) for row in below[1:4])
    raise InputError(
        f"{path}: {'is a time series, and ' * is_series}has no column {' or '.join(missing)} "
        f"(line {line[0]} names {listed(filter(None, names))}); "
        + ("add them, or give them those names" if missing[1:] else "add it, or give it that name")
    )


def _refuse_headless(path: Path, texts: list[str], columns: Columns) -> NoReturn:
    if kind := kind_of(path, texts):
        raise InputError(f"{path}: is {kind}, which is not read here; give {','.join(columns)}")
    begins = f"begins with {texts[0][:60]!r}" if texts else "is empty"
    raise InputError(
        f"{path}: has no header that names the columns (it {begins}); "
        f"put the line {','.join(columns)} above the numbers, and give them in those units"
    )
