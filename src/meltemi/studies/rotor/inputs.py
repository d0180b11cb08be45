"""From the rotor's settings to what the physics takes: a turbine, its inflow and its control."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from meltemi.errors import InputError, nearest
from meltemi.formats.aerodyn import is_aerodyn_blade, read_aerodyn_blade
from meltemi.formats.blade_table import read_blade_table
from meltemi.formats.dtu10mw import dtu_10mw
from meltemi.formats.mass import read_mass
from meltemi.formats.reference import NAMES, reference_turbine
from meltemi.formats.table import refuse_rows
from meltemi.formats.windio import read_windio
from meltemi.geometry.loft import Loft
from meltemi.rotor import control as regulation
from meltemi.rotor.airfoils import completed, with_round_outline
from meltemi.rotor.control import Control
from meltemi.rotor.operation import RPM, Inflow, Model, Points, points
from meltemi.rotor.turbine import Turbine, loft_of
from meltemi.studies.rotor.settings import RotorSettings

_USUAL_RATED_M_S, _LEAST_RATED_M_S, _USUAL_SHEAR = 11.0, 6.0, 0.2
_USUAL_CONTROL = {
    "efficiency": 1.0,
    "min_rpm": 0.0,
    "fine_pitch_deg": 0.0,
    "cut_in_m_s": 3.0,
    "cut_out_m_s": 25.0,
}
_ROUNDING = 1e-5  # of the radius, by which a station may miss the hub or the tip
_FLAGS = {"hub_radius_m": "--hub-radius", "tip_radius_m": "--tip-radius"}


def turbine_of(settings: RotorSettings) -> Turbine:
    source = settings.turbine
    path = reference_turbine(source) if source in NAMES else Path(source)
    if not path.suffix and not path.exists():
        raise InputError(f"{path}: is not a file nor a known turbine; {nearest(path.name, NAMES)}")
    if path.suffix.lower() in (".yaml", ".yml"):
        for key in ("polars", "airfoils", "hub_radius_m", "tip_radius_m"):
            if getattr(settings, key) is not None:
                raise InputError(f"{path}: is a whole turbine; leave out {_named(key)}")
        turbine = read_windio(path, settings.reynolds)
        turbine = dtu_10mw(turbine) if source == "dtu10mw" else turbine
        if source == "nrel5mw":  # its file has peak shaving, which the published turbine has not
            turbine = replace(turbine, min_pitch=None)
    else:
        turbine = _from_blade(path, settings)
    given = settings.model_dump(include={"blades", "cone_deg", "tilt_deg", "hub_height_m"})
    given["mass"] = settings.mass and read_mass(Path(settings.mass))
    turbine = replace(turbine, **{key: value for key, value in given.items() if value is not None})
    if turbine.hub_height_m and turbine.hub_height_m <= turbine.tip_radius_m:
        raise InputError(
            f"at a hub height of {turbine.hub_height_m:g} m the tips would strike the ground; "
            "raise it (--hub-height, rotor.hub_height_m)"
        )
    turbine = completed(turbine, settings.reynolds)
    return replace(turbine, notes=list(dict.fromkeys(turbine.notes)))


def _named(key: str) -> str:
    return f"{_FLAGS.get(key, f'--{key}')} (rotor.{key})"


def _from_blade(path: Path, settings: RotorSettings) -> Turbine:
    hub_m, tip_m, notes = settings.hub_radius_m, settings.tip_radius_m, list[str]()
    folder, is_aerodyn = Path(settings.polars) if settings.polars else None, is_aerodyn_blade(path)
    if hub_m is None or (tip_m is None and not is_aerodyn):
        missing = "hub_radius_m" if hub_m is None else "tip_radius_m"
        raise InputError(f"{path}: is a blade alone; give {_named(missing)}")
    if is_aerodyn:
        blade, lines = read_aerodyn_blade(path, hub_m, folder, list(settings.airfoils or ()), notes)
    else:
        blade, lines = read_blade_table(path, folder, settings.airfoils, notes)

    radius_m = blade.radius_m
    tip_m = tip_m or float(radius_m[-1])
    if tip_m <= hub_m:
        raise InputError(f"{_named('tip_radius_m')} must be above the hub's radius of {hub_m:g} m")
    for end_m in (hub_m, tip_m):
        radius_m = np.where(np.abs(radius_m - end_m) < _ROUNDING * tip_m, end_m, radius_m)
    span = f"the hub and the tip, at {hub_m:g} and {tip_m:g} m"
    outside = (radius_m < hub_m) | (radius_m > tip_m) | (radius_m == 0)
    refuse_rows(path, lines, outside, f"the station is not between {span}; check all three")
    gaps_m = np.diff([hub_m, *radius_m, tip_m])
    if gaps_m[-1] > 1.01 * gaps_m[1:-1].max():
        raise InputError(
            f"{path}: line {lines[-1]}: the last station, at {radius_m[-1]:g} m, is far from the "
            f"tip at {tip_m:g} m; give radii in metres from the shaft, out to the tip"
        )
    if gaps_m.max() > 0.15 * (tip_m - hub_m):
        notes.append(f"{path.name} has few stations, so the sums over them are rough.")
    if settings.blades is None:
        notes.append("Three blades are assumed.")
    return Turbine(path.stem, replace(blade, radius_m=radius_m), 3, hub_m, tip_m, notes=notes)


def loft_for(turbine: Turbine, pitch_deg: float) -> Loft:
    airfoils = [with_round_outline(airfoil) for airfoil in turbine.blade.airfoils]
    if missing := [airfoil.name for airfoil in airfoils if airfoil.outline is None]:
        raise InputError(
            f"rotor.cfd needs the outline of {', '.join(missing)}; put it beside the polar, as "
            f"{missing[0]}_coords.txt, or in the windIO file"
        )
    return loft_of(replace(turbine, blade=replace(turbine.blade, airfoils=airfoils)), pitch_deg)


def inflow_of(settings: RotorSettings, turbine: Turbine) -> Inflow:
    shear = settings.shear_exponent
    if shear and not turbine.hub_height_m:
        raise InputError("shear needs the hub's height; give --hub-height (rotor.hub_height_m)")
    if shear is None:
        shear = _USUAL_SHEAR if turbine.hub_height_m else 0.0
    return Inflow(settings.density_kg_m3, settings.yaw_deg, turbine.tilt_deg, shear)


@dataclass(frozen=True)
class ControlledRotor:
    model: Model
    inflow: Inflow
    control: Control
    rated_wind_m_s: float | None
    notes: list[str]

    def regulated(self, wind_m_s: float) -> Points:
        # With the lesser speeds too, which tell whether rated power has been reached.
        speeds_m_s = np.linspace(min(self.control.cut_in_m_s, wind_m_s), wind_m_s, 25)
        at = regulation.regulated(self.model, self.control, self.inflow, speeds_m_s)
        return points(wind_m_s, at.rpm[-1], at.pitch_deg[-1])

    def operating_point(self, settings: RotorSettings) -> Points:
        wind_m_s = settings.wind_speed_m_s or self.rated_wind_m_s or _USUAL_RATED_M_S
        at = self.regulated(wind_m_s)
        rpm = at.rpm if settings.rpm is None else settings.rpm
        return points(
            wind_m_s, rpm, at.pitch_deg if settings.pitch_deg is None else settings.pitch_deg
        )


def controlled_rotor(settings: RotorSettings) -> ControlledRotor:
    turbine = turbine_of(settings)
    model, inflow = (
        Model(turbine, settings.tip_loss, settings.hub_loss),
        inflow_of(settings, turbine),
    )
    given = turbine.control | settings.control.model_dump(exclude_none=True)
    values = _USUAL_CONTROL | given
    per_ratio = _USUAL_RATED_M_S / turbine.swept_radius_m / RPM
    notes, table = list(turbine.notes), turbine.min_pitch
    if table and settings.control.fine_pitch_deg is not None:
        notes.append("rotor.control.fine_pitch_deg takes the place of the minimum-pitch table.")
        table = None
    pitch_deg = regulation.least_pitch_deg(values["fine_pitch_deg"], table, _USUAL_RATED_M_S)
    if not values.get("tip_speed_ratio"):
        ratios = np.arange(20, 401) / 20
        at = points(_USUAL_RATED_M_S, ratios * per_ratio, pitch_deg)
        cp = np.nan_to_num(model.output(at, Inflow()).cp)
        values["tip_speed_ratio"] = float(ratios[np.argmax(cp)])
    rpm = values["tip_speed_ratio"] * per_ratio
    values.setdefault("max_rpm", max(rpm, values["min_rpm"]))
    if "rated_power_w" not in values:
        rpm = np.clip(rpm, values["min_rpm"], values["max_rpm"])
        at = points(_USUAL_RATED_M_S, rpm, pitch_deg)
        values["rated_power_w"] = values["efficiency"] * float(model.output(at, inflow).power_w)
    control = Control(**values, min_pitch=table)
    if not control.rated_power_w > 0:
        raise InputError(
            f"{settings.turbine}: gives no power at {_USUAL_RATED_M_S:g} m/s; check the signs of "
            "its twist and its polars, and rotor.control"
        )
    for low, high in (("min_rpm", "max_rpm"), ("cut_in_m_s", "cut_out_m_s")):
        if not 0 <= values[low] <= values[high] or values["cut_in_m_s"] == values["cut_out_m_s"]:
            raise InputError(
                f"rotor.control.{low} is {values[low]:g} and {high} {values[high]:g}; "
                "make the first the lower"
            )
    if assumed := [f"{key} {value:.4g}" for key, value in values.items() if key not in given]:
        notes.append(f"Assumed for rotor.control: {', '.join(assumed)}.")
    rated_m_s = regulation.rated_wind_m_s(model, control, inflow)
    if rated_m_s and rated_m_s < _LEAST_RATED_M_S:
        notes.append(
            f"This rotor gives its rated {control.rated_power_w:,.0f} W in {rated_m_s:.3g} m/s. Is "
            "rotor.control.rated_power_w in watts?"
        )
    return ControlledRotor(model, inflow, control, rated_m_s, notes)
