"""A small whole run of the design for power: gradients, a fresh mesh, blades in the flow."""

import csv
from dataclasses import replace

import numpy as np
import pytest
import pyvista
from small_study import COARSE, finished_run, summary
from standard_flow import AIR

from meltemi.files import SHIPPED
from meltemi.flow.interface import Disc
from meltemi.formats.csv_files import read_columns
from meltemi.formats.paraview import read_mesh
from meltemi.studies.blade.published import published_blade
from meltemi.studies.turbine.check import stations_in
from meltemi.workflow.jobs import Output

pytestmark = pytest.mark.xdist_group("turbine")
SETTINGS = f"""
shroud:
  mesh: {COARSE}
  objective: power
  shape: free
  centre_body: {{}}
  limits: {{max_exit_radius_ratio: 1}}
  search: {{budget: 4, window: 1}}
  verify: {{solver: builtin, mesh: {COARSE}, reynolds_factors: [2]}}
blade:
  search: {{budget: 3000}}
turbine:
  tip_speed_ratios: [6]
  thrust_coefficients: [0.8]
"""
BLADED = """
  mesh: draft
  objective: power
  search: {budget: 1, window: 1}
  verify: {mesh: draft}
blade:
  airfoil:
    - {airfoil: naca4418, radius_ratio: 0.2}
    - {airfoil: sg6043, radius_ratio: 0.6}
  reynolds: local
  tip_speed_ratios: [5, 6, 7]
  search: {budget: 4000}
turbine:
  tip_speed_ratios: [6, 7]
  thrust_coefficients: [0.9]
  compare: false
"""


@pytest.fixture(scope="module")
def results(tmp_path_factory, command):
    return finished_run(tmp_path_factory.mktemp("turbine"), SETTINGS, command)


def test_shape_and_loading_are_searched_together_for_power(results):
    shroud = summary(results, "shroud")
    baseline, best = (shroud["verified"][name] for name in ("baseline", "best"))
    assert best["cp"] > baseline["cp"]
    assert best["thrust_coefficient"] == shroud["best"]["thrust_coefficient"] != 0.8
    assert best["exit_radius_m"] <= baseline["exit_radius_m"]
    assert shroud["verified"]["reynolds"][0]["cp"] == pytest.approx(best["cp"], rel=0.05)
    rows = list(csv.DictReader((results / "shroud/history.csv").read_text().splitlines()))
    assert max(float(row["objective"]) for row in rows) == shroud["best"]["cp"]


def test_real_blades_take_less_than_the_air_loses_and_more_than_a_bare_rotor(results):
    turbine = summary(results, "turbine")
    coupled, bare = turbine["coupled"], turbine["bare"]
    assert bare["cp"] < 16 / 27
    stations = read_columns(results / "turbine/stations.csv")
    width_m = stations["r_m"][1] - stations["r_m"][0]
    lost_w = stations["thrust_n_m"] @ stations["axial_velocity_m_s"] * width_m
    assert bare["power_w"] < 0.7 * lost_w < coupled["power_w"] < lost_w
    assert coupled["power_w"] == pytest.approx(coupled["cp"] * 132.3 * 23.78, rel=0.005)
    assert turbine["bare_exit"]["power_w"] / bare["power_w"] == pytest.approx(
        coupled["cp"] / coupled["cp_exit_area"]
    )
    assert pyvista.read(results / "turbine/flow.vtu")["swirl_m_s"].max() > 0.5


def test_the_report_compares_the_machines_and_the_shrouds(results):
    page = (results / "report.html").read_text()
    for words in ("Wall sensitivity", "Bare, as large as the exit", "designed for speed-up"):
        assert words in page
    assert "No second solver checked it" in page
    assert "a ring in this model and three vortices in reality" in page


def test_the_blades_give_their_own_loads_when_evaluated_again_in_their_own_flow(results):
    """So any difference in OpenFOAM's check comes from its flow."""
    folder, conditions = results / "turbine", replace(AIR, disc=Disc(0.0))
    flow = pyvista.read(folder / "flow.vtu").cell_data
    rotor, planform = published_blade(Output("", results / "blade/summary.json"))
    velocity_m_s = np.array(flow["velocity_m_s"][:, 0]), np.array(flow["swirl_m_s"])
    mesh, omega_rad_s = read_mesh(folder / "mesh.vtu"), 6 * 6 / rotor.tip_radius_m
    again = stations_in(mesh, conditions, velocity_m_s, rotor, planform, omega_rad_s)
    stations = read_columns(folder / "stations.csv")
    for name, column in again.items():
        assert column == pytest.approx(stations[name], rel=1e-5)


@pytest.mark.long
def test_openfoam_agrees_with_blades_of_two_airfoils_in_the_reference_duct(command, tmp_path):
    (tmp_path / "config.yaml").write_text(
        (SHIPPED / "cases/reference-duct.yaml").read_text() + BLADED
    )
    result = command("meltemi", "run", "--cores", 2, cwd=tmp_path)
    assert result.returncode == 0, result.stderr
    turbine = summary(tmp_path / "results", "turbine")
    assert turbine["blades"]["tip_clearance_ratio"] == 0.0366
    for key in ("power_w", "drag_n"):
        assert turbine["check"][key] == pytest.approx(turbine["coupled"][key], rel=0.03)
    swings = read_columns(tmp_path / "results/turbine/check_residuals.csv")["swing"]
    assert swings[-1] <= 1e-4  # at 1e-3 the power can still creep by 5 %
    assert "forces frozen" in (tmp_path / "results/report.html").read_text()


@pytest.mark.long
def test_a_free_search_goes_on_from_a_fresh_mesh(command, tmp_path):
    changes = "mesh=draft", "search.budget=40", "verify=false"
    arguments = [f"--set=shroud.{each}" for each in changes]
    result = command("meltemi", "run", SHIPPED / "cases/shroud-free.yaml", *arguments, cwd=tmp_path)
    assert result.returncode == 0, result.stderr
    shroud = summary(tmp_path / "results", "shroud")
    baseline, best = shroud["baseline"], shroud["best"]
    history = read_columns(tmp_path / "results/shroud/history.csv")
    assert shroud["remeshings"] == len({*history["mesh_id"]}) - 1 > 0
    assert best["speedup"] > 1.1 * baseline["speedup"]
    for key in ("rotor_radius_m", "length_m"):
        assert best[key] == pytest.approx(baseline[key], rel=0.002)
    assert best["thickness_m"] >= 0.5 * baseline["thickness_m"]
