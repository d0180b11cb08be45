"""From the rotor's settings to what the physics takes: a turbine and its inflow."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from meltemi.arrays import FloatArray
from meltemi.constants import AIR_DENSITY_KG_M3
from meltemi.errors import InputError, nearest
from meltemi.formats.blade_table import BladeFile, BladeOptions
from meltemi.formats.dtu10mw import dtu_10mw
from meltemi.formats.mass import read_mass
from meltemi.formats.reference import NAMES, reference_turbine
from meltemi.formats.rotor_files import read_blade_file
from meltemi.formats.stiffness import elastodyn_stiffness
from meltemi.formats.table import refuse_rows
from meltemi.formats.windio import read_windio
from meltemi.geometry.loft import Loft
from meltemi.notes import collecting_notes, listed, note
from meltemi.rotor.airfoils import completed, nearest_table, own_reynolds, with_round_outline
from meltemi.rotor.operation import Inflow, Model
from meltemi.rotor.turbine import Turbine, loft_of
from meltemi.studies.rotor.settings import RotorSettings

_USUAL_SHEAR = 0.2
_ROUNDING = 1e-5  # of the radius, by which a station may miss the hub or the tip
_OVERHANG = 1.002  # by which a model's last station may lie beyond its own tip
_FLAGS = {"hub_radius_m": "--hub-radius", "tip_radius_m": "--tip-radius"}
_USUAL_RATIO, _SPEEDS = 7, (0.2, 2.5)  # the tip's over the wind's; and over the rated speeds
_AS_IN_AIR = (
    "The polars' Reynolds numbers are those of such a rotor in air, which can spoil the power by a "
    "third. Set --reynolds (rotor.reynolds) to local."
)
_CORRECTED_TWICE = (
    "The rotational correction is for two-dimensional polars. Those of reference turbines, and of "
    "most aeroelastic models, hold one already."
)


def model_of(settings: RotorSettings) -> Model:
    return Model(
        turbine_of(settings),
        settings.tip_loss,
        settings.hub_loss,
        settings.viscosity_m2_s if settings.reynolds == "local" else None,
        settings.rotational_correction,
        settings.skewed_wake,
    )


def turbine_of(settings: RotorSettings) -> Turbine:
    """The turbine with a polar over ±180° for every airfoil."""
    turbine, is_local = read_turbine(settings), settings.reynolds == "local"
    spans = _reynolds_spans(turbine, settings) if is_local else None
    has_polars = any(airfoil.polar for airfoil in turbine.blade.airfoils)
    has_no_reynolds = needs_reynolds(turbine) and not settings.reynolds
    turbine = completed(turbine, settings.fixed_reynolds, spans)
    with collecting_notes() as notes:
        if settings.rotational_correction and has_polars:
            note(_CORRECTED_TWICE)
        if has_no_reynolds and settings.medium.is_liquid:
            note(_AS_IN_AIR)
        if is_local:
            _note_single_tables(turbine)
        _note_density(turbine, settings.density_kg_m3)
    return replace(turbine, notes=list(dict.fromkeys([*turbine.notes, *notes])))


def needs_reynolds(turbine: Turbine) -> bool:
    """Whether a turbine, as read, has an airfoil with no polar or with several."""
    return any(not each.polar or each.by_reynolds for each in turbine.blade.airfoils)


def read_turbine(settings: RotorSettings) -> Turbine:
    """The turbine as its files and the settings give it. Polars may be short, or missing."""
    with collecting_notes() as notes:
        source = settings.turbine
        path = reference_turbine(source) if source in NAMES else Path(source)
        if not path.suffix and not path.exists():
            remedy = nearest(path.name, NAMES)
            raise InputError(f"{path}: is not a file nor a known turbine; {remedy}")
        is_windio = path.suffix.lower() in (".yaml", ".yml")
        turbine = (_from_windio if is_windio else _from_blade)(path, settings)
        given = settings.model_dump(include={"blades", "cone_deg", "tilt_deg", "hub_height_m"})
        given["mass"] = settings.mass and read_mass(Path(settings.mass))
        given["stiffness"] = settings.mass and elastodyn_stiffness(Path(settings.mass))
        turbine = replace(turbine, **_stated(given))
        if settings.reynolds != "local":
            _note_tables(turbine)
    if turbine.hub_height_m and turbine.hub_height_m <= turbine.tip_radius_m:
        raise InputError(
            f"at a hub height of {turbine.hub_height_m:g} m the tips would strike the ground; "
            "raise it (--hub-height, rotor.hub_height_m)"
        )
    return replace(turbine, notes=list(dict.fromkeys([*notes, *turbine.notes])))


def _stated(values: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in values.items() if value is not None}


def _named(key: str) -> str:
    return f"{_FLAGS.get(key, f'--{key}')} (rotor.{key})"


def _from_windio(path: Path, settings: RotorSettings) -> Turbine:
    for key in ("polars", "airfoils", "hub_radius_m", "tip_radius_m"):
        if getattr(settings, key) is not None:
            raise InputError(f"{path}: is a whole turbine; leave out {_named(key)}")
    turbine = read_windio(path, settings.fixed_reynolds)
    return dtu_10mw(turbine) if settings.turbine == "dtu10mw" else turbine


def _from_blade(path: Path, settings: RotorSettings) -> Turbine:
    polars = Path(settings.polars) if settings.polars else None
    found = read_blade_file(path, BladeOptions(polars, settings.airfoils, settings.hub_radius_m))
    hub_m, tip_m = _radii_m(found, settings)
    radius_m = found.blade.radius_m
    for end_m in (hub_m, tip_m):
        radius_m = np.where(np.abs(radius_m - end_m) < _ROUNDING * tip_m, end_m, radius_m)
    span = f"the hub and the tip, at {hub_m:g} and {tip_m:g} m"
    outside = (radius_m < hub_m) | (radius_m > tip_m) | (radius_m == 0)
    cause = f"the station is not between {span}; check all three"
    refuse_rows(found.path, found.lines, outside, cause)
    gaps_m = np.diff([hub_m, *radius_m, tip_m])
    if gaps_m[-1] > 1.01 * gaps_m[1:-1].max():
        raise InputError(
            f"{found.path}: line {found.lines[-1]}: the last station, at {radius_m[-1]:g} m, is "
            f"far from the tip at {tip_m:g} m; give radii in metres from the shaft, out to the tip"
        )
    # The root of a blade gives little, so there a wide gap does no harm.
    is_outer = np.r_[radius_m, tip_m] > hub_m + 0.3 * (tip_m - hub_m)
    if gaps_m[is_outer].max() > 0.15 * (tip_m - hub_m):
        note(f"{found.path.name} has few stations, so the sums over them are rough.")
    if settings.blades is None and not found.given.get("blades"):
        note("Three blades are assumed.")
    blade = replace(found.blade, radius_m=radius_m)
    turbine = replace(Turbine(path.stem, blade, 3, hub_m, tip_m), **_stated(found.given))
    if found.takes_first_tables and not settings.reynolds:
        return turbine
    airfoils = [
        nearest_table(airfoil, settings.fixed_reynolds or own)
        for airfoil, own in zip(blade.airfoils, own_reynolds(turbine), strict=True)
    ]
    return replace(turbine, blade=replace(blade, airfoils=airfoils))


def _radii_m(found: BladeFile, settings: RotorSettings) -> tuple[float, float]:
    """The hub's and the tip's radius, as the settings give them, or else the files."""
    last_m = float(found.blade.radius_m[-1])
    tip_m = found.tip_radius_m or (last_m if found.ends_at_tip else None)
    if tip_m and tip_m < last_m < _OVERHANG * tip_m:
        tip_m = last_m
    radii_m: list[Any] = []
    for key, own_m in (("hub_radius_m", found.hub_radius_m), ("tip_radius_m", tip_m)):
        asked_m, stated_m = getattr(settings, key), getattr(found, key)
        if asked_m is None and own_m is None:
            raise InputError(f"{found.path}: is a blade alone; give {_named(key)}")
        if None not in (asked_m, stated_m) and abs(asked_m - stated_m) > _ROUNDING * last_m:
            note(f"{_named(key)} takes the place of the files' {stated_m:g} m.")
        radii_m.append(own_m if asked_m is None else asked_m)
    hub_m, tip_m = radii_m
    if tip_m <= hub_m:
        raise InputError(f"{_named('tip_radius_m')} must be above the hub's radius of {hub_m:g} m")
    return hub_m, tip_m


def _reynolds_spans(turbine: Turbine, settings: RotorSettings) -> FloatArray:
    """The least and the greatest Reynolds number that each station is likely to meet."""
    blade, rated_m_s = turbine.blade, settings.medium.rated_m_s
    speed_m_s = rated_m_s * np.hypot(1, _USUAL_RATIO * blade.radius_m / turbine.tip_radius_m)
    chord_m = np.maximum(blade.chord_m, 0.1 * blade.chord_m.max())  # a tip may end in a point
    return np.outer(speed_m_s * chord_m / settings.viscosity_m2_s, _SPEEDS)


def _note_single_tables(turbine: Turbine) -> None:
    if names := [each.name for each in turbine.blade.airfoils if len(each.by_reynolds) < 2]:
        note(f"These have one polar, which serves every Reynolds number: {listed(names)}.")


def _note_tables(turbine: Turbine) -> None:
    pairs = zip(turbine.blade.airfoils, own_reynolds(turbine), strict=True)
    chosen = [
        f"{airfoil.name} at Re {airfoil.reynolds:.2g} (runs at about {own:.1g})"
        for airfoil, own in pairs
        if airfoil.by_reynolds and own
    ]
    if chosen:
        note(
            f"Of polars at several Reynolds numbers, one each is used: {listed(chosen)}. "
            "--reynolds (rotor.reynolds) chooses the nearest to it, or interpolates if it is local."
        )


def _note_density(turbine: Turbine, used_kg_m3: float) -> None:
    if (own := turbine.density_kg_m3) and not np.isclose(own, used_kg_m3):
        note(f"The density is {used_kg_m3:g} kg/m³, not the {own:g} of the turbine's files.")
    elif own and own != AIR_DENSITY_KG_M3:
        note(f"The density of {own:g} kg/m³ is that of the turbine's files.")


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
