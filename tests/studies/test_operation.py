"""From a turbine's solved points to its power curve, yield, loads and cavitation margin."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.stats import weibull_min

from meltemi.files import write_json
from meltemi.formats.outline import load_outline
from meltemi.mesh.convergence import mesh_error_percent
from meltemi.rotor.viscous import closed
from meltemi.rotor.xfoil import xfoil_least_pressure_coefficient
from meltemi.studies.blade.sections import Outlines, span_of
from meltemi.studies.blade.settings import BladeSettings
from meltemi.studies.shroud.settings import ShroudSettings
from meltemi.studies.turbine import cavitation, operation
from meltemi.studies.turbine.postprocess import Sweeps
from meltemi.studies.turbine.results import CurvePoint
from meltemi.studies.turbine.settings import TurbineSettings
from meltemi.studies.turbine.siting import read_siting
from meltemi.workflow.jobs import Output

HALF_RHO_AREA = 0.6 * np.pi  # of a rotor of radius 1 m


def point(wind_m_s, ratio, loss=0.0):
    """Cp = λ (0.2 − λ/50) is 0.5 at its greatest, at λ = 5."""
    cq = 0.2 - ratio / 50 - loss
    figures = {"cq": cq, "cp": cq * ratio, "ct": 0.2 + ratio / 10, "drag_coefficient": 0.3}
    return CurvePoint(wind_m_s=wind_m_s, tip_speed_ratio=ratio, **figures)


def operated(points=None, site=None, **control):
    points = points or [point(8, ratio) for ratio in range(11)]
    machine = operation.Characteristic(operation.map_of(points, 8), 1.0, np.pi, 1.2, point(8, 5))
    settings = TurbineSettings(site=site or {"mean_wind_m_s": 6}, control=control)
    siting = read_siting(settings, ShroudSettings(wind_speed_m_s=8))
    limits = operation.control_of(machine, siting)
    curve = operation.power_curve(machine, limits)
    return machine, curve, siting, operation.operation_of(machine, limits, curve, siting)


def test_the_yield_is_the_integral_of_the_power_over_the_weibull_wind():
    _, curve, siting, running = operated(rated_power_w=900, efficiency=0.8)
    density = weibull_min(2, scale=12 / np.sqrt(np.pi)).pdf
    mean_w = quad(lambda v: min(0.4 * HALF_RHO_AREA * v**3, 900) * density(v), 3, 25)[0]
    assert operation.yield_kwh(curve, siting) == pytest.approx(8.76 * mean_w, rel=1e-3)
    assert running.rated_wind_m_s == pytest.approx((900 / 0.4 / HALF_RHO_AREA) ** (1 / 3), abs=0.1)
    assert running.runaway_tip_speed_ratio == pytest.approx(10, abs=0.05)
    assert running.assumed_share == 0


def test_the_rotor_cuts_in_where_its_standing_torque_overcomes_the_friction():
    _, curve, _, running = operated(starting_torque_nm=0.2 * HALF_RHO_AREA * 4.2**2)
    assert running.cut_in_m_s == pytest.approx(4.2, abs=0.011)
    assert not curve["power_w"][curve["wind_m_s"] < 4.19].any()


def test_at_a_fixed_speed_a_weak_wind_idles_the_rotor_and_a_surplus_is_dumped():
    _, curve, _, running = operated(rpm=50 * 30 / np.pi, rated_power_w=2000)
    wind_m_s = curve["wind_m_s"]
    shaft_w = HALF_RHO_AREA * 50 * (0.2 * wind_m_s**2 - wind_m_s)
    assert curve["power_w"] == pytest.approx(np.clip(shaft_w, 0, 2000), abs=1e-3)
    assert curve["tip_speed_ratio"][(wind_m_s > 3) & (wind_m_s < 5)] == pytest.approx(10, abs=1e-3)
    assert running.dumps_from_m_s == pytest.approx(13.2, abs=0.15)


def test_a_bare_rotor_gets_the_fixed_speed_that_yields_it_most():
    """Here it is the same rotor, and the user's speed is twice the best."""
    machine, curve, siting, _ = operated(rpm=100 * 30 / np.pi)
    best = machine.best.model_copy(update={"rpm": 380.0, "power_w": 480.0})
    machine = replace(machine, best=best)
    control = operation.control_of(machine, siting)
    geared = operation.regeared_curve(control, machine, machine, siting)
    tried = [operation.yield_kwh(*operated(rpm=rpm)[1:3]) for rpm in (400, 450, 500, 550)]
    assert operation.yield_kwh(geared, siting) == pytest.approx(max(tried), rel=0.01)
    assert max(tried) > 1.5 * operation.yield_kwh(curve, siting)


def test_coefficients_follow_the_logarithm_of_the_speed():
    machine = operated([*(point(8, at) for at in range(11)), point(2, 5, loss=0.02)])[0]
    cq = machine.coefficients.at("cq", np.array([1, 2, 4, 8, 20]), np.array(5.0))
    assert cq == pytest.approx([0.08, 0.08, 0.09, 0.1, 0.1])


def test_a_speed_without_a_steady_flow_is_marked_and_its_share_of_the_yield_given():
    failed = CurvePoint(wind_m_s=4, tip_speed_ratio=5, status="not steady")
    site = {"mean_wind_m_s": 6}
    _, curve, _, running = operated([*(point(8, at) for at in range(11)), failed], site)
    assert (curve["assumed"] == (curve["wind_m_s"] < 8)).all()
    density = weibull_min(2, scale=12 / np.sqrt(np.pi)).pdf
    below, whole = (quad(lambda v: v**3 * density(v), 3, end)[0] for end in (8, 25))
    assert running.assumed_share == pytest.approx(below / whole, abs=0.01)


def test_the_parked_loads_are_those_of_standstill_in_the_storm():
    machine, curve, siting, _ = operated()
    cone_m = np.array([[0.3, 1.4], [-0.2, 1.0], [-0.2, 0.99], [0.3, 1.39]])
    loads = operation.loads_of(machine, curve, siting.storm_m_s, cone_m)
    assert loads.parked.total_n == pytest.approx((0.2 + 0.3) * HALF_RHO_AREA * 42**2)
    assert loads.running.total_n == pytest.approx((0.7 + 0.3) * HALF_RHO_AREA * 25**2)
    assert loads.side_force_estimate_n == pytest.approx(1.2 * 0.6 * 42**2 * 0.5 * 2.4)


def test_the_cavitation_margin_agrees_with_a_hand_calculation_on_xfoils_least_pressure():
    outline, alpha_deg, reynolds = load_outline("naca4415"), np.array([3.0, 7]), np.full(2, 5e5)
    stations = {"r_m": np.array([0.2, 0.3]), "alpha_deg": alpha_deg, "reynolds": reynolds}
    stations |= {"relative_speed_m_s": np.array([6.0, 9]), "pressure_pa": np.array([-900.0, -2000])}
    outlines = Outlines((outline,), span_of(BladeSettings()))
    found = cavitation.along_blade(cavitation.Water(1000, 1700, 1.0), outlines, 0.3, stations)
    cp_min = xfoil_least_pressure_coefficient(closed(outline), alpha_deg, reynolds)
    suction_pa = -cp_min * 500 * np.array([36, 81])
    static_pa = 101_325 + 9810 * np.array([0.8, 0.7]) - 1700 - [900, 2000]
    assert (static_pa - found["margin_pa"]) / suction_pa == pytest.approx([1, 1], abs=0.05)


@pytest.mark.parametrize("order", [1, 1.5, 2])
def test_the_mesh_error_is_that_of_the_observed_order(order):
    values = [1 + 0.04 / refined**order for refined in (1, 1.5, 2.25)]
    error = mesh_error_percent([1600, 3600, 8100], values, values[1])
    assert error == pytest.approx(1.25 * 4 / 1.5**order)


@pytest.mark.parametrize("failed", [None, 5])
def test_the_survey_is_scaled_by_its_error_at_the_results_own_ratio(failed, tmp_path):
    survey = [
        CurvePoint(wind_m_s=8, tip_speed_ratio=ratio, status="not steady")
        if ratio == failed
        else point(8, ratio)
        for ratio in range(11)
    ]
    jobs = {"result": [point(8, 5, loss=0.01)], "survey": survey, "other_speeds": []}
    for name, points in jobs.items():
        write_json(tmp_path / name, points)
    scaled = Sweeps(**{name: Output(name, tmp_path / name) for name in jobs}).points()[2]
    assert (scaled.cq, scaled.ct) == pytest.approx((0.9 * 0.16, 0.4))


def test_a_flood_is_at_least_twice_the_sites_mean_current():
    settings = TurbineSettings(site={"mean_wind_m_s": 2.5})
    assert read_siting(settings, ShroudSettings(fluid="water")).storm_m_s == 5
