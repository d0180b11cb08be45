"""Tables that name a farm's turbines: speed-ups, yaw bounds, yaw angles and measured powers."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from meltemi.arrays import FloatArray, IntArray
from meltemi.errors import InputError, nearest
from meltemi.farm.plant import SpeedUps
from meltemi.farm.yaw_tables import MOST_YAW_DEG, GivenTable, YawBounds
from meltemi.formats.farm_tables import DIRECTION, TURBINE, WIND
from meltemi.formats.header import Fallback, key_of
from meltemi.formats.table import Rows, lines_of, number, refuse_rows, rows_of
from meltemi.notes import listed, note


def read_speedups(path: Path, names: Sequence[str]) -> SpeedUps:
    columns = {"turbine": TURBINE, "speedup": ["speed_up", "speed_ratio", "wind_ratio", "ratio"]}
    rows = rows_of(path, lines_of(path), columns, {"direction_deg": DIRECTION}, {"turbine"})
    turbine, ratio = _turbine_indices(path, rows, names), rows.numbers["speedup"]
    direction_deg = rows.numbers.get("direction_deg", 0 * ratio) % 360
    is_odd = (ratio < 0.3) | (ratio > 3)
    refuse_rows(
        path, rows.lines, is_odd, "speedup is not from 0.3 to 3; give 1.05 for 5 % more wind"
    )
    _refuse_repeats(path, rows, turbine, direction_deg, ratio)
    known_deg = np.unique(direction_deg)
    table = np.ones((len(known_deg), len(names)))
    for each in np.unique(turbine):
        own = turbine == each
        table[:, each] = np.interp(known_deg, direction_deg[own], ratio[own], period=360)
    if missing := [name for at, name in enumerate(names) if at not in turbine]:
        note(f"{path.name} has no speed-up for {listed(missing)}; theirs is 1.")
    return SpeedUps(known_deg, table)


def read_yaw_bounds(path: Path, names: Sequence[str]) -> YawBounds:
    """Reads bounds by turbine and speed. The narrower of a turbine's own and `all`'s holds."""
    columns = {"min_yaw_deg": ["min_yaw", "min"], "max_yaw_deg": ["max_yaw", "max"]}
    optional = {"turbine": TURBINE, "wind_m_s": WIND}
    rows = rows_of(path, lines_of(path), columns, optional, {"turbine"})
    low_deg, high_deg = (rows.numbers[name] for name in columns)
    refuse_rows(path, rows.lines, (low_deg > 0) | (high_deg < 0), "the bounds must include 0")
    wind_m_s, everyone = rows.numbers.get("wind_m_s", 0 * low_deg), len(names)
    turbine = np.full(len(low_deg), everyone)
    if "turbine" in rows.words:
        turbine = _turbine_indices(path, rows, [*names, "all", "All", "ALL"]).clip(0, everyone)
    _refuse_repeats(path, rows, turbine, wind_m_s, low_deg + 1j * high_deg)
    speeds_m_s = np.unique(wind_m_s)
    sizes_deg = np.full((2, len(speeds_m_s), everyone + 1), MOST_YAW_DEG)
    for each in np.unique(turbine):
        own = np.flatnonzero(turbine == each)
        own = own[np.argsort(wind_m_s[own])]
        for side, size_deg in enumerate((-low_deg, high_deg)):
            sizes_deg[side, :, each] = np.interp(speeds_m_s, wind_m_s[own], size_deg[own])
    # The narrower of two bounds has a corner where they cross.
    apart_deg = sizes_deg - sizes_deg[..., -1:]
    before_deg, after_deg = apart_deg[:, :-1], apart_deg[:, 1:]
    crosses = before_deg * after_deg < 0
    crossings = np.nonzero(crosses)[1] + before_deg[crosses] / (before_deg - after_deg)[crosses]
    places = np.arange(len(speeds_m_s))
    corners = np.union1d(places, crossings)
    sizes_deg = np.apply_along_axis(lambda line: np.interp(corners, places, line), 1, sizes_deg)
    sizes_deg = np.minimum(sizes_deg[..., :-1], sizes_deg[..., -1:]).round(9)
    return YawBounds(np.interp(corners, places, speeds_m_s), -sizes_deg[0], sizes_deg[1])


def read_yaw_table(path: Path, names: Sequence[str]) -> GivenTable:
    """A table as meltemi writes them. It may leave out the speeds, and turbines that never yaw."""
    angles = {f"yaw_{name}_deg": [f"yaw_deg_{name}", f"yaw_{name}", name] for name in names}
    if not any(key_of(name).isdecimal() for name in names):  # then they go by number too
        for at, others in enumerate(angles.values(), start=1):
            others += [Fallback(f"yaw_deg_{at}"), Fallback(f"yaw_{at}")]
    lines = lines_of(path, most_rows=200_000, most_bytes=100_000_000)
    rows = rows_of(path, lines, {"direction_deg": DIRECTION}, {"wind_m_s": WIND} | angles)
    if not angles.keys() & rows.numbers.keys():
        raise InputError(f"{path}: has no turbine's angles; name a column like yaw_deg_{names[0]}")
    direction_deg = rows.numbers["direction_deg"] % 360
    yaw_deg = np.transpose([rows.numbers.get(name, 0 * direction_deg) for name in angles])
    is_wide = np.abs(yaw_deg).max(axis=1) > MOST_YAW_DEG
    cause = f"an angle is past {MOST_YAW_DEG:g}°; give the offset from the wind, not the heading"
    refuse_rows(path, rows.lines, is_wide, cause)
    wind_m_s = rows.numbers.get("wind_m_s")
    speeds = 0 * direction_deg if wind_m_s is None else wind_m_s
    _refuse_repeats(path, rows, direction_deg, speeds, yaw_deg @ np.cos(np.arange(len(names))))
    return GivenTable(direction_deg, wind_m_s, yaw_deg)


def read_measured(path: Path, names: Sequence[str]) -> tuple[Rows, FloatArray, FloatArray]:
    """Reads measured powers. Returns the rows, and two arrays of (rows, turbines): 1 for each
    turbine in the row's mean, and the yaw angles."""
    columns = {"direction_deg": DIRECTION, "wind_m_s": WIND, "turbines": ["turbine"]}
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
        for name in (*(averaged := rows.words["turbines"][row].split()), *angles):
            if name not in places:
                raise InputError(
                    f"{path}: line {line}: no turbine is named {name!r}; see the layout"
                )
        for name, angle in angles.items():
            if angle is None or abs(angle) > MOST_YAW_DEG:
                raise InputError(f"{path}: line {line}: give yaw_deg as 0, or like {name}=20")
            yaw_deg[row, places[name]] = angle
        members[row, [places[name] for name in averaged]] = 1
    return rows, members, yaw_deg


def _turbine_indices(path: Path, rows: Rows, names: Sequence[str]) -> IntArray:
    """Each row's turbine, as its place among the names."""
    places = {name: at for at, name in reversed(list(enumerate(names)))}
    for line, name in zip(rows.lines, rows.words["turbine"], strict=True):
        if name not in places:
            remedy = nearest(name, names)
            raise InputError(f"{path}: line {line}: no turbine is named {name!r}; {remedy}")
    return np.array([places[name] for name in rows.words["turbine"]])


def _refuse_repeats(
    path: Path, rows: Rows, first: np.ndarray, second: np.ndarray, values: np.ndarray
) -> None:
    """Rows with the same two keys must agree, as one at 360° may with that at 0°."""
    _, earliest, group = np.unique(np.c_[first, second], True, True, axis=0)
    is_other = np.abs(values - values[earliest][group.ravel()]) > 1e-9
    refuse_rows(path, rows.lines, is_other, "this is given above with another value; keep one")
