"""An OpenFOAM case of a shroud: filling in the template, and reading and writing its fields."""

import shutil
from pathlib import Path

import numpy as np
from foamlib import FoamCase, FoamFieldFile

from meltemi.arrays import FloatArray, dot, in_space, norm
from meltemi.files import SHIPPED
from meltemi.flow import disc
from meltemi.flow.interface import Conditions, Fields, Flow
from meltemi.flow.openfoam.forcing import add_turbulence_sources, write_force
from meltemi.flow.openfoam.wedge import write_wedge
from meltemi.mesh.plane import Mesh, faces_of
from meltemi.mesh.quality import wall_distances_m

TEMPLATE = SHIPPED / "cases" / "openfoam" / "shroud"


def copy_template(template: Path, folder: Path) -> None:
    for source in template.glob("*/*"):  # without their modes: the template may be read-only
        (folder / source.parent.name).mkdir(parents=True, exist_ok=True)
        shutil.copyfile(source, folder / source.relative_to(template))


def write_case(
    folder: Path,
    mesh: Mesh,
    conditions: Conditions,
    fields: Fields,
    force_n: FloatArray | None = None,
) -> FoamCase:
    """Writes a case that simpleFoam can run and ParaView can open, with `fields` at time 0.

    `force_n` is the axial and the azimuthal force on each cell's ring, in place of the disc's. The
    velocity may have the swirl as a third column.
    """
    copy_template(TEMPLATE, folder)
    write_wedge(mesh, folder)
    if force_n is None:
        force_n = np.column_stack([disc.force_n(mesh, conditions)[:, 0], np.zeros(mesh.cells)])
    write_force(folder, mesh, force_n / conditions.density_kg_m3)
    if conditions.ambient:
        add_turbulence_sources(folder, *conditions.sustaining_sources)
    (folder / "case.foam").touch()

    case = FoamCase(folder)
    case.transport_properties["nu"] = conditions.viscosity_m2_s
    inflow = {
        "U": [conditions.wind_speed_m_s, 0.0, 0.0],
        "k": conditions.k_m2_s2,
        "omega": conditions.omega_per_s,
        "nut": conditions.k_m2_s2 / conditions.omega_per_s,
    }
    for name, value in inflow.items():
        FoamFieldFile(folder / "0" / name).boundary_field["inlet"].value = value
    FoamFieldFile(folder / "0" / "U").boundary_field["outlet"].value = inflow["U"]
    values = {
        "U": in_space(fields.velocity_m_s)[:, :3],
        "p": fields.pressure_pa / conditions.density_kg_m3,
        "k": fields.k_m2_s2,
        "omega": fields.omega_per_s,
        "nut": fields.eddy_viscosity_m2_s,
    }
    write_values(folder / "0", values)
    return case


def write_values(time: Path, values: dict[str, FloatArray]) -> None:
    for name, array in values.items():
        with FoamFieldFile(time / name) as field:
            field.format = "binary"
            field.internal_field = array


def read_values(time: Path, name: str) -> FloatArray:
    return np.array(FoamFieldFile(time / name).internal_field, dtype=float)


def read_flow(time: Path, mesh: Mesh, conditions: Conditions) -> Flow:
    fields = Fields(
        read_values(time, "U")[:, :2],
        read_values(time, "p") * conditions.density_kg_m3,
        *(read_values(time, name) for name in ("k", "omega", "nut")),
    )
    faces = faces_of(mesh)
    cells = faces.owner[faces.patches["wall"]]
    start, end = mesh.points_m[mesh.patches["wall"].T]
    along = (end - start) / norm(end - start)[:, None]
    # The wall function acts through the eddy viscosity on the wall, nearly 0 where y+ is small.
    added_m2_s = np.asarray(FoamFieldFile(time / "nut").boundary_field["wall"].value)
    rate = dot(fields.velocity_m_s[cells], along) / wall_distances_m(mesh, faces)
    shear_pa = conditions.density_kg_m3 * (conditions.viscosity_m2_s + added_m2_s) * rate
    return Flow(fields, fields.pressure_pa[cells], shear_pa[:, None] * along)
