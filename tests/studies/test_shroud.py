from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from loaded_cases import TIGHT
from small_study import COARSE
from standard_flow import AIR

from meltemi.files import write_json
from meltemi.flow.builtin import solver
from meltemi.flow.interface import free_stream
from meltemi.formats import paraview
from meltemi.formats.profile import write_profile
from meltemi.formats.typed_yaml import parsed
from meltemi.geometry import profile
from meltemi.mesh.plane import faces_of
from meltemi.mesh.quality import quality_of
from meltemi.search import store
from meltemi.search.history import Proposal
from meltemi.search.problem import nearest_allowed
from meltemi.studies.planning import read_inputs
from meltemi.studies.settings import unresolved_settings
from meltemi.studies.shroud import flows, inputs, objectives
from meltemi.studies.shroud.designs import Task
from meltemi.studies.shroud.evaluate import evaluate
from meltemi.studies.shroud.gradients import SolvedDesign
from meltemi.studies.shroud.settings import ShroudSettings
from meltemi.studies.shroud.space import space_of
from meltemi.workflow.jobs import Output


def space_with(**settings):
    return space_of(inputs.read_shroud(ShroudSettings(**settings)))


def test_allowed_designs_hold_radius_and_length_meet_the_limits_and_pass_the_gate(
    baseline, draft_mesh
):
    limits = {"max_volume_ratio": 0.85, "max_exit_radius_m": 4.55, "min_thickness_ratio": 0.75}
    space, faces = space_with(limits=limits), faces_of(draft_mesh)
    problem, variables = space.problem(baseline), space.variables(baseline)
    before = profile.measures(baseline)
    for guess in np.random.default_rng(0).random((20, 24)):
        design_m = problem.from_unit(nearest_allowed(problem, guess))
        after = profile.measures(variables.morph(baseline, design_m))
        assert after.rotor_radius_m == pytest.approx(before.rotor_radius_m, rel=1e-5)
        assert after.length_m == pytest.approx(before.length_m, rel=0.002)
        assert after.volume_m3 <= 0.85 * before.volume_m3
        assert after.exit_radius_m <= 4.55
        assert after.thickness_m >= 0.75 * before.thickness_m
        morphed = replace(draft_mesh, points_m=variables.morph(draft_mesh.points_m, design_m))
        assert quality_of(morphed, faces).fault is None


def test_the_published_cost_of_the_standard_problem_is_a_length_in_chords():
    # A uniform γ of 1 across a rotor radius of one chord: 3 − 2π.
    flow = objectives.Figures(*[1.0] * 11)._replace(rotor_radius_m=4.0, chord_m=4.0)
    assert objectives.OBJECTIVES["published_cost"].value(flow) == pytest.approx(-3.2832, abs=1e-4)


def test_any_function_of_flow_and_shape_gets_the_gradient_of_central_differences(
    monkeypatch, tmp_path
):
    def value(flow):
        frontal_cp = flow.cp * (flow.rotor_radius_m / flow.exit_radius_m) ** 2
        return frontal_cp / (flow.drag_coefficient + flow.thrust_coefficient) / flow.volume_m3

    monkeypatch.setitem(
        objectives.OBJECTIVES, "power", replace(objectives.OBJECTIVES["power"], value=value)
    )
    settings = ShroudSettings(objective="power", profile={"angle_deg": 6}, mesh=parsed(COARSE, ""))
    given = inputs.read_shroud(settings)
    space, base_m = space_of(given), given.profile_m
    base, variables = (
        flows.mesh_of(base_m, given.sizes(settings.mesh), None),
        space.variables(base_m),
    )
    task = Task(None, space, inputs.flow_case(given.settings, "builtin", final=True))

    def solved(design, start=None):
        shape_m, conditions = (
            space.shape_of(design),
            task.case.at(space.point_of(design)).conditions,
        )
        mesh, profile_m = (
            replace(base, points_m=variables.morph(base.points_m, shape_m)),
            variables.morph(base_m, shape_m),
        )
        solution = solver.solve(mesh, conditions, TIGHT, start)
        return flows.record_of(profile_m, mesh, solution, conditions), (
            mesh,
            conditions,
            solution.flow.fields,
        )

    design = space.problem(base_m).start
    record, flow = solved(design)
    chained = SolvedDesign(
        space, base_m, base, base_m, flow, record.figures(profile.chord_m(base_m))
    )
    gradient = np.array(chained.with_gradients(task.evaluated(record, base_m), tmp_path).gradient)
    step = 1e-4 * gradient / np.linalg.norm(gradient)
    ahead, behind = (
        task.evaluated(solved(design + sign * step, flow[2])[0], base_m).cost for sign in (1, -1)
    )
    assert gradient @ step == pytest.approx((ahead - behind) / 2, rel=0.01)


@pytest.mark.parametrize(
    ("shift_m", "status"), [(30, "inverted cells"), (0.5, "rotor radius not held")]
)
def test_a_bad_design_is_recorded_without_a_flow_solution(
    shift_m, status, baseline, draft_mesh, tmp_path
):
    case = inputs.flow_case(ShroudSettings(), "builtin", final=False)
    task = Task(Output("", tmp_path / "result.json"), space_with(), case)
    write_profile(tmp_path / "profile.csv", baseline)
    paraview.write_mesh(tmp_path / "mesh.vtu", draft_mesh)
    paraview.write_fields(
        tmp_path / "flow.vtu", draft_mesh, free_stream(draft_mesh.cells, AIR), AIR
    )
    variables = task.space.variables(baseline)
    design_m = variables.start_m + shift_m * (np.array(variables.names) == "r_3_1")
    write_json(proposal := store.proposal_file(tmp_path, 1), Proposal(design_m))
    recorded = evaluate.run(task, proposal.parent)
    assert recorded.status.startswith(status)
    assert (recorded.cost, recorded.details.seconds) == (None, 0)


def folder_of(**settings):
    [folder] = read_inputs(unresolved_settings({"shroud": settings})).graph(Path("none")).searches
    return folder


@pytest.mark.parametrize(
    "change",
    [
        {"wind_speed_m_s": 7},
        {"turbulence_intensity": 0.05},
        {"mesh": "draft"},
        {"solver": "openfoam"},
        {"bounds_m": {"r_5_3": [4.3, 4.9]}},
        {"limits": {"max_drag_coefficient": 1.4}},
        {"objective": "area_speedup"},
        {"convergence": {"tolerance": 1e-4}},
        {"search": {"seed": 1}},
        {"search": {"method": "de"}},
        {"disc": {}},
        {"centre_body": {}},
        {"shape": "free"},
        {"remesh": True},
    ],
)
def test_a_setting_that_changes_results_gets_a_search_of_its_own(change):
    assert folder_of(**change) != folder_of()


def test_a_larger_budget_or_another_check_continues_the_same_search():
    assert folder_of(search={"budget": 500, "keep_fields": "all"}, verify=False) == folder_of()


def test_higher_limits_or_another_density_continue_the_same_search():
    limits = {"timeout_s": 9000, "max_iterations": 9000}
    assert folder_of(convergence=limits, density_kg_m3=1000) == folder_of()


def test_a_profile_is_known_by_its_points_and_not_by_its_name(baseline, tmp_path):
    write_profile(first := tmp_path / "a.csv", baseline)
    write_profile(second := tmp_path / "b.csv", baseline[::-1])
    before = folder_of(profile=str(first))
    assert folder_of(profile=str(second)) == before
    write_profile(first, baseline * 1.001)
    assert folder_of(profile=str(first)) != before


def test_a_profile_in_centimetres_or_back_to_front_gets_a_note(baseline):
    assert inputs.input_warnings(baseline) == []
    assert "radius is 275 m" in inputs.input_warnings(100 * baseline)[0]
    assert "toward +x" in inputs.input_warnings(profile.checked(baseline * [-1, 1]))[0]
