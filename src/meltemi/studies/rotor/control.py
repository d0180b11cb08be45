"""A rotor under its control, with what the settings leave open assumed to suit the fluid."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from meltemi.arrays import FloatArray
from meltemi.errors import InputError
from meltemi.formats.operation_tables import (
    read_efficiency,
    read_generator,
    read_pitch_schedule,
    read_site,
)
from meltemi.rotor import control as regulation
from meltemi.rotor import fixed_pitch
from meltemi.rotor.control import Control
from meltemi.rotor.operation import RPM, Inflow, Model, Points, points
from meltemi.rotor.site import Site
from meltemi.rotor.turbine import PitchTable, Stiffness, Turbine
from meltemi.studies.rotor.inputs import inflow_of, model_of
from meltemi.studies.rotor.limits import model_warnings
from meltemi.studies.rotor.plausibility import control_notes, unused_setting_notes
from meltemi.studies.rotor.settings import ControlSettings, RotorSettings


@dataclass(frozen=True)
class ControlledRotor:
    model: Model
    inflow: Inflow
    control: Control
    rated_wind_m_s: float | None
    notes: list[str]
    site: Site | None = None  # in place of the Weibull wind
    stiffness: Stiffness | None = None  # so that a job's key has it, which the turbine's does not

    def over(self, wind_m_s: FloatArray) -> Points:
        """The operating points at ascending speeds."""
        return _operation(self.model, self.control, self.inflow, wind_m_s)

    def regulated(self, wind_m_s: float) -> Points:
        # With the lesser speeds too, which tell whether rated power has been reached.
        at = self.over(np.linspace(min(self.control.cut_in_m_s, wind_m_s), wind_m_s, 25))
        return points(wind_m_s, at.rpm[-1], at.pitch_deg[-1])

    def operating_point(self, settings: RotorSettings) -> Points:
        wind_m_s = settings.wind_speed_m_s or self.rated_wind_m_s or settings.medium.rated_m_s
        if settings.rpm is not None and settings.pitch_deg is not None:
            return points(wind_m_s, settings.rpm, settings.pitch_deg)
        at = self.regulated(wind_m_s)
        rpm = at.rpm if settings.rpm is None else settings.rpm
        return points(
            wind_m_s, rpm, at.pitch_deg if settings.pitch_deg is None else settings.pitch_deg
        )

    def warnings(self, at: Points) -> list[str]:
        """Warnings that the model does not hold, at an operating point or at rated power."""
        rated = [self.regulated(self.rated_wind_m_s)] if self.rated_wind_m_s else []
        return model_warnings(self.model, [at, *rated], self.inflow.density_kg_m3)


def _operation(model: Model, control: Control, inflow: Inflow, wind_m_s: FloatArray) -> Points:
    radius_m = model.turbine.swept_radius_m
    pitch_deg = np.full(len(wind_m_s), control.fine_pitch_deg)

    def torque_nm(some_m_s: FloatArray, rpm: FloatArray) -> FloatArray:
        at = points(some_m_s, rpm, np.interp(some_m_s, wind_m_s, pitch_deg))
        return model.output(at, inflow).torque_nm

    if control.fixed_pitch:
        rpm = fixed_pitch.speeds_rpm(torque_nm, control, radius_m, wind_m_s)
    else:
        at = regulation.regulated(model, control, inflow, wind_m_s)
        rpm, pitch_deg = at.rpm, at.pitch_deg
    rpm = fixed_pitch.without_motoring(torque_nm, control, radius_m, wind_m_s, rpm)
    return points(wind_m_s, rpm, pitch_deg)


def controlled_rotor(settings: RotorSettings) -> ControlledRotor:
    model, asked = model_of(settings), settings.control
    inflow = inflow_of(settings, model.turbine)
    notes = [*model.turbine.notes, *unused_setting_notes(settings, model.turbine, inflow)]
    control = _control_of(settings, model, inflow, notes)
    if asked.pitch_schedule == "best":
        control = replace(control, min_pitch=regulation.best_pitch_table(model, control))
    rated_m_s = _rated_wind_m_s(model, control, inflow)
    if asked.peak_shaving:
        wind_m_s = np.linspace(control.cut_in_m_s, rated_m_s or control.cut_out_m_s, 50)
        peak_n = np.nanmax(
            model.output(_unlimited(model, control, inflow, wind_m_s), inflow).thrust_n
        )
        control = replace(control, max_thrust_n=asked.peak_shaving * float(peak_n))
        rated_m_s = _rated_wind_m_s(model, control, inflow)
    notes += control_notes(settings, control, rated_m_s)
    site = read_site(Path(settings.site_table), notes) if settings.site_table else None
    return ControlledRotor(model, inflow, control, rated_m_s, notes, site, model.turbine.stiffness)


def _least_pitch(
    asked: ControlSettings, turbine: Turbine, notes: list[str]
) -> tuple[PitchTable | None, dict[str, float]]:
    """The table of the least pitch, and the fine pitch that goes with a schedule."""
    replacing = {
        "pitch_schedule": asked.pitch_schedule,
        "fine_pitch_deg": asked.fine_pitch_deg is not None,
        "generator": asked.generator,
        "pitch": asked.has_fixed_pitch,
    }
    key = next((key for key, is_given in replacing.items() if is_given), None)
    if key and turbine.min_pitch:
        notes.append(f"rotor.control.{key} takes the place of the minimum-pitch table.")
    if asked.pitch_schedule and asked.pitch_schedule != "best":
        table = read_pitch_schedule(Path(asked.pitch_schedule))
        return table, {"fine_pitch_deg": float(table.pitch_deg.min())}
    return None if key else turbine.min_pitch, {}


def _control_of(settings: RotorSettings, model: Model, inflow: Inflow, notes: list[str]) -> Control:
    asked, fluid = settings.control, settings.medium
    table, scheduled = _least_pitch(asked, model.turbine, notes)
    part_load = read_efficiency(Path(asked.efficiency_table)) if asked.efficiency_table else None
    given = model.turbine.control | scheduled | ({"efficiency": 1.0} if part_load else {})
    given |= asked.numbers

    def delivered_w(shaft_w: float) -> float:
        return float(regulation.delivered_w(shaft_w, given.get("efficiency", 1.0), part_load))

    if generator := read_generator(Path(asked.generator)) if asked.generator else None:
        most_w = delivered_w(RPM * (generator.rpm * generator.torque_nm).max())
        given = {"rated_power_w": most_w} | given | {"min_rpm": 0.0, "max_rpm": generator.rpm[-1]}
    values = _completed(given, settings, model, inflow, table, delivered_w)
    control = Control(
        **values,
        min_pitch=table,
        fixed_pitch=asked.has_fixed_pitch,
        generator=generator,
        part_load=part_load,
    )
    if not control.rated_power_w > 0:
        raise InputError(
            f"{settings.turbine}: gives no power at {fluid.rated_m_s:g} m/s; check the signs of "
            "its twist and its polars, and rotor.control"
        )
    for low, high, is_ordered in (
        ("min_rpm", "max_rpm", 0 <= control.min_rpm <= control.max_rpm),
        ("cut_in_m_s", "cut_out_m_s", 0 <= control.cut_in_m_s < control.cut_out_m_s),
    ):
        if not is_ordered:
            raise InputError(
                f"rotor.control.{low} is {values[low]:g} and {high} {values[high]:g}; "
                "make the first the lower"
            )
    if assumed := [f"{key} {value:.4g}" for key, value in values.items() if key not in given]:
        notes.append(f"Assumed for rotor.control: {', '.join(assumed)}.")
    return control


def _rated_wind_m_s(model: Model, control: Control, inflow: Inflow) -> float | None:
    return regulation.rated_wind_m_s(
        lambda wind_m_s: model.output(_unlimited(model, control, inflow, wind_m_s), inflow).power_w,
        control,
    )


def _unlimited(model: Model, control: Control, inflow: Inflow, wind_m_s: FloatArray) -> Points:
    """The operating points, were there no rated power."""
    if control.generator:
        return _operation(model, control, inflow, wind_m_s)
    return regulation.peak_shaved(model, control, inflow, wind_m_s)


def _completed(
    given: dict[str, float],
    settings: RotorSettings,
    model: Model,
    inflow: Inflow,
    table: PitchTable | None,
    delivered_w: Callable[[float], float],
) -> dict:
    """The control's numbers. What is missing suits the fluid's usual rated speed."""
    fluid, rated_m_s = settings.medium, settings.medium.rated_m_s
    values = {"efficiency": 1.0, "min_rpm": 0.0, "fine_pitch_deg": 0.0}
    values |= {"cut_in_m_s": fluid.cut_in_m_s, "cut_out_m_s": fluid.cut_out_m_s} | given
    per_ratio = rated_m_s / model.turbine.swept_radius_m / RPM
    pitch_deg = regulation.least_pitch_deg(values["fine_pitch_deg"], table, rated_m_s)
    if not values.get("tip_speed_ratio"):
        ratios = np.arange(20, 401) / 20
        cp = model.output(points(rated_m_s, ratios * per_ratio, pitch_deg), Inflow()).cp
        values["tip_speed_ratio"] = float(ratios[np.argmax(np.nan_to_num(cp))])
    rpm = values["tip_speed_ratio"] * per_ratio
    values.setdefault("max_rpm", max(rpm, values["min_rpm"]))
    if "rated_power_w" not in values:
        # A rotor that can neither pitch nor slow down needs a rating for its greatest power.
        is_unregulated = settings.control.has_fixed_pitch and values["min_rpm"] == values["max_rpm"]
        wind_m_s = np.linspace(0.1, 1, 50) * values["cut_out_m_s"] if is_unregulated else rated_m_s
        at = points(wind_m_s, np.clip(rpm, values["min_rpm"], values["max_rpm"]), pitch_deg)
        power_w = float(np.max(model.output(at, inflow).power_w))
        values["rated_power_w"] = delivered_w(power_w)
    return values
