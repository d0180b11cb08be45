"""Views of a blade's flow, through pyvista: its surface, cuts, streamlines and the mean wake."""

import numpy as np
import pyvista
from pyvista import CellType, UnstructuredGrid

from meltemi.arrays import FloatArray
from meltemi.flow.blade import BladeFlow, RotatingFrame, SurfaceLoads
from meltemi.mesh.sector import Sector

_SECTIONS = 0.3, 0.47, 0.63, 0.8, 0.95  # over the tip's radius
_CUT = 0.75
_WAKE_AGES = np.array([1, 3, 9]) / 24  # over the angle between two blades


def volume_of(sector: Sector, flow: BladeFlow, frame: RotatingFrame) -> UnstructuredGrid:
    volume = UnstructuredGrid({CellType.HEXAHEDRON: sector.cells}, sector.points_m)
    frame_m_s = frame.own_velocity_m_s(volume.cell_centers().points)
    on_cells = {
        "velocity_m_s": flow.velocity_m_s,
        "relative_velocity_m_s": flow.velocity_m_s - frame_m_s,
        "pressure_pa": frame.density_kg_m3 * flow.pressure_m2_s2,
        "k_m2_s2": flow.k_m2_s2,
        "eddy_viscosity_m2_s": flow.eddy_viscosity_m2_s,
    }
    volume.cell_data.update({name: values.astype(np.float32) for name, values in on_cells.items()})
    return volume.cell_data_to_point_data(pass_cell_data=True)


def surface_of(sector: Sector, loads: SurfaceLoads, frame: RotatingFrame) -> UnstructuredGrid:
    """Returns the blade's surface with its loads, and with normals that point out of the blade."""
    used, faces = np.unique(sector.patches["blade"][:, ::-1], return_inverse=True)
    surface = UnstructuredGrid({CellType.QUAD: faces}, sector.points_m[used])
    on_faces = {
        "pressure_pa": loads.pressure_pa,
        "pressure_coefficient": _pressure_coefficient(loads, frame),
        "shear_pa": loads.shear_pa,
        "axial_force_pa": loads.forces_n[..., 0] / np.linalg.norm(loads.areas_m2, axis=-1),
        "y_plus": loads.y_plus,
        "is_suction_side": _chordwise(loads)[1].astype(np.uint8),
    }
    surface.cell_data.update({name: np.concatenate(values) for name, values in on_faces.items()})
    return surface


def section_pressures(
    sector: Sector, loads: SurfaceLoads, frame: RotatingFrame
) -> dict[str, FloatArray]:
    """Returns Cp round a few sections, from the trailing edge over the suction side."""
    r_m = (sector.radius_m[1:] + sector.radius_m[:-1]) / 2
    strips = np.unique(
        [np.argmin(np.abs(r_m - fraction * sector.radius_m[-1])) for fraction in _SECTIONS]
    )
    return {
        "r_m": np.repeat(r_m[strips], loads.y_plus.shape[1]),
        "x_over_chord": _chordwise(loads)[0][strips].ravel(),
        "pressure_coefficient": _pressure_coefficient(loads, frame)[strips].ravel(),
    }


def cut_of(volume: UnstructuredGrid, sector: Sector) -> UnstructuredGrid:
    """Returns the flow on the mesh's cylindrical layer that is nearest to 75 % of the radius."""
    layer, count = _layer_at(sector, _CUT), len(sector.patches["hub"])
    used, quads = np.unique(sector.cells[layer * count :][:count, 4:], return_inverse=True)
    cut = UnstructuredGrid({CellType.QUAD: quads}, sector.points_m[used])
    cut.point_data.update({name: values[used] for name, values in volume.point_data.items()})
    return cut


def streamlines_of(volume: UnstructuredGrid, sector: Sector) -> UnstructuredGrid:
    """Traces streamlines in the rotating frame, from seeds just off the suction side."""
    count, around = len(sector.patches["hub"]), sector.wall_cells.shape[1]
    rings = around * np.arange(around // 10, around // 4, max(around // 24, 1))
    cells = count * np.arange(len(sector.wall_cells))[:, None] + rings + around // 4
    seeds = pyvista.PolyData(sector.points_m[sector.cells[cells.ravel()]].mean(axis=1))
    lines = volume.streamlines_from_source(
        seeds, "relative_velocity_m_s", max_length=sector.radius_m[-1], compute_vorticity=False
    )
    return lines.cast_to_unstructured_grid()


def wake_of(volume: UnstructuredGrid, sector: Sector, blades: int) -> dict[str, FloatArray]:
    """Returns the azimuthal means of the flow, on a grid of x by r."""
    hub_m, tip_m = sector.radius_m[[0, -1]]
    angles = (np.arange(24) - 11.5) / 24 * 2 * np.pi / blades
    lines_m = tip_m * np.linspace(-1, 4, 126), np.linspace(1.02 * hub_m, 1.6 * tip_m, 64)
    x_m, r_m, angle = np.meshgrid(*lines_m, angles, indexing="ij")
    cos, sin = np.cos(angle), np.sin(angle)
    places_m = np.stack([x_m, r_m * cos, r_m * sin], axis=-1)
    sampled = pyvista.PolyData(places_m.reshape(-1, 3)).sample(volume, pass_cell_data=False)
    is_air = np.reshape(sampled["vtkValidPointMask"], x_m.shape)
    u, v, w = np.reshape(sampled["velocity_m_s"].T, (3, *x_m.shape))
    fields = {
        "axial_m_s": u,
        "radial_m_s": v * cos + w * sin,
        "swirl_m_s": w * cos - v * sin,
        "eddy_viscosity_m2_s": np.reshape(sampled["eddy_viscosity_m2_s"], x_m.shape),
    }
    counts = np.where(is_air.any(axis=-1), is_air.sum(axis=-1), np.nan)
    means = {name: (values * is_air).sum(axis=-1) / counts for name, values in fields.items()}
    table = {"x_m": x_m[..., 0], "r_m": r_m[..., 0]} | means
    return {name: values.ravel() for name, values in table.items()}


def tip_vortex_of(volume: UnstructuredGrid, sector: Sector, blades: int) -> dict[str, FloatArray]:
    """Returns the pressure round the tip's path, on planes through the axis behind the blade."""
    tip_m, ages_deg = sector.radius_m[-1], _WAKE_AGES * 360 / blades
    x_tip_m = sector.points_m[sector.patches["blade"][-1], 0].mean()
    lines_m = x_tip_m + tip_m * np.linspace(-0.1, 0.2, 76), tip_m * np.linspace(0.85, 1.15, 76)
    age_deg, x_m, r_m = (each.ravel() for each in np.meshgrid(ages_deg, *lines_m, indexing="ij"))
    in_plane_m = r_m * np.exp(-1j * np.radians(age_deg))
    places = pyvista.PolyData(np.column_stack([x_m, in_plane_m.real, in_plane_m.imag]))
    sampled = places.sample(volume, pass_cell_data=False)
    pressure_pa = np.where(sampled["vtkValidPointMask"], sampled["pressure_pa"], np.nan)
    return {"wake_age_deg": age_deg, "x_m": x_m, "r_m": r_m, "pressure_pa": pressure_pa}


def _layer_at(sector: Sector, share: float) -> int:
    return int(np.argmin(np.abs(sector.radius_m - share * sector.radius_m[-1])))


def _pressure_coefficient(loads: SurfaceLoads, frame: RotatingFrame) -> FloatArray:
    """Returns Cp, based on the local dynamic pressure of the relative speed √(U² + (Ω r)²)."""
    frame_m_s = frame.own_velocity_m_s(loads.centres_m)
    squared = frame.wind_m_s**2 + np.vecdot(frame_m_s, frame_m_s)
    return loads.pressure_pa / (frame.density_kg_m3 / 2 * squared)


def _chordwise(loads: SurfaceLoads) -> tuple[FloatArray, FloatArray]:
    """Returns each face's x/c from the leading edge, and whether it is on the suction side."""
    trailing_edge_m = loads.centres_m[:, [0, -1]].mean(axis=1, keepdims=True)
    forward_m = loads.centres_m - trailing_edge_m
    leading_edge = np.argmax(np.linalg.norm(forward_m, axis=-1), axis=1)[:, None]
    chord_m = np.take_along_axis(forward_m, leading_edge[..., None], axis=1)
    behind = 1 - np.vecdot(forward_m, chord_m) / np.vecdot(chord_m, chord_m)
    return behind, np.arange(behind.shape[1]) <= leading_edge
