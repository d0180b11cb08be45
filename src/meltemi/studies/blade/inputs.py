"""From the blade's settings to its airfoils, its tip gap and any planform of the user's."""

from dataclasses import dataclass

import numpy as np

from meltemi.geometry.profile import rotor_radius_m
from meltemi.rotor.planform import Planform
from meltemi.rotor.turbine import Airfoil
from meltemi.studies.blade.airfoils import PolarsSpec, named_airfoils, prepared
from meltemi.studies.blade.results import Span
from meltemi.studies.blade.sections import Outlines, reynolds_ladder, span_of
from meltemi.studies.blade.settings import BladeSettings
from meltemi.studies.blade.table import OwnBlade, gap_of, placed_tip_m, read_own_blade
from meltemi.studies.registry import Settings
from meltemi.studies.shroud.inputs import ShroudInputs
from meltemi.studies.shroud.reading import shroud_in
from meltemi.studies.shroud.shape_settings import changed_keys
from meltemi.workflow.cluster import Cost

_WINDS = 0.3, 2.5  # of a power curve, over the shroud's own


@dataclass(frozen=True)
class BladeInputs:
    settings: BladeSettings
    airfoils: tuple[Airfoil, ...]
    span: Span
    shroud: ShroudInputs | None
    table: Planform | None
    has_power_curve: bool
    notes: tuple[str, ...]

    @property
    def cost(self) -> Cost:
        searches = 2 if self.settings.reynolds == "local" else 1
        return Cost(minutes=5 + searches * self.settings.search.budget / 20_000, megabytes=1000)

    @property
    def is_by_bem(self) -> bool:
        """Whether the BEM designs chord and twist."""
        return not (self.table or (self.shroud and self.shroud.settings.envelope))

    @property
    def outlines(self) -> Outlines:
        return Outlines(tuple(airfoil.outline for airfoil in self.airfoils), self.span)

    @property
    def reynolds_per_m(self) -> float | None:
        """The free stream's speed over the viscosity, if the polars follow the Reynolds number."""
        if self.settings.reynolds != "local":
            return None
        assert self.shroud, "the settings are checked"
        return self.shroud.settings.wind_speed_m_s / self.shroud.settings.viscosity_m2_s

    @property
    def polars(self) -> PolarsSpec:
        settings = self.settings
        if settings.reynolds != "local":
            return PolarsSpec(self.airfoils, (settings.reynolds,), settings.polar)
        if not self.is_by_bem:  # whose own ratios have no say
            settings = settings.model_copy(
                update={"tip_speed_ratios": BladeSettings().tip_speed_ratios}
            )
        assert self.shroud and self.reynolds_per_m
        chords_m = np.array(settings.chord_bounds_for(rotor_radius_m(self.shroud.profile_m)))
        if self.table:
            chords_m = np.outer(self.table.chord_m[self.table.chord_m > 0], [1, 1])
        per_m = self.reynolds_per_m * np.array(_WINDS if self.has_power_curve else (1, 1))
        return PolarsSpec(self.airfoils, reynolds_ladder(settings, chords_m, per_m), settings.polar)


def read_blade(settings: Settings) -> BladeInputs:
    return blade_in(settings, shroud_in(settings) if settings.shroud else None)


def blade_in(settings: Settings, shroud: ShroudInputs | None) -> BladeInputs:
    assert settings.blade
    blade, notes = settings.blade, list[str]()
    table, span = None, span_of(blade)
    if blade.table:
        assert shroud, "the settings are checked"
        wall_m = rotor_radius_m(shroud.profile_m)
        own = read_own_blade(blade, shroud.settings, wall_m, notes)
        notes += _table_notes(blade, shroud, own)
        table, airfoils, span = own.planform, own.airfoils, own.span or span
        its_own = {"tip_clearance_ratio": gap_of(table, wall_m), "blades": own.count}
        blade = blade.model_copy(update=its_own)
    elif shroud and shroud.settings.envelope:
        airfoils = named_airfoils(blade, notes)
        idle = (
            "search",
            "chord_bounds_m",
            "twist_bounds_deg",
            "tip_speed_ratios",
            "tip_clearance_ratio",
        )
        notes += [
            f"blade.{key} has no effect: the blade is searched with the shroud."
            for key in changed_keys(blade, *idle)
        ]
    else:
        airfoils, blade = named_airfoils(blade, notes), _with_its_gap(blade, shroud)
        notes += _gap_notes(blade, shroud)
    airfoils = prepared(airfoils, blade, notes)
    has_power_curve = settings.turbine is not None
    return BladeInputs(
        blade, tuple(airfoils), span, shroud, table, has_power_curve, tuple(dict.fromkeys(notes))
    )


def _disc_gap(shroud: ShroudInputs | None) -> float:
    return shroud.settings.disc.tip_clearance_ratio if shroud and shroud.settings.disc else 0.0


def _with_its_gap(blade: BladeSettings, shroud: ShroudInputs | None) -> BladeSettings:
    """A blade that is given no tip gap takes any that the shroud's disc has."""
    if "tip_clearance_ratio" in blade.model_fields_set:
        return blade
    gap = _disc_gap(shroud) or blade.tip_clearance_ratio
    return blade.model_copy(update={"tip_clearance_ratio": gap})


def _gap_notes(blade: BladeSettings, shroud: ShroudInputs | None) -> list[str]:
    """Where a designed blade's tip gap does not agree with the shroud's settings."""
    if shroud is None:
        idle = changed_keys(blade, "tip_clearance_ratio")
        return [f"blade.{key} has no effect without a shroud section." for key in idle]
    own, gap = blade.tip_clearance_ratio, _disc_gap(shroud)
    if gap and own != gap:
        return [
            f"blade.tip_clearance_ratio is {own:g}, but the shroud is designed for "
            f"shroud.disc.tip_clearance_ratio {gap:g}, and may stall with another gap. Remove the "
            "blade's to give it the disc's."
        ]
    if own != gap and (placed_m := placed_tip_m(shroud.settings)):
        return [
            f"The blades' tip is at {placed_m * (1 - own):.4g} m, not at "
            f"shroud.profile.tip_radius_m, {placed_m:g}. To have it there, set "
            f"shroud.disc.tip_clearance_ratio to the blades' {own:g}."
        ]
    return []


def _table_notes(blade: BladeSettings, shroud: ShroudInputs, own: OwnBlade) -> list[str]:
    """What the table's blade overrides in the settings, and what is assumed of it."""
    idle = changed_keys(blade, "search", "chord_bounds_m", "twist_bounds_deg", "tip_speed_ratios")
    notes = [f"blade.{key} has no effect: blade.table is analysed as it is." for key in idle]
    hub_m, tip_m = own.planform.radius_m[[0, -1]]
    if changed_keys(blade, "hub_ratio") and abs(hub_m / tip_m - blade.hub_ratio) > 1e-3:
        notes.append(f"blade.hub_ratio has no effect: blade.table's hub is at {hub_m:.4g} m.")
    if own.count != blade.blades:
        notes.append(f"The number of blades is blade.table's, {own.count}.")
    if shroud.body and (body_m := shroud.body.radius_at_rotor_m) > hub_m + 0.05 * (tip_m - hub_m):
        notes.append(f"The centre body hides the blade out to {body_m:.3g} m, which does no work.")
    if own.span is None and not changed_keys(blade, "airfoil"):
        notes.append(f"The blade's airfoil is {blade.airfoil}; blade.airfoil names another.")
    disc, usual = shroud.settings.disc, BladeSettings().tip_clearance_ratio
    is_stated = "tip_clearance_ratio" in blade.model_fields_set
    if (
        placed_tip_m(shroud.settings)
        and disc
        and disc.tip_clearance_ratio == usual
        and not is_stated
    ):
        notes.append(f"The tip gap is taken as {usual:g}; blade.tip_clearance_ratio sets it.")
    return notes
