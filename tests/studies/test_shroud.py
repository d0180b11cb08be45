from dataclasses import replace

import numpy as np
import pytest
from pydantic import TypeAdapter
from standard_flow import AIR

from meltemi.flow.interface import free_stream
from meltemi.formats import paraview
from meltemi.formats.profile import write_profile
from meltemi.geometry import profile
from meltemi.mesh.plane import faces_of
from meltemi.mesh.quality import quality_of
from meltemi.search import store
from meltemi.search.history import Proposal
from meltemi.search.problem import nearest_allowed
from meltemi.studies.shroud import inputs
from meltemi.studies.shroud.evaluating import evaluate
from meltemi.studies.shroud.plan import plan_shroud, space_of
from meltemi.studies.shroud.settings import ShroudSettings
from meltemi.studies.shroud.space import Task


def test_allowed_designs_hold_radius_and_length_meet_the_limits_and_pass_the_gate(
    baseline, draft_mesh
):
    limits = {"max_volume_ratio": 0.85, "max_exit_radius_m": 4.55, "min_thickness_ratio": 0.75}
    space, faces = space_of(ShroudSettings(limits=limits), baseline), faces_of(draft_mesh)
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


def test_the_published_cost_is_in_chords(baseline):
    space = space_of(ShroudSettings(objective="published_cost"), baseline)
    cost = space.objective_of({"speedup": 1.5, "rotor_radius_m": 2.0}, chord_m=4.0)
    assert space.sense * cost == pytest.approx(3 - 1.5 * np.pi)


@pytest.mark.parametrize(
    ("shift_m", "status"), [(30, "inverted cells"), (0.5, "rotor radius not held")]
)
def test_a_bad_design_is_recorded_without_a_flow_solution(
    shift_m, status, baseline, draft_mesh, tmp_path
):
    plan = plan_shroud(ShroudSettings(), workers=1)
    write_profile(tmp_path / "profile.csv", baseline)
    paraview.write_mesh(tmp_path / "mesh.vtu", draft_mesh)
    variables = plan.space.variables(baseline)
    design_m = variables.start_m + shift_m * (np.array(variables.names) == "r_3_1")
    paraview.write_fields(
        tmp_path / "flow.vtu", draft_mesh, free_stream(draft_mesh.cells, AIR), AIR
    )
    proposal, outcome = store.proposal_file(tmp_path, 1), store.outcome_file(tmp_path, 1)
    store.write_proposal(proposal, Proposal(design_m, {"best_known": 0}))
    evaluate(
        tmp_path / "result.json",
        proposal,
        outcome,
        TypeAdapter(Task).validate_json(plan.search.task),
    )
    recorded, details = store.read_outcome(outcome)
    assert recorded.status.startswith(status)
    assert (recorded.cost, details["seconds"]) == (None, 0)


def folder_of(**settings):
    return plan_shroud(ShroudSettings(**settings), workers=2).search.folder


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


def test_a_profile_is_known_by_its_points_and_not_by_its_name(baseline, tmp_path):
    write_profile(first := tmp_path / "a.csv", baseline)
    write_profile(second := tmp_path / "b.csv", baseline[::-1])
    before = folder_of(profile=str(first))
    assert folder_of(profile=str(second)) == before
    write_profile(first, baseline * 1.001)
    assert folder_of(profile=str(first)) != before


def test_a_profile_in_centimetres_or_back_to_front_gets_a_note(baseline):
    assert inputs.doubts_on(baseline) == []
    assert "radius is 275 m" in inputs.doubts_on(100 * baseline)[0]
    assert "toward +x" in inputs.doubts_on(profile.checked(baseline * [-1, 1]))[0]
