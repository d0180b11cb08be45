"""What the BEM says of a turbine: its map, its power curve and yield, and its loads."""

from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from meltemi.arrays import FloatArray
from meltemi.constants import HOURS_A_YEAR
from meltemi.formats.csv_files import write_columns
from meltemi.rotor import control
from meltemi.rotor.loads import loads_of
from meltemi.rotor.operation import RPM, Inflow, Model, Output, Points, points
from meltemi.studies.rotor.inputs import Study
from meltemi.studies.rotor.settings import RotorSettings

_RATIOS, _PITCHES_DEG = np.arange(81) / 4, np.r_[-10:30, 30:91:5].astype(float)
_WIND_STEP_M_S = 0.25
_AZIMUTHS_DEG = np.arange(0.0, 360, 5)
_LOAD_RADII = 41


def write_map(path: Path, study: Study) -> dict[str, Any]:
    """In an axial and uniform wind. The peak is that at the fine pitch."""

    def output(ratio: FloatArray, pitch_deg: FloatArray | float) -> Output:
        rpm = ratio / study.model.turbine.swept_radius_m / RPM
        return study.model.output(points(1.0, rpm, pitch_deg), Inflow())

    pitches_deg = np.union1d(_PITCHES_DEG, study.control.fine_pitch_deg)
    ratio, pitch_deg = (each.ravel() for each in np.meshgrid(_RATIOS, pitches_deg))
    found = output(ratio, pitch_deg)
    columns = {"tip_speed_ratio": ratio, "pitch_deg": pitch_deg, "cp": found.cp, "ct": found.ct}
    write_columns(path, columns | {"converged": found.converged.astype(int)})
    ratios = np.arange(2001) / 100
    cp = np.nan_to_num(output(ratios, study.control.fine_pitch_deg).cp)
    return {
        "cp_max": cp.max(),
        "tsr_at_cp_max": ratios[np.argmax(cp)],
        "unsolved_points": int((~found.converged).sum()),
    }


def power_curve(study: Study) -> dict[str, Any]:
    limits = study.control
    corners_m_s = [limits.cut_out_m_s, study.rated_wind_m_s or limits.cut_out_m_s]
    steps_m_s = np.arange(limits.cut_in_m_s, limits.cut_out_m_s, _WIND_STEP_M_S)
    at = control.regulated(study.model, limits, study.inflow, np.union1d(steps_m_s, corners_m_s))
    found = study.model.output(at, study.inflow)
    electric_w = limits.efficiency * np.maximum(found.power_w, 0)  # it idles rather than motors
    more = {"electric_power_w": electric_w, "converged": found.converged.astype(int)}
    return asdict(at) | asdict(found) | more


def write_power_curve(path: Path, study: Study, settings: RotorSettings) -> dict[str, Any]:
    write_columns(path, curve := power_curve(study))
    if not curve["converged"].all():
        return {"aep_gwh": None, "capacity_factor": None}
    climate = settings.mean_wind_m_s, settings.weibull_shape
    energy_wh = control.annual_energy_wh(curve["wind_m_s"], curve["electric_power_w"], *climate)
    capacity_factor = energy_wh / study.control.rated_power_w / HOURS_A_YEAR
    return {"aep_gwh": energy_wh / 1e9, "capacity_factor": capacity_factor}


def write_stations(path: Path, model: Model, at: Points, inflow: Inflow) -> None:
    """In an axial wind. `r_m` is along the blade."""
    blade, found = model.turbine.blade, model.elements(at, inflow, np.zeros(1))
    shape = {"r_m": blade.radius_m, "chord_m": blade.chord_m, "twist_deg": blade.twist_deg}
    flow = {name: values[0] for name, values in asdict(found).items()}
    write_columns(path, shape | flow | {"converged": np.isfinite(flow["normal_n_m"]).astype(int)})


def write_loads(path: Path, study: Study, at: Points, yaw_rate_deg_s: float) -> dict[str, Any]:
    radius_m, loads = loads_of(study.model, at, study.inflow, yaw_rate_deg_s, _AZIMUTHS_DEG)
    wanted_m = np.linspace(radius_m[0], radius_m[-1], _LOAD_RADII)
    kept = np.abs(radius_m[:, None] - wanted_m).argmin(axis=0)
    grid = np.meshgrid(list(loads), _AZIMUTHS_DEG, radius_m[kept], indexing="ij")
    columns = dict(zip(("source", "azimuth_deg", "r_m"), grid, strict=True))
    for name in vars(loads["total"]):
        columns[name] = np.array([getattr(load, name)[:, kept] for load in loads.values()]).round(6)
    write_columns(path, {name: values.ravel() for name, values in columns.items()})

    def over_a_turn(values: FloatArray) -> dict[str, float] | None:
        found = {"min": values.min(), "mean": values.mean(), "max": values.max()}
        return found if np.isfinite(values).all() else None

    names = "flap_moment_nm", "edge_moment_nm", "tension_n"
    return {
        source: {name: over_a_turn(getattr(load, name)[:, 0]) for name in names}
        for source, load in loads.items()
    }
