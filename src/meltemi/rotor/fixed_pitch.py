"""The steady speed of a rotor that cannot pitch, bare or ducted, under its generator's load."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from meltemi.arrays import BoolArray, FloatArray
from meltemi.rotor.control import Control, Generator
from meltemi.rotor.operation import RPM

# The rotor's torque at any winds and rpm, which broadcast.
Torque = Callable[[FloatArray, FloatArray], FloatArray]
_STEPS, _HALVINGS = 120, 30
_RUNAWAY = 4.0  # times the best tip-speed ratio, which no rotor reaches


def speeds_rpm(
    torque_nm: Torque, control: Control, radius_m: float, wind_m_s: FloatArray
) -> FloatArray:
    """The rotor's steady speed in each wind.

    With a generator's table, it is the first balance of torques that the rotor meets as it speeds
    up. Otherwise the rotor holds its tip-speed ratio within the speed's limits, and is slowed into
    stall as far as it must be to keep to rated power.
    """
    best_rpm = control.tip_speed_ratio * wind_m_s / radius_m / RPM
    if generator := control.generator:

        def accelerates(rpm: FloatArray) -> BoolArray:
            load_nm = np.interp(rpm, generator.rpm, generator.torque_nm)
            return torque_nm(wind_m_s[:, None], rpm) > load_nm

        return _first_failure(accelerates, 0 * best_rpm, _RUNAWAY * best_rpm)

    def is_over(rpm: FloatArray) -> BoolArray:
        shaft_w = torque_nm(wind_m_s[:, None], rpm) * rpm * RPM
        return control.delivered_w(shaft_w) > control.rated_power_w

    free_rpm = np.clip(best_rpm, control.min_rpm, control.max_rpm)
    return _first_failure(is_over, free_rpm, np.full_like(free_rpm, control.min_rpm))


def without_motoring(
    torque_nm: Torque, control: Control, radius_m: float, wind_m_s: FloatArray, rpm: FloatArray
) -> FloatArray:
    """The speeds `rpm`, lowered to that of zero torque where the rotor would have to be driven."""
    is_driven, rpm = torque_nm(wind_m_s, rpm) < 0, rpm.copy()
    if is_driven.any():
        free = replace(control, generator=Generator(np.zeros(1), np.zeros(1)))
        idle_rpm = speeds_rpm(torque_nm, free, radius_m, wind_m_s[is_driven])
        rpm[is_driven] = np.minimum(idle_rpm, rpm[is_driven])
    return rpm


def _first_failure(
    holds: Callable[[FloatArray], BoolArray], start: FloatArray, end: FloatArray
) -> FloatArray:
    """For each row, where a condition first fails on the way from start to end; or else the end."""
    steps = np.linspace(start, end, _STEPS + 1, axis=1)
    held = np.logical_and.accumulate(holds(steps), axis=1).sum(axis=1)
    last, width = steps[np.arange(len(start)), np.maximum(held - 1, 0)], (end - start) / _STEPS
    for _ in range(_HALVINGS):
        width = width / 2
        last = last + width * holds((last + width)[:, None])[:, 0]
    return np.select([held == 0, held > _STEPS], [start, end], last)
