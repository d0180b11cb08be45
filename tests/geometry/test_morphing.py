import numpy as np
import pytest

from meltemi.geometry import variables as morphing
from meltemi.geometry.ffd import lattice_around
from meltemi.geometry.profile import BASELINE_CHORD_M


@pytest.fixture
def variables(baseline):
    return morphing.variables_of(lattice_around(baseline, 7, 5, (6, 4)))


def test_the_standard_lattice_and_bounds_are_the_published_ones(variables):
    lattice = variables.lattice
    assert lattice.x_m[[0, -1]] / BASELINE_CHORD_M == pytest.approx([-0.58738, 0.80733], abs=1e-3)
    rows = [0.45630, 0.69092, 0.92555, 1.16017, 1.39479]
    assert lattice.r_m / BASELINE_CHORD_M == pytest.approx(rows, abs=1e-4)
    in_chords = morphing.standard_bounds_m(variables) / BASELINE_CHORD_M
    bounds = dict(zip(variables.names, in_chords, strict=True))
    assert len(bounds) == 24
    published = {
        "x_2_1": (-0.4, 0),
        "x_3_3": (-0.35, 0.45),
        "r_1_2": (0.85, 1.1),
        "r_5_1": (0.55, 0.95),
    }
    for name, expected in published.items():
        assert bounds[name] == pytest.approx(expected, abs=1e-3)


def test_zero_displacement_leaves_the_mesh_unchanged(variables, draft_mesh):
    points_m = draft_mesh.points_m
    assert np.array_equal(variables.morph(points_m, variables.start_m), points_m)


def test_points_outside_the_lattice_stay(variables, draft_mesh):
    points_m, control_m = draft_mesh.points_m, variables.lattice.control_m
    outside = ((points_m < control_m[0, 0]) | (points_m > control_m[-1, -1])).any(axis=1)
    moved = variables.morph(points_m, variables.start_m + 0.3) != points_m
    assert not moved[outside].any()
    assert moved[~outside].any(axis=1).all()


@pytest.mark.parametrize(("columns", "rows", "degree"), [(7, 5, (6, 4)), (12, 6, (3, 2))])
def test_an_affine_motion_of_the_lattice_is_the_same_motion_of_its_points(
    baseline, columns, rows, degree
):
    lattice, matrix = lattice_around(baseline, columns, rows, degree), [[1.1, 0.2], [-0.1, 0.9]]
    morphed = lattice.morph(baseline, lattice.control_m @ matrix + 0.5)
    assert morphed == pytest.approx(baseline @ matrix + 0.5, abs=1e-6)


def test_the_lattice_of_a_narrow_duct_leaves_the_axis_alone(baseline):
    variables = morphing.variables_of(lattice_around(baseline - [0, 2.5], 7, 5, (6, 4)))
    axis_m = np.column_stack([np.linspace(-2, 3, 20), np.zeros(20)])
    assert np.array_equal(variables.morph(axis_m, variables.start_m + 0.1), axis_m)


def test_squareness_is_one_at_rest_and_negative_in_a_fold(variables):
    rates, change_m = morphing.strain_rates(variables), np.zeros(24)
    assert morphing.squareness(rates, change_m) == pytest.approx(1)
    change_m[variables.names.index("r_3_1")] = 30
    assert morphing.squareness(rates, change_m).min() < 0
