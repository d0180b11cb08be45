"""The tables that a turbine's operation is given by: a site's hours, and its control's."""

from pathlib import Path

import numpy as np

from meltemi.constants import HOURS_A_YEAR
from meltemi.errors import InputError
from meltemi.formats.table import is_unordered, lines_of, refuse_rows, rows_of
from meltemi.rotor.control import EfficiencyTable, Generator
from meltemi.rotor.site import Site
from meltemi.rotor.turbine import PitchTable

_SPEEDS = ["speed_m_s", "wind_speed_m_s", "current_m_s", "velocity_m_s", "speed", "wind", "current"]
_SITE = {"wind_m_s": _SPEEDS, "hours": ["hours_a_year", "hours_per_year", "h"]}
_GENERATOR = {"rpm": ["speed_rpm"], "torque_nm": ["torque"]}
_SCHEDULE = {
    "wind_m_s": _SPEEDS,
    "pitch_deg": ["min_pitch_deg", "pitch_angle_deg", "blade_pitch_deg"],
}
_EFFICIENCY = {"shaft_power_w": ["power_w", "mechanical_power_w"], "efficiency": ["eta"]}
_LEAP_YEAR = 1.003


def read_site(path: Path, notes: list[str]) -> Site:
    rows = rows_of(path, lines_of(path), _SITE)
    speed_m_s, hours = (rows.numbers[name] for name in _SITE)
    outside = (speed_m_s < 0) | (speed_m_s > 100)
    refuse_rows(path, rows.lines, outside, "the speed is not between 0 and 100; give it in m/s")
    refuse_rows(path, rows.lines, hours < 0, "the hours are negative; correct them")
    if not 0 < (total := hours.sum()) <= _LEAP_YEAR * HOURS_A_YEAR:
        raise InputError(
            f"{path}: its hours sum to {total:,.0f}, and a year has {HOURS_A_YEAR:,}; give the "
            "hours of one year at each speed"
        )
    if total < HOURS_A_YEAR / _LEAP_YEAR:
        notes.append(
            f"The hours in {path.name} sum to {total:,g}. The rest of the year's "
            f"{HOURS_A_YEAR:,} are taken as calm."
        )
    return Site(speed_m_s, hours)


def read_generator(path: Path) -> Generator:
    rows = rows_of(path, lines_of(path), _GENERATOR)
    rpm, torque_nm = (rows.numbers[name] for name in _GENERATOR)
    if len(rpm) < 2:
        raise InputError(f"{path}: has one row; give the torque at two speeds or more")
    for is_bad, cause in (
        (is_unordered(rpm) | (rpm < 0), "the rpm is not above the last; list them upward from 0"),
        (torque_nm < 0, "the torque is negative; give that which the generator takes as positive"),
    ):
        refuse_rows(path, rows.lines, is_bad, cause)
    return Generator(rpm, torque_nm)


def read_pitch_schedule(path: Path) -> PitchTable:
    rows = rows_of(path, lines_of(path), _SCHEDULE)
    wind_m_s, pitch_deg = (rows.numbers[name] for name in _SCHEDULE)
    for is_bad, cause in (
        ((wind_m_s < 0) | (wind_m_s > 100), "the speed is not between 0 and 100; give it in m/s"),
        (is_unordered(wind_m_s), "the speed is not above the last; list them upward"),
        (
            (pitch_deg < -20) | (pitch_deg >= 90),
            "the pitch is not from -20° to under 90°; correct it",
        ),
    ):
        refuse_rows(path, rows.lines, is_bad, cause)
    return PitchTable(wind_m_s, pitch_deg)


def read_efficiency(path: Path) -> EfficiencyTable:
    rows = rows_of(path, lines_of(path), _EFFICIENCY)
    power_w, efficiency = (rows.numbers[name] for name in _EFFICIENCY)
    for is_bad, cause in (
        (
            is_unordered(power_w) | (power_w < 0),
            "the power is not above the last; list them upward from 0",
        ),
        (
            (efficiency < 0) | (efficiency > 1),
            "the efficiency is not from 0 to 1; give a fraction, or head the column efficiency (%)",
        ),
        (
            np.diff(power_w * efficiency, prepend=0) < 0,
            "less is delivered than at the last, lower power; correct the efficiency",
        ),
    ):
        refuse_rows(path, rows.lines, is_bad, cause)
    if not efficiency[-1]:
        raise InputError(f"{path}: every efficiency is 0; give the share that reaches the grid")
    return EfficiencyTable(power_w, efficiency)
