import numpy as np
import pytest

from meltemi.rotor.bem import Rotor, performance
from meltemi.rotor.polar import Polar


def constant_polar(cl, cd=0.0):
    return Polar(np.array([-180.0, 180.0]), np.full(2, cl), np.full(2, cd))


def lossless(radius_m, width_m, tip_m, polar, speedup=1.0):
    count = len(radius_m)
    return Rotor(
        3, 0, tip_m, radius_m, width_m, [polar] * count, np.full(count, speedup), False, False
    )


def test_the_worked_example_of_constant_lift():
    rotor = lossless(np.array([3.0, 9.0, 15.0]), np.ones(3), 15, constant_polar(0.8))
    result = performance(rotor, np.ones(3), np.zeros(3), np.array([5.0]))
    assert result.inflow_deg[0, 0] == pytest.approx([42.292, 16.266, 8.972], abs=1e-3)
    assert result.axial_induction[0, 0] == pytest.approx([0.04943, 0.11492, 0.20542], abs=1e-5)
    assert result.swirl_induction[0, 0] == pytest.approx([0.04497, 0.01118, 0.00649], abs=1e-5)


@pytest.mark.parametrize("speedup", [1.0, 1.4, 1.8])
def test_an_ideal_rotor_approaches_betz_times_the_speedup(speedup):
    ratio, radius_m = 60.0, (np.arange(200) + 0.5) / 200
    phi = 2 / 3 * np.arctan(speedup / (ratio * radius_m))  # Glauert's optimum
    chord_m = 8 * np.pi * radius_m * (1 - np.cos(phi)) / (3 * speedup**2)
    rotor = lossless(radius_m, np.full(200, 1 / 200), 1, constant_polar(1.0), speedup)
    result = performance(rotor, chord_m, 0 * phi, np.array([ratio]))
    assert 0.995 < result.cp[0, 0] / (speedup * 16 / 27) < 1
    assert result.ct[0, 0] == pytest.approx(8 / 9, rel=0.005)


def test_a_heavily_loaded_element_lies_on_buhls_curve():
    rotor = lossless(np.array([1.0]), np.array([0.5]), 1, constant_polar(1.0))
    result = performance(rotor, np.array([0.045]), np.zeros(1), np.array([8.0]))
    a = result.axial_induction[0, 0, 0]
    assert a > 0.4
    assert result.ct[0, 0] == pytest.approx(8 / 9 + (4 - 40 / 9) * a + (50 / 9 - 4) * a**2)


def test_an_element_without_a_root_is_flagged_and_gives_no_number():
    rotor = lossless(np.array([1.0]), np.ones(1), 1, constant_polar(np.nan))
    result = performance(rotor, np.ones(1), np.zeros(1), np.array([5.0]))
    assert not result.converged[0, 0]
    assert np.isnan(result.cp[0, 0])
