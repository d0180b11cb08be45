"""The swirl that a torque leaves in a given flow, by transport of angular momentum."""

import numpy as np
from scipy.sparse import csr_array, diags_array, eye_array, vstack
from scipy.sparse.linalg import spsolve

from meltemi.arrays import FloatArray
from meltemi.flow.builtin.grid import Grid
from meltemi.flow.interface import Conditions, Fields


def swirl_m_s(
    grid: Grid, conditions: Conditions, fields: Fields, torque_nm: FloatArray
) -> FloatArray:
    """Solves ∇·(u Γ) = ∇·(ν r² ∇(Γ / r²)) + r f for Γ = r w, and returns w in each cell.

    Convection is linear upwind. `grid` is in metres, and `torque_nm` acts on each cell's whole
    ring.
    """
    faces, cells, nodes = grid.faces, len(grid.cells), len(grid.centres)
    left, right, inner = faces["left"], faces["right"], ~faces["on_boundary"]
    beyond, wall = np.where(inner, right, left), np.zeros(len(faces), dtype=bool)
    wall[grid.patches["wall"]] = True
    no_swirl = wall | (faces["prescribed"] & ~faces["sealed"])  # the wall and the inlet

    def on_faces(values: FloatArray) -> FloatArray:
        return values[left] + faces["share"] * (values[beyond] - values[left])

    u, v = map(on_faces, fields.velocity_m_s.T)
    flux = faces["area"] * (u * faces["normal_x"] + v * faces["normal_r"]) * ~faces["sealed"]
    viscosity = conditions.viscosity_m2_s + on_faces(fields.eddy_viscosity_m2_s) * ~wall
    radius_m = 1 / np.where(faces["over_r"] > 0, faces["over_r"], np.inf)
    conductance = faces["area"] * viscosity * radius_m**2 * faces["over_gap"] * (inner | wall)

    # Each matrix below acts on the vector of Γ in the cells.
    own = eye_array(cells, format="csr")
    on_nodes = vstack([own, diags_array(1.0 * ~no_swirl[~inner]) @ own[left[~inner]]]).tocsr()
    pattern = grid.pattern.columns, grid.pattern.starts
    gradients = [csr_array((each, *pattern), (nodes, nodes)) @ on_nodes for each in grid.gradient.T]

    def convected(side: str, chosen: FloatArray) -> csr_array:
        node = faces[side]
        arms = (diags_array(faces[f"{side}_{axis}"] * inner) for axis in "xr")
        value = on_nodes[node] + sum(
            arm @ gradient[node] for arm, gradient in zip(arms, gradients, strict=True)
        )
        return diags_array(chosen) @ value

    angular_velocity = diags_array(1 / np.maximum(grid.centres[:, 1], 1e-9) ** 2) @ on_nodes
    face_flux = convected("left", np.maximum(flux, 0)) + convected("right", np.minimum(flux, 0))
    face_flux -= diags_array(conductance) @ (angular_velocity[right] - angular_velocity[left])
    every = eye_array(nodes, cells, format="csr")
    net = (every[left] - every[right]).T
    matrix = net @ face_flux - diags_array(net @ flux)
    source = torque_nm / (2 * np.pi * conditions.density_kg_m3)
    swirl: FloatArray = spsolve(matrix.tocsc(), source) / grid.centres[:cells, 1]
    return swirl
