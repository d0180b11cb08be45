"""Yaw tables that a controller can take: bounded, smooth, or the user's own."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from small_farms import farm_at, gauss, scattered

from meltemi.errors import InputError
from meltemi.farm.power import power_w
from meltemi.farm.rose import Conditions
from meltemi.farm.smoothing import YawRates, _best_cycles, smoothed, steepest
from meltemi.farm.steering import YawLimits, rounded, steer
from meltemi.farm.wakes.site import site_of
from meltemi.formats.per_turbine_tables import read_yaw_bounds, read_yaw_table

pytestmark = pytest.mark.xdist_group("farm")
BOUNDS = "turbine,wind_m_s,min_yaw_deg,max_yaw_deg\nall,8,-25,25\nall,10,0,3\n1,8,0,12\n"


def grid(directions_deg, speeds_m_s):
    direction_deg, wind_m_s = np.array([*itertools.product(directions_deg, speeds_m_s)], float).T
    return Conditions(direction_deg, wind_m_s, np.full(len(wind_m_s), 1 / len(wind_m_s)))


def limits_of(farm, tmp_path):
    (path := tmp_path / "bounds.csv").write_text(BOUNDS)
    return YawLimits(-20, 25, farm.counts, read_yaw_bounds(path, farm.names))


def test_bounds_hold_by_turbine_and_between_speeds_even_when_rounded(tmp_path):
    farm, winds = farm_at([0, 400, 800], [0, 0, 0]), grid([267, 273], [6, 9, 11])
    site, limits = site_of(farm, gauss()), limits_of(farm, tmp_path)
    low, high = limits.at(np.array([6.0, 9, 11]))
    assert high[:, :2].tolist() == [[25, 12], [14, 12], [3, 3]]
    assert low[:, :2].tolist() == [[-20, 0], [-12.5, 0], [0, 0]]
    at, (low, high) = (winds.direction_deg, winds.wind_m_s), limits.at(winds.wind_m_s)
    yaw_deg = steer(site, *at, limits)
    assert yaw_deg[4, :2].tolist() == [14, 12] and yaw_deg[1, 0] == -12.5
    for table_deg in (yaw_deg, rounded(site, *at, yaw_deg, limits, 5)):
        assert ((low <= table_deg) & (table_deg <= high)).all()


def test_no_turbine_yaws_for_a_neighbours_sake():
    farm = replace(farm_at([0, 400], [0, 0]), is_neighbour=np.array([False, True]))
    assert not steer(
        site_of(farm, gauss()), [272.0], np.array([8.0]), YawLimits(-25, 25, farm.counts)
    ).any()


@pytest.mark.parametrize(
    ("seed", "per_deg", "per_m_s"), [(0, 3, 4), (1, 0.7, None), (2, None, 1.5)]
)
def test_a_smooth_table_keeps_its_rates_and_bounds_and_much_of_the_gain(
    seed, per_deg, per_m_s, tmp_path
):
    row = scattered(seed, 4)
    farm, winds = farm_at(row.north_m, -row.east_m), grid(range(0, 360, 2), [6, 7, 8, 10, 14])
    site, limits = site_of(farm, gauss()), limits_of(farm, tmp_path)  # the row is about north
    at = winds.direction_deg, winds.wind_m_s
    free_deg = steer(site, *at, limits)
    yaw_deg = smoothed(site, winds, free_deg, limits, YawRates(per_deg, per_m_s))
    table_deg, (low, high) = yaw_deg.reshape(180, 5, 4), limits.at(winds.wind_m_s)
    turning = np.abs(table_deg - np.roll(table_deg, 1, axis=0)).max() / 2
    rising = (np.abs(np.diff(table_deg, axis=1)) / [[1], [1], [2], [4]]).max()
    assert turning <= (per_deg or 99) + 1e-9 and rising <= (per_m_s or 99) + 1e-9
    assert steepest(winds, yaw_deg) == YawRates(pytest.approx(turning), pytest.approx(rising))
    assert steepest(winds, free_deg).per_deg > 5
    assert ((low - 1e-9 <= yaw_deg) & (yaw_deg <= high + 1e-9)).all()
    plain, smooth, free = (power_w(site, *at, each).sum() for each in (0, yaw_deg, free_deg))
    assert 0.2 * (free - plain) < smooth - plain < free - plain
    assert not table_deg[45].any()  # across the row


def test_the_path_around_the_compass_is_nearly_the_best_of_all_that_keep_the_rate():
    worth, turns = np.random.default_rng(0).normal(size=(40, 6, 4)), np.array([1, 1, 0, 2, 1, 1])
    every = np.array([*itertools.product(range(4), repeat=6)])
    every = every[(np.abs(every - np.roll(every, -1, axis=1)) <= turns).all(axis=1)]
    found = _best_cycles(worth, turns)
    assert (np.abs(found - np.roll(found, -1, axis=1)) <= turns).all()
    totals = np.take_along_axis(worth, found[..., None], axis=2).sum(axis=(1, 2))
    assert np.median(worth[:, np.arange(6), every].sum(axis=2).max(axis=1) - totals) < 1e-12


def test_an_own_table_is_linear_between_its_rows_and_zero_outside_them(tmp_path):
    text = "direction_deg,wind_m_s,yaw_deg_B\n355,6,10\n355,10,20\n5,6,-10\n5,10,0\n"
    (path := tmp_path / "yaw.csv").write_text(text)
    winds = np.array([[355, 8], [0, 8], [2.5, 10], [0, 11], [6, 8], [180, 8]]).T
    found_deg = read_yaw_table(path, ["A", "B"]).at(*winds)
    assert found_deg[:, 1] == pytest.approx([15, 5, 5, 0, 0, 0]) and not found_deg[:, 0].any()
    for row, cause in (("5,6,-9", "line 6: .* another value"), ("9,6,270", "not the heading")):
        path.write_text(f"{text}{row}\n")
        with pytest.raises(InputError, match=cause):
            read_yaw_table(path, ["A", "B"])
