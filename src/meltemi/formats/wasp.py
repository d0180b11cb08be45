"""WAsP's observed wind climate (.tab) and turbine generator (.wtg) files."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from meltemi.errors import InputError
from meltemi.farm.plant import TurbineType
from meltemi.farm.rose import arcs_of
from meltemi.formats.farm_tables import checked_curves
from meltemi.formats.roses import Climate, checked_rose
from meltemi.formats.table import MOST_ROWS, number, refuse_rows
from meltemi.formats.text import read_text
from meltemi.notes import listed, note

_MOST_SECTORS = 360


def read_tab(path: Path) -> Climate:
    """The lines are a title; the place and the height; the number of sectors, a factor on the
    speeds and an offset of the directions; the sectors' frequencies; and then, for each bin, its
    upper speed and its frequency within each sector."""
    lines = list(enumerate(read_text(path).split("\n"), start=1))[1:]
    rows = {line: text.split() for line, text in lines if text.strip()}
    if not 4 <= len(rows) <= MOST_ROWS:
        raise InputError(f"{path}: is no WAsP wind climate, which has four lines and then its bins")
    places = list(rows)

    def values(row: int, counts: tuple[int, ...], meaning: str) -> Any:
        found = [number(cell) for cell in rows[places[row]]]
        if len(found) not in counts or None in found:
            raise InputError(f"{path}: line {places[row]}: must hold {meaning}; correct it")
        return np.array(found)

    height_m = values(0, (3,), "a latitude, a longitude and a height")[2]
    count, factor, offset_deg, *variant = values(
        1, (3, 4), "the number of sectors, a speed factor and a direction offset"
    )
    if any(variant):
        raise InputError(f"{path}: is a .tab of variant {variant[0]:g}; export the plain kind")
    if count % 1 or not 1 <= count <= _MOST_SECTORS or factor <= 0:
        raise InputError(
            f"{path}: line {places[1]}: needs 1 to {_MOST_SECTORS} sectors and a positive speed "
            "factor; correct it"
        )
    count = int(count)
    percent = values(2, (count,), f"the frequencies of {count} sectors")
    meaning = f"a speed and {count} frequencies"
    table = np.array([values(row, (count + 1,), meaning) for row in range(3, len(places))])
    edges_m_s, within = factor * np.r_[0, table[:, 0]], table[:, 1:]
    is_unordered = np.diff(edges_m_s) <= np.r_[-1e-9, np.zeros(len(table) - 1)]
    refuse_rows(path, places[3:], is_unordered, "the speeds must rise; correct it")
    refuse_rows(path, places[3:], within.min(axis=1) < 0, "a frequency is negative; correct it")
    totals = within.sum(axis=0)
    if ((totals == 0) & (percent > 0)).any():
        raise InputError(f"{path}: a sector has a frequency, but no speeds; correct either")
    if factor != 1 or offset_deg:
        note(f"{path.name} has a speed factor of {factor:g} and an offset of {offset_deg:g}°.")
    sectors_deg = (offset_deg + 360 / count * np.arange(count)) % 360
    direction_deg, wind_m_s = np.meshgrid(sectors_deg, (edges_m_s[1:] + edges_m_s[:-1]) / 2)
    frequency = percent * within / np.where(totals > 0, totals, 1)
    columns = np.array([direction_deg, frequency, wind_m_s]).reshape(3, -1)
    climate = checked_rose(columns, path, np.repeat(places[3:], count).tolist())
    arcs = arcs_of(sectors_deg)
    if count == 1:
        arcs = replace(arcs, from_deg=arcs.from_deg - 180, to_deg=arcs.to_deg + 180)
    return replace(climate, arcs=arcs, height_m=float(height_m) if height_m > 0 else None)


def read_wtg(path: Path, density_kg_m3: float) -> TurbineType:
    """Reads a WAsP turbine; of several tables, the one for the nearest density."""
    root = _parsed(path)

    def value(element: Any, name: str, default: float | None = None) -> float:
        given = {} if element is None else element.attrib
        text = next((text for key, text in given.items() if key.lower() == name.lower()), None)
        if (found := default if text is None else number(text.strip())) is None:
            raise InputError(f"{path}: {name} is missing, or is no number; correct it")
        return found

    if not (tables := root.findall(".//{*}PerformanceTable")):
        raise InputError(
            f"{path}: has no PerformanceTable; give a WAsP turbine file with its curves"
        )
    densities = [value(table, "AirDensity") for table in tables]
    chosen = int(np.abs(np.array(densities) - density_kg_m3).argmin())
    if len(tables) > 1:
        note(
            f"Of the {len(tables)} tables in {path.name}, number {chosen + 1} is used: the first "
            f"with the nearest density, {densities[chosen]:g} kg/m³."
        )
    points = tables[chosen].findall(".//{*}DataPoint")
    names = "WindSpeed", "PowerOutput", "ThrustCoEfficient"
    if not 2 <= len(points) <= MOST_ROWS:
        raise InputError(f"{path}: needs from 2 to {MOST_ROWS:,} DataPoint entries in its table")
    try:
        curves = np.array([[value(point, name) for point in points] for name in names])
        curves = checked_curves(curves, path, list(range(1, len(points) + 1)))
    except InputError as error:
        raise InputError(str(error).replace(": line ", ": DataPoint ")) from None

    strategy, ends_m_s = tables[chosen].find("{*}StartStopStrategy"), curves[0, [0, -1]]
    start, stop = (
        value(strategy, "LowSpeedCutIn", ends_m_s[0]),
        value(strategy, "HighSpeedCutOut", ends_m_s[1]),
    )
    if start < ends_m_s[0] or stop > ends_m_s[1]:
        note(
            f"{path.name} runs from {start:g} to {stop:g} m/s, but gives nothing outside its table."
        )
    wind_m_s = np.unique(curves[0].clip(*np.clip([start, stop], *ends_m_s)))
    power_w, ct = (np.interp(wind_m_s, curves[0], each) for each in curves[1:])
    if len(wind_m_s) < 2 or not power_w.any():
        raise InputError(f"{path}: gives no power between its cut-in and cut-out; correct those")
    unused = []
    if value(tables[chosen], "StationaryThrustCoEfficient", 0):
        unused.append("the thrust at standstill")
    reverse_m_s = value(strategy, "LowSpeedCutOut", start), value(strategy, "HighSpeedCutIn", stop)
    if reverse_m_s != (start, stop):
        unused.append("the hysteresis of starting and stopping")
    heights_m = [
        number((each.text or "").strip()) for each in root.findall("{*}SuggestedHeights/{*}Height")
    ]
    if None in heights_m:
        raise InputError(f"{path}: a suggested Height is no number; correct it")
    unused += [f"the suggested height of {each:g} m" for each in heights_m[1:]]
    if unused:
        note(f"Not used in {path.name}: {listed(unused)}.")
    sizes_m = value(root, "RotorDiameter"), next(filter(None, heights_m), 0.0)
    return TurbineType(wind_m_s, power_w, ct, *sizes_m, densities[chosen])


def _parsed(path: Path) -> Any:
    from defusedxml import DefusedXmlException, ElementTree

    try:
        root = ElementTree.fromstring(read_text(path).lstrip(), forbid_dtd=True)
    except DefusedXmlException:
        raise InputError(f"{path}: declares a DTD or XML entities; remove them") from None
    except (ElementTree.ParseError, ValueError, LookupError) as error:
        raise InputError(f"{path}: is not valid XML ({error}); give a WAsP turbine file") from None
    if not root.tag.endswith("WindTurbineGenerator"):
        raise InputError(f"{path}: is XML of {root.tag[:40]}, not a WAsP turbine file; give one")
    return root
