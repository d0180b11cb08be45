"""A machine on its site: its power curve and yield, how it starts, and the loads on its tower."""

from dataclasses import dataclass, replace

import numpy as np

from meltemi.arrays import Columns, FloatArray
from meltemi.constants import HOURS_A_YEAR
from meltemi.geometry import loops
from meltemi.rotor import fixed_pitch
from meltemi.rotor.control import Control, Generator
from meltemi.rotor.operation import RPM
from meltemi.rotor.performance_map import PerformanceMap
from meltemi.studies.turbine.results import CurvePoint, Load, Loads, Operation
from meltemi.studies.turbine.siting import Siting

SIDE_DRAG_COEFFICIENT = 1.2  # that of a cylinder below its critical Reynolds number, or of a plate
_GEARS = 1.08 ** np.arange(-12, 8)
_ROWS = 250  # of a power curve


@dataclass(frozen=True)
class Characteristic:
    """A machine's torque and forces at any speed and rpm."""

    coefficients: PerformanceMap
    tip_radius_m: float
    area_m2: float  # that the coefficients are on
    density_kg_m3: float
    best: CurvePoint

    def ratio(self, speed_m_s: FloatArray, rpm: FloatArray) -> FloatArray:
        return rpm * RPM * self.tip_radius_m / np.maximum(speed_m_s, 1e-9)

    def force_n(self, name: str, speed_m_s: FloatArray, rpm: FloatArray) -> FloatArray:
        coefficient = self.coefficients.at(name, speed_m_s, self.ratio(speed_m_s, rpm))
        return coefficient * self.density_kg_m3 / 2 * speed_m_s**2 * self.area_m2

    def torque_nm(self, speed_m_s: FloatArray, rpm: FloatArray) -> FloatArray:
        return self.force_n("cq", speed_m_s, rpm) * self.tip_radius_m


def map_of(points: list[CurvePoint], own_m_s: float) -> PerformanceMap:
    def column(name: str) -> FloatArray:
        values = [getattr(at, name) if at.status == "ok" else None for at in points]
        return np.array(values, dtype=float)

    speed_m_s, ratio = np.array([(at.wind_m_s, at.tip_speed_ratio) for at in points], float).T
    values = {name: column(name) for name in ("cq", "ct", "drag_coefficient", "wall_cp_min")}
    return PerformanceMap(own_m_s, speed_m_s, ratio, values)


def control_of(machine: Characteristic, siting: Siting) -> Control:
    asked = siting.control
    return Control(
        asked.rated_power_w or np.inf,
        asked.efficiency,
        asked.rpm or asked.min_rpm or 0.0,
        asked.rpm or asked.max_rpm or np.inf,
        asked.tip_speed_ratio or machine.best.tip_speed_ratio,
        0.0,
        _cut_in_m_s(machine, siting),
        siting.cut_out_m_s,
        fixed_pitch=True,
        generator=siting.generator,
    )


def regeared_curve(
    control: Control, ducted: Characteristic, bare: Characteristic, siting: Siting
) -> Columns:
    """The bare rotor's power curve with the same drivetrain, in the gear that yields it most."""
    assert bare.best.rpm and ducted.best.rpm and bare.best.power_w and ducted.best.power_w
    table, stronger = control.generator, bare.best.power_w / ducted.best.power_w

    def curve(faster: float) -> Columns:
        geared = replace(
            control,
            min_rpm=faster * control.min_rpm,
            max_rpm=faster * control.max_rpm,
            tip_speed_ratio=bare.best.tip_speed_ratio,
            generator=table and Generator(faster * table.rpm, stronger / faster * table.torque_nm),
        )
        return power_curve(bare, geared)

    alike = bare.best.rpm / ducted.best.rpm
    # A mere limit on the speed is one of noise or strength, which no gear should evade.
    gears = _GEARS if table or control.min_rpm else np.ones(1)
    return max((curve(alike * each) for each in gears), key=lambda each: yield_kwh(each, siting))


def _cut_in_m_s(machine: Characteristic, siting: Siting) -> float:
    """The greater of that which is given and that at which the standing rotor breaks away."""
    asked, table = siting.control, siting.generator
    needed_nm = max(asked.starting_torque_nm or 0.0, table.torque_nm[0] if table else 0.0)
    if not needed_nm:
        return asked.cut_in_m_s or siting.usual_cut_in_m_s
    speed_m_s = np.linspace(0, siting.cut_out_m_s, 10 * _ROWS + 1)
    starts = machine.torque_nm(speed_m_s, 0 * speed_m_s) >= needed_nm
    return max(float(speed_m_s[np.argmax(starts) if starts.any() else -1]), asked.cut_in_m_s or 0)


def power_curve(machine: Characteristic, control: Control) -> Columns:
    """From calm to the cut-out. Below the cut-in the rotor stands."""
    cut_in_m_s, cut_out_m_s = control.cut_in_m_s, control.cut_out_m_s
    corners_m_s = [cut_in_m_s - 1e-3, cut_in_m_s, min(machine.coefficients.own_m_s, cut_out_m_s)]
    speed_m_s = np.unique(np.r_[np.linspace(0, cut_out_m_s, _ROWS + 1), corners_m_s].round(6))
    turns = (speed_m_s >= round(cut_in_m_s, 6)) & (cut_in_m_s < cut_out_m_s)
    rpm = turns * fixed_pitch.speeds_rpm(
        machine.torque_nm, control, machine.tip_radius_m, speed_m_s
    )
    rpm = fixed_pitch.without_motoring(
        machine.torque_nm, control, machine.tip_radius_m, speed_m_s, rpm
    )
    torque_nm, ratio = machine.torque_nm(speed_m_s, rpm), machine.ratio(speed_m_s, rpm)
    return {
        "wind_m_s": speed_m_s,
        "power_w": control.electric_power_w(torque_nm * rpm * RPM),
        "rpm": rpm,
        "torque_nm": torque_nm,
        "thrust_n": machine.force_n("ct", speed_m_s, rpm),
        "drag_n": machine.force_n("drag_coefficient", speed_m_s, rpm),
        "shaft_power_w": torque_nm * rpm * RPM,
        "tip_speed_ratio": ratio,
        "assumed": machine.coefficients.is_assumed(speed_m_s, ratio).astype(int),
    }


def yield_kwh(curve: Columns, siting: Siting, share: FloatArray | float = 1.0) -> float:
    return siting.year.energy_wh(curve["wind_m_s"], share * curve["power_w"]) / 1000


def share_of_yield(curve: Columns, siting: Siting, marked: FloatArray) -> float:
    return yield_kwh(curve, siting, marked) / (yield_kwh(curve, siting) or 1.0)


def operation_of(
    machine: Characteristic, control: Control, curve: Columns, siting: Siting
) -> Operation:
    speed_m_s, power_w, zero = curve["wind_m_s"], curve["power_w"], np.zeros(())
    rated_m_s = speed_m_s[power_w >= 0.9999 * control.rated_power_w]
    dumps = control.efficiency * curve["shaft_power_w"] > 1.01 * control.rated_power_w
    beyond = curve["rpm"] > (control.generator.rpm[-1] if control.generator else np.inf)
    ratios = machine.best.tip_speed_ratio * np.linspace(1, 4, 601)
    own_m_s, energy_kwh = machine.coefficients.own_m_s, yield_kwh(curve, siting)
    is_free = machine.coefficients.at("cq", np.array(own_m_s), ratios) <= 0
    return Operation(
        cut_in_m_s=control.cut_in_m_s,
        cut_out_m_s=control.cut_out_m_s,
        rated_wind_m_s=_first(rated_m_s),
        power_w=np.interp(own_m_s, speed_m_s, power_w, right=0),
        rpm=np.interp(own_m_s, speed_m_s, curve["rpm"], right=0),
        greatest_power_w=power_w.max(),
        greatest_rpm=curve["rpm"].max(),
        greatest_torque_nm=curve["torque_nm"].max(),
        starting_torque_nm=machine.torque_nm(np.array(control.cut_in_m_s), zero),
        runaway_tip_speed_ratio=_first(ratios[is_free]),
        mean_power_w=1000 * energy_kwh / HOURS_A_YEAR,
        assumed_share=share_of_yield(curve, siting, curve["assumed"]),
        dumps_from_m_s=_first(speed_m_s[dumps]),
        beyond_generator_from_m_s=_first(speed_m_s[beyond]),
    )


def _first(values: FloatArray) -> float | None:
    return float(values[0]) if values.size else None


def loads_of(
    machine: Characteristic, curve: Columns, storm_m_s: float, profile_m: FloatArray | None
) -> Loads:
    worst = int(np.argmax(curve["thrust_n"] + curve["drag_n"]))
    running = (curve[name][worst] for name in ("wind_m_s", "thrust_n", "drag_n"))
    storm, zero = np.array(storm_m_s), np.zeros(())
    parked = (float(machine.force_n(name, storm, zero)) for name in ("ct", "drag_coefficient"))
    side_m2 = None if profile_m is None else side_area_m2(profile_m)
    pressure_pa = machine.density_kg_m3 / 2 * storm_m_s**2
    return Loads(
        running=_load(*running),
        parked=_load(storm_m_s, *parked),
        parked_is_assumed=bool(machine.coefficients.is_assumed(storm, zero)),
        side_area_m2=side_m2,
        side_force_estimate_n=side_m2 and SIDE_DRAG_COEFFICIENT * pressure_pa * side_m2,
    )


def _load(speed_m_s: float, thrust_n: float, drag_n: float) -> Load:
    return Load(wind_m_s=speed_m_s, thrust_n=thrust_n, drag_n=drag_n, total_n=thrust_n + drag_n)


def side_area_m2(profile_m: FloatArray) -> float:
    """The area of the duct's outline, seen from the side."""
    edges_m = np.linspace(profile_m[:, 0].min(), profile_m[:, 0].max(), 401)
    radii_m = [
        max(loops.crossings(each, x_m).max(initial=0.0) for each in loops.parted(profile_m))
        for x_m in (edges_m[1:] + edges_m[:-1]) / 2
    ]
    return float(2 * np.diff(edges_m) @ radii_m)
