"""BPM beside the report's table, its measurements, and its equations worked one band at a time."""

import json
from math import log10

import numpy as np
import pytest

from meltemi.errors import InputError
from meltemi.noise import bpm
from meltemi.noise.levels import a_weight_db
from meltemi.noise.rotor import Radiators, observer_spectra
from meltemi.noise.strip import strip_record

AIR = {"--sound-speed": 340.46, "--viscosity": 1.4529e-5}


def strip(chord, speed, alpha, tripped=False, tip=None, flat=False, distance=1.22):
    sizes = {"--chord": chord, "--span": 0.4572, "--speed": speed, "--distance": distance}
    return strip_record(sizes | AIR, alpha, tripped, tip, flat)


def band(record, key, hertz):
    return record[key][record["frequency_hz"].index(hertz)]


def test_table_d2_in_every_band_and_column(shared_data, command):
    table = np.loadtxt(shared_data / "bpm/table_d2.csv", delimiter=",", skiprows=1).T
    flags = "--chord 0.3048 --span 0.4572 --speed 71.3 --alpha 1.516 --distance 1.22 --json"
    levels = json.loads(command("meltemi", "noise", *flags.split()).stdout)
    keys = "frequency_hz pressure_side_db suction_side_db separation_db laminar_db spl_db"
    assert np.array([levels[key] for key in keys.split()]) == pytest.approx(table, abs=0.02)
    assert (levels["overall_db"], levels["overall_dba"]) == pytest.approx((68.62, 69.08), abs=0.02)


@pytest.mark.parametrize(("case", "rms_db"), [("A", 1.2), ("B", 1.0), ("C", 2.1), ("D", 3.0)])
def test_the_measured_spectra_are_missed_by_as_much_as_is_known(case, rms_db, shared_data):
    path = shared_data / "bpm/measured_spectra.csv"
    rows = np.genfromtxt(path, delimiter=",", names=True, dtype=None, encoding="utf-8")
    rows = rows[rows["case"] == case]
    levels = strip(*rows[0].tolist()[1:4], tripped=True)
    misses = [band(levels, "spl_db", row["frequency_Hz"]) - row["spl_dB"] for row in rows]
    assert np.sqrt(np.mean(np.square(misses))) == pytest.approx(rms_db, abs=0.06)


def test_a_tripped_band_near_its_peak():
    mach, x = 71.3 / 340.46, log10(71.3 * 0.3048 / 1.4529e-5)
    thickness = 0.3048 * 10 ** (3.411 - 1.5397 * x + 0.1059 * x**2)
    a = log10(1250 * thickness / 71.3 / (0.02 * mach**-0.6))
    wanted = 10 * log10(thickness * mach**5 * 0.4572 / 1.22**2) + 128.5 - 3
    wanted += (67.552 - 886.788 * a**2) ** 0.5 - 8.219
    levels = strip(0.3048, 71.3, 0, tripped=True)
    assert thickness == pytest.approx(0.00266337, rel=0.002)  # as the measurements' table has it
    assert band(levels, "suction_side_db", 1250) == pytest.approx(wanted, abs=1e-6)
    assert band(levels, "spl_db", 1250) == pytest.approx(wanted + 10 * log10(2), abs=0.01)
    assert max(levels["laminar_db"]) == -100


def test_a_stalled_band_near_its_peak():
    mach, x = 71.3 / 340.46, log10(71.3 * 0.1016 / 1.4529e-5)
    thickness = 0.1016 * 10 ** (3.411 - 1.5397 * x + 0.1059 * x**2) * 14.296 * 10 ** (0.0258 * 20)
    a = log10(315 * thickness / 71.3 / (4.72 * 0.02 * mach**-0.6))
    wanted = 10 * log10(thickness * mach**5 * 0.4572 / 1.22**2) + 181.6 - 9 * x - 12
    wanted += (67.552 - 886.788 * a**2) ** 0.5 - 8.219
    levels = strip(0.1016, 71.3, 20, tripped=True)
    assert levels["stalled"] and max(levels["pressure_side_db"] + levels["suction_side_db"]) == -100
    assert band(levels, "spl_db", 315) == pytest.approx(wanted, abs=1e-6)


@pytest.mark.parametrize(("flat", "width"), [(False, 0.008 * 7.7), (True, 0.0378 + 0.0095 * 7.7)])
def test_a_band_of_the_tip_vortex(flat, width):
    mach, width_m = 71.3 / 340.46, 0.1524 * width
    fastest = mach * (1 + 0.036 * 7.7)
    wanted = 10 * log10(mach**2 * fastest**3 * width_m**2 / 1.22**2) + 126
    wanted -= 30.5 * (log10(4000 * width_m / (fastest * 340.46)) + 0.3) ** 2
    levels = strip(0.1524, 71.3, 5.4, True, 7.7, flat)
    assert band(levels, "tip_vortex_db", 4000) == pytest.approx(wanted)
    assert max(strip(0.1524, 71.3, 5.4, tip=0)["tip_vortex_db"]) == -100


def test_twice_the_distance_is_6_db_less_and_the_angles_sign_is_nothing():
    near, far = strip(0.3, 50, 4), strip(0.3, 50, -4, distance=2.44)
    assert np.subtract(near["spl_db"], far["spl_db"]) == pytest.approx(20 * log10(2))


def test_a_weighting_is_the_standards():
    levels = a_weight_db(np.array([100, 1000, 2500, 10_000.0]))
    assert levels == pytest.approx([-19.1, 0, 1.3, -2.5], abs=0.06)


@pytest.mark.parametrize("sizes", [(-1, 50, 0), (0.3, 400, 0), (0.3, 50, float("nan"))])
def test_an_impossible_strip_is_refused(sizes):
    with pytest.raises(InputError, match="--"):
        strip(*sizes)


def test_far_down_the_axis_a_rotor_is_its_strips_heard_at_their_setting_angle():
    one, setting = np.ones(1), np.radians(20)
    strips = bpm.Strips(one, one, 68 * one, one, bpm.Air(340, 1.5e-5))
    sources = {"suction_side": np.ones((1, 1)), "stall": np.ones((1, 1))}
    blade = Radiators(strips, 0 * one, 50 * one, 20 * one, sources)
    levels = observer_spectra(blade, 3, np.array([[1e6, 0, 0], [-1e6, 0, 0]]))
    cos = np.sin(setting) * np.array([1, -1])  # the tail points a little downwind
    high = 2 * np.sin(np.arccos(cos) / 2) ** 2 / ((1 + 0.2 * cos) * (1 + 0.04 * cos) ** 2)
    assert 1e12 * levels["suction_side"].ravel() == pytest.approx(3 * high, rel=1e-4)
    low = (1 - cos**2) / (1 + 0.2 * cos) ** 4
    assert 1e12 * levels["stall"].ravel() == pytest.approx(3 * low, rel=1e-4)


def test_a_strip_larger_than_its_distance_gets_a_note():
    assert strip(0.3048, 71.3, 0)["notes"] == []
    assert "takes it for a point" in strip(0.3048, 71.3, 0, distance=0.1)["notes"][0]
