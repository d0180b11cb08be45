"""Meshes, flows and surfaces as files for ParaView, through meshio. ParaView's y is the radius."""

from collections.abc import Mapping
from dataclasses import asdict, fields
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import meshio
import numpy as np

from meltemi.arrays import FloatArray, IntArray, in_space
from meltemi.autodiff import segment_sum
from meltemi.files import refuse_full_disk, replacing, write_text
from meltemi.flow.interface import Conditions, Fields
from meltemi.geometry.surface import Surface, joined
from meltemi.mesh.plane import PATCHES, Mesh, point_weights


def write_mesh(path: Path, mesh: Mesh) -> None:
    """The cells, then the boundary as lines. `patch` is 0 inside and counts PATCHES from 1."""
    lines = np.vstack([mesh.patches[name] for name in PATCHES])
    patch = np.repeat(np.arange(len(PATCHES)) + 1, [len(mesh.patches[name]) for name in PATCHES])
    inside = [np.zeros(len(block), dtype=int) for block in (mesh.quads, mesh.triangles)]
    blocks = [("quad", mesh.quads), ("triangle", mesh.triangles), ("line", lines)]
    _write(
        path, meshio.Mesh(in_space(mesh.points_m), blocks, cell_data={"patch": [*inside, patch]})
    )


def read_mesh(path: Path) -> Mesh:
    stored = meshio.vtu.read(path)
    blocks, patch = stored.cells_dict, stored.cell_data_dict["patch"]["line"]
    patches = {name: blocks["line"][patch == at] for at, name in enumerate(PATCHES, start=1)}
    return Mesh(stored.points[:, :2].copy(), blocks["quad"], blocks["triangle"], patches)


def write_fields(
    path: Path, mesh: Mesh, flow: Fields, conditions: Conditions, **more: FloatArray
) -> None:
    """The solver's cell values, and the same on the points for smooth pictures and streamlines."""
    on_cells = (
        asdict(flow)
        | more
        | {
            "velocity_m_s": in_space(flow.velocity_m_s),
            "speedup": flow.velocity_m_s[:, 0] / conditions.wind_speed_m_s,
            "pressure_coefficient": flow.pressure_pa / conditions.dynamic_pressure_pa,
        }
    )
    point, cell, weight = point_weights(mesh)
    on_points = {
        name: segment_sum((weight * values[cell].T).T, point, len(mesh.points_m))
        for name, values in on_cells.items()
    }
    on_points["velocity_m_s"][mesh.points_m[:, 1] == 0, 1] = 0.0
    for name in ("velocity_m_s", "speedup"):
        on_points[name][mesh.patches["wall"]] = 0.0
    blocks = [("quad", mesh.quads), ("triangle", mesh.triangles)]
    split = {name: np.split(values, [len(mesh.quads)]) for name, values in on_cells.items()}
    _write(path, meshio.Mesh(in_space(mesh.points_m), blocks, on_points, split))


def read_fields(path: Path) -> Fields:
    stored = meshio.vtu.read(path).cell_data
    values = {field.name: np.concatenate(stored[field.name]) for field in fields(Fields)}
    return Fields(**values | {"velocity_m_s": values["velocity_m_s"][:, :2]})


def read_swirl_m_s(path: Path) -> FloatArray:
    return np.concatenate(meshio.vtu.read(path).cell_data["swirl_m_s"])


def read_point_values(path: Path) -> dict[str, FloatArray]:
    return dict(meshio.vtu.read(path).point_data)


def read_quads(path: Path) -> tuple[FloatArray, IntArray, dict[str, FloatArray]]:
    """A surface's points and faces, and the values on either."""
    stored = meshio.vtu.read(path)
    on_faces = {name: blocks[0] for name, blocks in stored.cell_data.items()}
    return stored.points, stored.cells_dict["quad"], on_faces | stored.point_data


def write_grid(path: Path, points_m: FloatArray, values: Mapping[str, FloatArray]) -> None:
    """Writes points, given as (rows, columns, 3), and values on them."""
    at = np.arange(points_m[..., 0].size).reshape(points_m.shape[:2])
    quads = np.stack([at[:-1, :-1], at[1:, :-1], at[1:, 1:], at[:-1, 1:]], axis=-1).reshape(-1, 4)
    on_points = {name: each.ravel() for name, each in values.items()}
    _write(path, meshio.Mesh(points_m.reshape(-1, 3), [("quad", quads)], on_points))


def read_grid(path: Path) -> dict[str, FloatArray]:
    """What write_grid wrote, with the points as `points_m`."""
    points_m, quads, values = read_quads(path)
    return {
        name: each.reshape(-1, quads[0, 1], *each.shape[1:])
        for name, each in (values | {"points_m": points_m}).items()
    }


def write_polygons(path: Path, corners_m: FloatArray, values: Mapping[str, FloatArray]) -> None:
    """Writes polygons, given as (polygons, corners, 3), with a value on each."""
    cells = np.arange(corners_m[..., 0].size).reshape(corners_m.shape[:2])
    on_cells = {name: [each] for name, each in values.items()}
    _write(path, meshio.Mesh(corners_m.reshape(-1, 3), [("polygon", cells)], None, on_cells))


def write_stl(path: Path, surface: Surface) -> None:
    _write(path, meshio.Mesh(surface.points_m, [("triangle", surface.triangles)]), binary=True)


def write_assembly(path: Path, parts: Mapping[int, Surface]) -> None:
    """Surfaces in one file, told apart by the cell array `part`."""
    whole = joined(list(parts.values()))
    part = np.repeat(list(parts), [len(surface.triangles) for surface in parts.values()])
    _write(
        path, meshio.Mesh(whole.points_m, [("triangle", whole.triangles)], None, {"part": [part]})
    )


def write_turned(source: Path, path: Path) -> None:
    """A plane flow, turned half round the axis so that it can be seen beside another."""
    stored, turn = meshio.vtu.read(source), np.array([1, -1, -1])
    stored.points = turn * stored.points
    stored.point_data["velocity_m_s"] = turn * stored.point_data["velocity_m_s"]
    stored.cell_data["velocity_m_s"] = [turn * each for each in stored.cell_data["velocity_m_s"]]
    _write(path, stored)


def write_scene(folder: Path, blocks: Mapping[str, str]) -> None:
    """The one file that opens a study's .vtu files, which are given relative to its folder."""
    root = ElementTree.Element("VTKFile", type="vtkMultiBlockDataSet", version="1.0")
    listed = ElementTree.SubElement(root, "vtkMultiBlockDataSet")
    for index, (name, file) in enumerate(blocks.items()):
        ElementTree.SubElement(listed, "DataSet", index=str(index), name=name, file=file)
    ElementTree.indent(root)
    write_text(folder / "scene.vtm", ElementTree.tostring(root, "unicode") + "\n")


def write_dataset(path: Path, dataset: Any) -> None:
    """Writes a pyvista dataset."""
    with replacing(path) as temporary:
        dataset.save(temporary)
        refuse_full_disk(path.parent)


def _write(path: Path, mesh: meshio.Mesh, **options: bool) -> None:
    with replacing(path) as temporary:
        mesh.write(temporary, **options)
