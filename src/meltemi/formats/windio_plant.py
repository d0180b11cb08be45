"""windIO plants: a whole wind energy system, or its farm, turbine or energy resource alone."""

from pathlib import Path

import numpy as np

from meltemi.arrays import FloatArray
from meltemi.constants import AIR_DENSITY_KG_M3
from meltemi.farm.plant import TurbineType
from meltemi.farm.rose import Conditions, Sectors
from meltemi.formats.document import Entry, read_document
from meltemi.formats.farm_tables import Layout, checked_curves, checked_rose


def read_plant_layout(path: Path, notes: list[str]) -> Layout:
    layouts = _farm(path)["layouts"]
    if layouts.is_list and len(layouts.items()) > 1:
        notes.append(f"{path.name} holds several layouts; the first is used.")
    layout = layouts.items()[0] if layouts.is_list else layouts["initial_layout"] or layouts
    east_m, north_m = (layout["coordinates"][axis].numbers() for axis in "xy")
    names, types = (
        [each.text() for each in layout[key].items()] if layout[key] else None
        for key in ("turbine_identifiers", "turbine_types")
    )
    names = names or [str(at + 1) for at in range(len(east_m))]
    if len({len(east_m), len(north_m), len(set(names)), len(names), len(types or names)}) > 1:
        layout.refuse("needs one x, y, name and type for each turbine; make them agree")
    if (ground := layout["coordinates.z"]) and np.ptp(ground.numbers()):
        notes.append(f"The ground's heights in {path.name} are left out.")
    return Layout(names, east_m, north_m, types)


def read_plant_types(path: Path, notes: list[str]) -> dict[str, TurbineType]:
    farm = _farm(path)
    if several := farm["turbine_types"]:
        return {key: _turbine(several[key], notes) for key in several.names()}
    return {"": _turbine(farm if farm["performance"] else farm["turbines"], notes)}


def read_plant_rose(path: Path, notes: list[str]) -> Sectors | Conditions:
    wind = _resource(path)
    if wind["time"]:
        wind["time"].refuse("makes this a time series; give a frequency table or Weibull sectors")
    axes = {"wind_direction": _values(wind["wind_direction"]).ravel()}
    if wind["weibull_a"]:
        columns = [_on(axes, wind[key]) for key in ("sector_probability", "weibull_a", "weibull_k")]
        values = np.array([axes["wind_direction"], *columns])
    else:
        axes["wind_speed"] = _values(wind["wind_speed"]).ravel()
        probability = _on(axes, wind["probability"])
        if wind["sector_probability"]:
            probability = probability * _on(axes, wind["sector_probability"])
        direction_deg, wind_m_s = np.meshgrid(*axes.values(), indexing="ij")
        values = np.array([direction_deg, probability, wind_m_s]).reshape(3, -1)
    return checked_rose(values, wind.path, [wind.line] * values.shape[1], notes)


def read_plant_shear(path: Path) -> tuple[float | None, float | None]:
    """The exponent, and the height of the rose's speeds; each if it is given."""
    wind = _resource(path)
    exponent, height = wind["shear.alpha"], wind["shear.h_ref"] or wind["reference_height"]
    return exponent.number() if exponent else None, height.number() if height else None


def _farm(path: Path) -> Entry:
    file = read_document(path)
    return file["wind_farm"] or file


def _resource(path: Path) -> Entry:
    file = read_document(path)
    site = file["site"] or file
    wind = (site["energy_resource"] or site)["wind_resource"]
    if not wind:
        wind.refuse("is missing; give a windIO plant with its site, or give farm.rose")
    return wind


def _values(entry: Entry) -> FloatArray:
    entry = entry["data"] or entry
    if not entry.is_list:
        return np.array(entry.number())
    rows = [each.numbers() if each.is_list else each.number() for each in entry.items()]
    if len({np.shape(row) for row in rows}) > 1:
        entry.refuse("has rows of different lengths; make them agree")
    return np.array(rows)


def _on(axes: dict[str, FloatArray], entry: Entry) -> FloatArray:
    """An array with named dimensions, spread over all the axes."""
    has_dimensions = entry["data"].is_list
    names = [each.text() for each in entry["dims"].items()] if has_dimensions else []
    if others := set(names) - set(axes):
        entry.refuse(f"varies with {', '.join(sorted(others))}; give one wind for the whole farm")
    values = _values(entry)
    if values.shape != tuple(len(axes[name]) for name in names):
        entry.refuse("does not have the size of its dims; make them agree")
    values = values.transpose([names.index(name) for name in axes if name in names])
    shape = [len(axis) if name in names else 1 for name, axis in axes.items()]
    return np.broadcast_to(values.reshape(shape), [len(axis) for axis in axes.values()])


def _turbine(entry: Entry, notes: list[str]) -> TurbineType:
    performance = entry["performance"]
    diameter_m, height_m = entry["rotor_diameter"].number(), entry["hub_height"].number()

    def curve(name: str) -> FloatArray:
        table = performance[f"{name}_curve"]
        speeds_m_s, values = (table[f"{name}_{key}"].numbers() for key in ("wind_speeds", "values"))
        if len(speeds_m_s) != len(values) or (np.diff(speeds_m_s) < 0).any():
            table.refuse("needs one value at each of its speeds, which must rise")
        return np.array([speeds_m_s, values])

    efficiency = performance["generator_efficiency"].number(1.0)
    if performance["power_curve"]:
        speeds_m_s, power_w = curve("power")
    elif performance["Cp_curve"]:
        speeds_m_s, cp = curve("Cp")
        power_w = efficiency * cp * AIR_DENSITY_KG_M3 * np.pi / 8 * diameter_m**2 * speeds_m_s**3
    else:
        low, rated, high = (
            performance[f"{key}_wind_speed"].number() for key in ("cutin", "rated", "cutout")
        )
        if not low < rated < high:
            performance.refuse("needs cut-in, rated and cut-out speeds that rise")
        speeds_m_s = np.append(np.linspace(low, rated, 60), high)
        share = np.minimum((speeds_m_s - low) / (rated - low), 1)
        power_w = performance["rated_power"].number() * share**3
        notes.append(
            "A windIO turbine without a power curve rises as the cube of the speed above cut-in, "
            "as in the case studies of IEA Wind Task 37."
        )
    ct = curve("Ct")
    wind_m_s = np.union1d(speeds_m_s, np.clip(ct[0], speeds_m_s[0], speeds_m_s[-1]))
    curves = np.array(
        [wind_m_s, np.interp(wind_m_s, speeds_m_s, power_w), np.interp(wind_m_s, *ct)]
    )
    wind_m_s, power_w, thrust = checked_curves(
        curves, entry.path, [performance.line] * len(wind_m_s)
    )
    return TurbineType(wind_m_s, power_w, thrust, diameter_m, height_m)
