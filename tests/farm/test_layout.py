"""Layout optimisation: its gradient, its boundaries, and what it finds."""

from dataclasses import replace

import farm_cases
import numpy as np
import pytest
import shapely
from small_farms import farm_at, gauss, scattered

from meltemi.errors import InputError
from meltemi.farm import layout_search
from meltemi.farm.layout.boundary import boundary_of, margins
from meltemi.farm.layout_search import LayoutProblem, allowed_layout, yield_and_gradient
from meltemi.farm.power import power_w
from meltemi.farm.rose import Conditions
from meltemi.farm.screening import thinned
from meltemi.farm.steering import YawLimits
from meltemi.farm.wakes.iea37 import Iea37Wake
from meltemi.farm.wakes.site import site_of
from meltemi.farm.wakes.zones import jensen

pytestmark = pytest.mark.xdist_group("farm")
SQUARE = np.array([[0.0, 0], [1, 0], [1, 1], [0, 1]])
FIELDS, POND = [600 * SQUARE, 400 * SQUARE + [900, 100]], [300 * SQUARE + 150]
WINDS = Conditions(
    np.array([200.0, 263, 270, 281]), np.array([9.5, 7.3, 8.4, 10.6]), np.full(4, 0.25)
)
OTHERS = Iea37Wake(2, False), jensen(np.array([0.05]), 0.12, 2, False)


@pytest.mark.parametrize(
    "wake", [gauss(), *(pytest.param(each, marks=pytest.mark.long) for each in OTHERS)]
)
def test_the_adjoint_gives_the_finite_differences_of_the_yield(wake):
    farm = replace(scattered(4, 6), is_neighbour=np.arange(6) == 2, is_off=np.arange(6) == 4)
    yaw_deg = np.random.default_rng(0).uniform(-20, 20, (4, 6))

    def yield_gwh(places_m):
        at = WINDS.direction_deg, WINDS.wind_m_s
        return WINDS.energy_gwh(power_w(site_of(farm.at(places_m), wake), *at, yaw_deg)).sum()

    steps_m = 1e-3 * np.eye(12).reshape(12, 6, 2)
    wanted = [yield_gwh(farm.places_m + each) - yield_gwh(farm.places_m - each) for each in steps_m]
    found_gwh, gradient = yield_and_gradient(farm, wake, WINDS, yaw_deg)
    assert found_gwh == pytest.approx(yield_gwh(farm.places_m))
    assert 2e-3 * gradient.ravel() == pytest.approx(wanted, abs=1e-3 * np.abs(wanted).max())


def test_margins_are_the_distances_to_the_fields_less_the_pond():
    limits, points = (
        boundary_of(FIELDS, POND),
        np.random.default_rng(0).uniform(-99, 1400, (300, 2)),
    )
    area = shapely.MultiPolygon(map(shapely.Polygon, FIELDS)) - shapely.Polygon(*POND)
    signs = np.where(shapely.contains_xy(area, points), 1, -1)
    wanted = signs * shapely.distance(area.boundary, shapely.points(points))
    assert margins(limits.edges_m, limits.radius_m, points) == pytest.approx(wanted)


@pytest.mark.parametrize("moves", [0, 20_000])
def test_a_search_gains_within_every_limit_and_leaves_a_neighbour_where_it_is(moves):
    farm = farm_at([-300, *range(0, 1400, 200)], [300] * 8)
    farm, limits = replace(farm, is_neighbour=np.arange(8) == 0), boundary_of(FIELDS, POND)
    problem, start_m = (
        LayoutProblem(farm, gauss(), WINDS, limits, 240.0),
        allowed_layout(farm, limits, 240.0),
    )
    found_m = layout_search.searched(problem, start_m, 0, moves)
    assert problem.yield_gwh(found_m) > 1.1 * problem.yield_gwh(farm.places_m)
    assert farm.at(found_m).least_spacing_diameters >= 3
    assert margins(limits.edges_m, limits.radius_m, found_m[1:]).min() >= 0
    assert found_m[0].tolist() == [-300, 300]
    assert layout_search.searched(problem, start_m, 0, moves).tolist() == found_m.tolist()


@pytest.mark.long
def test_moving_for_the_steered_yield_beats_steering_afterwards():
    farm, limits = farm_at([0, 400, 800], [0, 0, 0]), boundary_of([SQUARE * [800, 30]], [])
    problem = LayoutProblem(
        farm, gauss(), Conditions(*np.array([[270.0], [8], [1]])), limits, 160.0
    )
    start_m = allowed_layout(farm, limits, 160.0) + np.array([0, 10])
    yaw = YawLimits(-25, 25, farm.counts)
    _, (in_turn_gwh, together_gwh) = layout_search.with_steering(problem, start_m, yaw, 0)
    assert together_gwh > 1.02 * in_turn_gwh


def test_three_speeds_a_direction_keep_what_wakes_cost():
    study = farm_cases.study(direction_step_deg=10)
    farm, wake = study.farm.only(np.arange(24)), study.wakes["gauss"]

    def cost_gwh(winds):
        at = winds.direction_deg, winds.wind_m_s
        return winds.energy_gwh(farm.free_power_w(*at) - power_w(site_of(farm, wake), *at)).sum()

    few = thinned(farm, wake, study.conditions, 360)
    assert len(few.wind_m_s) == 3 * 36
    assert cost_gwh(few) == pytest.approx(cost_gwh(study.conditions), rel=0.05)


@pytest.mark.parametrize(
    ("corners", "cause"),
    [
        ("0,0\n100,0\n100,100\n0,100", "no way was found to fit 3 turbines"),
        ("0,0\n900,900\n900,0\n0,800", "crosses itself"),
        ("0,0\n500,0\n900,0", "encloses no area"),
        ("5e5,6e6\n5.1e5,6e6\n5e5,6.01e6", "same coordinates"),
    ],
)
def test_a_boundary_that_cannot_serve_is_refused(corners, cause, tmp_path):
    (layout := tmp_path / "row.csv").write_text("x,y\n0,0\n400,0\n800,0\n")
    (boundary := tmp_path / "field.csv").write_text(f"x,y\n{corners}\n")
    with pytest.raises(InputError, match=cause):
        farm_cases.study(layout=str(layout), layout_search={"boundary": str(boundary)})
