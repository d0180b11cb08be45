"""Polars: AeroDyn 13 and 15, QBlade, XFOIL, XFLR5, and any table of angle, lift and drag."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import dropwhile, groupby, takewhile
from pathlib import Path

import numpy as np

from meltemi.errors import InputError
from meltemi.formats.openfast import count_of, keyword, located
from meltemi.formats.polar_checks import checked_polar
from meltemi.formats.recognition import kind_of
from meltemi.formats.table import Line, Rows, is_comment, lines_of, number, numbers, rows_of
from meltemi.notes import collecting_notes, note
from meltemi.rotor.polar import Polar

_COLUMNS = {
    "alpha_deg": ["alpha", "aoa", "alfa", "α", "angle", "angle_of_attack"],
    "cl": ["c_lift", "lift", "lift_coefficient"],
    "cd": ["c_drag", "drag", "drag_coefficient"],
}
_REYNOLDS = {"reynolds": ["re", "reynolds_number"]}
# What XFOIL and its kin also write, and a rigid rotor's forces do not depend on.
_HARMLESS = (
    "cm cm25 cmc4 moment cdp cpmin chinge xcp top bot xtr top_xtr bot_xtr top_itr bot_itr l/d cl/cd"
)
_AERODYN_13 = re.compile(r"\s*(\d{1,4})\s.*number of airfoil tables", re.IGNORECASE)
_PARAMETER_LINES = 11  # of AeroDyn 13, between the count of tables and their rows
_ANGLE, _LIFT, _DRAG = (
    re.compile(rf"\b({words})\b", re.IGNORECASE)
    for words in ("alpha(_deg|_rad)?|aoa|angle", "c_?l|lift", "c_?d|drag")
)
IN_ORDER = (0, 1, 2)  # the places of angle, lift and drag

Table = tuple[float | None, Rows]  # with its Reynolds number, if that is stated


@dataclass(frozen=True)
class PolarOptions:
    """What an AeroDyn 15 model chooses of its polars' files."""

    places: Sequence[int] = IN_ORDER
    takes_first: bool = False  # table, whatever its control setting


AS_WRITTEN = PolarOptions()


@dataclass(frozen=True)
class PolarFile:
    polar: Polar  # the first
    reynolds: float | None
    outline: Path | None  # that the file points to
    notes: list[str]
    by_reynolds: dict[float, Polar] = field(default_factory=dict)  # if it holds several


def is_polar(path: Path) -> bool:
    """Whether a file is a polar, and not an outline, whose rows hold two numbers."""
    with collecting_notes(passed_on=False):
        lines = [text for _, text in lines_of(path)]
    rows = [row for text in lines[:1000] if len(row := numbers(text)) > 1]
    is_wide = sum(len(row) > 2 and row[2] != 0 for row in rows) > len(rows) / 2
    named = any(_AERODYN_13.match(text) or "numalf" in text.lower() for text in lines)
    return is_wide or named or any(_is_header(text, len(rows) < 5) for text in lines[:100])


def read_polar(path: Path, options: PolarOptions = AS_WRITTEN) -> PolarFile:
    with collecting_notes() as notes:
        lines = lines_of(path)
        tables = _tables(path, lines, options)
        stated = [reynolds for reynolds, _ in tables]
        if len(tables) > 1 and not all(stated):
            tables = tables[:1]
        polars: dict[float | None, Polar] = {}
        for reynolds, rows in tables:
            if reynolds not in polars:
                where = [f"line {place}" for place in rows.lines]
                polar = Polar(*(rows.numbers[name] for name in _COLUMNS))
                polars[reynolds] = checked_polar(polar, str(path), where, path.name)
        if len(polars) < len(stated):
            note(
                f"{path.name} holds {len(stated)} tables. Of those that no Reynolds number tells "
                "apart, the first is used."
            )
    named = keyword(lines, "NumCoords|FOILNAME")
    is_file = named and (named[1].startswith("@") or named[1].lower().endswith(".afl"))
    outline = located(path.parent, named[1]) if named and is_file else None
    several = {each: polars[each] for each in sorted(filter(None, polars)) if len(polars) > 1}
    return PolarFile(polars[stated[0]], stated[0], outline, notes, several)


def plain_rows(path: Path, lines: list[Line], places: Sequence[int] = IN_ORDER) -> Rows:
    """Rows without a header."""
    rows = {place: numbers(text) for place, text in lines if not is_comment(text)}
    for place, text in lines:
        if place in rows and len(rows[place]) <= max(places):
            raise InputError(
                f"{path}: line {place}, {text.strip()[:40]!r}, is not an angle, a lift and a drag; "
                "correct it, or remove the line"
            )
    if not rows:
        raise InputError(f"{path}: holds no rows of angle, lift and drag; add them")
    columns = np.array([[row[at] for row in rows.values()] for at in places])
    return Rows(list(rows), dict(zip(_COLUMNS, columns, strict=True)), {})


def _is_header(line: str, may_be_prose: bool) -> bool:
    """Whether it names two of the columns, and is no sentence about an outline."""
    count = sum(bool(each.search(line)) for each in (_ANGLE, _LIFT, _DRAG))
    return count > 1 and (may_be_prose or not re.search(r"[=:]|[a-z] [a-z]+ [a-z]+ [a-z]", line))


def _tables(path: Path, lines: list[Line], options: PolarOptions) -> list[Table]:
    if keyword(lines, "NumAlf"):
        return _aerodyn_15(path, lines, options)
    for at, (_, text) in enumerate(lines):
        if found := _AERODYN_13.match(text):
            return _aerodyn_13(path, lines[at + 1 :], int(found[1]))
        if re.match(r"\s*REYNOLDS\s+\d", text) and keyword(lines, "POLARNAME"):
            return _qblade(path, lines[at:])
    bare = [text for _, text in lines if not is_comment(text)]
    has_no_header = bool(bare) and len(numbers(bare[0])) > 2
    try:
        with collecting_notes():
            rows = rows_of(path, lines, _COLUMNS, _REYNOLDS, harmless=_HARMLESS.split())
    except InputError:
        if not has_no_header or kind_of(path, bare[:100]):
            raise
        if bare[0] != lines[0][1]:
            note(f"No header names the columns of {path.name}; they are read as angle, lift, drag.")
        rows = plain_rows(path, lines)
    if "reynolds" not in rows.numbers:
        return [(_stated_reynolds(lines), rows)]
    return _by_column(path, rows)


def _by_column(path: Path, rows: Rows) -> list[Table]:
    reynolds = rows.numbers["reynolds"]
    values = list(dict.fromkeys(reynolds.tolist()))
    if len(values) > len(reynolds) / 2 or min(values) <= 0:  # as at a fixed lift
        note(f"The Reynolds numbers in {path.name} mark no tables, and are not used.")
        return [(None, rows)]
    if (factor := 1e6 if max(values) < 100 else 1) > 1:
        note(f"The Reynolds numbers in {path.name} are taken to be in millions.")
    return [
        (
            factor * value,
            Rows(
                np.array(rows.lines)[reynolds == value].tolist(),
                {name: column[reynolds == value] for name, column in rows.numbers.items()},
                {},
            ),
        )
        for value in values
    ]


def _aerodyn_15(path: Path, lines: list[Line], options: PolarOptions) -> list[Table]:
    lines, tables, start = [line for line in lines if not is_comment(line[1])], [], 0
    counted, controls = keyword(lines, "NumTabs"), []
    for at, line in enumerate(lines):
        if found := keyword([line], "NumAlf"):
            below = lines[at + 1 :]
            rows = list(takewhile(lambda line: not keyword([line], "Re|NumAlf"), below))
            if len(rows) != count_of(path, found):
                raise InputError(
                    f"{path}: line {found[0]}: NumAlf is {found[1]}, but {len(rows)} rows follow; "
                    "make them agree"
                )
            stated = keyword(lines[start:at], "Re")
            tables.append(
                (_millions(stated[1]) if stated else None, plain_rows(path, rows, options.places))
            )
            control = keyword(lines[start:at], "UserProp|Ctrl")
            controls.append((number(control[1]) or 0.0) if control else 0.0)
            start = at + 1
    if not tables:
        raise InputError(f"{path}: has NumAlf only in a remark; put it above the rows")
    if counted and 0 < (count := count_of(path, counted)) < len(tables):
        note(f"NumTabs in {path.name} is {count}, so its further tables are not used.")
        tables = tables[:count]
    return tables if options.takes_first else _neutral(path, tables, controls[: len(tables)])


def _neutral(path: Path, tables: list[Table], controls: list[float]) -> list[Table]:
    """Of tables for several settings of a flap or the like, those of the one nearest to 0."""
    if len({*controls}) == 1 or len({reynolds for reynolds, _ in tables}) == len(tables):
        return tables
    nearest = min(controls, key=abs)
    note(
        f"{path.name} has tables for UserProp from {min(controls):g} to {max(controls):g}; that "
        f"for {nearest:g} is used."
    )
    return [table for table, control in zip(tables, controls, strict=True) if control == nearest]


def _aerodyn_13(path: Path, lines: list[Line], count: int) -> list[Table]:
    """AeroDyn 13's tables, which stand side by side, or one below the other with EOT after each."""
    if count > 1 and lines and len(labels := numbers(lines[0][1])) >= count:
        rows = list(takewhile(lambda line: not _is_end(line), lines[_PARAMETER_LINES:]))
        width = (len(numbers(rows[0][1])) - 1) / count if rows else 0
        if width not in (2, 3):
            raise InputError(
                f"{path}: its rows do not hold an angle, then lift and drag for each of {count} "
                "tables; correct the count, or the rows"
            )
        are_reynolds = re.search(r"(?i)\b(re|reynolds)\b", lines[0][1]) and min(labels) > 0
        return [
            (
                (label if label > 1e3 else 1e6 * label) if are_reynolds else None,
                plain_rows(path, rows, (0, 1 + at * int(width), 2 + at * int(width))),
            )
            for at, label in enumerate(labels[:count])
        ]
    parts = [list(part) for is_end, part in groupby(lines, _is_end) if not is_end] or [[]]
    return [
        (
            _stated_reynolds(part),
            plain_rows(path, list(dropwhile(lambda line: len(numbers(line[1])) < 3, part))),
        )
        for part in parts[: max(count, 1)]
    ]


def _is_end(line: Line) -> bool:
    return "EOT" in line[1].upper()


def _qblade(path: Path, lines: list[Line]) -> list[Table]:
    """QBlade's tables, from its line of Reynolds numbers on. They share one column of angles."""
    reynolds = numbers(lines[0][1].split(maxsplit=1)[1])
    header, *rows = list(dropwhile(lambda line: "AOA" not in line[1].upper(), lines)) or lines[:1]
    names = re.findall(r"(?<!\S)[A-Z]+(?:_[A-Z]+)?", header[1].upper())
    lifts, drags = ([at for at, name in enumerate(names) if name == of] for of in ("CL", "CD"))
    if not len(lifts) == len(drags) == len(reynolds) > 0:
        raise InputError(
            f"{path}: line {header[0]}: needs the columns AOA, then CL and CD for each of the "
            f"{len(reynolds)} Reynolds numbers; export it again from QBlade"
        )
    return [
        (each if each > 0 else None, plain_rows(path, rows, (0, lift, drag)))
        for each, lift, drag in zip(reynolds, lifts, drags, strict=True)
    ]


def _millions(text: str) -> float | None:
    return max(number(text) or 0, 0) * 1e6 or None


def _stated_reynolds(lines: list[Line]) -> float | None:
    for _, text in lines[:60]:
        if found := re.search(r"\bRe\s*=\s*([\d.]+)\s*e\s*\+?0?(\d)\b", text):
            return (number(found[1]) or 0) * 10 ** int(found[2]) or None
        if found := re.match(r"\s*(\S+)\s+(Re\s|Reynolds numbers? in millions)", text):
            return _millions(found[1])
        if found := re.match(r"Reynolds number\W+(\d{4,10})\W*$", text):
            return float(found[1]) or None
    return None
