from dataclasses import replace

import numpy as np
import pytest
from standard_flow import AIR

from meltemi.flow.anderson import Anderson
from meltemi.flow.integrals import RotorPlane, drag_n
from meltemi.flow.interface import Flow, free_stream
from meltemi.geometry import loops, profile
from meltemi.mesh.plane import areas_and_centres, wall_loop


def test_a_parabolic_profile_has_its_closed_form_means(draft_mesh):
    r_m = areas_and_centres(draft_mesh)[1][:, 1]
    velocity_m_s = np.column_stack([12 * (1 - (r_m / 2.7513) ** 2), 0 * r_m])
    speedup = RotorPlane(draft_mesh, AIR).speedup(velocity_m_s)
    assert speedup.r_m[[0, -1]] == pytest.approx([0, 2.7513], abs=1e-3)
    assert (speedup.mean, speedup.area_mean) == pytest.approx((4 / 3, 1), rel=0.01)


def drag_of(mesh, pressure_pa, shear_pa):
    count = len(mesh.patches["wall"])
    loads = np.broadcast_to(pressure_pa, count), np.broadcast_to(shear_pa, (count, 2))
    return drag_n(mesh, Flow(free_stream(mesh.cells, AIR), *loads))


def test_a_pressure_gradient_gives_the_buoyancy_of_the_ring(draft_mesh):
    x_m = draft_mesh.points_m[draft_mesh.patches["wall"], 0].mean(axis=1)
    assert drag_of(draft_mesh, 100.0, 0.0) == pytest.approx(0, abs=1e-3)
    volume_m3 = profile.volume_m3(wall_loop(draft_mesh))
    assert drag_of(draft_mesh, -x_m, 0.0) == pytest.approx(volume_m3, rel=1e-3)


def test_an_axial_shear_acts_on_the_wetted_area(draft_mesh):
    wall_m = wall_loop(draft_mesh)
    steps = loops.edges(wall_m)
    area_m2 = 2 * np.pi * (wall_m + steps / 2)[:, 1] @ np.hypot(*steps.T)
    assert drag_of(draft_mesh, 0.0, [2.0, 0.0]) == pytest.approx(2 * area_m2, rel=1e-5)


def test_the_inlet_turbulence_has_the_asked_intensity_and_viscosity_ratio():
    fields = free_stream(1, replace(AIR, turbulence_intensity=0.05))
    assert np.sqrt(2 / 3 * fields.k_m2_s2) == pytest.approx(0.3)
    assert fields.eddy_viscosity_m2_s == pytest.approx(1.4324e-4)


def test_anderson_finds_the_centre_that_a_map_spirals_away_from():
    spiral, centre = 1.2 * np.array([[0.6, -0.8], [0.8, 0.6]]), np.array([3.0, -1.0])
    mixer, state = Anderson(np.ones(2), pause=0), np.zeros(2)
    for _ in range(5):
        output = centre + spiral @ (state - centre)
        state = output + mixer.correction(state, output)
    assert state == pytest.approx(centre)
