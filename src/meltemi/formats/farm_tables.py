"""A farm's tables: its layout, a turbine's curves, the wind rose, and measured powers."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from meltemi.arrays import BoolArray, FloatArray
from meltemi.constants import HOURS_A_YEAR
from meltemi.errors import InputError
from meltemi.farm.rose import Conditions, Sectors, merged
from meltemi.formats.table import Rows, lines_of, number, refuse_rows, rows_of

_EAST = ["easting", "east_m", "east", "x_m", "x"]
_NORTH = ["northing", "north_m", "north", "y_m", "y"]
_WIND = ["wind", "wind_speed", "wind_speed_m_s", "speed", "speed_m_s", "ws", "ws_m_s"]
_DIRECTION = ["direction", "wind_direction", "wind_direction_deg", "wd", "wd_deg", "sector_deg"]
_FREQUENCY = ["frequency", "frequency_percent", "freq", "freq_val", "probability", "hours"]
_WATTS = {"power_w": 1.0, "power_kw": 1e3, "power_mw": 1e6}
_WEIBULL = {"weibull_a_m_s": ["weibull_a", "a", "a_m_s", "scale_m_s"], "weibull_k": ["k", "shape"]}


@dataclass(frozen=True)
class Layout:
    names: Sequence[str]
    east_m: FloatArray
    north_m: FloatArray
    types: Sequence[str] | None = None
    hub_height_m: FloatArray | None = None


def read_layout(path: Path) -> Layout:
    lines = lines_of(path)
    optional = {"turbine": ["name", "id"], "type": ["turbine_type"], "hub_height_m": ["hub_height"]}
    try:
        rows = rows_of(
            path, lines, {"easting_m": _EAST, "northing_m": _NORTH}, optional, {"turbine", "type"}
        )
    except InputError:
        if any(re.search(r"\blat(itude)?(\b|_)", text, re.IGNORECASE) for _, text in lines[:10]):
            raise InputError(
                f"{path}: gives latitude and longitude; project them to easting_m and northing_m, "
                "as in UTM"
            ) from None
        raise
    names = rows.words.get("turbine") or [str(at + 1) for at in range(len(rows.lines))]
    if len(set(names)) == 1 < len(names) and "type" not in rows.words:  # the model, not a name
        names = [str(at + 1) for at in range(len(names))]
    first = np.unique(names, return_index=True)[1]
    is_repeat = ~np.isin(np.arange(len(names)), first)
    refuse_rows(path, rows.lines, is_repeat, "the turbine's name is used above; give each its own")
    is_sum = np.isin(np.char.lower(names), ["total", "sum", "mean", "average"])
    refuse_rows(path, rows.lines, is_sum, "this looks like a summary, not a turbine; remove it")
    east_m, north_m = rows.numbers["easting_m"], rows.numbers["northing_m"]
    return Layout(names, east_m, north_m, rows.words.get("type"), rows.numbers.get("hub_height_m"))


def read_curves(path: Path) -> FloatArray:
    """The wind, the power in watts, and Ct, in order of the wind."""
    columns = {"wind_m_s": _WIND, "ct": ["thrust_coefficient"]}
    optional = {name: list[str]() for name in _WATTS}
    rows = rows_of(path, lines_of(path), columns, optional)
    units = [name for name in _WATTS if name in rows.numbers]
    if len(units) != 1:
        raise InputError(f"{path}: needs one column of power, with its unit; name it power_kW")
    wind_m_s, ct, power = (rows.numbers[name] for name in (*columns, units[0]))
    return checked_curves(np.array([wind_m_s, _WATTS[units[0]] * power, ct]), path, rows.lines)


def checked_curves(curves: FloatArray, path: Path, lines: list[int]) -> FloatArray:
    order = np.argsort(curves[0], kind="stable")
    (wind_m_s, power_w, ct), lines = curves[:, order], [lines[at] for at in order]
    for is_bad, cause in (
        (np.full(len(ct), len(ct) < 2), "this is its only row; give the whole curve"),
        ((wind_m_s < 0) | (wind_m_s > 200), "the wind is not from 0 to 200 m/s; correct it"),
        (np.diff(wind_m_s, prepend=-1) == 0, "the wind speed is given twice; keep one row"),
        ((ct < 0) | (ct > 3), "Ct is not from 0 to 3; give it as a fraction"),
        (power_w < -0.05 * power_w.max(), "the power is negative; correct it"),
        (np.full(len(ct), power_w.max() <= 0), "no speed gives any power; check the columns"),
    ):
        refuse_rows(path, lines, is_bad, cause)
    return np.array([wind_m_s, np.maximum(power_w, 0), ct])


def read_rose(path: Path, notes: list[str]) -> Sectors | Conditions:
    """Weibull sectors, or a frequency table."""
    columns = {"direction_deg": _DIRECTION, "frequency_pct": _FREQUENCY}
    rows = rows_of(path, lines_of(path), columns, {"wind_m_s": _WIND} | _WEIBULL)
    names = list(_WEIBULL) if _WEIBULL.keys() <= rows.numbers.keys() else ["wind_m_s"]
    if names[0] not in rows.numbers:
        raise InputError(
            f"{path}: gives no speeds; add weibull_A_m_s and weibull_k, or a column wind_m_s"
        )
    values = np.array([rows.numbers[name] for name in (*columns, *names)])
    return checked_rose(values, path, rows.lines, notes)


def checked_rose(
    values: FloatArray, path: Path, lines: list[int], notes: list[str]
) -> Sectors | Conditions:
    """Makes a wind rose of directions, frequencies, and either speeds or Weibull's A and k."""
    direction_deg, frequency, *speeds = values
    is_weibull, blows = len(speeds) == 2, frequency > 0
    for is_bad, cause in (
        ((direction_deg < -180) | (direction_deg > 360), "the direction is not from 0° to 360°"),
        (frequency < 0, "the frequency is negative"),
        (np.full(len(blows), not blows.any()), "every frequency is zero"),
        ((speeds[0] < 0) | (speeds[0] > 200), "the speed is not from 0 to 200 m/s"),
        (is_weibull & blows & (speeds[0] == 0), "Weibull's A is zero"),
        (
            is_weibull & blows & ((speeds[-1] < 0.5) | (speeds[-1] > 50)),
            "Weibull's k is not from 0.5 to 50",
        ),
    ):
        refuse_rows(path, lines, is_bad, f"{cause}; correct it")
    if len(np.unique(direction_deg)) > 3 and np.abs(direction_deg).max() < 6.3:
        notes.append(
            f"The directions in {path.name} are all below 6.3°; they are not read as radians."
        )

    keys = [(row[0], *row[2:][: not is_weibull]) for row in values.T]
    is_repeat = ~np.isin(np.arange(len(keys)), np.unique(keys, axis=0, return_index=True)[1])
    refuse_rows(path, lines, is_repeat, "this wind is given above as well; keep one of the rows")
    frequency = frequency * ~_closes_the_circle(values)
    if not _is_whole(total := frequency.sum()):
        notes.append(
            f"The frequencies in {path.name} add up to {total:.4g}, neither 1 nor 100. They are "
            "scaled to fill the year."
        )
    if not is_weibull:
        return merged(direction_deg, speeds[0], frequency / total)
    table = np.array([direction_deg % 360, frequency / total, *np.where(blows, speeds, 1)])
    return Sectors(*table[:, np.lexsort(table[::-1])])


def _closes_the_circle(values: FloatArray) -> BoolArray:
    """The rows at 360° that only repeat those at 0°. Otherwise the two are halves of one sector."""
    is_end = values[0] == 360
    north, end = (sorted(map(tuple, values[1:, values[0] == at].T)) for at in (0, 360))
    with_both, without = values[1].sum(), values[1, ~is_end].sum()
    return is_end & (north == end) & (_miss(with_both) > min(_miss(without), 1e-3))


def _miss(total: float) -> float:
    return min(abs(total / whole - 1) for whole in (1, 100, HOURS_A_YEAR))


def _is_whole(total: float) -> bool:
    return _miss(total) < 0.01


def read_measured(path: Path, names: Sequence[str]) -> tuple[Rows, FloatArray, FloatArray]:
    """The rows; which turbines each is the mean of; and their yaw angles."""
    columns = {"direction_deg": _DIRECTION, "wind_m_s": _WIND, "turbines": ["turbine"]}
    columns["relative_power"] = []
    rows = rows_of(path, lines_of(path), columns, {"yaw_deg": ["yaw"]}, {"turbines", "yaw_deg"})
    relative = rows.numbers["relative_power"]
    refuse_rows(
        path,
        rows.lines,
        (relative < 0) | (relative > 2),
        "relative_power is not a fraction; give it as one",
    )
    members, yaw_deg = np.zeros((2, len(rows.lines), len(names)))
    places = {name: at for at, name in enumerate(names)}
    for row, line in enumerate(rows.lines):
        yawed = rows.words["yaw_deg"][row].split() if "yaw_deg" in rows.words else []
        angles = {
            name: number(text)
            for name, _, text in (each.partition("=") for each in yawed if each != "0")
        }
        for name in (*(listed := rows.words["turbines"][row].split()), *angles):
            if name not in places:
                raise InputError(
                    f"{path}: line {line}: no turbine is named {name!r}; see the layout"
                )
        for name, angle in angles.items():
            if angle is None or abs(angle) > 60:
                raise InputError(f"{path}: line {line}: give yaw_deg as 0, or like {name}=20")
            yaw_deg[row, places[name]] = angle
        members[row, [places[name] for name in listed]] = 1
    return rows, members, yaw_deg
