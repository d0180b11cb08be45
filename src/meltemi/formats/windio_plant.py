"""windIO plants: a whole wind energy system, or its farm, turbine, site or resource alone."""

from dataclasses import replace

import numpy as np

from meltemi.arrays import FloatArray
from meltemi.constants import AIR_DENSITY_KG_M3
from meltemi.farm.plant import TurbineType, cubic_curve
from meltemi.formats import projection
from meltemi.formats.document import Entry
from meltemi.formats.farm_tables import Areas, Layout, checked_curves, checked_polygon
from meltemi.formats.roses import Climate, checked_rose, series_climate
from meltemi.formats.wind_series import Series
from meltemi.notes import note

# Keys, of which such a file has one.
MARKS = {"wind_farm", "layouts", "turbines", "turbine_types", "performance", "site", "boundaries"}
MARKS |= {"energy_resource", "wind_resource"}
_CIRCLE_CORNERS = 720
Axes = dict[str, FloatArray]


def read_layout(file: Entry) -> Layout:
    layouts = (file["wind_farm"] or file)["layouts"]
    if layouts.is_list and len(layouts.items()) > 1:
        note(f"{file.path.name} holds several layouts; the first is used.")
    layout = layouts.items()[0] if layouts.is_list else layouts["initial_layout"] or layouts
    places_m, origin_deg = _places_m(layout["coordinates"])
    names, types = (
        [each.text() for each in layout[key].items()] if layout[key] else None
        for key in ("turbine_identifiers", "turbine_types")
    )
    names = names or [str(at + 1) for at in range(len(places_m))]
    if len({len(places_m), len(set(names)), len(names), len(types or names)}) > 1:
        layout.refuse("needs one x, y, name and type for each turbine; make them agree")
    if (ground := layout["coordinates.z"]) and np.ptp(ground.numbers()):
        note(f"The ground's heights in {file.path.name} are left out.")
    return Layout(names, places_m[:, 0].copy(), places_m[:, 1].copy(), types, None, origin_deg)


def read_types(file: Entry) -> dict[str, TurbineType]:
    farm = file["wind_farm"] or file
    if several := farm["turbine_types"]:
        return {key: _turbine(several[key]) for key in several.names()}
    return {"": _turbine(farm if farm["performance"] else farm["turbines"])}


def read_areas(file: Entry, origin_deg: projection.Origin | None) -> Areas:
    site = file["site"] or file
    if not site["boundaries"]:
        site["boundaries"].refuse("is missing; give a windIO site, or a table of corners")
    return Areas(*(_polygons(site[key], origin_deg) for key in ("boundaries", "exclusions")))


def read_climate(file: Entry) -> Climate:
    site = file["site"] or file
    wind = (site["energy_resource"] or site)["wind_resource"]
    if not wind:
        wind.refuse("is missing; give a windIO plant with its site, or give farm.rose")
    climate, density = _series(wind) if wind["time"] else _rose(wind)
    if density is not None and np.ptp(density):
        note(f"The air's density varies in {wind.path.name}; its mean is used.")
    exponent, height = wind["shear.alpha"], wind["shear.h_ref"] or wind["reference_height"]
    return replace(
        climate,
        height_m=height.number() if height else None,
        shear_exponent=exponent.number() if exponent else None,
        density_kg_m3=None if density is None else float(density.mean().round(9)),
    )


def _rose(wind: Entry) -> tuple[Climate, FloatArray | None]:
    axes = {"wind_direction": _values(wind["wind_direction"]).ravel()}
    if wind["weibull_a"]:
        columns = [_on(axes, wind[key]) for key in ("sector_probability", "weibull_a", "weibull_k")]
        values = np.array([axes["wind_direction"], *columns])
    else:
        axes["wind_speed"] = _values(wind["wind_speed"]).ravel()
        if "turbulence_intensity" in _dimensions(wind["probability"]):
            axes["turbulence_intensity"] = _values(wind["turbulence_intensity"]).ravel()
        probability = _on(axes, wind["probability"])
        if wind["sector_probability"]:
            probability = probability * _on(axes, wind["sector_probability"])
        direction_deg, wind_m_s, *_ = np.meshgrid(*axes.values(), indexing="ij")
        values = np.array([direction_deg, probability, wind_m_s]).reshape(3, -1)
    count, further = values.shape[1], None
    if "turbulence_intensity" in axes:
        intensity: FloatArray | None = np.resize(axes["turbulence_intensity"], count)
        further = [str(each) for each in np.resize(axes["turbulence_intensity"], count)]
    else:
        intensity = _if_on(axes, wind["turbulence_intensity"])
    climate = checked_rose(values, wind.path, [wind.line] * count, intensity, further)
    return climate, _if_on(axes, wind["density"])


def _series(wind: Entry) -> tuple[Climate, FloatArray | None]:
    times = [
        each.text() for each in (wind["time"].items() if wind["time"].is_list else [wind["time"]])
    ]
    axes = {"time": np.zeros(len(times))}
    columns = [_on(axes, wind[key], ["time"]) for key in ("wind_direction", "wind_speed")]
    series = Series(columns[0], columns[1], _if_on(axes, wind["turbulence_intensity"]), times)
    return series_climate(series, wind.path), _if_on(axes, wind["density"])


def _values(entry: Entry) -> FloatArray:
    entry.ignore("dims")
    entry = entry["data"] or entry
    if not entry.is_list:
        return np.array(entry.number())
    rows = [_values(each) if each.is_list else each.number() for each in entry.items()]
    if len({np.shape(row) for row in rows}) > 1:
        entry.refuse("has rows of different lengths; make them agree")
    return np.array(rows)


def _dimensions(entry: Entry) -> list[str]:
    return [each.text() for each in entry["dims"].items()] if entry["data"].is_list else []


def _on(axes: Axes, entry: Entry, of_a_list: list[str] | None = None) -> FloatArray:
    """An array with named dimensions, spread over all the axes."""
    names = of_a_list if of_a_list and entry.is_list else _dimensions(entry)
    if others := set(names) - set(axes):
        entry.refuse(f"varies with {', '.join(sorted(others))}; give one wind for the whole farm")
    values = _values(entry)
    if values.shape != tuple(len(axes[name]) for name in names) or len(set(names)) < len(names):
        entry.refuse("does not have the size of its dims; make them agree")
    values = values.transpose([names.index(name) for name in axes if name in names])
    shape = [len(axis) if name in names else 1 for name, axis in axes.items()]
    return np.broadcast_to(values.reshape(shape), [len(axis) for axis in axes.values()])


def _if_on(axes: Axes, entry: Entry) -> FloatArray | None:
    """As `_on`, but flat, for a figure that a study can do without."""
    if not entry:
        return None
    if others := set(_dimensions(entry)) - set(axes):
        note(f"Not used in {entry.path.name}: {entry.keys}, which varies with {min(others)}.")
        return None
    return _on(axes, entry, list(axes)[:1]).ravel()


def _places_m(
    entry: Entry, origin_deg: projection.Origin | None = None
) -> tuple[FloatArray, projection.Origin | None]:
    east, north = (_values(entry[axis]).ravel() for axis in "xy")
    if len(east) != len(north):
        entry.refuse("needs one y for each x; make them agree")
    if not entry["crs"]:
        return np.c_[east, north], None
    return projection.in_metres(entry.path, np.c_[east, north], entry["crs"].text(), origin_deg)


def _polygons(entry: Entry, origin_deg: projection.Origin | None) -> list[FloatArray]:
    def located(part: Entry) -> FloatArray:
        places_m, own_deg = _places_m(part, origin_deg)
        if own_deg != origin_deg:
            part.refuse("is not in the layout's coordinates; give both the same crs")
        return places_m

    if circle := entry["circle"]:
        turn = np.linspace(0, 2 * np.pi, _CIRCLE_CORNERS, endpoint=False)
        ring_m = circle["radius"].number() * np.c_[np.cos(turn), np.sin(turn)]
        return [checked_polygon(located(circle["center"])[0] + ring_m, f"{entry.path}: the circle")]
    parts = entry["polygons"].items() if entry else []
    parts = [inner for part in parts for inner in (part.items() if part.is_list else [part])]
    return [checked_polygon(located(part), f"{entry.path}: {part.keys}") for part in parts]


def _capped(
    wind_m_s: FloatArray, power_w: FloatArray, rated_w: float
) -> tuple[FloatArray, FloatArray]:
    """A curve that is limited to rated power, with a row wherever it crosses that."""
    excess_w = power_w - rated_w
    rows = np.flatnonzero(excess_w[:-1] * excess_w[1:] < 0)
    shares = excess_w[rows] / (excess_w[rows] - excess_w[rows + 1])
    finer_m_s = np.union1d(wind_m_s, wind_m_s[rows] + shares * np.diff(wind_m_s)[rows])
    return finer_m_s, np.minimum(np.interp(finer_m_s, wind_m_s, power_w), rated_w)


def _turbine(entry: Entry) -> TurbineType:
    entry.ignore("TSR")
    performance = entry["performance"]
    diameter_m, height_m = entry["rotor_diameter"].number(), entry["hub_height"].number()

    def curve(name: str) -> FloatArray:
        table = performance[f"{name}_curve"]
        speeds_m_s, values = (table[f"{name}_{key}"].numbers() for key in ("wind_speeds", "values"))
        if len(speeds_m_s) != len(values) or (np.diff(speeds_m_s) < 0).any():
            table.refuse("needs one value at each of its speeds, which must rise")
        return np.array([speeds_m_s, values])

    if performance["power_curve"]:
        speeds_m_s, power_w = curve("power")
    elif performance["Cp_curve"]:
        speeds_m_s, cp = curve("Cp")
        efficiency = performance["generator_efficiency"].number(1.0)
        power_w = efficiency * cp * AIR_DENSITY_KG_M3 * np.pi / 8 * diameter_m**2 * speeds_m_s**3
        if rated_w := performance["rated_power"].number(0.0):
            speeds_m_s, power_w = _capped(speeds_m_s, power_w, rated_w)
        if not performance["generator_efficiency"]:
            note(
                f"{entry.path.name} gives Cp and no generator_efficiency, so its power, of "
                f"{power_w.max() / 1e3:,.0f} kW at most, is before any losses."
            )
    else:
        low, rated, high = (
            performance[f"{key}_wind_speed"].number() for key in ("cutin", "rated", "cutout")
        )
        if not low < rated < high:
            performance.refuse("needs cut-in, rated and cut-out speeds that rise")
        speeds_m_s, power_w = cubic_curve(performance["rated_power"].number(), low, rated, high)
        note(
            "A windIO turbine without a power curve rises as the cube of the speed above cut-in, "
            "as in the case studies of IEA Wind Task 37."
        )
    ct = curve("Ct")
    wind_m_s = np.union1d(speeds_m_s, np.clip(ct[0], speeds_m_s[0], speeds_m_s[-1]))
    ends_m_s = [
        performance[f"{key}_wind_speed"].number(wind_m_s[end])
        for key, end in (("cutin", 0), ("cutout", -1))
    ]
    if ends_m_s[0] > wind_m_s[0] or ends_m_s[1] < wind_m_s[-1]:
        note(f"The curves in {entry.path.name} are ended at its cut-in and cut-out speeds.")
        wind_m_s = np.unique(wind_m_s.clip(ends_m_s[0], ends_m_s[1]))
    curves = np.array(
        [wind_m_s, np.interp(wind_m_s, speeds_m_s, power_w), np.interp(wind_m_s, *ct)]
    )
    wind_m_s, power_w, thrust = checked_curves(
        curves, entry.path, [performance.line] * len(wind_m_s)
    )
    return TurbineType(wind_m_s, power_w, thrust, diameter_m, height_m)
