"""A blade-resolved flow's start, its schemes, its test of convergence, and its mesh error."""

from dataclasses import replace

import numpy as np
import pytest

from meltemi.files import write_json
from meltemi.flow.openfoam import rotating
from meltemi.flow.openfoam.case import read_values
from meltemi.studies.planning import read_inputs
from meltemi.studies.rotor import cfd
from meltemi.studies.rotor.postprocess import with_mesh_errors
from meltemi.studies.rotor.results import CfdRun
from meltemi.studies.rotor.settings import MESHES
from meltemi.studies.settings import unresolved_settings
from meltemi.workflow.jobs import Output


def specs_of(step, tmp_path, **given):
    rows = (f"{r},{1 - r / 15},{40 / r - 4}\n" for r in np.linspace(1.5, 10, 12))
    (path := tmp_path / "blade.csv").write_text("r_m,chord_m,twist_deg\n" + "".join(rows))
    rotor = {
        "turbine": str(path),
        "airfoils": ["naca4412"],
        "hub_radius_m": 1.5,
        "tip_radius_m": 10,
    }
    rotor["cfd"] = {"tasks": 1} | given
    graph = read_inputs(unresolved_settings({"rotor": rotor}).resolved()).graph(tmp_path, cores=1)
    return [step.spec_of(job) for job in graph.jobs.values() if job.rule == step.rule]


@pytest.fixture(scope="module")
def case(tmp_path_factory):
    return specs_of(cfd.make_case, tmp_path_factory.mktemp("blade"), meshes=["trial"])[0]


@pytest.fixture
def flow_in(case, tmp_path):
    """Gives a flow's spec, on a new trial mesh."""

    def made(name, around=32, **changes):
        (folder := tmp_path / name).mkdir()
        write_json(folder / "mesh.json", cfd.make_case.run(replace(case, around=around), folder))
        mesh, launch = Output(name, folder / "mesh.json"), rotating.Launch(1, [])
        return replace(cfd.FlowSpec(mesh, case.frame, 3, 0.01, 1000, launch), **changes)

    return made


def test_each_flow_starts_from_the_next_coarser_at_its_own_speed(tmp_path):
    given = {"meshes": ["standard", "trial"], "wind_speeds_m_s": [8, 9], "start_from_coarser": True}
    flows = specs_of(cfd.solve, tmp_path, **given)
    starts = [flow.start and flow.start.mesh for flow in flows]
    assert starts == [None, flows[0].mesh, None, flows[2].mesh]


def test_a_small_rotors_first_cell_is_centred_inside_the_leading_edges_boundary_layer(case):
    """Blasius's layer, 5 x / sqrt(Re_x), at 2 % of the chord."""
    chord_m = case.loft.section(9.5).chord_m
    speed_m_s = np.hypot(case.frame.wind_m_s, 9.5 * case.frame.omega_rad_s)
    layer_m = 5 * np.sqrt(0.02 * chord_m * case.frame.viscosity_m2_s / speed_m_s)
    assert case.first_cell_m * case.around / MESHES["standard"] / 2 < layer_m


def test_a_finer_mesh_takes_the_coarser_flow_and_solves_it_in_second_order(flow_in, monkeypatch):
    monkeypatch.setattr(cfd, "_GENTLE_START", 2)
    coarser = flow_in("coarser", max_iterations=2)
    cfd.solve.run(coarser, None)
    start = cfd.CoarserFlow(coarser.mesh, coarser.mesh)
    finer = flow_in("finer", 40, max_iterations=3, start=start, turbulence_order=2)
    cfd.solve.run(finer, None)
    given = read_values(coarser.mesh.file("case/2"), "p")
    taken = read_values(finer.mesh.file("case/0"), "p")
    assert len(taken) > len(given) and np.isin(taken, given).all()
    assert np.ptp(taken) > 0.5 * np.ptp(given)
    assert "limitedLinear" in finer.mesh.file("case/system/fvSchemes").read_text()


@pytest.mark.parametrize(("most", "iterations"), [(None, 200), (2e-3, 600)])
def test_a_flow_falls_back_to_first_order_and_runs_until_its_residuals_are_met(
    most, iterations, flow_in, monkeypatch
):
    orders = []

    def diverging_in_second_order(case, start, end, launch, relaxation, order):
        orders.append(order)
        residuals = np.outer(1 / np.arange(start + 1, end + 1), np.ones(6))
        return "diverged" if order == 2 else rotating.History(np.ones((end - start, 2)), residuals)

    flow = flow_in("flow", turbulence_order=2, residual_tolerance=most)
    monkeypatch.setattr(rotating, "run_segment", diverging_in_second_order)
    cfd.solve.run(flow, None)
    progress = cfd.read_as(flow.mesh.file("progress.json"), cfd._Progress)
    assert (progress.status(flow), progress.iterations) == ("ok", iterations)
    assert (orders.count(2), progress.turbulence_order) == (1, 1)


def test_the_steps_are_shortened_once_the_residuals_have_grown(flow_in, monkeypatch):
    factors = []

    def unstable_with_long_steps(case, start, end, launch, relaxation, order):
        factors.append(relaxation.get("U"))
        residuals = np.full((end - start, 6), 0.02 if relaxation else 0.2)
        return rotating.History(np.ones((end - start, 2)), residuals)

    flow = flow_in("flow", residual_tolerance=0.01, max_iterations=800)
    monkeypatch.setattr(rotating, "run_segment", unstable_with_long_steps)
    cfd.solve.run(flow, None)
    assert factors == [0.5, 0.9, None, 0.9, 0.9]


@pytest.mark.parametrize("is_fatal", [False, True])
def test_a_start_that_blows_up_is_repeated_with_the_pressure_relaxed_for_good(
    is_fatal, flow_in, monkeypatch
):
    segments = []

    def unstable_pressure(case, start, end, launch, relaxation, order):
        segments.append((start, is_relaxed := "p" in relaxation))
        residuals = np.full((end - start, 6), 1e-3 if is_relaxed else 0.3)
        history = rotating.History(np.ones((end - start, 2)), residuals)
        return "diverged" if is_fatal and not is_relaxed else history

    flow = flow_in("flow")
    monkeypatch.setattr(rotating, "run_segment", unstable_pressure)
    cfd.solve.run(flow, None)
    assert segments == [(0, False), (0, True), (50, True)]


def test_relaxing_the_pressure_takes_that_share_of_its_first_change(flow_in):
    case, pressures = flow_in("flow").mesh.file("case"), []
    for relaxation in ({}, rotating.RELAXED_PRESSURE):
        rotating.run_segment(case, 0, 1, rotating.Launch(1, []), relaxation)
        pressures.append(read_values(case / "1", "p"))
        rotating.delete_time(case, 1)
    assert pressures[1] == pytest.approx(0.7 * pressures[0], rel=1e-4, abs=1e-6)


def test_three_meshes_give_the_error_of_a_second_order_result():
    def run(mesh, side):
        value, figures = 100 * (1 + (10 / side) ** 2), dict.fromkeys(CfdRun.model_fields, 1)
        figures |= {"name": "", "case": "", "status": "ok", "complaints": [], "mesh": mesh}
        figures |= {
            "bem": dict.fromkeys(("power_w", "thrust_n", "torque_nm", "cp", "ct", "converged"), 1)
        }
        figures |= {"thrust_error_percent": None, "torque_error_percent": None}
        return CfdRun(**figures | {"cells": side**3, "thrust_n": value, "torque_nm": value})

    runs = [run("fine", 100), run("standard", 50), run("coarse", 25)]
    assert with_mesh_errors(runs[0], runs).torque_error_percent == pytest.approx(1.25)
    assert with_mesh_errors(runs[0], runs[:2]).torque_error_percent is None
