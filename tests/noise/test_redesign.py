from dataclasses import replace

import numpy as np
import pytest

from meltemi.errors import InputError
from meltemi.files import SHIPPED
from meltemi.formats.outline import load_outline
from meltemi.geometry import parsec
from meltemi.noise.redesign import evaluate
from meltemi.rotor.operation import Inflow, Model
from meltemi.rotor.polar import neuralfoil_polar, xfoil_polar
from meltemi.rotor.viscous import neuralfoil
from meltemi.rotor.xfoil import xfoil
from meltemi.search import population
from meltemi.search.polish import polish
from meltemi.search.problem import Problem
from meltemi.studies.noise.designs import design_of
from meltemi.studies.noise.inputs import read_noise
from meltemi.studies.settings import load_settings


def study_with(*assignments):
    return read_noise(load_settings(SHIPPED / "cases/noise-ffa.yaml", assignments).noise)


@pytest.fixture(scope="module")
def ffa():
    return study_with()


def test_a_parsec_shape_has_its_parameters_and_fits_back_to_them(ffa):
    section = ffa.redesign.problem.start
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
    crossed = ffa.redesign.problem.start * np.where(np.arange(10) == 6, 4, 1)
    assert design_of(ffa.case, crossed).status == "crossed sides"
    wary = replace(ffa.case, least_confidence=0.999)
    assert design_of(wary, ffa.redesign.problem.start).status == "low confidence"
    with pytest.raises(InputError, match="the baseline section fails"):
        study_with("noise.pitch_deg=-20").redesign.baseline()


def test_the_ffa_baseline_works_where_the_whole_rotors_bem_has_it(ffa):
    figures = ffa.redesign.baseline().given()
    assert figures["alpha_deg"] == pytest.approx(4.1, abs=0.2)
    assert figures["lift_to_drag"] == pytest.approx(146, abs=3)
    whole_w = Model(ffa.case.turbine).output(ffa.case.at, Inflow()).power_w
    assert figures["power_w"] == pytest.approx(whole_w, rel=0.02)


def test_a_section_with_more_lift_slows_its_own_inflow(ffa):
    cambered = design_of(ffa.case, ffa.compared["Published optimum"].fit.section).given()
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
