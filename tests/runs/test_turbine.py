"""A small whole run of the design for power: gradients, a fresh mesh, blades in the flow."""

import csv
import json

import pytest
import pyvista
from small_study import COARSE

from meltemi.files import SHIPPED
from meltemi.formats.csv_files import read_columns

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


@pytest.fixture(scope="module")
def results(tmp_path_factory, command):
    folder = tmp_path_factory.mktemp("turbine")
    (folder / "config.yaml").write_text(SETTINGS)
    result = command("meltemi", "run", "--cores", 2, cwd=folder)
    assert result.returncode == 0, result.stderr
    return folder / "results"


def summary(results, study):
    return json.loads((results / study / "summary.json").read_text())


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
