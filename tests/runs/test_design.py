"""A small whole run of the main job, in water: from an envelope to a yield and workshop files."""

import numpy as np
import pytest
import yaml
from released import ADDED, names_in
from scipy.integrate import trapezoid
from scipy.stats import weibull_min
from small_study import COARSE, finished_run, summary

import meltemi
from meltemi.files import SHIPPED
from meltemi.formats.csv_files import read_columns

pytestmark = pytest.mark.xdist_group("design")
SHROUD = f"""
  fluid: water
  depth_m: 1
  mesh: {COARSE}
  disc: {{thickness_ratio: 0.15, tip_clearance_ratio: 0.03}}
"""
SETTINGS = f"""
shroud: {SHROUD}
  envelope:
    {{radius_m: 0.5, length_m: 0.3, stall_margin: false, front: {{shares: [0.9], budget: 2}}}}
  search: {{budget: 3}}
  verify: false
blade: {{airfoil: naca4415, elements: 12}}
turbine:
  thrust_coefficients: [0.8]
  site: {{mean_wind_m_s: 1.3, weibull_shape: 3}}
  control: {{rated_power_w: 1500, efficiency: 0.8}}
"""


@pytest.fixture(scope="module")
def results(tmp_path_factory, command):
    return finished_run(tmp_path_factory.mktemp("design"), SETTINGS, command)


def test_the_turbine_gains_inside_its_envelope_and_a_fresh_mesh_confirms_it(results):
    shroud, turbine = summary(results, "shroud"), summary(results, "turbine")
    best = shroud["best"]
    assert best["cp_exit_area"] > 1.03 * shroud["baseline"]["cp_exit_area"]
    assert best["exit_radius_m"] <= 0.5 and best["length_m"] <= 0.3
    assert turbine["coupled"]["power_w"] == pytest.approx(best["power_w"], rel=0.08)
    assert turbine["coupled"]["tip_speed_ratio"] == best["tip_speed_ratio"]
    assert turbine["tip_clearance_ratio"] == pytest.approx(best["tip_clearance_ratio"], abs=1e-4)


def test_every_released_file_has_its_columns(results):
    present = names_in(results)
    for file, names in ADDED["main job"].items():
        assert set(names.split()) <= set(present[file]), file


def test_the_front_trades_power_for_axial_force(results):
    front = read_columns(results / "shroud/front.csv")
    assert np.diff(front["axial_force_n"]) < 0
    assert (results / "shroud/front/1/planform.csv").exists()


def test_the_yield_is_the_integral_of_the_power_curve(results):
    turbine, curve = summary(results, "turbine"), read_columns(results / "turbine/power_curve.csv")
    density = weibull_min(3, scale=1.3 / weibull_min(3).mean()).pdf(curve["wind_m_s"])
    mean_w = trapezoid(density * curve["power_w"], curve["wind_m_s"])
    assert turbine["aep_kwh"] == pytest.approx(8.76 * mean_w, rel=0.005)
    at_design_w = np.interp(1.5, curve["wind_m_s"], curve["power_w"])
    assert at_design_w == pytest.approx(0.8 * turbine["coupled"]["power_w"])
    assert curve["power_w"].max() == pytest.approx(1500)


def test_the_bare_rotor_is_as_large_as_the_duct_and_a_good_one(results):
    turbine = summary(results, "turbine")
    assert turbine["bare_coupled"].keys() == turbine["coupled"].keys()
    assert turbine["bare_coupled"]["tip_radius_m"] == pytest.approx(turbine["duct"]["radius_m"])
    assert turbine["bare_exit"]["cp"] < turbine["bare_coupled"]["cp"] < 16 / 27
    assert len(turbine["off_design"]) == 5


def test_the_first_screen_has_one_answer_and_speaks_of_a_current(results):
    first = (results / "report.html").read_text().partition("<h2")[0]
    for words in ("Ducted water turbine", "in a current of 1.5", "kWh", "rpm", "cavitation margin"):
        assert words in first
    assert "BEM" not in first.replace("base64", "<").split("<img")[0]
    assert (results / "turbine/cad/blade.step").exists()


def test_its_files_give_the_same_turbine_at_one_point(results):
    turbine = summary(results, "turbine")
    shroud = yaml.safe_load(SHROUD) | {"profile": results / "shroud/best/profile.csv"}
    shroud["disc"]["tip_clearance_ratio"] = turbine["tip_clearance_ratio"]
    blade = {"table": results / "blade/planform.csv", "airfoil": "naca4415", "reynolds": 3e5}
    point = meltemi.solve_turbine(
        {"shroud": shroud, "blade": blade}, 1.5, turbine["coupled"]["rpm"]
    )
    assert point["power_w"] == pytest.approx(turbine["coupled"]["power_w"], rel=0.04)
    assert point["cavitation_margin_pa"] == pytest.approx(
        turbine["cavitation"]["blade_margin_pa"], rel=0.1
    )


@pytest.fixture(scope="module")
def ready(tmp_path_factory):
    """Gives a ready case's results, which are made once."""
    folder = tmp_path_factory.mktemp("ready")

    def results_of(case):
        meltemi.run_study(SHIPPED / f"cases/{case}.yaml", folder / case)
        return folder / case

    return results_of


@pytest.mark.long
def test_with_a_negligible_duct_the_power_curve_is_the_bare_rotors(ready):
    results = ready("existing-turbine")
    tip_m = summary(results, "turbine")["bare_coupled"]["tip_radius_m"]
    given = yaml.safe_load((SHIPPED / "cases/existing-turbine.yaml").read_text())
    ring = {"airfoil": "naca0006", "chord_m": 0.02, "angle_deg": 0, "tip_radius_m": tip_m}
    given["shroud"] |= {"profile": ring}
    given["blade"] |= {"table": results / "turbine/bare_blade.csv", "hub_radius_m": 0.15}
    bare = read_columns(results / "turbine/bare_power_curve.csv")
    for wind_m_s in (6, 9, 11):
        rpm, shaft_w = (
            np.interp(wind_m_s, bare["wind_m_s"], bare[key]) for key in ("rpm", "shaft_power_w")
        )
        point = meltemi.solve_turbine(given, wind_m_s, rpm)
        assert point["power_w"] == pytest.approx(shaft_w, rel=0.03)


@pytest.mark.long
@pytest.mark.parametrize("case", ["wind-lens", "river-turbine", "existing-turbine"])
def test_each_ready_turbine_gives_a_yield_that_openfoam_confirms(case, ready):
    turbine = summary(ready(case), "turbine")
    assert turbine["check"]["power_w"] == pytest.approx(turbine["coupled"]["power_w"], rel=0.03)
    assert turbine["aep_kwh"] > 0 and turbine["operation"]["assumed_share"] < 0.2
