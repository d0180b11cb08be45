"""The built-in solver: quick forms of the evidence that `make validate` gives in full."""

from dataclasses import replace

import exact_cases
import numpy as np
import published_cases
import pytest
import varied_ducts
from standard_flow import AIR, CRITERIA, speedup_of

from meltemi.files import SHIPPED
from meltemi.flow.builtin import continuation, scaling, solver
from meltemi.flow.builtin.equation_sets import MERIDIONAL
from meltemi.flow.builtin.linear import Linearisation
from meltemi.flow.builtin.system import residual_of, system_of
from meltemi.flow.integrals import drag_n, wall_data
from meltemi.flow.interface import Conditions, solver_named
from meltemi.formats.profile import read_profile
from meltemi.geometry import airfoil, profile
from meltemi.geometry.ffd import lattice_around
from meltemi.geometry.variables import variables_of
from meltemi.mesh.generate import shroud_mesh
from meltemi.mesh.sizes import PRESETS, Sizes
from meltemi.studies.shroud.inputs import FlowCase

pytestmark = pytest.mark.xdist_group("builtin")


@pytest.fixture(scope="module")
def tight(draft_mesh):
    return solver.solve(draft_mesh, AIR, replace(CRITERIA, tolerance=1e-9))


def test_uniform_flow_is_kept_on_a_distorted_mesh():
    assert exact_cases.uniform_flow_residual(16) < 1e-12


@pytest.mark.parametrize("limited", [False, True])
def test_a_manufactured_turbulent_flow_converges_at_second_order(limited):
    coarse, fine = (exact_cases.manufactured_errors(count, limited) for count in (32, 64))
    orders = {name: np.log2(coarse[name] / fine[name]) for name in fine}
    assert orders["velocity"] >= 1.8
    assert min(orders.values()) > 1.7


def test_a_laminar_pipe_has_poiseuilles_parabola_and_pressure_drop():
    computed = exact_cases.pipe(16)
    assert computed["u"] == pytest.approx(computed["exact"], abs=0.01)
    assert computed["pressure_slope"] == pytest.approx(-8 * 0.1, rel=0.01)


@pytest.mark.parametrize(("reynolds", "expected"), [(100, 1.087), (200, 0.776)])
def test_a_laminar_sphere_has_the_standard_drag(reynolds, expected):
    assert published_cases.sphere(40, reynolds)["drag"].sum() == pytest.approx(expected, rel=0.02)


def test_a_flat_plate_has_nasas_skin_friction():
    computed = published_cases.flat_plate(80)
    assert np.interp(0.97, computed["x"], computed["cf"]) == pytest.approx(0.002691, rel=0.03)


def test_drivers_flow_separates_and_reattaches_as_in_cfl3d(shared_data):
    computed = published_cases.driver(48, shared_data / "cfd")
    crossings = published_cases.zero_crossings(computed["x"], computed["cf"])
    assert crossings == pytest.approx([-0.023, 0.265], abs=0.03)
    assert computed["cp"].max() == pytest.approx(0.609, abs=0.02)


def test_every_residual_falls_eight_orders_on_the_baseline(tight):
    first, last = tight.history[0], tight.history[-1]
    assert all(last[name] < 1e-8 * first[name] for name in MERIDIONAL.names)


def test_the_jacobian_is_the_residuals_own(draft_mesh, tight):
    system = system_of(scaling.case_of(draft_mesh, AIR, 4.0))
    state = system.completed(scaling.state_of(tight.flow.fields, AIR, 4.0))
    change = system.completed(state + np.random.default_rng(0).normal(size=state.shape)) - state
    residual = residual_of(system, state)
    inputs = residual.inputs
    weights = np.where(
        system.fixed, 0, 1 / np.column_stack([np.ones((len(state), 3)), inputs[:, 3:5]])
    )
    linear = Linearisation(system)
    linear.update(residual, weights, 0 * weights, np.ones(len(state)))
    ahead, behind = (residual_of(system, state + step * change).values for step in (1e-9, -1e-9))
    expected = weights * (ahead - behind) / 2e-9
    misses = np.linalg.norm(linear.times(change) - expected, axis=0)
    assert (misses < 1e-3 * np.linalg.norm(expected, axis=0)).all()


def attached_ring():
    outline = airfoil.naca_four_digit(0.04, 0.4, 0.12)
    return profile.checked(profile.placed(outline, 3, 8, np.array([-1, 2.5])))


def brimmed_ring():
    return read_profile(SHIPPED / "cases" / "brimmed.csv")


@pytest.mark.parametrize(("shape", "within"), [(attached_ring, 0.02), (profile.baseline, 0.05)])
def test_shrouds_agree_with_openfoam(shape, within):
    mesh = shroud_mesh(shape(), PRESETS["draft"])
    ours, theirs = (
        solver_named(name).solve(mesh, AIR, CRITERIA) for name in ("builtin", "openfoam")
    )
    assert speedup_of(mesh, ours) == pytest.approx(speedup_of(mesh, theirs), rel=within)
    our_wall, their_wall = (wall_data(mesh, each.flow, AIR) for each in (ours, theirs))
    assert drag_n(mesh, ours.flow) == pytest.approx(drag_n(mesh, theirs.flow), rel=0.1)
    assert our_wall["shear_pa"].max() == pytest.approx(their_wall["shear_pa"].max(), rel=0.1)


def test_a_loose_warm_start_ends_at_the_tight_cold_answer(baseline, draft_mesh, tight):
    variables = variables_of(lattice_around(baseline, 7, 5, (6, 4)))
    design_m = variables.start_m + np.random.default_rng(0).normal(0, 0.3, 24)
    mesh = replace(draft_mesh, points_m=variables.morph(draft_mesh.points_m, design_m))
    cold = solver.solve(mesh, AIR, replace(CRITERIA, tolerance=1e-8))
    warm = solver.solve(mesh, AIR, replace(CRITERIA, tolerance=1e-3), tight.flow.fields)
    assert speedup_of(mesh, warm) == pytest.approx(speedup_of(mesh, cold), rel=1e-3)
    assert warm.iterations < cold.iterations / 2


@pytest.mark.parametrize("shape", [profile.baseline, brimmed_ring])
@pytest.mark.long
def test_a_standard_mesh_started_from_a_coarser_one_converges_in_few_steps(shape):
    # From such a start, full Newton steps cycle for ever in a few cells at the sharpest edge.
    mesh = shroud_mesh(shape(), PRESETS["standard"])
    solution = solver.solve(mesh, AIR, replace(CRITERIA, tolerance=1e-7))
    assert solution.status == "ok"
    assert solution.iterations < 60
    assert solution.history[0]["speedup"] == pytest.approx(speedup_of(mesh, solution), rel=0.04)


def test_flows_of_one_reynolds_number_are_the_same(draft_mesh, tight):
    water = Conditions(2, AIR.viscosity_m2_s / 30, 1000, 0.01, 10)
    model = replace(draft_mesh, points_m=draft_mesh.points_m / 10)
    computed = solver.solve(model, water, replace(CRITERIA, tolerance=1e-7)).flow.fields
    expected = tight.flow.fields
    assert 3 * computed.velocity_m_s == pytest.approx(expected.velocity_m_s, abs=1e-4)
    assert 30 * computed.eddy_viscosity_m2_s == pytest.approx(
        expected.eddy_viscosity_m2_s, abs=1e-4
    )


@pytest.mark.parametrize(
    ("limit", "status"), [({"max_iterations": 5}, "not steady"), ({"timeout_s": 1e-9}, "timed out")]
)
def test_an_unfinished_solution_gives_a_reason_and_no_flow(draft_mesh, limit, status):
    solution = solver.solve(draft_mesh, AIR, replace(CRITERIA, **limit))
    assert solution.flow is None
    assert solution.status.startswith(status)


def test_a_start_that_is_not_finite_is_reported_as_diverged(draft_mesh, tight):
    spoilt = replace(tight.flow.fields, pressure_pa=np.full(draft_mesh.cells, np.nan))
    solution = solver.solve(draft_mesh, AIR, CRITERIA, spoilt)
    assert solution.flow is None
    assert solution.status.startswith("diverged")


def test_after_a_divergence_the_conservative_schedule_reaches_the_same_flow(
    draft_mesh, tight, monkeypatch
):
    def failing_at_first(system, state, schedule):
        if schedule != continuation.CONSERVATIVE:
            raise continuation.DivergenceError
        return continuation.steps(system, state, schedule)

    monkeypatch.setattr(solver, "steps", failing_at_first)
    solution = solver.solve(draft_mesh, AIR, CRITERIA)
    assert speedup_of(draft_mesh, solution) == pytest.approx(
        speedup_of(draft_mesh, tight), rel=1e-4
    )


def test_a_warm_start_that_flares_up_is_soon_repeated_with_shorter_steps(
    draft_mesh, tight, monkeypatch
):
    def flaring(system, state, schedule):
        steps = continuation.steps(system, state, schedule)
        if schedule != continuation.WARM:
            return steps
        first = next(steps)
        return (replace(first, residuals=first.residuals | {"omega": 2.0**at}) for at in range(99))

    monkeypatch.setattr(solver, "steps", flaring)
    monkeypatch.setattr(solver, "_COARSE_PRESETS", {"draft": 0})
    solution = solver.solve(draft_mesh, AIR, CRITERIA, tight.flow.fields)
    assert solution.status == "ok" and solution.iterations < 15


@pytest.mark.parametrize("load", ["empty", 0.6])
def test_a_thin_brimmed_sheet_converges_from_the_free_stream(load):
    found = varied_ducts.steps(*varied_ducts.posed("sheet, compact"), load)
    assert isinstance(found, int), found


def test_a_flow_that_will_not_settle_says_where_and_is_not_blamed_on_a_limit():
    case = FlowCase("builtin", AIR, replace(CRITERIA, tolerance=0.0))
    mesh = shroud_mesh(attached_ring(), Sizes(0.08, 3e-4, 2.0, 0.3, 0.6))
    solution = solver.solve(mesh, AIR, case.criteria)
    assert "keeps changing near x = " in solution.status
    assert case.remedy(solution.status, solution.iterations).startswith("no limit was reached")
    assert case.remedy("not steady", CRITERIA.max_iterations).endswith("max_iterations")


@pytest.mark.long
@pytest.mark.parametrize(
    ("name", "load"), [("NACA 0006 at 25°", 1.0), ("sheet, low brim", "empty")]
)
def test_ducts_that_stall_at_a_sharp_leading_edge_converge(name, load):
    found = varied_ducts.steps(*varied_ducts.posed(name), load)
    assert isinstance(found, int), found
