import numpy as np
import pytest

from meltemi.errors import InputError
from meltemi.geometry import loops, mending, profile, sheet, thickness
from meltemi.geometry.airfoil import naca_four_digit
from meltemi.mesh.generate import shroud_mesh
from meltemi.mesh.plane import wall_loop
from meltemi.mesh.sizes import preset
from meltemi.studies.shroud import constraints
from meltemi.studies.shroud.settings import Limits

BRIMMED_CONE = np.array([[-0.1, 0.5], [0.3, 0.8], [0.3, 1.0]])
CONE_AREA_M2 = np.pi * (0.5 + 0.8) * 0.5 + np.pi * (1.0**2 - 0.8**2)
X_M = np.linspace(-0.3, 0.7, 21)
BELL = np.column_stack([X_M, 0.5 + 0.4 * X_M**2])


def naca_half_thickness(x, ratio):
    return 5 * ratio * (0.2969 * x**0.5 - 0.126 * x - 0.3516 * x**2 + 0.2843 * x**3 - 0.1036 * x**4)


def foil(count, angle_deg, ratio=0.12):
    x = (1 + np.cos(turn := np.linspace(0, 2 * np.pi, count, endpoint=False))) / 2
    y = 0.16 * x * (1 - x) + np.sign(np.sin(turn)) * naca_half_thickness(x, ratio)
    return profile.placed(np.column_stack([x, y]), 1.0, angle_deg, np.array([-0.3, 0.6]))


@pytest.mark.parametrize("gauge_m", [0.0001, 0.002, 0.02])
def test_a_folded_sheet_has_its_gauge_and_the_area_of_a_frustum_and_a_ring(gauge_m):
    element_m = sheet.element_of(BRIMMED_CONE, gauge_m)
    measures = sheet.wall_measures(element_m)
    assert sheet.area_m2(BRIMMED_CONE) == pytest.approx(CONE_AREA_M2)
    assert measures.sheet_area_m2 == pytest.approx(CONE_AREA_M2, rel=1e-6)
    cut_edges_m2 = 2 * np.pi * (0.5 + 1.0) * gauge_m
    assert measures.wetted_area_m2 == pytest.approx(2 * CONE_AREA_M2 + cut_edges_m2, rel=2e-4)
    assert profile.volume_m3(element_m) == pytest.approx(CONE_AREA_M2 * gauge_m, rel=2e-4)
    both_m = measures.least_thickness_m, profile.thickness_m(element_m)
    assert both_m == pytest.approx((gauge_m, gauge_m), rel=1e-4)
    assert profile.rotor_radius_m(element_m) == pytest.approx(0.575 - gauge_m / 2 / 0.8)


def test_a_line_is_smoothed_and_its_direction_does_not_matter():
    element_m = sheet.element_of(BELL, 0.0005)
    assert np.array_equal(element_m, sheet.element_of(BELL[::-1], 0.0005))
    line_m, gauge_m = thickness.mid_line(element_m)
    assert gauge_m == pytest.approx(0.0005, rel=1e-3)
    assert line_m[[0, -1]] == pytest.approx(BELL[[0, -1]])
    # Straight lines between the given points would miss the parabola by 0.25 mm.
    assert line_m[:, 1] == pytest.approx(0.5 + 0.4 * line_m[:, 0] ** 2, abs=3e-5)


def test_a_morphed_sheet_is_still_recognised():
    def bent(points_m):
        return points_m + np.column_stack([0.1 * points_m[:, 1], 0.2 * points_m[:, 0] ** 2])

    line_m, _ = thickness.mid_line(bent(sheet.element_of(BRIMMED_CONE, 0.004)))
    expected_m = bent(loops.points_at(BRIMMED_CONE, np.linspace(0, 0.7, 701)))
    assert loops.distances(line_m, expected_m).max() < 1e-4
    assert sheet.area_m2(line_m) == pytest.approx(sheet.area_m2(expected_m), rel=1e-3)


@pytest.mark.parametrize("gauge_m", [0.0005, 0.002, 0.02])
def test_a_sheet_given_as_a_loop_has_its_gauge(gauge_m):
    loop_m = profile.checked(
        np.array([[-0.3, 0.5], [0.7, 0.5], [0.7, 0.5 + gauge_m], [-0.3, 0.5 + gauge_m]])
    )
    line_m, found_m = thickness.mid_line(loop_m)
    assert line_m[:, 1] == pytest.approx(0.5 + gauge_m / 2)
    for measure in (profile.thickness_m, thickness.least_m, thickness.largest_circle_m):
        assert (measure(loop_m), found_m) == pytest.approx((gauge_m, gauge_m))


@pytest.mark.parametrize("ratio", [0.03, 0.06, 0.15])
def test_an_airfoil_is_no_sheet_and_is_thinnest_at_nine_tenths_of_its_chord(ratio):
    outline = naca_four_digit(0.0, 0.4, ratio)
    element_m = profile.checked(profile.placed(outline, 1, 5, np.array([-0.3, 1])))
    measures = sheet.wall_measures(element_m)
    assert measures.sheet_area_m2 is None
    assert measures.least_thickness_m == pytest.approx(
        2 * naca_half_thickness(0.9, ratio), rel=0.05
    )


@pytest.mark.parametrize(
    ("line_m", "gauge_m", "cause"),
    [
        (BELL, 2.0, "give both in metres"),
        (BELL[:1], 0.002, "two distinct points"),
        (foil(40, 5), 0.002, "outline of a solid"),
        (BELL[[0, 2, 1, *range(3, 21)]], 0.002, "doubles back"),
        (BELL - [0, 0.5], 0.002, "crosses the axis"),
        (np.array([[-1, 1], [1, 1], [1, 1.001]]), 0.01, "too tightly"),
        (np.array([[-1, 1], [1, 1], [1, 2], [0, 2], [0, 0.5]]), 0.01, "meets itself"),
    ],
)
def test_an_impossible_sheet_is_refused_with_its_cause(line_m, gauge_m, cause):
    with pytest.raises(InputError, match=cause):
        sheet.element_of(line_m, gauge_m)


@pytest.mark.parametrize("gauge_m", [0.0005, 0.01])
@pytest.mark.parametrize(
    "name", ["draft", *(pytest.param(at, marks=pytest.mark.long) for at in ("standard", "fine"))]
)
def test_a_thin_sheet_three_metres_long_is_meshed(name, gauge_m):
    element_m = sheet.element_of(3 * BELL, gauge_m)
    wall_m = wall_loop(shroud_mesh(element_m, preset(name, 1.6e6)))
    assert loops.self_crossing(wall_m) is None
    assert profile.volume_m3(wall_m) == pytest.approx(profile.volume_m3(element_m), rel=0.05)


def test_limits_on_a_sheets_thickness_hold_all_along_it():
    baseline_m = sheet.element_of(np.array([[-0.3, 0.5], [0.7, 0.5]]), 0.003)
    waisted_m = baseline_m.copy()
    waist = 1 - 0.14 * np.exp(-(((baseline_m[:, 0] - 0.2) / 0.1) ** 2))
    waisted_m[:, 1] = 0.5 + (baseline_m[:, 1] - 0.5) * waist

    def on(**limits):
        return constraints.shape_constraints(Limits(**limits), baseline_m, is_free=False)

    for held in (on(min_thickness_ratio=0.95), on(min_thickness_m=0.00285)):
        violations = constraints.violations(held, baseline_m)
        assert violations(baseline_m).max() < 0
        assert violations(waisted_m).max() == pytest.approx(1 - 0.86 / 0.95, rel=0.01)


def test_an_open_line_given_as_a_solid_is_noted_or_refused_with_the_remedy():
    for line_m in (BELL, BRIMMED_CONE):
        assert "gauge_m" in mending.elements_of(line_m)[1][0]
        assert mending.elements_of(loops.closed(line_m))[1] == []
    for line_m in (BELL[[0, -1]], np.column_stack([X_M, 1 + (X_M - 0.2) ** 3])):
        with pytest.raises(InputError, match=r"open line.*gauge_m"):
            mending.elements_of(line_m)
    assert mending.elements_of(foil(60, 5))[1] == []


@pytest.mark.parametrize(("count", "places"), [(120, 3), (400, 3), (400, 4)])
def test_a_rounded_sharp_edge_is_mended_with_a_note(count, places):
    notes = []
    for angle_deg in (0, 4, 8, 12):
        exact_m = foil(count, angle_deg)
        (element_m,), own = mending.elements_of(exact_m.round(places))
        assert loops.distances(element_m, exact_m).max() < 2 * 10.0**-places
        assert profile.chord_m(element_m) == pytest.approx(1, abs=5 * 10.0**-places)
        notes += own
    assert f"rounded to {10.0**-places:g} m" in notes[0]


def test_near_duplicate_points_are_merged_with_a_note():
    def exported(points_m):
        twice_m = np.repeat(points_m, 2, axis=0)
        return twice_m + np.random.default_rng(0).uniform(-1e-6, 1e-6, twice_m.shape)

    (element_m,), (note,) = mending.elements_of(exported(foil(40, 5)))
    assert "nearly coincide" in note
    assert loops.distances(element_m, profile.checked(foil(40, 5))).max() < 1e-4
    line_m, (note,) = mending.line_of(exported(BELL))
    assert "left out (21)" in note
    assert line_m == pytest.approx(BELL, abs=1e-6)


def test_a_dense_rounded_line_is_no_staircase():
    x_m = np.linspace(-0.3, 0.7, 2000)
    exact_m = np.column_stack([x_m, 0.5 + 0.4 * x_m**2])
    line_m, (note,) = mending.line_of(exact_m.round(3))
    assert "left out" in note
    area_m2 = sheet.wall_measures(sheet.element_of(line_m, 0.002)).sheet_area_m2
    assert area_m2 == pytest.approx(sheet.area_m2(exact_m), rel=2e-3)


def test_a_sheet_meets_a_limit_that_equals_its_gauge():
    element_m = sheet.element_of(BELL, 0.002)
    limits = Limits(min_thickness_m=0.002, min_thickness_ratio=1)
    held = constraints.shape_constraints(limits, element_m, is_free=False)
    assert constraints.violations(held, element_m)(element_m).max() <= 0


def test_points_out_of_order_are_not_mended():
    points_m = foil(60, 5).round(4)
    points_m[[10, 50]] = points_m[[50, 10]]
    with pytest.raises(InputError, match="list the points in order"):
        mending.elements_of(points_m)
