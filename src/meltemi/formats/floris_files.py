"""FLORIS's input files and turbine files, of its versions 3 and 4."""

import re
from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path

import numpy as np

from meltemi.constants import AIR_DENSITY_KG_M3
from meltemi.errors import InputError
from meltemi.farm.plant import TurbineType
from meltemi.formats.document import Entry, read_document
from meltemi.formats.farm_tables import Layout, checked_curves
from meltemi.formats.roses import Climate, checked_rose
from meltemi.formats.text import read_text
from meltemi.notes import note

MARKS = {"farm", "flow_field", "power_thrust_table"}  # keys, of which such a file has one
_OF_OTHER_MODELS = "helix_", "peak_shaving_", "controller_dependent_"  # that FLORIS ignores too


def read_layout(file: Entry) -> Layout:
    farm = _input(file)["farm"]
    east_m, north_m = farm["layout_x"].numbers(), farm["layout_y"].numbers()
    types = [_type_name(each) for each in farm["turbine_type"].items()]
    if len(north_m) != len(east_m) or len(types) not in (1, len(east_m)):
        farm.refuse("needs a layout_y for each layout_x, and one turbine_type or one for each")
    names = [str(at + 1) for at in range(len(east_m))]
    return Layout(names, east_m, north_m, types if len(set(types)) > 1 else None)


def read_types(file: Entry) -> dict[str, TurbineType]:
    if file["power_thrust_table"]:
        return {"": _turbine(file)}
    farm, types = _input(file)["farm"], dict[str, TurbineType]()
    for entry in farm["turbine_type"].items():
        if (name := _type_name(entry)) not in types:
            types[name] = _turbine(entry if entry["turbine_type"] else _looked_up(entry, farm))
    return types if len(types) > 1 else {"": types.popitem()[1]}


def read_climate(file: Entry) -> Climate:
    """Version 4 lists each wind's direction, speed and turbulence; version 3, a grid of them."""
    flow = _input(file)["flow_field"]
    direction_deg, wind_m_s = flow["wind_directions"].numbers(), flow["wind_speeds"].numbers()
    if single := flow["turbulence_intensity"]:
        direction_deg, wind_m_s = np.reshape(np.meshgrid(direction_deg, wind_m_s), (2, -1))
    several = flow["turbulence_intensities"]
    intensity = several.numbers() if several else np.array([single.number(np.nan)])
    try:
        direction_deg, wind_m_s, intensity = np.broadcast_arrays(direction_deg, wind_m_s, intensity)
    except ValueError:
        flow.refuse("needs as many wind_speeds and turbulence_intensities as wind_directions")
    count = len(wind_m_s)
    note(
        f"{file.path.name} gives no frequencies, so its winds share the year equally. For a true "
        "yield, give farm.rose."
    )
    winds, group = np.unique([direction_deg % 360, wind_m_s], axis=1, return_inverse=True)
    repeats, means = np.bincount(group.ravel()), np.bincount(group.ravel(), intensity)
    values, lines = np.array([winds[0], repeats / count, winds[1]]), [flow.line] * len(repeats)
    climate = checked_rose(values, file.path, lines, means / repeats if single or several else None)
    if veer_deg := flow["wind_veer"].number(0.0):
        note(f"Not used in {file.path.name}: the wind's veer of {veer_deg:g}°.")
    height_m = flow["reference_wind_height"].number(-1.0)  # -1 is the hub's
    return replace(
        climate,
        height_m=height_m if height_m > 0 else None,
        shear_exponent=flow["wind_shear"].number() if flow["wind_shear"] else None,
        density_kg_m3=flow["air_density"].number() if flow["air_density"] else None,
    )


def _input(file: Entry) -> Entry:
    if "power_thrust_table" in file.names():
        raise InputError(f"{file.path}: is a FLORIS turbine, and no more; give it as farm.turbine")
    file.ignore("logging", "floris_version")
    return file


def _type_name(entry: Entry) -> str:
    return (entry["turbine_type"] or entry).text()


def _looked_up(entry: Entry, farm: Entry) -> Entry:
    """Finds a turbine by name: in the file's library, beside the file, or in FLORIS's own."""
    name, here, library = entry.text(), entry.path.parent, farm["turbine_library_path"]
    folders = [here / library.text()] if library else []
    folders += [here, here / "turbine_library"]
    if (package := find_spec("floris")) and package.origin:
        folders.append(Path(package.origin).with_name("turbine_library"))
    files = (
        path
        for folder in folders
        if "\0" not in str(folder)
        for path in sorted(folder.glob("*.y*ml"), key=lambda path: (path.stem != name, path))
    )
    if (path := next((each for each in files if _defines(each, name)), None)) is None:
        entry.refuse(
            f"is {name[:40]!r}, but no FLORIS turbine file of that name lies beside this one or in "
            "FLORIS's library; put it here, or give farm.turbine"
        )
    return read_document(path)


def _defines(path: Path, name: str) -> bool:
    try:
        text = read_text(path) if path.is_file() else ""
    except InputError:  # some other file that lies there
        return False
    declares = re.search(rf"""(?m)^turbine_type: *["']?{re.escape(name)}["']? *(#.*)?$""", text)
    return "power_thrust_table" in text and (path.stem == name or bool(declares))


def _turbine(entry: Entry) -> TurbineType:
    entry.ignore("turbine_type", "TSR", "power_thrust_data_file")
    table = entry["power_thrust_table"]
    if (varies := entry["multi_dimensional_cp_ct"]) and varies.text().lower() == "true":
        table.refuse("varies with further conditions, such as waves; give the curves for one")
    if (model := entry["operation_model"]) and model.text() != "cosine-loss":
        note(f"Not used in {entry.path.name}: the operation model {model.text()[:40]}.")
    elif table.is_map:
        table.ignore(*(name for name in table.names() if name.startswith(_OF_OTHER_MODELS)))
    is_old = bool(table["thrust"])  # in version 3, `power` is Cp
    names = "wind_speed", "power", "thrust" if is_old else "thrust_coefficient"
    wind_m_s, power, ct = (table[name].numbers() for name in names)
    if not len(wind_m_s) == len(power) == len(ct):
        table.refuse("needs a power and a thrust for each wind_speed; make them agree")
    density = entry["ref_density_cp_ct"] if is_old else table["ref_air_density"]
    sizes_m = entry["rotor_diameter"].number(), entry["hub_height"].number()
    kind = TurbineType(wind_m_s, 1e3 * power, ct, *sizes_m, density.number(AIR_DENSITY_KG_M3))
    power_w = (
        power * kind.wind_w * entry["generator_efficiency"].number(1.0) if is_old else kind.power_w
    )
    curves = checked_curves(np.array([wind_m_s, power_w, ct]), entry.path, [table.line] * len(ct))
    return replace(kind, wind_m_s=curves[0], power_w=curves[1], ct=curves[2])
