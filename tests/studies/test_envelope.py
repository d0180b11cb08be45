"""The problem that an envelope poses: its morph, its constraints and its gradients."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import yaml
from small_study import COARSE

from meltemi.errors import InputError
from meltemi.formats.csv_files import write_columns
from meltemi.geometry import loops, profile
from meltemi.geometry.fairness import stations_of
from meltemi.studies.blade import airfoils
from meltemi.studies.envelope import designs, evaluate, steps
from meltemi.studies.planning import read_inputs
from meltemi.studies.settings import unresolved_settings

ROOM = {"radius_m": 1.5, "length_m": 0.9}
MAIN = {"airfoil": "naca4412", "chord_m": 0.6, "angle_deg": 8, "leading_edge_m": [-0.3, 1.2]}
FLAP = {"airfoil": "naca4412", "chord_m": 0.2, "angle_deg": 25, "leading_edge_m": [0.3, 1.35]}


def task_of(envelope=(), shroud=(), **sections):
    given = {"envelope": ROOM | dict(envelope), "mesh": yaml.safe_load(COARSE)} | dict(shroud)
    prepared = read_inputs(unresolved_settings({"shroud": given} | sections).resolved())
    prepared.check()
    graph = prepared.graph(Path("nowhere"), cores=1)
    return steps.evaluate.spec_of(next(iter(graph.searches.values())).evaluate), graph


def start_of(task):
    space = task.space(task.room.baseline_m)
    return space, np.r_[np.zeros(len(space.morph.names)), 0.03, 0.8]


def test_the_plain_duct_touches_the_envelope_and_meets_its_limits():
    space, start = start_of(task_of()[0])
    assert profile.exit_radius_m(space.base_m) == pytest.approx(1.5, rel=2e-3)
    assert space.problem(start).allows(start)


def test_no_point_crosses_the_rotor_plane_and_the_hub_stays():
    space, start = start_of(task_of(shroud={"centre_body": {"radius_m": 0.2}})[0])
    motion = space.morph.motion(np.column_stack([np.zeros(30), np.linspace(0, 4, 30)]))
    assert not motion[:, 0].any() and not motion[:2].any() and not motion[-1].any()
    design = start + np.random.default_rng(0).normal(scale=0.005, size=len(start))
    assert space.wall_m(design) == pytest.approx(
        profile.rotor_radius_m(space.profile_m(design)), abs=1e-5
    )


def test_a_flap_moves_by_itself():
    space, start = start_of(task_of(shroud={"profile": [MAIN, FLAP]})[0])
    start[space.names.index("element_2_r")] = 0.01
    main_m, flap_m = np.split(
        space.profile_m(start) - space.base_m, [len(loops.parted(space.base_m)[0]) + 1]
    )
    assert np.abs(main_m).max() < 1e-9
    assert flap_m == pytest.approx(np.tile([0, 0.01], (len(flap_m), 1)), abs=1e-9)


def test_a_flap_is_as_thick_as_when_alone_and_meets_the_default_limits():
    space, start = start_of(task_of(shroud={"profile": [MAIN, FLAP]})[0])
    thicknesses_m = []
    for profile_m in (space.base_m, loops.parted(space.base_m)[1]):
        stations = stations_of(profile_m)
        thicknesses_m.append(stations.thicknesses_m(profile_m, stations.opposites(profile_m)))
    both_m, alone_m = thicknesses_m
    assert both_m[-len(alone_m) :] == pytest.approx(alone_m, abs=1e-6)
    assert space.problem(start).allows(start)


@pytest.mark.parametrize("method", ["trust-region", "de"])
def test_a_surrogate_method_gets_a_few_modes_and_bounds_near_its_start(method):
    space, start = start_of(task_of(shroud={"search": {"method": method}})[0])
    problem = space.problem(start)
    assert len(start) == 18 and problem.allows(start)
    assert problem.stiffness[:, :16].T @ problem.stiffness[:, :16] == pytest.approx(
        np.eye(16), abs=0.01
    )
    assert problem.upper[-1] - problem.lower[-1] == pytest.approx(0.4)


def test_stations_measure_a_circles_curvature_and_diameter():
    angles = np.linspace(0, 2 * np.pi, 600, endpoint=False)
    circle_m = 0.25 * np.column_stack([np.cos(angles), 5 + np.sin(angles)])
    stations = stations_of(circle_m)
    assert stations.curvatures_per_m(circle_m) == pytest.approx(4, rel=2e-3)
    across_m = stations.thicknesses_m(circle_m, stations.opposites(circle_m))
    assert across_m == pytest.approx(0.5, rel=1e-3)


@pytest.mark.parametrize(
    ("name", "change_m"), [("across_4_1", 0.05), ("across_8_2", 0.03), ("along_8_1", 0.2)]
)
def test_a_dent_or_leaving_the_envelope_is_not_allowed(name, change_m):
    space, start = start_of(task_of()[0])
    design = start.copy()
    design[space.names.index(name)] = change_m
    assert not space.problem(start).allows(design)


@pytest.mark.parametrize(
    "blade", [{}, pytest.param({"blade": {"airfoil": "naca4412"}}, marks=pytest.mark.long)]
)
def test_gradients_by_shape_gap_and_rotor_agree_with_differences(blade, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shroud = {"convergence": {"tolerance": 1e-5}, "disc": {"thickness_ratio": 0.1}}
    task, graph = task_of(
        {"max_axial_force_n": 200, "stall_margin": {"loss": 0.001}}, shroud, **blade
    )
    task = replace(task, points=(task.points[0], task.points[3]), aimed_mass_kg=20)
    for job in (job for job in graph.jobs.values() if job.rule.name == "blade_polar"):
        write_columns(job.result, airfoils.polar.run(airfoils.polar.spec_of(job), tmp_path))
    base = designs.base_of(task, task.room.baseline_m, task.fresh_mesh(task.room.baseline_m, 0.03))
    own, count = task.rotor.first(1.25, task.case.conditions), base.motion.shape[-1]
    design = np.r_[np.zeros(count), 0.03, own]
    states = evaluate.solved(task, base.trial(design), {})
    designs.write_states(tmp_path, states)
    exact, starts = (
        evaluate.judged(task, base, design, states),
        designs.read_starts(tmp_path, base.mesh.cells),
    )
    plain = replace(task, has_gradients=False)
    shape = 1e-4 * np.sin(np.arange(count) / 9)
    for step in (
        np.r_[shape, 0, 0 * own],
        np.r_[0 * shape, 1e-4, 0 * own],
        np.r_[0 * shape, 0, own / 500],
    ):
        ahead, behind = (
            evaluate.judged(plain, base, at, evaluate.solved(plain, base.trial(at), starts))
            for at in (design + step, design - step)
        )
        central = (
            np.r_[ahead.cost - behind.cost, ahead.constraint_values - behind.constraint_values] / 2
        )
        adjoint = np.vstack([exact.gradient, exact.constraint_slopes]) @ step
        assert adjoint == pytest.approx(central, abs=0.03 * np.abs(central).max())


def test_the_yield_weights_the_speeds_that_bring_the_energy():
    shroud, turbine = {"objective": "yield", "wind_speed_m_s": 8}, {"site": {"mean_wind_m_s": 5}}
    points = [
        each for each in task_of((), shroud, blade={}, turbine=turbine)[0].points if each.weight
    ]
    assert sum(each.weight for each in points) == pytest.approx(1, abs=0.01)
    # The energy of a Rayleigh wind lies between 0.91 and 2.42 times its mean, but for a tenth each
    # way.
    assert [8 * each.reynolds for each in points] == pytest.approx([8, 5.2, 12.1], abs=0.15)


@pytest.mark.parametrize(
    ("envelope", "shroud", "message"),
    [
        ({}, {"objective": "speedup"}, "use frontal_power or yield"),
        ({}, {"limits": {"max_volume_ratio": 1}}, "limits has no effect in an envelope"),
        ({}, {"objective": "yield"}, "needs a turbine section"),
        ({"min_chord_m": 0.05}, {}, "is for blades"),
        ({"max_mass_kg": 0.5}, {}, "no shape .*max_mass_kg"),
    ],
)
def test_what_an_envelope_cannot_use_or_meet_is_refused(envelope, shroud, message):
    with pytest.raises(InputError, match=message):
        task_of(envelope, shroud)
