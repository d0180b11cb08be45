"""The step that writes the workshop files, and the duct's size and mass."""

from dataclasses import dataclass
from pathlib import Path

from meltemi.arrays import FloatArray
from meltemi.errors import RunError
from meltemi.formats import cad
from meltemi.geometry import loops, profile, sheet, thickness
from meltemi.studies.blade.published import published_planform
from meltemi.studies.blade.results import BladeSummary
from meltemi.studies.blade.sections import Outlines
from meltemi.studies.shroud.flows import MeshSpec
from meltemi.studies.shroud.mass import mass_kg
from meltemi.studies.shroud.settings import Material
from meltemi.studies.turbine.results import Duct
from meltemi.workflow.jobs import Output, Rule, step

CAD_FILES = *cad.FILES, *cad.OPTIONAL_FILES
_ROOT_END = 0.5  # of the hub's radius
_BODY_POINTS = 80


@dataclass(frozen=True)
class WorkshopSpec:
    mesh: MeshSpec
    blade: Output[BladeSummary]
    outlines: Outlines


@step(Rule("turbine_workshop", optional=CAD_FILES), WorkshopSpec)
def workshop(spec: WorkshopSpec, folder: Path) -> list[str]:
    """Writes the CAD files, and gives notes on them. A solid that cannot be made is only a note."""
    profile_m, body = spec.mesh.profile_m(), spec.mesh.body
    sheets = [each for each in map(thickness.mid_line, loops.parted(profile_m)) if each]
    body_m = body.outline_m((body.tail_x_m - body.nose_x_m) / _BODY_POINTS) if body else None
    blade = _blade(spec) if spec.outlines.are_known else None
    try:
        return list(cad.write_cad(folder, cad.DuctShape(profile_m, sheets, body_m), blade).notes)
    except RunError as error:
        return [f"Some workshop files are missing: {error}."]


def _blade(spec: WorkshopSpec) -> cad.BladeShape:
    planform, summary = published_planform(spec.blade.path.parent), spec.blade.read(BladeSummary)
    radius_m = planform.radius_m
    outlines = spec.outlines.at(radius_m / radius_m[-1])
    count, end_m = summary.settings.blades, _ROOT_END * radius_m[0]
    return cad.BladeShape(radius_m, planform.chord_m, planform.twist_deg, outlines, count, end_m)


def duct_of(profile_m: FloatArray, material: Material) -> Duct:
    wall = sheet.wall_measures(profile_m)
    made = (
        f"a skin of {1000 * material.skin_m:g} mm" if wall.sheet_area_m2 is None else "solid sheet"
    )
    return Duct(
        radius_m=profile.exit_radius_m(profile_m),
        length_m=profile.length_m(profile_m),
        least_thickness_m=wall.least_thickness_m,
        greatest_thickness_m=max(map(thickness.greatest_m, loops.parted(profile_m))),
        sheet_area_m2=wall.sheet_area_m2,
        mass_kg=mass_kg(profile_m, material),
        material=f"{made} at {material.density_kg_m3:,g} kg/m³",
    )
