"""The farm's result files that describe it: its turbines, their curves, a layout, and a flow."""

from pathlib import Path

import numpy as np

from meltemi.arrays import FloatArray
from meltemi.farm.layout.boundary import Boundary
from meltemi.farm.plant import Farm
from meltemi.farm.power import wind_axes
from meltemi.farm.wakes.site import Site
from meltemi.farm.wakes.solver import speed_map
from meltemi.formats import paraview
from meltemi.formats.csv_files import write_columns, write_rows
from meltemi.formats.projection import unprojected
from meltemi.studies.farm.inputs import FarmInputs

_MAP_POINTS = 400  # along its longer side


def write_turbines(
    folder: Path, given: Farm, farm: Farm, energy_gwh: dict[str, FloatArray]
) -> None:
    columns = {"turbine": farm.names, "easting_m": farm.east_m, "northing_m": farm.north_m}
    columns |= {"hub_height_m": farm.hub_height_m, "diameter_m": farm.diameter_m} | energy_gwh
    if "layout_aep_gwh" in energy_gwh:
        columns |= {"given_easting_m": given.east_m, "given_northing_m": given.north_m}
    if not farm.counts.all():
        columns["status"] = np.select([farm.counts, farm.runs], ["own", "neighbour"], "off")
    write_columns(folder / "turbines.csv", columns)


def write_curves(folder: Path, farm: Farm) -> None:
    """The curves as they are used: at the site's density, and with any assumed Ct."""
    rows = [
        {"type": number + 1, "wind_m_s": wind_m_s, "power_w": power_w, "ct": ct}
        for number, kind in enumerate(farm.types)
        for wind_m_s, power_w, ct in np.c_[kind.wind_m_s, kind.power_w, kind.ct].tolist()
    ]
    write_rows(folder / "curves.csv", rows)


def write_layout(folder: Path, inputs: FarmInputs, boundary: Boundary) -> None:
    """Writes the boundary, and the layout in a form that `farm.layout` takes."""
    farm = inputs.farm
    columns: dict[str, object] = {"easting_m": farm.east_m, "northing_m": farm.north_m}
    if list(farm.names) != [str(at + 1) for at in range(len(farm.names))]:
        columns["turbine"] = farm.names
    if len(farm.types) > 1:
        columns["type"] = np.array(inputs.type_names)[farm.type_of]
    usual_m = np.array([kind.hub_height_m for kind in farm.types])[farm.type_of]
    if (farm.hub_height_m != usual_m).any():
        columns["hub_height_m"] = farm.hub_height_m
    if inputs.origin_deg:
        longitude_deg, latitude_deg = unprojected(farm.places_m, inputs.origin_deg).T
        columns |= {"latitude_deg": latitude_deg, "longitude_deg": longitude_deg}
    write_columns(folder / "layout.csv", columns)
    names = "from_easting_m", "from_northing_m", "to_easting_m", "to_northing_m"
    write_columns(folder / "boundary.csv", dict(zip(names, boundary.outline_m.T, strict=True)))


def write_maps(
    folder: Path, inputs: FarmInputs, site: Site, shown: int, yaw_deg: FloatArray
) -> None:
    farm, winds = inputs.farm, inputs.conditions
    direction_deg, wind_m_s = float(winds.direction_deg[shown]), float(winds.wind_m_s[shown])
    axes, size_m = wind_axes(direction_deg), farm.diameter_m.max()
    places_m = np.c_[site.east_m, site.north_m] @ axes.T
    low_m = places_m.min(axis=0) - 2 * size_m
    high_m = places_m.max(axis=0) + size_m * np.array([7, 2])
    counts = np.maximum(_MAP_POINTS * (high_m - low_m) / (high_m - low_m).max(), 60).astype(int)
    x_m, y_m = (np.linspace(*each) for each in zip(low_m, high_m, counts, strict=True))
    height_m = float(np.median(farm.hub_height_m))
    is_level = np.isclose(off_m := np.abs(farm.hub_height_m - height_m), off_m.min())
    free_m_s = wind_m_s * farm.wind_ratio_from(np.array([direction_deg]))[0, is_level].mean()
    speeds = {
        f"{name}_speed_m_s": free_m_s
        * speed_map(site, direction_deg, wind_m_s, each, x_m, y_m, height_m)
        for name, each in (("baseline", 0 * yaw_deg), ("steered", yaw_deg))
    }
    middle_m = farm.east_m.mean(), farm.north_m.mean()
    plane_m = np.stack(np.meshgrid(x_m, y_m, indexing="ij"), axis=-1) @ axes + middle_m
    paraview.write_grid(folder / "flow.vtu", np.insert(plane_m, 2, height_m, axis=-1), speeds)

    # Each rotor is a ring of points about its hub, turned by its yaw.
    across = np.array([wind_axes(direction_deg - angle_deg)[1] for angle_deg in yaw_deg])
    turn = np.linspace(0, 2 * np.pi, 24, endpoint=False)[:, None]
    rings = np.cos(turn) * np.insert(across, 2, 0, axis=1)[:, None] + np.sin(turn) * [0, 0, 1]
    hubs_m = np.c_[farm.east_m, farm.north_m, farm.hub_height_m][:, None]
    rings_m = hubs_m + farm.diameter_m[:, None, None] / 2 * rings
    paraview.write_polygons(folder / "rotors.vtu", rings_m, {"yaw_deg": yaw_deg})
    paraview.write_scene(folder, {"flow": "flow.vtu", "rotors": "rotors.vtu"})
