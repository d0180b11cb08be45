"""The wake models and steering, beside the equations worked by hand, peers and invariants."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from small_farms import CUBE, G1, V80, farm_at, scattered

from meltemi.farm import floris
from meltemi.farm.fitting import Measured, modelled, refitted
from meltemi.farm.power import power_w
from meltemi.farm.steering import YawLimits, rounded, steer
from meltemi.farm.wakes.site import site_of
from meltemi.farm.wakes.solver import speed_map
from meltemi.farm.wakes.zones import Wake, jensen, shift_over_diameter
from meltemi.formats.reference_farms import LAYOUTS

pytestmark = pytest.mark.xdist_group("farm")  # one process compiles the kernels
EXPANSION, RECOVERY = np.array([-0.0315, -0.0074, 0.0255]), np.array([0.0345, 0.0704, 0.1366])
ZONES = Wake(EXPANSION, RECOVERY, 2.8808, 0.1219, 1.787, False)
JENSEN = jensen(np.array([0.04]), 0.1219, 1.787, False)
WEST = np.array([270.0])
few = settings(max_examples=15, deadline=None, derandomize=True)


def named(name, kind):
    return farm_at(LAYOUTS[name].east_m, LAYOUTS[name].north_m, kind)


def steered(farm, wake=ZONES, direction_deg=270.0, wind_m_s=8.0, free=None, most=30, sd_deg=0):
    """The angles, and the gain in per cent."""
    site, winds = site_of(farm, wake), (np.array([direction_deg]), np.array([wind_m_s]))
    limits = YawLimits(-most, most, np.arange(len(farm.names)) < (free or len(farm.names)))
    yaw_deg = steer(site, *winds, limits, sd_deg)
    after, before = (power_w(site, *winds, each, sd_deg).sum() for each in (yaw_deg, 0))
    return yaw_deg[0], 100 * (after / before - 1)


def test_a_wake_yawed_20_degrees_is_0_31_diameters_to_the_right_at_7():
    angle = 0.793 * np.cos(np.radians(20)) ** 2 * np.sin(np.radians(20)) / 2
    assert shift_over_diameter(angle, 7.0, 0.1219) == pytest.approx(-0.310, abs=5e-4)
    y_m, site = np.linspace(-160, 160, 321), site_of(farm_at([0], [0], CUBE), ZONES)
    deficit = 1 - speed_map(site, 270.0, 10.0, np.array([20.0]), np.array([560.0]), y_m, 70.0)[0]
    assert np.average(y_m, weights=deficit) == pytest.approx(-0.310 * 80, abs=0.1)


def test_the_cube_mean_speed_behind_a_yawed_rotor():
    yaw_deg = np.array([[0, 0], [14.2, 0], [21.3, 0]])
    powers_w = power_w(
        site_of(farm_at([0, 560], [0, 0], CUBE), ZONES), 270, np.full(3, 10), yaw_deg
    )
    assert np.cbrt(powers_w[:, 1]) == pytest.approx([8.47, 8.82, 9.16], abs=0.015)
    assert powers_w[:, 0] == pytest.approx(1000 * np.cos(np.radians(yaw_deg[:, 0])) ** 1.787)


def test_the_staggered_tunnel_row_has_the_figures_of_a_fine_disc():
    farm = named("tunnel-staggered", G1)
    powers_w = power_w(site_of(farm, ZONES), WEST, 6.5)[0]
    assert 0.416 * powers_w[1] / powers_w[0] == pytest.approx(0.304, abs=0.002)
    for free, angles, gain in ((1, [17.5, 0, 0], 4.0), (2, [16, 18, 0], 8.3)):
        yaw_deg, found_gain = steered(farm, wind_m_s=6.5, free=free, most=35)
        assert yaw_deg == pytest.approx(angles, abs=1.5)
        assert found_gain == pytest.approx(gain, abs=0.25)


def test_jensens_deficits_add_as_squares_and_ct_is_capped():
    heavy = replace(CUBE, ct=np.full(2001, 1.2))
    powers_w = power_w(site_of(farm_at([0, 400, 800], [0, 0, 0], heavy), JENSEN), WEST, 10)[0]
    near, far = (1 - np.sqrt(1 - 0.96)) / (1 + 2 * 0.04 * np.array([5, 10])) ** 2
    assert np.cbrt(powers_w) == pytest.approx(
        [10, 10 * (1 - near), 10 * (1 - np.hypot(near, far))], 1e-4
    )


@pytest.mark.parametrize("offset_m", [20, 50, 80])
def test_partial_overlap_is_that_of_two_circles_sideways_or_upward(offset_m):
    rotor, wake, d = 40, 40 + 0.04 * 400, offset_m
    lens = sum(
        a**2 * (angle - np.sin(2 * angle) / 2)
        for a, b in ((rotor, wake), (wake, rotor))
        for angle in [np.arccos((d**2 + a**2 - b**2) / (2 * d * a))]
    )
    share, deficit = lens / np.pi / rotor**2, (1 - np.sqrt(1 - 0.793)) / 1.4**2
    wanted = 1000 * (1 - share + share * (1 - deficit) ** 3)
    beside = farm_at([0, 400], [0, offset_m], CUBE)
    above = replace(farm_at([0, 400], [0, 0], CUBE), hub_height_m=np.array([70.0, 70 + offset_m]))
    for farm in (beside, above):
        assert power_w(site_of(farm, JENSEN), WEST, 10)[0, 1] == pytest.approx(wanted, rel=0.006)


def test_each_type_has_its_own_curve_and_size():
    large = replace(CUBE, power_w=4 * CUBE.power_w[:], ct=np.full(2001, 0.75), diameter_m=160)
    farm = replace(farm_at([0, 800], [0, 0]), types=[CUBE, large], type_of=np.array([1, 0]))
    wanted = [4000, 1000 * (1 - 0.5 / 1.4**2) ** 3]
    assert power_w(site_of(farm, JENSEN), WEST, 10)[0] == pytest.approx(wanted, rel=1e-4)


def test_jensen_is_within_a_per_cent_of_floris_on_horns_rev():
    farm, direction_deg = named("hornsrev1", V80), np.array([270.0, 264, 222, 312, 5, 100])
    effects = "secondary_steering", "yaw_added_recovery", "transverse_velocities"
    matched = {f"wake.enable_{each}": False for each in effects} | {
        "wake.model_strings.velocity_model": "jensen",
        "wake.model_strings.deflection_model": "jimenez",
        "wake.wake_velocity_parameters.jensen.we": 0.04,
        "wake.wake_deflection_parameters.jimenez.kd": 0.1219,
        "solver.type": "turbine_cubature_grid",
        "solver.turbine_grid_points": 8,
    }
    winds = direction_deg, np.array([8.0, 8, 10, 6, 11, 9]), np.zeros((6, 80))
    theirs = floris.farm_power_w(floris.model_of(farm, 1.787, 0, matched), *winds, ti=0.06)
    assert power_w(site_of(farm, JENSEN), *winds).sum(axis=1) == pytest.approx(theirs, rel=0.01)


def test_calm_and_storm_give_nothing_even_with_yaw():
    site = site_of(scattered(0, 3), replace(ZONES, loss_in_speed=True))
    winds = np.full(4, 270.0), np.array([0, 2, 25.5, 60])
    assert not power_w(site, *winds, 25).any()
    assert not steer(site, *winds, YawLimits(-25, 25, np.ones(3, bool))).any()


@pytest.mark.parametrize("wake", [ZONES, JENSEN])
def test_the_sequential_method_is_within_a_thousandth_of_an_exhaustive_search(wake):
    cases = [
        (named(f"tunnel-{row}", G1), wind)
        for row in ("staggered", "mirrored", "inline")
        for wind in (6.5, 9)
    ]
    cases += [(scattered(seed, 3), 5.0 + seed % 8) for seed in range(24)]
    every_deg = np.array([[*pair, 0] for pair in itertools.product(np.arange(-30, 30.1), repeat=2)])
    for farm, wind_m_s in cases:
        site = site_of(farm, wake)
        best_w = power_w(site, np.full(len(every_deg), 270), wind_m_s, every_deg).sum(axis=1).max()
        yaw_deg = steered(farm, wake, wind_m_s=wind_m_s)[0]
        assert power_w(site, WEST, wind_m_s, yaw_deg).sum() > 0.999 * best_w


@few
@given(st.integers(0, 999), st.floats(0, 360))
def test_turning_layout_and_wind_together_or_reordering_changes_nothing(seed, turn_deg):
    farm = scattered(seed, 6)
    yaw_deg, gain = steered(farm)
    turned = (farm.east_m + 1j * farm.north_m) * np.exp(-1j * np.radians(turn_deg))
    order = np.random.default_rng(seed).permutation(6)
    moved = farm_at(turned.real + 4e5, turned.imag + 6e6).only(order)
    found_deg, found_gain = steered(moved, direction_deg=270 + turn_deg)
    assert found_gain == pytest.approx(gain, abs=1e-6)
    assert found_deg == pytest.approx(yaw_deg[order], abs=1e-6)


@few
@given(st.integers(0, 999))
def test_mirroring_flips_the_angles(seed):
    farm = scattered(seed, 5)
    yaw_deg, gain = steered(farm)
    found_deg, found_gain = steered(farm_at(farm.east_m, -farm.north_m))
    assert found_gain == pytest.approx(gain, abs=2e-3)
    assert found_deg == pytest.approx(-yaw_deg, abs=0.5)


@few
@given(st.integers(0, 999), st.floats(0, 360), st.floats(3, 14))
def test_far_apart_turbines_add_up_and_steering_never_loses(seed, direction_deg, wind_m_s):
    one, other = scattered(seed, 4), scattered(seed + 1, 3)
    aside = 1e5 * np.exp(-1j * np.radians(direction_deg))
    both = farm_at(
        [*one.east_m, *other.east_m + aside.real], [*one.north_m, *other.north_m + aside.imag]
    )
    powers_w = [
        power_w(site_of(each, ZONES), [direction_deg], wind_m_s)[0] for each in (one, other, both)
    ]
    assert powers_w[2] == pytest.approx(np.concatenate(powers_w[:2]), rel=1e-9, abs=1e-6)
    assert steered(both, direction_deg=direction_deg, wind_m_s=wind_m_s + 0.5)[1] >= 0


def test_limits_and_steps_are_kept_and_rounding_never_loses():
    site, winds = site_of(scattered(3, 6), ZONES), (np.arange(255.0, 285), np.full(30, 8.0))
    limits = YawLimits(0, 18, np.arange(6) != 1)
    yaw_deg = steer(site, *winds, limits)
    assert (yaw_deg.min(), yaw_deg[:, 1].max()) == (0, 0) and 15 < yaw_deg.max() <= 18
    table_deg = rounded(site, *winds, yaw_deg, limits, 10)
    assert set(table_deg.flat) == {0, 10}
    assert (power_w(site, *winds, table_deg).sum(axis=1) >= power_w(site, *winds).sum(axis=1)).all()


def test_under_an_uncertain_direction_the_robust_table_beats_the_nominal_one():
    farm = farm_at([0, 400, 800], [0, 8, 16])
    nominal_deg, nominal_gain = steered(farm)
    robust_deg, robust_gain = steered(farm, sd_deg=4)
    nominal, robust = (
        power_w(site_of(farm, ZONES), WEST, 8, each, 4).sum() for each in (nominal_deg, robust_deg)
    )
    assert robust > 1.002 * nominal
    assert 0 < robust_gain < nominal_gain


def test_refitting_recovers_the_powers_of_another_model_on_unseen_winds():
    farm = farm_at([0, 400, 900], [0, 0, 0])
    truth = replace(ZONES, expansion=EXPANSION + 0.02, recovery=0.7 * RECOVERY, deflection=0.2)

    def measured(directions_deg):
        rows = np.array(list(itertools.product(directions_deg, (-20, 0, 20), range(3))))
        yaw_deg, ones = np.outer(rows[:, 1], [1, 0, 0]), np.ones(len(rows))
        blank = Measured(rows[:, 0], 8 * ones, np.eye(3)[rows[:, 2]], yaw_deg, ones, 0, 1)
        return replace(blank, relative_power=modelled(farm, truth, blank))

    fitted, unseen = refitted(farm, ZONES, measured([264, 270, 274, 279])), measured([267, 272])
    before, after = (
        np.abs(modelled(farm, wake, unseen) - unseen.relative_power).max()
        for wake in (ZONES, fitted)
    )
    assert after < 0.01 < 0.05 < before
