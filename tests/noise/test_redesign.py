from dataclasses import replace

import numpy as np
import pytest

from meltemi.errors import InputError
from meltemi.files import SHIPPED
from meltemi.formats.outline import load_outline
from meltemi.geometry import parsec
from meltemi.noise import tables
from meltemi.noise.inflow import Turbulence
from meltemi.noise.levels import energy
from meltemi.noise.redesign import evaluate
from meltemi.rotor.operation import Inflow, Model
from meltemi.rotor.polar import neuralfoil_polar, xfoil_polar
from meltemi.rotor.viscous import neuralfoil
from meltemi.rotor.xfoil import xfoil
from meltemi.search import population
from meltemi.search.polish import polish
from meltemi.search.problem import Problem
from meltemi.studies.noise.designs import by_name, design_of
from meltemi.studies.noise.inputs import read_noise
from meltemi.studies.noise.settings import Floors, Planform
from meltemi.studies.settings import load_settings


def study_with(*assignments):
    return read_noise(load_settings(SHIPPED / "cases/noise-ffa.yaml", assignments).noise)


@pytest.fixture(scope="module")
def ffa():
    return study_with()


def test_a_parsec_shape_has_its_parameters_and_fits_back_to_them(ffa):
    section = ffa.redesign.start
    for side, (nose, slope, crest_x, crest_y, curvature) in enumerate(section.reshape(2, 5)):
        y = parsec.sides(
            section, np.array([1e-10, crest_x - 1e-4, crest_x, crest_x + 1e-4, 1 - 1e-7, 1])
        )[side]
        assert (y[0] / 1e-5, y[2], y[5]) == pytest.approx((nose, crest_y, 0), abs=1e-7)
        assert (np.diff(y[1:4], 2)[0] / 1e-8, -y[4] / 1e-7) == pytest.approx(
            (curvature, slope), 1e-3
        )
    assert parsec.thickness(section) == pytest.approx(0.2408, abs=1e-4)
    fit = parsec.fit(parsec.outline_of(section)[:-1])
    assert fit.section == pytest.approx(section, rel=0.005)
    assert fit.max_error < 1e-4


def test_a_fit_states_its_error():
    assert parsec.fit(load_outline("naca0012")).max_error < 5e-4
    assert parsec.fit(load_outline("s1223")).max_error > 2e-3


def test_crossed_and_doubtful_shapes_fail(ffa):
    crossed = ffa.redesign.start * np.where(np.arange(10) == 6, 4, 1)
    assert design_of(ffa.case, by_name(crossed)).status == "crossed sides"
    wary = replace(ffa.case, least_confidence=0.999)
    assert design_of(wary, by_name(ffa.redesign.start)).status == "low confidence"
    with pytest.raises(InputError, match="the baseline section fails"):
        study_with("noise.pitch_deg=-20").redesign.baseline()


def test_a_section_without_a_lift_slope_fails_and_does_not_count_as_silent(ffa):
    def flat(*arguments):
        found = neuralfoil(*arguments)
        return replace(found, cl=np.full_like(found.cl, 0.8))

    assert design_of(ffa.case, by_name(ffa.redesign.start), flat).status == "no lift slope"


def test_the_ffa_baseline_works_where_the_whole_rotors_bem_has_it(ffa):
    figures = ffa.redesign.baseline().given()
    assert figures["alpha_deg"] == pytest.approx(4.1, abs=0.2)
    assert figures["lift_to_drag"] == pytest.approx(146, abs=3)
    whole_w = Model(ffa.case.turbine).output(ffa.case.at, Inflow()).power_w
    assert figures["power_w"] == pytest.approx(whole_w, rel=0.02)


def test_a_section_with_more_lift_slows_its_own_inflow(ffa):
    cambered = design_of(ffa.case, by_name(ffa.compared["Published optimum"].fit.section)).given()
    baseline = ffa.redesign.baseline().given()
    assert cambered["cl"] > baseline["cl"] and cambered["alpha_deg"] < baseline["alpha_deg"] - 0.2


def test_with_a_naca_0012_the_thicknesses_are_bpms_own(ffa):
    def as_naca(outline, alpha_deg, reynolds, tripped):
        return neuralfoil(parsec.outline_of(section), alpha_deg, reynolds, tripped)

    section = parsec.fit(load_outline("naca0012")).section
    own, unscaled = (evaluate(ffa.case, section, solve).figures for solve in (neuralfoil, as_naca))
    assert own["spl_dba"] == pytest.approx(unscaled["spl_dba"], abs=0.1)


def test_the_level_does_not_hang_on_the_strips_and_falls_6_db_at_twice_the_distance():
    def level(*more):
        return study_with(*more).redesign.baseline().spl_dba

    assert level("noise.strips=60") == pytest.approx(level(), abs=0.05)
    near, far = (level(f"noise.observer_diameters={each}") for each in (50, 100))
    assert near - far == pytest.approx(6.02, abs=0.01)


def test_xfoil_gives_a_naca_0012_its_known_lift_and_drops_what_it_cannot_solve():
    viscous = xfoil(load_outline("n0012"), np.array([0, 4, 80.0]), np.array(3e6), tripped=False)
    assert viscous.cl[:2] == pytest.approx([0, 0.44], abs=0.015)
    assert viscous.upper[0] == pytest.approx(viscous.lower[0], rel=0.01)
    assert viscous.upper[1] > 1.5 * viscous.lower[1]
    assert np.isnan(viscous.cl[2])


@pytest.mark.long
def test_xfoils_rg15_polar_is_near_neuralfoils():
    polars = [source(load_outline("rg15"), 3e5) for source in (xfoil_polar, neuralfoil_polar)]
    real, learned = (np.interp([0, 3, 6], polar.alpha_deg, polar.cl) for polar in polars)
    assert real == pytest.approx(learned, abs=0.03)


def test_a_swarm_keeps_to_its_budget_and_its_limit_and_no_failure_wins():
    seen = []

    def evaluate(designs):
        seen.extend(designs)
        costs = np.where(designs[:, 1] < -0.2, np.nan, (designs**2).sum(axis=1))
        return costs, 0.5 - designs[:, :1]

    problem = Problem(-np.ones(3), np.ones(3), np.full(3, 0.9))
    assert population.particle_swarm(problem, evaluate, 1010, 25, seed=0) == pytest.approx(
        [0.5, 0, 0], abs=0.05
    )
    assert len(seen) == 1010 and seen[0].tolist() == [0.9] * 3


def test_the_finish_ends_on_the_limit_and_spends_its_budget():
    seen = []

    def evaluate(designs):
        seen.extend(designs)
        return (designs**2) @ [1, 2, 3], 0.5 - designs[:, :1]

    problem = Problem(-np.ones(3), np.ones(3), np.full(3, 0.9))
    polish(problem, evaluate, population.latin_hypercube(problem, 20, 0), 60)
    best = min((each for each in seen if each[0] >= 0.5), key=lambda each: each**2 @ [1, 2, 3])
    assert best == pytest.approx([0.5, 0, 0], abs=0.005)
    assert len(seen) == 60


def changed(redesign, **variables):
    """The baseline with some variables changed, and its violations of the constraints."""
    start = dict(zip(redesign.names, redesign.problem.start, strict=True))
    design = redesign.design(np.array([*(start | variables).values()]))
    return design, redesign.judged([design], redesign.baseline())[1][0]


def test_a_change_of_planform_is_that_of_a_turbine_built_so(ffa):
    turbine, start_m = ffa.case.turbine, ffa.case.start_m
    knots_m = [start_m, (start_m + turbine.tip_radius_m) / 2, turbine.tip_radius_m]
    twist_deg, ratio = (
        np.interp(turbine.blade.radius_m, knots_m, each) for each in ([0, 2, 1], [1, 1.1, 0.9])
    )
    blade = turbine.blade
    blade = replace(blade, twist_deg=blade.twist_deg + twist_deg, chord_m=blade.chord_m * ratio)
    built = replace(ffa.case, turbine=replace(turbine, blade=blade))
    wanted = design_of(built, by_name(ffa.redesign.start))
    design, _ = changed(
        ffa.redesign, twist_mid_deg=2, twist_tip_deg=1, chord_mid_ratio=1.1, chord_tip_ratio=0.9
    )
    assert design.spl_dba == pytest.approx(wanted.spl_dba, abs=0.02)
    assert design.power_w == pytest.approx(wanted.power_w, rel=1e-3)
    assert design.power_w < 0.99 * ffa.redesign.baseline().power_w
    whole_n = Model(built.turbine).output(built.at, Inflow()).thrust_n
    assert design.thrust_n == pytest.approx(whole_n, rel=0.02)


@pytest.mark.parametrize(
    ("floors", "variables", "is_feasible"),
    [
        ({"power": 1}, {"twist_mid_deg": 0.2}, False),
        ({"power": 0.99}, {"twist_mid_deg": 0.2}, True),
        ({"thickness": 1}, {"chord_mid_ratio": 1.01}, True),
        ({"thickness": 1}, {"chord_tip_ratio": 0.99, "twist_tip_deg": 0.5}, False),
        ({}, {"twist_tip_deg": -1}, False),  # which takes a strip past 7.5° from zero lift
    ],
)
def test_a_design_is_held_to_power_thickness_in_metres_and_angle(
    floors, variables, is_feasible, ffa
):
    redesign = replace(ffa.redesign, floors=Floors(lift_to_drag=None, **floors))
    assert (changed(redesign, **variables)[1] <= 0).all() == is_feasible


def test_a_baseline_beyond_the_attached_range_stands_but_no_strip_may_go_further(ffa):
    tripped = replace(
        ffa.redesign, case=replace(ffa.case, tripped=True), floors=Floors(lift_to_drag=None)
    )
    baseline, violations = changed(tripped)
    assert baseline.above_zero_lift_deg > 7 and violations.max() <= 0
    design, violations = changed(tripped, twist_mid_deg=-0.1, twist_tip_deg=1)
    assert design.above_zero_lift_deg < baseline.above_zero_lift_deg and violations.max() > 0
    free, strict = (replace(tripped, angle_limit=each) for each in (None, 6.0))
    assert changed(free, twist_mid_deg=-2)[1].max() <= 0 < changed(strict)[1].max()


def test_a_variable_with_no_range_is_held(ffa):
    names = replace(ffa.redesign, planform=Planform(chord=0)).names
    assert names == [*parsec.NAMES, "twist_mid_deg", "twist_tip_deg"]


def test_the_further_sources_add_their_energy_and_twice_the_turbulence_is_6_db(ffa):
    def spectra_of(case):
        return tables.spectra(case, evaluate(case, ffa.redesign.start, neuralfoil))

    given = study_with("noise.inflow_turbulence.intensity=0.1", "noise.bluntness.thickness_m=0.01")
    calm_case = replace(ffa.case, turbulence=Turbulence(rms_m_s=0.6, length_scale_m=40))
    plain, calm, every = map(spectra_of, (ffa.case, calm_case, given.case))
    assert every["inflow_db"][:20] - calm["inflow_db"][:20] == pytest.approx(6.02, abs=0.01)
    parts = plain["total_db"], every["inflow_db"], every["bluntness_db"]
    assert energy(every["total_db"]) == pytest.approx(energy(parts).sum(axis=0), rel=1e-3)
    assert every["bluntness_db"].max() > plain["total_db"].max()
    assert energy(plain["total_dba"]).sum() == pytest.approx(
        energy(ffa.redesign.baseline().spl_dba)
    )
