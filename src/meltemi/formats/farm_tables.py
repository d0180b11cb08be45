"""A farm's tables: its layout and boundary, a turbine's curves, and those by turbine."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from meltemi.arrays import FloatArray, IntArray
from meltemi.errors import InputError, nearest
from meltemi.farm.plant import SpeedUps
from meltemi.farm.yaw_tables import GivenTable, YawBounds
from meltemi.formats import projection
from meltemi.formats.header import Columns, Fallback, find_header, key_of
from meltemi.formats.table import Line, Rows, lines_of, number, refuse_rows, rows_of
from meltemi.notes import listed, note

WIND = ["wind", "wind_speed", "wind_speed_m_s", "speed", "speed_m_s", "ws", "ws_m_s"]
DIRECTION = ["direction", "wind_direction", "wind_direction_deg", "wd", "wd_deg", "sector_deg"]
DIRECTION += [Fallback("dir")]
MOST_YAW_DEG = 60.0
_METRES = {
    "easting_m": [
        "easting",
        "east_m",
        "east",
        "x_m",
        "x",
        *map(Fallback, ("utm_easting", "utm_x")),
    ],
    "northing_m": [
        "northing",
        "north_m",
        "north",
        "y_m",
        "y",
        *map(Fallback, ("utm_northing", "utm_y")),
    ],
}
_DEGREES = {
    "longitude_deg": ["longitude", "lon", "long", "lng", Fallback("xlong")],
    "latitude_deg": ["latitude", "lat", Fallback("ylat")],
}
_TURBINE = ["name", Fallback("id")]
_WATTS = {"power_w": 1.0, "power_kw": 1e3, "power_mw": 1e6}


@dataclass(frozen=True)
class Layout:
    names: Sequence[str]
    east_m: FloatArray
    north_m: FloatArray
    types: Sequence[str] | None = None
    hub_height_m: FloatArray | None = None
    origin_deg: projection.Origin | None = None  # of a layout that was projected


@dataclass(frozen=True)
class Areas:
    """Polygons, each as its corners' eastings and northings."""

    allowed: list[FloatArray]
    excluded: list[FloatArray]


def has_columns(path: Path, lines: list[Line], columns: Columns) -> bool:
    try:
        find_header(path, lines, columns, {}, ())
    except InputError:
        return False
    return True


def _located(
    path: Path, optional: Columns, words: set[str], origin_deg: projection.Origin | None = None
) -> tuple[Rows, FloatArray, projection.Origin | None]:
    """A table of places, those in metres, and the origin if they were projected."""
    lines = lines_of(path)
    if has_columns(path, lines, _METRES) or not any(
        has_columns(path, lines, {name: others}) for name, others in _DEGREES.items()
    ):
        rows = rows_of(path, lines, _METRES, optional, words)
        return rows, np.transpose([rows.numbers[name] for name in _METRES]), None
    rows = rows_of(path, lines, _DEGREES, optional, words)
    degrees = np.transpose([rows.numbers[name] for name in _DEGREES])
    return rows, *projection.projected(path, degrees, origin_deg)


def read_layout(path: Path) -> Layout:
    optional = {"turbine": _TURBINE, "type": ["turbine_type"], "hub_height_m": ["hub_height", "hh"]}
    rows, places_m, origin_deg = _located(path, optional, {"turbine", "type"})
    names = rows.words.get("turbine") or [str(at + 1) for at in range(len(rows.lines))]
    if len(set(names)) == 1 < len(names) and "type" not in rows.words:  # the model, not a name
        names = [str(at + 1) for at in range(len(names))]
    first = np.unique(names, return_index=True)[1]
    is_repeat = ~np.isin(np.arange(len(names)), first)
    refuse_rows(path, rows.lines, is_repeat, "the turbine's name is used above; give each its own")
    is_sum = np.isin(np.char.lower(names), ["total", "sum", "mean", "average"])
    refuse_rows(path, rows.lines, is_sum, "this looks like a summary, not a turbine; remove it")
    types, heights_m = rows.words.get("type"), rows.numbers.get("hub_height_m")
    return Layout(names, places_m[:, 0].copy(), places_m[:, 1].copy(), types, heights_m, origin_deg)


def read_polygons(path: Path, origin_deg: projection.Origin | None) -> list[FloatArray]:
    """The corners of each `region`, in order. `origin_deg` is the layout's."""
    optional = {"region": ["polygon", "area", "zone", "name", Fallback("id")]}
    rows, places_m, own_deg = _located(path, optional, {"region"}, origin_deg)
    if own_deg != origin_deg:
        raise InputError(
            f"{path}: only one of this and the layout is in latitude and longitude; give both alike"
        )
    regions = np.array(rows.words.get("region") or [""] * len(places_m))
    return [
        checked_polygon(
            places_m[regions == name], f"{path}: {f'the region {name}' if name else 'it'}"
        )
        for name in dict.fromkeys(regions)
    ]


def checked_polygon(corners_m: FloatArray, subject: str) -> FloatArray:
    import shapely

    if len(np.unique(corners_m, axis=0)) < 3 or not shapely.MultiPoint(corners_m).convex_hull.area:
        raise InputError(f"{subject} encloses no area; give three corners or more, in order")
    polygon = shapely.Polygon(corners_m)
    # A slight overlap, as digitising leaves, is mended later.
    if abs(shapely.make_valid(polygon).area - polygon.area) > 0.01 * polygon.area:
        raise InputError(
            f"{subject} crosses itself; give its corners in order, and each polygon its own region"
        )
    return corners_m


def read_curves(path: Path) -> FloatArray:
    """The wind, the power in watts, and Ct, in order of the wind. Without a Ct, that is NaN."""
    lines, thrust = lines_of(path), {"ct": ["thrust_coefficient", "thrust_coeff", "c_t"]}
    powers = {name: list[str]() for name in _WATTS}
    rows = rows_of(path, lines, {"wind_m_s": WIND}, thrust | powers)
    units = [name for name in _WATTS if name in rows.numbers]
    if len(units) != 1:
        raise InputError(f"{path}: needs one column of power, with its unit; name it power_kW")
    wind_m_s, power_w = rows.numbers["wind_m_s"], _WATTS[units[0]] * rows.numbers[units[0]]
    ct = rows.numbers.get("ct", np.full(len(wind_m_s), np.nan))
    return checked_curves(np.array([wind_m_s, power_w, ct]), path, rows.lines)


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


def read_speedups(path: Path, names: Sequence[str]) -> SpeedUps:
    columns = {"turbine": _TURBINE, "speedup": ["speed_up", "speed_ratio", "wind_ratio", "ratio"]}
    rows = rows_of(path, lines_of(path), columns, {"direction_deg": DIRECTION}, {"turbine"})
    turbine, ratio = _numbers_of(path, rows, names), rows.numbers["speedup"]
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
    """A turbine keeps its own bounds, and those of `all`."""
    columns = {"min_yaw_deg": ["min_yaw", "min"], "max_yaw_deg": ["max_yaw", "max"]}
    optional = {"turbine": _TURBINE, "wind_m_s": WIND}
    rows = rows_of(path, lines_of(path), columns, optional, {"turbine"})
    low_deg, high_deg = (rows.numbers[name] for name in columns)
    refuse_rows(path, rows.lines, (low_deg > 0) | (high_deg < 0), "the bounds must include 0")
    wind_m_s, everyone = rows.numbers.get("wind_m_s", 0 * low_deg), len(names)
    turbine = np.full(len(low_deg), everyone)
    if "turbine" in rows.words:
        turbine = _numbers_of(path, rows, [*names, "all", "All", "ALL"]).clip(0, everyone)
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


def read_losses(path: Path) -> dict[str, float]:
    columns = {"loss": ["name", "loss_name", "cause", Fallback("category")]}
    columns["loss_percent"] = ["loss_percentage", "percent", "value", "share"]
    rows = rows_of(path, lines := lines_of(path), columns, words={"loss"})
    header = find_header(path, lines, columns, {}, {"loss"})
    if header.first > header.above + 1 and not header.units:  # it was taken for a row of units
        raise InputError(f"{path}: line {lines[header.first - 1][0]} has no loss_percent; give it")
    names, percent = rows.words["loss"], rows.numbers["loss_percent"]
    is_sum = np.char.startswith(np.char.lower(names), "total") & (len(names) > 1)
    for is_bad, cause in (
        ((percent < 0) | (percent >= 100), "the loss is not from 0 to 100 %; correct it"),
        (is_sum, "this looks like the sum of the others; remove it"),
        (np.array([name in names[:at] for at, name in enumerate(names)]), "it is given above"),
    ):
        refuse_rows(path, rows.lines, is_bad, cause)
    return dict(zip(names, percent.tolist(), strict=True))


def _numbers_of(path: Path, rows: Rows, names: Sequence[str]) -> IntArray:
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


def read_measured(path: Path, names: Sequence[str]) -> tuple[Rows, FloatArray, FloatArray]:
    """The rows; which turbines each is the mean of; and their yaw angles."""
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
        for name in (*(listed := rows.words["turbines"][row].split()), *angles):
            if name not in places:
                raise InputError(
                    f"{path}: line {line}: no turbine is named {name!r}; see the layout"
                )
        for name, angle in angles.items():
            if angle is None or abs(angle) > MOST_YAW_DEG:
                raise InputError(f"{path}: line {line}: give yaw_deg as 0, or like {name}=20")
            yaw_deg[row, places[name]] = angle
        members[row, [places[name] for name in listed]] = 1
    return rows, members, yaw_deg
