"""The names that masts, loggers and reanalyses give to the columns of a wind's time series."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from meltemi.formats.header import key_of
from meltemi.formats.text import DELIMITERS, HEADER_LINES, Line, cells, number
from meltemi.formats.units import unit_named, unit_of

POLAR, COMPONENTS = ("direction_deg", "wind_m_s"), ("eastward_m_s", "northward_m_s")
INTENSITY = "turbulence_pct"
_QUANTITIES = {
    "direction_deg": "wd|wdir|dir|direction|sector_deg",
    "wind_m_s": "ws|wspd|spd|speed|wind",
    INTENSITY: "ti|turbint|turbulence_?(?:intensity|intensities)?",
    "eastward_m_s": "u",
    "northward_m_s": "v",
}
_FILLER = r"(?:_?(?:wind|mean|average|avg|at|uid))*"
_HEIGHT = r"(?:_?(\d{1,4}(?:\.\d{1,3})?)_?(m|ft)?)?"
# As in WS_100m, Spd80mN, 100m_speed, WindDir_Avg or "wind speed at 100m"; but not Spd80mNStd.
_NAMES = {
    name: re.compile(
        rf"{_HEIGHT}{_FILLER}_?(?:{words}){_FILLER}{_HEIGHT}(?:(?<=[\dmt])_?[nesw]{{1,2}})?{_FILLER}"
    )
    for name, words in _QUANTITIES.items()
}
_CLOCK = re.compile(
    r"(date|and|time|stamp|valid|utc|local)++|year|month|day|hour|minute|second|mo|dy|hr"
    r"|yyyymmdd|hhmm|t(ime)?(s|sec|min|h)"
)
_LONGEST_NAME = 60
_LEAST_BARE_HEIGHT_M = 10  # a smaller number without a unit, as in WS2, counts the sensors


@dataclass(frozen=True)
class Column:
    name: str  # as it is written, less its unit
    height_m: float | None


@dataclass(frozen=True)
class Heading:
    index: int  # among the lines
    columns: dict[str, Column]  # a speed and a direction, or the two components; any intensity


def is_clock(name: str) -> bool:
    return any(_CLOCK.fullmatch(key_of(each)) for each in (name, _before_bracket(name)))


def find_heading(lines: list[Line], wanted_height_m: float) -> Heading | None:
    """The last line above the numbers that names a wind's columns. Those above it may explain
    the same names."""
    found, delimiter = None, ""
    for index, (_, text) in enumerate(lines[:HEADER_LINES]):
        if found and sum(number(cell) is not None for cell in cells(text, delimiter)) > 1:
            break
        for each in DELIMITERS:
            if columns := _chosen(cells(text.lstrip("#! "), each), wanted_height_m):
                found, delimiter = Heading(index, columns), each
                break
    return found


def names_for(quantity: str, names: list[str]) -> list[str]:
    """Those of a header's names that stand for a quantity, less their units."""
    return [each.name for name in names for each in _readings(quantity, name[:_LONGEST_NAME])]


def _chosen(names: list[str], wanted_m: float) -> dict[str, Column]:
    """Chooses the wind's columns: one without a height first, and then the nearest in height."""
    names = [name for name in names if len(name) < _LONGEST_NAME and number(name) is None]
    for pair in (POLAR, COMPONENTS):
        columns, height_m = {}, wanted_m
        for quantity in (*reversed(pair), INTENSITY):
            if fits := [each for name in names for each in _readings(quantity, name)]:
                offsets_m = [abs(it.height_m - height_m) if it.height_m else -1 for it in fits]
                columns[quantity] = fits[offsets_m.index(min(offsets_m))]
                height_m = next(iter(columns.values())).height_m or wanted_m
        if columns.keys() >= {*pair}:
            return columns
    return {}


def _readings(quantity: str, cell: str) -> Iterator[Column]:
    """The cell as the name of this quantity, with or without a unit at its end."""
    name = _before_bracket(cell)
    for end in (len(name), *(gap.start() for gap in re.finditer("[ _]", name))):
        found = _NAMES[quantity].fullmatch(re.sub(r"[\s@_-]+", "_", name[:end].lower()))
        if found and (end == len(name) or unit_named(name[end:], unit_of(quantity).quantity)):
            height, unit = found.groups()[:2] if found[1] else found.groups()[2:]
            height_m = float(height or 0) * (0.3048 if unit == "ft" else 1)
            is_height = height_m >= _LEAST_BARE_HEIGHT_M or (unit and height_m)
            yield Column(name[:end], height_m if is_height else None)
            return


def _before_bracket(name: str) -> str:
    return re.split(r"[(\[]", name)[0].strip()
