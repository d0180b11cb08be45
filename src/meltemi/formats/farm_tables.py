"""A farm's tables: its layout and boundary, a turbine's curves, and its further losses."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from meltemi.arrays import FloatArray
from meltemi.errors import InputError
from meltemi.formats import projection
from meltemi.formats.header import Columns, Fallback, find_header, has_columns
from meltemi.formats.table import Rows, lines_of, refuse_rows, rows_of

WIND = ["wind", "wind_speed", "wind_speed_m_s", "speed", "speed_m_s", "ws", "ws_m_s"]
DIRECTION = ["direction", "wind_direction", "wind_direction_deg", "wd", "wd_deg", "sector_deg"]
DIRECTION += [Fallback("dir")]
TURBINE = ["name", Fallback("id")]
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


def _located(
    path: Path, optional: Columns, words: set[str], origin_deg: projection.Origin | None = None
) -> tuple[Rows, FloatArray, projection.Origin | None]:
    """Reads a table of places. Returns its rows, the places in metres, and the origin if they were
    projected from latitude and longitude."""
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
    optional = {"turbine": TURBINE, "type": ["turbine_type"], "hub_height_m": ["hub_height", "hh"]}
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
