"""A turbine's control, and the steady operation of one that pitches to feather."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from meltemi.arrays import BoolArray, FloatArray
from meltemi.rotor.operation import RPM, Inflow, Model, Points, points
from meltemi.rotor.turbine import PitchTable

_HALVINGS = 30


@dataclass(frozen=True)
class Generator:
    """The torque that a generator takes from the rotor's shaft, at ascending speeds."""

    rpm: FloatArray
    torque_nm: FloatArray


@dataclass(frozen=True)
class EfficiencyTable:
    """A drivetrain's efficiency: linear between ascending powers, and constant beyond them."""

    shaft_power_w: FloatArray
    efficiency: FloatArray


@dataclass(frozen=True)
class Control:
    rated_power_w: float  # after the losses
    efficiency: float
    min_rpm: float
    max_rpm: float
    tip_speed_ratio: float
    fine_pitch_deg: float
    cut_in_m_s: float
    cut_out_m_s: float
    min_pitch: PitchTable | None = None
    fixed_pitch: bool = False
    generator: Generator | None = None
    max_thrust_n: float | None = None
    part_load: EfficiencyTable | None = None

    def delivered_w(self, shaft_w: FloatArray) -> FloatArray:
        return delivered_w(shaft_w, self.efficiency, self.part_load)

    def electric_power_w(self, shaft_w: FloatArray) -> FloatArray:
        """The power that counts toward the yield: never negative, nor over the rating."""
        return np.clip(self.delivered_w(shaft_w), 0, self.rated_power_w)


def delivered_w(
    shaft_w: FloatArray | float, efficiency: float, table: EfficiencyTable | None
) -> FloatArray:
    """What the drivetrain makes of the shaft's power, were there no rating."""
    at_load = np.interp(shaft_w, table.shaft_power_w, table.efficiency) if table else 1.0
    return np.asarray(efficiency * at_load * shaft_w)


def least_pitch_deg(
    fine_pitch_deg: float, table: PitchTable | None, wind_m_s: FloatArray | float
) -> FloatArray:
    """The pitch below rated power: the greater of the fine pitch and the minimum-pitch table's."""
    if table is None:
        return np.full(np.shape(wind_m_s), float(fine_pitch_deg))
    return np.maximum(fine_pitch_deg, np.interp(wind_m_s, table.wind_m_s, table.pitch_deg))


def unregulated(model: Model, control: Control, wind_m_s: FloatArray) -> Points:
    """The operating points with no limit on power or thrust: at the least pitch, and at the wanted
    tip-speed ratio as far as the speed's limits allow."""
    rpm = control.tip_speed_ratio * wind_m_s / model.turbine.swept_radius_m / RPM
    pitch_deg = least_pitch_deg(control.fine_pitch_deg, control.min_pitch, wind_m_s)
    return points(wind_m_s, np.clip(rpm, control.min_rpm, control.max_rpm), pitch_deg)


def peak_shaved(model: Model, control: Control, inflow: Inflow, wind_m_s: FloatArray) -> Points:
    """The unregulated points, pitched toward feather where the thrust would pass its limit."""
    at = unregulated(model, control, wind_m_s)
    if control.max_thrust_n is None:
        return at
    over = model.output(at, inflow).thrust_n > control.max_thrust_n
    pitch_deg = at.pitch_deg.copy()
    high, width = np.full(over.sum(), 90.0), 90 - pitch_deg[over]
    for _ in range(_HALVINGS):
        width /= 2
        tried = points(at.wind_m_s[over], at.rpm[over], high - width)
        high -= width * (model.output(tried, inflow).thrust_n <= control.max_thrust_n)
    pitch_deg[over] = high
    return points(at.wind_m_s, at.rpm, pitch_deg)


def regulated(model: Model, control: Control, inflow: Inflow, wind_m_s: FloatArray) -> Points:
    """The operating points at ascending winds. Once the rating is reached, the pitch is the
    greatest that still gives it."""
    # The thrust's limit comes first: pitching a stalled blade for it raises the power.
    free = peak_shaved(model, control, inflow, wind_m_s)

    def is_over(pitch_deg: FloatArray) -> BoolArray:
        at = points(wind_m_s[:, None], free.rpm[:, None], pitch_deg)
        return control.delivered_w(model.output(at, inflow).power_w) > control.rated_power_w

    # In a high wind the blade stalls at the fine pitch, so power need not fall all the way.
    steps_deg = np.linspace(free.pitch_deg, 90, 91, axis=1)
    over = is_over(steps_deg)
    low = steps_deg[np.arange(len(wind_m_s)), -1 - np.argmax(over[:, ::-1], axis=1)]
    width = steps_deg[:, 1] - steps_deg[:, 0]
    for _ in range(_HALVINGS):
        width /= 2
        low += width * is_over((low + width)[:, None])[:, 0]
    is_pitched = np.logical_or.accumulate(over[:, 0]) & over.any(axis=1)
    return points(wind_m_s, free.rpm, np.where(is_pitched, low, free.pitch_deg))


def best_pitch_table(model: Model, control: Control) -> PitchTable:
    """The pitch of the greatest power in an axial wind, from the fine pitch upward."""
    wind_m_s = np.linspace(control.cut_in_m_s, control.cut_out_m_s, 45)
    rpm = unregulated(model, control, wind_m_s).rpm
    pitch_deg = control.fine_pitch_deg + np.arange(0, 30, 0.2)
    power_w = model.output(points(wind_m_s[:, None], rpm[:, None], pitch_deg), Inflow()).power_w
    return PitchTable(wind_m_s, pitch_deg[np.nan_to_num(power_w, nan=-np.inf).argmax(axis=1)])


def rated_wind_m_s(power_w: Callable[[FloatArray], FloatArray], control: Control) -> float | None:
    """The least speed at which the shaft's unregulated power reaches the rating, if it does."""
    low, high = control.cut_in_m_s, control.cut_out_m_s
    for _ in range(4):
        wind_m_s = np.linspace(low, high, 50)
        over = np.flatnonzero(control.delivered_w(power_w(wind_m_s)) >= control.rated_power_w)
        if not over.size:
            return None
        low, high = wind_m_s[[max(over[0] - 1, 0), over[0]]]
    return float(high)
