"""What is measured on a flow, whichever solver made it: speed-up, drag and wall data."""

from dataclasses import dataclass

import numpy as np
import pyvista

from meltemi.arrays import FloatArray, IntArray, dot, in_space, norm
from meltemi.flow.interface import Conditions, Flow
from meltemi.geometry.profile import rotor_radius_m
from meltemi.mesh.plane import Mesh, cells_to_points, faces_of, wall_loop
from meltemi.mesh.quality import wall_distances_m


@dataclass(frozen=True)
class Speedup:
    """γ(r): the axial velocity in the rotor plane over the wind's, from the axis to the wall."""

    r_m: FloatArray
    gamma: FloatArray

    @property
    def mean(self) -> float:
        return float(np.trapezoid(self.gamma, self.r_m) / self.r_m[-1])

    @property
    def area_mean(self) -> float:
        return float(np.trapezoid(self.gamma, self.r_m**2) / self.r_m[-1] ** 2)


class RotorPlane:
    """The cut through a mesh at x = 0, prepared once for any number of flows."""

    def __init__(self, mesh: Mesh, conditions: Conditions) -> None:
        edges = faces_of(mesh).points
        upstream = mesh.points_m[edges, 0] <= 0
        self._lines = _lines(mesh, edges[upstream[:, 0] != upstream[:, 1]])
        self._to_points = cells_to_points(mesh) / conditions.wind_speed_m_s
        self._wall = mesh.patches["wall"]
        self._radius_m = rotor_radius_m(wall_loop(mesh))

    def speedup(self, velocity_m_s: FloatArray) -> Speedup:
        gamma = self._to_points @ velocity_m_s[:, 0]
        gamma[self._wall] = 0.0
        self._lines.point_data["gamma"] = gamma
        # A hair downstream, so that a mesh point exactly on the plane counts as upstream.
        cut = self._lines.slice(normal="x", origin=(1e-12 * self._radius_m, 0, 0))
        r_m, first = np.unique(np.asarray(cut.points)[:, 1], return_index=True)
        inside = r_m < self._radius_m * (1 - 1e-8)
        gamma = np.asarray(cut["gamma"])[first][inside]
        return Speedup(np.append(r_m[inside], self._radius_m), np.append(gamma, 0.0))


def wall_data(mesh: Mesh, flow: Flow, conditions: Conditions) -> pyvista.PolyData:
    """The wall as lines that carry pressure, shear, y+ and their share of the drag."""
    edges = mesh.patches["wall"]
    start, end = mesh.points_m[edges.T]
    along = (end - start) / norm(end - start)[:, None]
    friction_velocity = np.sqrt(norm(flow.wall_shear_pa) / conditions.density_kg_m3)
    # The fluid is on the left, so pressure pushes to the right: its axial part is along r.
    axial_stress_pa = flow.wall_pressure_pa * along[:, 1] + flow.wall_shear_pa[:, 0]

    wall = _lines(mesh, edges)
    x_m, r_m = ((start + end) / 2).T
    downstream = along * np.where(along[:, :1] < 0, -1, 1)
    wall.cell_data.update(
        {
            "x_m": x_m,
            "r_m": r_m,
            "pressure_pa": flow.wall_pressure_pa,
            "shear_pa": dot(flow.wall_shear_pa, downstream),
            "y_plus": friction_velocity
            * wall_distances_m(mesh, faces_of(mesh))
            / conditions.viscosity_m2_s,
            "drag_n_m": 2 * np.pi * r_m * axial_stress_pa,
        }
    )
    return wall


def drag_n(wall: pyvista.PolyData) -> float:
    return float(wall.integrate_data()["drag_n_m"][0])


def _lines(mesh: Mesh, edges: IntArray) -> pyvista.PolyData:
    lines = pyvista.CellArray.from_regular_cells(edges)
    return pyvista.PolyData(in_space(mesh.points_m), lines=lines)
