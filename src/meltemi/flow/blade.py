"""The flow round a blade in a rotating frame (MRF), and the loads on the blade's surface."""

from dataclasses import dataclass

import numpy as np

from meltemi.arrays import FloatArray
from meltemi.mesh.sector import Sector

STEADY_WINDOW = 200  # iterations
UNSTABLE_RESIDUAL = 0.05  # ten times that which the vortices of a round root leave


@dataclass(frozen=True)
class RotatingFrame:
    wind_m_s: float
    omega_rad_s: float
    density_kg_m3: float
    viscosity_m2_s: float
    turbulence_intensity: float
    viscosity_ratio: float

    def own_velocity_m_s(self, points_m: FloatArray) -> FloatArray:
        """Returns the frame's velocity, Ω × r, at the points."""
        return np.cross([self.omega_rad_s, 0.0, 0.0], points_m)


@dataclass(frozen=True)
class BladeFlow:
    """The flow in each cell of a blade's sector."""

    velocity_m_s: FloatArray  # in the stationary frame
    pressure_m2_s2: FloatArray  # kinematic
    k_m2_s2: FloatArray
    eddy_viscosity_m2_s: FloatArray
    wall_viscosity_m2_s: FloatArray  # that the wall function adds, on each of the blade's faces


@dataclass(frozen=True)
class SurfaceLoads:
    """The loads on a blade's faces. Arrays are (spanwise strips, faces round the section, ...)."""

    centres_m: FloatArray
    areas_m2: FloatArray  # vectors, into the blade
    pressure_pa: FloatArray
    shear_pa: FloatArray
    y_plus: FloatArray

    @property
    def forces_n(self) -> FloatArray:
        sizes_m2 = np.linalg.norm(self.areas_m2, axis=-1, keepdims=True)
        return self.pressure_pa[..., None] * self.areas_m2 + self.shear_pa * sizes_m2

    @property
    def thrusts_n(self) -> FloatArray:
        """The thrust of each spanwise strip."""
        return self.forces_n[..., 0].sum(axis=1)

    @property
    def torques_nm(self) -> FloatArray:
        return np.cross(self.centres_m, self.forces_n)[..., 0].sum(axis=1)


def surface_loads(sector: Sector, flow: BladeFlow, frame: RotatingFrame) -> SurfaceLoads:
    strips, faces = len(sector.radius_m) - 1, sector.patches["blade"]
    corners_m = sector.points_m[faces].reshape(strips, -1, 4, 3)
    cells = sector.wall_cells
    centres_m = corners_m.mean(axis=2)
    diagonals_m = corners_m[:, :, 2:] - corners_m[:, :, :2]
    areas_m2 = np.cross(diagonals_m[:, :, 0], diagonals_m[:, :, 1]) / 2
    normals = areas_m2 / np.linalg.norm(areas_m2, axis=-1, keepdims=True)
    inside_m = sector.points_m[sector.cells[cells]].mean(axis=2)
    heights_m = np.vecdot(centres_m - inside_m, normals)

    relative_m_s = flow.velocity_m_s[cells] - frame.own_velocity_m_s(centres_m)
    relative_m_s -= normals * np.vecdot(relative_m_s, normals)[..., None]
    added_m2_s = np.broadcast_to(flow.wall_viscosity_m2_s, len(faces)).reshape(cells.shape)
    shear_m2_s2 = ((frame.viscosity_m2_s + added_m2_s) / heights_m)[..., None] * relative_m_s
    y_plus = np.linalg.norm(shear_m2_s2, axis=-1) ** 0.5 * heights_m / frame.viscosity_m2_s
    density = frame.density_kg_m3
    return SurfaceLoads(
        centres_m, areas_m2, density * flow.pressure_m2_s2[cells], density * shear_m2_s2, y_plus
    )


def unsteadiness(history: FloatArray) -> FloatArray | None:
    """Returns each column's range over its mean in the last iterations, or None if too few."""
    last = history[-STEADY_WINDOW:]
    return np.ptp(last, axis=0) / np.abs(last.mean(axis=0)) if len(last) == STEADY_WINDOW else None


def first_cell_m(speed_m_s: float, chord_m: float, viscosity_m2_s: float, y_plus: float) -> float:
    """Returns the height of a wall cell whose centre has this y+, by Cf = 0.026 Re^(-1/7)."""
    friction = 0.026 * (speed_m_s * chord_m / viscosity_m2_s) ** (-1 / 7)
    return 2 * y_plus * viscosity_m2_s / (speed_m_s * (friction / 2) ** 0.5)
