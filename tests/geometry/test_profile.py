import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from meltemi.errors import InputError
from meltemi.geometry import airfoil, loops, profile

RECTANGLE = np.array([[-1.0, 2.0], [2.0, 2.0], [2.0, 2.5], [-1.0, 2.5]])


def circle(points):
    angle = np.linspace(0, 2 * np.pi, points, endpoint=False)
    return np.column_stack([0.5 * np.cos(angle), 2 + 0.5 * np.sin(angle)])


def test_baseline_has_the_published_dimensions(baseline):
    measures = profile.measures(baseline)
    assert measures.rotor_radius_m == pytest.approx(2.7513, abs=2e-4)
    assert measures.length_m == pytest.approx(3.665, abs=1e-3)
    assert measures.volume_m3 == pytest.approx(31.89, abs=0.01)
    assert measures.exit_radius_m == pytest.approx(4.5699)
    assert measures.thickness_m == pytest.approx(0.14 * 3.939, rel=0.005)


def test_a_polygon_keeps_its_corners_and_straight_sides():
    measures = profile.measures(profile.checked(RECTANGLE))
    assert measures.volume_m3 == pytest.approx(np.pi * (2.5**2 - 2**2) * 3)
    assert (measures.rotor_radius_m, measures.length_m) == pytest.approx((2, 3))
    assert (measures.exit_radius_m, measures.thickness_m) == pytest.approx((2.5, 0.5), rel=1e-3)


def test_a_thin_brim_between_corners_does_not_bulge():
    brimmed = np.array([[-1, 3], [3, 3.5], [3, 4.1], [2.92, 4.1], [2.9, 3.6], [-1, 3.1]])
    assert loops.signed_area(profile.checked(brimmed)) == pytest.approx(loops.signed_area(brimmed))


def test_a_coarse_curve_is_smoothed_into_the_torus_that_it_samples():
    # The polygon itself is 1.1 % short.
    volume_m3 = profile.volume_m3(profile.checked(circle(24)))
    assert volume_m3 == pytest.approx(2 * np.pi**2 * 2 * 0.5**2, rel=1e-3)


@settings(deadline=None, max_examples=20, derandomize=True)
@given(start=st.integers(0, 59), reverse=st.booleans(), close=st.booleans())
def test_start_direction_and_closing_of_the_points_do_not_matter(start, reverse, close):
    coarse = profile.baseline()[::10]
    points = np.roll(coarse, start, axis=0)[:: -1 if reverse else 1]
    points = np.vstack([points, points[:1]]) if close else points
    assert np.array_equal(profile.checked(points), profile.checked(coarse))


@pytest.mark.parametrize(
    ("points", "cause"),
    [
        (RECTANGLE[[0, 2, 1, 3]], "crosses itself near x = 0.5 m, r = 2.25 m"),
        (RECTANGLE - [0, 2.2], "crosses the axis"),
        (RECTANGLE - [0, 2.0], "touches or crosses the axis"),
        (RECTANGLE + np.array([1.5, 0]), "misses the rotor plane"),
        (RECTANGLE[:2], "three distinct points"),
        (np.ones((5, 2)), "three distinct points"),
        (np.array([[-1.0, 2], [0, 2], [1, 2]]), "crosses itself"),
    ],
)
def test_an_impossible_profile_is_refused_with_its_cause(points, cause):
    with pytest.raises(InputError, match=cause):
        profile.checked(points)


def test_a_placed_airfoil_opens_the_exit_and_turns_its_suction_side_inward():
    placed = profile.placed(airfoil.naca_four_digit(0.04, 0.4, 0.12), 2.0, 30.0, np.array([-1, 3]))
    assert placed[0] == pytest.approx([-1 + np.sqrt(3), 4])
    assert loops.crossings(placed, 0.0).mean() < 3 + np.tan(np.radians(30)) - 0.05


def test_naca_digits_are_thickness_and_camber():
    outline = airfoil.naca_four_digit(0.02, 0.4, 0.12)
    assert airfoil.thickness_and_camber(outline) == pytest.approx((0.12, 0.02), abs=3e-4)
