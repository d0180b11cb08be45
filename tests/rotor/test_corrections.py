"""Polars at each element's Reynolds number, the stall delay, the skewed wake, and flexibility."""

import math
from dataclasses import replace

import numpy as np
import pytest
import rotor_formats as formats
import yaml

from meltemi.rotor.flexibility import tip_deflection
from meltemi.rotor.operation import RPM, Inflow, Model, points
from meltemi.rotor.polar import Polar
from meltemi.rotor.stall_delay import with_stall_delay
from meltemi.rotor.turbine import Airfoil, Blade, Stiffness, Turbine
from meltemi.studies.rotor.inputs import model_of, read_turbine
from meltemi.studies.rotor.settings import RotorSettings
from meltemi.studies.rotor.single import one_point

R_M = np.linspace(0.01, 9.99, 300)


def plank(airfoil, chord_m=1e-6):
    """A blade of 10 m, by default so narrow that it induces nothing."""
    ones = np.ones(len(R_M))
    blade = Blade(R_M, chord_m * ones, 0 * ones, 0 * ones, ones[:, None], [airfoil])
    return Turbine("plank", blade, 3, 0, 10)


def constant(cl, cd):
    return Polar(np.array([-180.0, 180]), np.full(2, float(cl)), np.full(2, float(cd)))


def test_an_elements_drag_is_linear_in_the_logarithm_of_its_reynolds_number():
    tables = {1e5: constant(0, 2), 1e6: constant(0, 1), 1e7: constant(0, 0.8)}
    model = Model(plank(Airfoil("", tables[1e6], by_reynolds=tables)), False, False, 1e-12)
    wind_m_s = 10 ** np.array([-2, -0.5, 0, 0.25, 2])  # Re is a million times the wind
    at = points(wind_m_s, 0, 0)
    normal_n_m = model.elements(at, Inflow(2), np.zeros(1)).normal_n_m[:, 0, 150]
    assert normal_n_m / wind_m_s**2 / 1e-6 == pytest.approx([2, 1.5, 1, 0.95, 0.8], rel=1e-4)


@pytest.mark.parametrize(("viscosity_m2_s", "nearest"), [(1e-9, 2e6), (1.0, 1e5)])
def test_beyond_a_files_tables_the_last_holds_with_a_warning(viscosity_m2_s, nearest, tmp_path):
    path = formats.written(tmp_path, formats.openfast(formats.stations(12)))
    given = {"turbine": str(path), "wind_speed_m_s": 8, "rpm": 35, "pitch_deg": 0}
    local = one_point(RotorSettings(**given, reynolds="local", viscosity_m2_s=viscosity_m2_s))
    assert local.power_w == pytest.approx(
        one_point(RotorSettings(**given, reynolds=nearest)).power_w
    )
    assert "beyond the Reynolds numbers" in " ".join(local.notes)
    assert "one polar, which serves every Reynolds number: b2" in " ".join(local.notes)


def test_a_small_rotor_without_polars_gains_efficiency_with_the_wind(tmp_path):
    rows = (f"{r},{0.15 - 0.1 * r},{6 / r - 5}\n" for r in np.linspace(0.2, 1, 11))
    (path := tmp_path / "blade.csv").write_text("r_m,chord_m,twist_deg\n" + "".join(rows))
    given = {"hub_radius_m": 0.2, "tip_radius_m": 1, "airfoils": ["naca4412"], "reynolds": "local"}
    wind_m_s = np.array([3.0, 6, 12])
    model = model_of(RotorSettings(turbine=str(path), **given))
    in_water = RotorSettings(turbine=str(path), fluid="water", **given | {"reynolds": None})
    assert "rotor in air" in model_of(in_water).turbine.notes[-1]
    assert np.diff(model.output(points(wind_m_s, 6 * wind_m_s / RPM, 0), Inflow()).cp).min() > 0.005


def test_the_stall_delay_is_du_and_seligs_in_stall_and_nothing_elsewhere():
    alpha_deg = np.array([-180.0, -10, 10, 20, 45, 180])
    polar = Polar(alpha_deg, np.array([0, -1, 1, 0.8, 1, 0]), np.full(6, 0.1))
    found = with_stall_delay(polar, chord_over_r=0.25, r_over_tip=0.5)
    cl, cd = (np.interp(alpha_deg, found.alpha_deg, each) for each in (found.cl, found.cd))
    # f = (1.6 × 0.25 / 0.1267 × 15 / 17 − 1) / 2π = 0.2842, of the 1.2 that the stall takes.
    assert cl - polar.cl == pytest.approx([0, 0, 0, 0.3410, 0, 0], abs=1e-4)
    # Eggers: (sin α − 0.12 cos α) / (cos α + 0.12 sin α) = 0.2338.
    assert cd - polar.cd == pytest.approx([0, 0, 0, 0.3410 * 0.2338, 0, 0], abs=1e-4)
    slender = with_stall_delay(polar, chord_over_r=0.05, r_over_tip=0.9)
    assert np.interp(20, slender.alpha_deg, slender.cl) == 0.8


def test_the_stall_delay_raises_a_stalled_rotors_power_and_warns_of_corrected_polars():
    given = {"wind_speed_m_s": 16, "rpm": 8, "pitch_deg": 0}
    plain, delayed = (
        one_point(RotorSettings(**given, rotational_correction=on)) for on in (False, True)
    )
    assert delayed.power_w > 1.03 * plain.power_w
    assert "hold one already" in " ".join(delayed.notes)


@pytest.mark.parametrize(
    ("inflow", "downwind_deg"), [(Inflow(yaw_deg=20), 90), (Inflow(tilt_deg=20), 0)]
)
def test_a_skewed_wake_induces_most_on_the_discs_downwind_side(inflow, downwind_deg):
    """A nacelle that turns anticlockwise takes the right side, seen from upwind, downwind."""
    plain = Model(plank(Airfoil("", constant(1, 0.01)), 0.3))
    azimuth_deg, at = downwind_deg + np.array([0.0, 90, 180]), points(8, 45, 0)
    before, after = (
        model.elements(at, inflow, azimuth_deg).axial_induction[:, 225]
        for model in (plain, replace(plain, skewed_wake=True))
    )
    swing = 15 * math.pi / 32 * R_M[225] / 10 * np.tan((1 + 0.6 * before) * math.radians(20) / 2)
    assert after == pytest.approx(before * (1 + swing * [1, 0, -1]))


def test_a_skewed_wake_leaves_a_parked_or_racing_rotor_solved():
    ratios, pitch_deg = np.meshgrid(np.linspace(0, 20, 11), np.linspace(-10, 90, 11))
    model = model_of(RotorSettings(skewed_wake=True))
    at = points(10, ratios * 10 / 63 / RPM, pitch_deg)
    assert model.output(at, Inflow(1.225, 40, 5, 0.2)).converged.all()


def test_a_uniform_beam_under_a_uniform_load_has_its_closed_forms():
    model = Model(plank(Airfoil("", constant(0, 1))), False, False)
    stiffness = Stiffness(np.array([0.0, 1]), np.full(2, 5.0), np.full(2, 1e-9))
    tip = tip_deflection(model, stiffness, points(10, 0, 0), density_kg_m3=2)
    assert tip.downwind_m == pytest.approx(100e-6 * 10**4 / (8 * 5), rel=3e-3)  # q L⁴ / 8 EI
    assert math.radians(tip.twist_deg) == pytest.approx(0.1 * 100e-12 * 10**2 / 2e-9, rel=1e-3)


def test_the_iea_22mw_bends_about_as_in_hawc2_and_is_warned_of():
    """Its published steady state at 3 m/s has 2.47 m."""
    settings = RotorSettings(turbine="iea22mw", wind_speed_m_s=15, rpm=7.06, pitch_deg=10)
    model = model_of(settings)
    tip = tip_deflection(model, model.turbine.stiffness, points(3, 1.8466, 0.58), 1.225)
    assert tip.downwind_m == pytest.approx(2.47, rel=0.3)
    assert "The blade is flexible" in " ".join(one_point(settings).notes)


@pytest.mark.parametrize(
    ("flap_nm2", "said"), [(1e9, None), (1e5, "is flexible"), (-1, "not checked")]
)
def test_an_elastodyn_blade_is_warned_of_if_it_is_soft(flap_nm2, said, tmp_path):
    files = formats.openfast(formats.stations(12))
    files["mass.dat"] = (
        "2 NBlInpSt\n2 AdjFlSt\nBlFract BMassDen FlpStff\n(-) (kg/m) (Nm^2)\n"
        f"0 40 {flap_nm2}\n1 10 {flap_nm2}\n"
    )
    path = formats.written(tmp_path, files)
    settings = RotorSettings(turbine=str(path), wind_speed_m_s=8, rpm=35, pitch_deg=0)
    notes = [text for text in one_point(settings).notes if "flexib" in text]
    assert [said in text for text in notes] == ([True] if said else [])
    if flap_nm2 > 0:
        assert read_turbine(settings).stiffness.flap_nm2.tolist() == [2 * flap_nm2] * 2


def test_the_stiffness_of_windio_1_is_read_from_its_matrices(tmp_path):
    turbine = yaml.safe_load(formats.windio()["turbine.yaml"])
    matrix = np.diag([1.0, 2, 3, 50, 40, 6])[np.triu_indices(6)].tolist()
    stiff = {"stiff_matrix": {"grid": [0, 1], "values": [matrix, [*matrix]]}}
    turbine["components"]["blade"]["elastic_properties_mb"] = {"six_x_six": stiff}
    path = formats.written(tmp_path, {"turbine.yaml": yaml.safe_dump(turbine)})
    found = read_turbine(RotorSettings(turbine=str(path))).stiffness
    assert (found.flap_nm2.tolist(), found.torsion_nm2.tolist()) == ([40, 40], [6, 6])
