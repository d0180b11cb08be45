"""A time series of the wind's speed and direction, as a mast or a reanalysis gives it."""

import csv
import re
import warnings
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from meltemi.arrays import BoolArray, FloatArray
from meltemi.errors import InputError
from meltemi.formats.angles import spelled_deg
from meltemi.formats.farm_tables import DIRECTION, WIND
from meltemi.formats.header import DATE, Header, find_header, plain_header
from meltemi.formats.mast_columns import (
    COMPONENTS,
    INTENSITY,
    POLAR,
    find_heading,
    is_clock,
    names_for,
)
from meltemi.formats.table import Line, cells, is_comment, number, rows_under
from meltemi.formats.text import HEADER_LINES
from meltemi.notes import note

MOST_ROWS, MOST_BYTES = 2_000_000, 200_000_000
_LEAST_UNDATED_ROWS, _SAMPLE_ROWS = 100, 200
_SPACED_TIME = re.compile(r"(\d[-./]\d+[-./]\d+) +(?=\d\d?:)")


@dataclass(frozen=True)
class Series:
    """A series' samples, with NaN for a gap."""

    direction_deg: FloatArray
    wind_m_s: FloatArray
    intensity: FloatArray | None
    times: list[str]  # as written, if they are
    height_m: float | None = None


def read_series(path: Path, lines: list[Line], wanted_height_m: float) -> Series | None:
    """Reads the columns nearest to a height. Returns None for a table that is no series."""
    if (heading := find_heading(lines, wanted_height_m)) is None:
        _refuse_if_dated(path, lines)
        return None
    titles = [(line, f"# {text}") for line, text in lines[: heading.index]]
    lines = titles + lines[heading.index :]
    wanted = {quantity: [each.name] for quantity, each in heading.columns.items()}
    columns = {name: others for name, others in wanted.items() if name != INTENSITY}
    header = find_header(path, lines, columns, wanted, ())
    body = [line for line in lines[header.first :] if not is_comment(line[1])]
    if body and not re.search(r"\d", body[0][1]):  # a logger's row of Avg, Std and Max
        del body[0]
    clocks = [name for name in header.names if is_clock(name)]
    if body and not header.names[0] and DATE.search(cells(body[0][1], header.delimiter)[0]):
        clocks.insert(0, "")  # an index that has no name
    # Without times, any further column might be the frequency of a rose.
    is_bare = (
        sum(map(bool, header.names)) == len(header.places) and len(body) >= _LEAST_UNDATED_ROWS
    )
    if clocks and not body:
        raise InputError(f"{path}: has a header and no rows; add the numbers below it")
    if not (clocks or is_bare):
        return None
    if header.delimiter == " " and len(clocks) == 1:  # whose date and time are then two cells
        body = [(line, _SPACED_TIME.sub(r"\1T", text)) for line, text in body]
    table = _columns(
        path, body, header, [*header.places.values(), *map(header.names.index, clocks)]
    )
    values = {name: _numbers(name, each) for name, each in zip(header.places, table, strict=False)}
    if INTENSITY in values and np.isnan(values[INTENSITY]).all():
        note(f"Not used in {path.name}: the turbulence intensity, which has no valid value.")
        del values[INTENSITY], header.places[INTENSITY]

    # The table reader is too slow for all the rows, but finds the units and notes from a few.
    is_whole = np.isfinite(sum(values.values(), np.zeros(len(body))))
    if not is_whole.any():
        is_whole[0] = True  # which it refuses, with the cause
    ends = [np.argmax(np.where(is_whole, np.abs(each), -1)) for each in values.values()]
    sample = np.union1d(np.flatnonzero(is_whole)[:_SAMPLE_ROWS], ends)
    few = lines[: header.first] + [body[row] for row in sample]
    converted = rows_under(path, few, header, wanted, harmless=clocks).numbers
    for name, each in values.items():
        if np.isnan(each[sample]).any():
            raise InputError(f"{path}: {name} has a unit in its cells; give that in the header")
        each *= (np.abs(converted[name]).max() or 1) / (np.abs(each[sample]).max() or 1)
    times = [" ".join(parts) for parts in zip(*table[len(table) - len(clocks) :], strict=True)]
    height_m = next(iter(heading.columns.values())).height_m
    return Series(*_winds(path, values), values.get(INTENSITY), times, height_m)


def _refuse_if_dated(path: Path, lines: list[Line]) -> None:
    """Names the column that a series lacks, where that of a rose would mislead."""
    texts = [text for _, text in lines[:HEADER_LINES]]
    _, names = plain_header(texts) or (0, [])
    if any(map(is_clock, names)) or (len(texts) > 1 and DATE.search(texts[-1])):
        usual = zip(POLAR, (DIRECTION, WIND), strict=True)
        columns = {name: [*others, *names_for(name, names)] for name, others in usual}
        find_header(path, lines, columns, {}, ())


def _winds(path: Path, values: dict[str, FloatArray]) -> tuple[FloatArray, FloatArray]:
    """The directions and the speeds."""
    if "wind_m_s" in values:
        return values["direction_deg"], values["wind_m_s"]
    note(f"The u and v in {path.name} are read as the wind toward the east and toward the north.")
    east_m_s, north_m_s = (values[name] for name in COMPONENTS)
    return np.degrees(np.arctan2(-east_m_s, -north_m_s)) % 360, np.hypot(east_m_s, north_m_s)


def _columns(path: Path, body: list[Line], header: Header, places: list[int]) -> list[list[str]]:
    width, table = len(header.names), [list[str]() for _ in places]
    texts = (text for _, text in body)
    is_spaced = header.delimiter == " "
    rows = map(str.split, texts) if is_spaced else csv.reader(texts, delimiter=header.delimiter)
    try:
        for (line, _), row in zip(body, rows, strict=True):
            if len(row) != width:
                if any(row[width:]) or (is_spaced and len(row) < width):
                    raise InputError(
                        f"{path}: line {line} does not have the header's {width} columns; with "
                        "decimal commas or gaps, separate the columns by semicolons"
                    )
                row += [""] * width
            for column, place in zip(table, places, strict=True):
                column.append(row[place])
    except (csv.Error, ValueError):
        raise InputError(f"{path}: has a quotation mark that is not closed; remove it") from None
    return table


def _numbers(name: str, column: list[str]) -> FloatArray:
    known = {text: number(text.strip()) for text in set(column)}
    known |= {text: spelled_deg(name, text) for text, value in known.items() if value is None}
    return np.array([known[text] for text in column], dtype=float)


def note_coverage(series: Series, is_good: BoolArray, path: Path) -> None:
    """Notes where the samples would weigh a year unevenly."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # on time zones, which do not matter here
            texts = [text.strip().removesuffix("Z") for text in series.times]
            times = np.array(texts, dtype="datetime64[s]")
    except (ValueError, OverflowError):
        times = np.array([], dtype="datetime64[s]")
    if len(times) != len(is_good) or np.isnat(times).any() or "-" not in series.times[0]:
        note(f"{path.name} has no times like 2024-01-31 23:50, so its seasons are not checked.")
        return
    times = np.sort(times[is_good])
    steps_s = np.diff(times).astype(float)
    if (repeats := np.count_nonzero(steps_s == 0)) > 1e-3 * len(times):
        note(f"{repeats:,} rows of {path.name} repeat an earlier time. They count as well.")
    lengths_s, counts = np.unique(steps_s[steps_s > 0], return_counts=True)
    if (counts > 0.05 * len(times)).sum() > 1 and np.ptp(lengths_s[counts > 0.05 * len(times)]) > 5:
        note(f"The rows of {path.name} are unevenly spaced in time, but are weighed alike.")
    months = np.bincount(times.astype("datetime64[M]").astype(int) % 12, minlength=12)
    if months.min() < 0.6 * months.max():
        note(
            f"{path.name} does not cover the seasons evenly: it has {months.min():,} rows in one "
            f"month of the year and {months.max():,} in another. The yield takes it for a year."
        )
