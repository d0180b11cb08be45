"""The step that solves a shroud under a uniform disc, at several loadings."""

from dataclasses import dataclass, replace
from pathlib import Path

from meltemi.flow.builtin import solver
from meltemi.formats.profile import write_profile
from meltemi.studies.shroud.flows import MeshSpec, record_of, write_speedup
from meltemi.studies.shroud.inputs import FlowCase, OperatingPoint
from meltemi.studies.shroud.results import FlowRecord
from meltemi.workflow.jobs import Rule, step


@dataclass(frozen=True)
class LoadingsSpec:
    mesh: MeshSpec
    case: FlowCase
    points: tuple[OperatingPoint, ...]


@step(
    Rule("turbine_loadings", ("profile.csv",), ("speedup.csv",)),
    LoadingsSpec,
    gave_up=lambda spec, records: any(
        spec.case.gave_up(at.status, at.iterations) for at in records
    ),
)
def loadings(spec: LoadingsSpec, folder: Path) -> list[FlowRecord]:
    """Solves each from the free stream, lest it inherit a flow that another loading attached."""
    write_profile(folder / "profile.csv", profile_m := spec.mesh.profile_m())
    mesh, records = spec.mesh.mesh(profile_m), []
    for point in spec.points:
        conditions = spec.case.at(replace(point, tip_clearance_ratio=spec.mesh.gap)).conditions
        solution = solver.solve(mesh, conditions, spec.case.criteria)
        records.append(record_of(profile_m, mesh, solution, conditions))
        if solution.flow and point.thrust_coefficient == 0:
            write_speedup(folder, mesh, solution.flow, conditions)
    return records
