"""Notes on the rotor's inputs: those that change nothing, and those that look like a mistake."""

from meltemi.notes import collecting_notes
from meltemi.rotor.control import Control
from meltemi.rotor.operation import Inflow
from meltemi.rotor.turbine import Turbine
from meltemi.studies.rotor.inputs import needs_reynolds, read_turbine
from meltemi.studies.rotor.results import BemPoint
from meltemi.studies.rotor.settings import RotorSettings

_FASTEST_TIP_M_S = 140  # Mach 0.4
_LEAST_RATED = 6 / 11  # of the usual rated speed


def unused_setting_notes(settings: RotorSettings, turbine: Turbine, inflow: Inflow) -> list[str]:
    """A note on each setting that is off its default, but has nothing to act on."""
    defaults = RotorSettings(fluid=settings.fluid, density_kg_m3=settings.density_kg_m3)
    reasons = {}
    if not (inflow.yaw_deg or inflow.tilt_deg):
        reasons["skewed_wake"] = "there is no yaw or tilt"
    if settings.reynolds != "local" and not settings.cfd:
        reasons["viscosity_m2_s"] = "only reynolds: local and rotor.cfd use it"
    if not turbine.mass:
        reasons["yaw_rate_deg_s"] = "the blade has no mass; give rotor.mass"
    if settings.site_table:
        reasons |= dict.fromkeys(("mean_wind_m_s", "weibull_shape"), "site_table takes its place")
    notes = [
        f"rotor.{key} changes nothing, since {reason}."
        for key, reason in reasons.items()
        if getattr(settings, key) != getattr(defaults, key)
    ]
    if settings.fixed_reynolds:
        with collecting_notes(passed_on=False):  # `turbine` no longer shows which polars it lacked
            as_read = read_turbine(settings)
        if not needs_reynolds(as_read):
            notes.append("--reynolds (rotor.reynolds) chooses no polar: each airfoil has just one.")
    return notes


def control_notes(settings: RotorSettings, control: Control, rated_m_s: float | None) -> list[str]:
    """Notes on figures that seem to be in another unit, and on limits that override others."""
    asked, notes = settings.control, []
    if rated_m_s and rated_m_s < _LEAST_RATED * settings.medium.rated_m_s:
        notes.append(
            f"This rotor gives its rated {control.rated_power_w:,.0f} W in {rated_m_s:.3g} m/s. Is "
            "rotor.control.rated_power_w in watts?"
        )
    if asked.max_thrust_n and not rated_m_s:
        notes.append(
            f"With a thrust of {asked.max_thrust_n:,.0f} N at most, this rotor never gives its "
            "rated power. Is rotor.control.max_thrust_n in newtons?"
        )
    if (table := control.part_load) and table.shaft_power_w[-1] < control.rated_power_w / 2:
        notes.append(
            f"rotor.control.efficiency_table ends at {table.shaft_power_w[-1]:,.4g} W, far below "
            "the rated power, and its last row holds from there. Are its powers in watts?"
        )
    schedule = control.min_pitch if asked.pitch_schedule else None
    if schedule and schedule.pitch_deg.min() < control.fine_pitch_deg:
        notes.append(
            f"Where rotor.control.pitch_schedule is below the fine pitch of "
            f"{control.fine_pitch_deg:g}°, the fine pitch holds."
        )
    winds_m_s = [settings.wind_speed_m_s, *((settings.cfd and settings.cfd.wind_speeds_m_s) or ())]
    if settings.rpm is None:
        notes += [
            f"At {wind_m_s:g} m/s the turbine would be stopped, but the figures are of a running "
            "one. For a parked rotor, give rotor.rpm and rotor.pitch_deg."
            for wind_m_s in dict.fromkeys(winds_m_s)
            if wind_m_s and not control.cut_in_m_s <= wind_m_s <= control.cut_out_m_s
        ]
    return notes


def point_notes(point: BemPoint) -> list[str]:
    """Notes on an operating point that looks like a mistake."""
    notes = []
    if (tip_m_s := point.tip_speed_ratio * point.wind_m_s) > _FASTEST_TIP_M_S:
        notes.append(
            f"The tips move at {tip_m_s:,.0f} m/s, too fast for incompressible polars. Is the rpm "
            "the rotor's own?"
        )
    if (point.power_w or 0) < 0:
        notes.append("The power is negative: at this point the rotor has to be driven.")
    return notes
