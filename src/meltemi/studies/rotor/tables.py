"""What the BEM says of a turbine: its map, its power curve and yield, and its loads."""

from dataclasses import asdict
from pathlib import Path

import numpy as np

from meltemi.arrays import Columns, FloatArray
from meltemi.constants import HOURS_A_YEAR
from meltemi.formats.csv_files import write_columns
from meltemi.rotor import control
from meltemi.rotor.loads import loads_of
from meltemi.rotor.operation import RPM, Inflow, Model, Output, Points, points
from meltemi.rotor.site import weibull
from meltemi.studies.rotor.control import ControlledRotor
from meltemi.studies.rotor.results import Extent, MapPeak
from meltemi.studies.rotor.settings import RotorSettings

_RATIOS, _PITCHES_DEG = np.arange(81) / 4, np.r_[-10:30, 30:91:5].astype(float)
_WIND_STEP_M_S = 0.25
_AZIMUTHS_DEG = np.arange(0.0, 360, 5)
_LOAD_RADII = 41


def write_map(path: Path, rotor: ControlledRotor, map_m_s: float) -> MapPeak:
    """Writes Cp and Ct in an axial wind, and returns Cp's peak over the pitches below rated."""

    def output(ratio: FloatArray, pitch_deg: FloatArray | float) -> Output:
        rpm = ratio * map_m_s / rotor.model.turbine.swept_radius_m / RPM
        return rotor.model.output(points(map_m_s, rpm, pitch_deg), Inflow())

    limits, ratios = rotor.control, np.arange(2001) / 100
    wind_m_s = np.linspace(limits.cut_in_m_s, rotor.rated_wind_m_s or limits.cut_out_m_s, 9)
    used_deg = np.unique(control.unregulated(rotor.model, limits, wind_m_s).pitch_deg)
    cp = np.nan_to_num([output(ratios, pitch_deg).cp for pitch_deg in used_deg])
    row, column = np.unravel_index(np.argmax(cp), cp.shape)

    pitches_deg = np.union1d(_PITCHES_DEG, used_deg[row])
    ratio, pitch_deg = (each.ravel() for each in np.meshgrid(_RATIOS, pitches_deg))
    grid = output(ratio, pitch_deg)
    columns = {"tip_speed_ratio": ratio, "pitch_deg": pitch_deg, "cp": grid.cp, "ct": grid.ct}
    write_columns(path, columns | {"converged": grid.converged.astype(int)})
    return MapPeak(
        cp_max=cp.max(),
        tsr_at_cp_max=ratios[column],
        pitch_at_cp_max_deg=used_deg[row],
        unsolved_points=int((~grid.converged).sum()),
    )


def power_curve(rotor: ControlledRotor) -> Columns:
    limits = rotor.control
    corners_m_s = [limits.cut_out_m_s, rotor.rated_wind_m_s or limits.cut_out_m_s]
    step_m_s = _WIND_STEP_M_S if limits.cut_out_m_s > 10 else _WIND_STEP_M_S / 5  # in a current
    steps_m_s = np.arange(limits.cut_in_m_s, limits.cut_out_m_s, step_m_s)
    at = rotor.over(np.union1d(steps_m_s, corners_m_s))
    output = rotor.model.output(at, rotor.inflow)
    electric_w = limits.electric_power_w(output.power_w)
    more = {"electric_power_w": electric_w, "converged": output.converged.astype(int)}
    return asdict(at) | asdict(output) | more


def write_power_curve(
    path: Path, rotor: ControlledRotor, settings: RotorSettings
) -> tuple[float, float] | tuple[None, None]:
    """Writes the curve. Returns the yield in GWh and the capacity factor, unless it has gaps."""
    write_columns(path, curve := power_curve(rotor))
    if not curve["converged"].all():
        return None, None
    span_m_s = rotor.control.cut_in_m_s, rotor.control.cut_out_m_s
    site = rotor.site or weibull(settings.mean_wind_m_s, settings.weibull_shape, span_m_s)
    energy_wh = site.energy_wh(curve["wind_m_s"], curve["electric_power_w"])
    return energy_wh / 1e9, energy_wh / rotor.control.rated_power_w / HOURS_A_YEAR


def write_stations(path: Path, model: Model, at: Points, inflow: Inflow) -> None:
    """Writes each element's state in an axial wind. `r_m` is measured along the blade."""
    blade, output = model.turbine.blade, model.elements(at, inflow, np.zeros(1))
    shape = {"r_m": blade.radius_m, "chord_m": blade.chord_m, "twist_deg": blade.twist_deg}
    flow = {name: values[0] for name, values in asdict(output).items()}
    write_columns(path, shape | flow | {"converged": np.isfinite(flow["normal_n_m"]).astype(int)})


def write_loads(
    path: Path, rotor: ControlledRotor, at: Points, yaw_rate_deg_s: float
) -> dict[str, dict[str, Extent | None]]:
    radius_m, loads = loads_of(rotor.model, at, rotor.inflow, yaw_rate_deg_s, _AZIMUTHS_DEG)
    wanted_m = np.linspace(radius_m[0], radius_m[-1], _LOAD_RADII)
    kept = np.abs(radius_m[:, None] - wanted_m).argmin(axis=0)
    grid = np.meshgrid(list(loads), _AZIMUTHS_DEG, radius_m[kept], indexing="ij")
    columns = dict(zip(("source", "azimuth_deg", "r_m"), grid, strict=True))
    for name in vars(loads["total"]):
        columns[name] = np.array([getattr(load, name)[:, kept] for load in loads.values()]).round(6)
    write_columns(path, {name: values.ravel() for name, values in columns.items()})

    def over_a_turn(values: FloatArray) -> Extent | None:
        is_solved = np.isfinite(values).all()
        return Extent(min=values.min(), mean=values.mean(), max=values.max()) if is_solved else None

    names = "flap_moment_nm", "edge_moment_nm", "tension_n"
    return {
        source: {name: over_a_turn(getattr(load, name)[:, 0]) for name in names}
        for source, load in loads.items()
    }
