"""Blades inside the implicit solution: their swirl, their polars and their adjoint."""

from dataclasses import replace

import numpy as np
import pytest
import reference_duct
from standard_flow import AIR, CRITERIA

from meltemi.flow.builtin import blades
from meltemi.flow.interface import Disc
from meltemi.mesh.generate import bare_mesh
from meltemi.mesh.plane import areas_and_centres
from meltemi.mesh.sizes import PRESETS
from meltemi.rotor.in_flow import Elements, Inputs

pytestmark = pytest.mark.xdist_group("builtin")
ROTOR, PLANFORM = reference_duct.plain_blades(2.0, through=0.8, loading=0.5)
OMEGA_RAD_S = 6 * AIR.wind_speed_m_s / 2.0


@pytest.fixture(scope="module")
def bare():
    mesh, conditions = bare_mesh(2.0, PRESETS["standard"]), replace(AIR, disc=Disc(0.0, 2.0))
    return mesh, blades.solve(mesh, conditions, CRITERIA, None, ROTOR, PLANFORM, OMEGA_RAD_S)


def test_the_wake_carries_off_the_blades_torque(bare):
    mesh, solution = bare
    areas_m2, (x_m, r_m) = (each.T for each in areas_and_centres(mesh))
    flow_kg_m_s = 1.225 * solution.flow.fields.velocity_m_s[:, 0] * 2 * np.pi * r_m * areas_m2
    # The mean over a stretch of the wake, whose smooth window favours no cell.
    window_per_m = np.where(np.abs(x_m - 3) < 2, np.cos(np.pi * (x_m - 3) / 4) ** 2 / 2, 0)
    carried_nm = (window_per_m * flow_kg_m_s) @ (r_m * solution.swirl_m_s)
    assert carried_nm == pytest.approx(solution.torque_nm.sum(), rel=0.02)
    assert solution.force_n[:, 1] @ r_m == pytest.approx(solution.torque_nm.sum(), rel=1e-3)
    assert solution.swirl_m_s[x_m < -1] == pytest.approx(0, abs=1e-3)


def stations(gap_m=0.02):
    ones = np.ones_like(ROTOR.radius_m)
    return Inputs(5 * ones, OMEGA_RAD_S * ROTOR.radius_m + 0.3, *PLANFORM, gap_m * ones)


@pytest.mark.parametrize("name", Inputs._fields)
def test_the_elements_slopes_are_their_loads_own(name):
    elements, inputs = Elements(ROTOR, 1.5e-5), stations()
    ahead, behind = (
        elements.loads(inputs._replace(**{name: getattr(inputs, name) + step})).forces
        for step in (1e-6, -1e-6)
    )
    slopes = elements.loads(inputs).slopes[:, Inputs._fields.index(name)]
    assert slopes == pytest.approx((ahead - behind) / 2e-6, rel=2e-3, abs=1e-4)


def test_each_element_takes_the_polar_of_its_own_reynolds_number():
    live = Elements(ROTOR, 1.5e-5).loads(stations())
    viscosity_m2_s = 1.5e-5 * live.reynolds[10] / 3e6
    held = replace(ROTOR, polars=ROTOR.polars_by_reynolds[3e6], polars_by_reynolds={})
    ours, theirs = (Elements(each, viscosity_m2_s).loads(stations()) for each in (ROTOR, held))
    assert ours.forces[:, 10] == pytest.approx(theirs.forces[:, 10])
    assert ours.forces[1, 10] > 1.02 * live.forces[1, 10]


def test_the_tip_loses_more_as_its_gap_widens():
    elements = Elements(ROTOR, 1.5e-5)
    tips = [elements.loads(stations(gap_m)).forces[1, -1] for gap_m in (0, 0.01, 0.1, 9, np.inf)]
    assert tips[0] > tips[1] > tips[2] > tips[3] == pytest.approx(tips[4])


def test_the_adjoint_of_blades_in_a_duct_gives_the_slopes_of_central_differences():
    for exact, central in reference_duct.bladed_slopes(*reference_duct.posed("draft")).values():
        assert exact == pytest.approx(central, rel=0.01)
