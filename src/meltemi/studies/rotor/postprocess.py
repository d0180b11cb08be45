"""The rotor study's last step: the BEM's tables, the flows beside them, and the summary."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from meltemi.files import copy_file
from meltemi.flow.openfoam import programs
from meltemi.formats import paraview
from meltemi.formats.csv_files import read_columns, write_columns
from meltemi.mesh.convergence import mesh_error_percent
from meltemi.rotor.operation import Inflow, Model, output_of, points
from meltemi.rotor.turbine import Turbine, panels_m
from meltemi.studies.rotor import tables
from meltemi.studies.rotor.cfd import SHOWN
from meltemi.studies.rotor.control import ControlledRotor
from meltemi.studies.rotor.plausibility import point_notes
from meltemi.studies.rotor.results import CfdFlow, CfdRun, Point, RotorSummary, TurbineSize
from meltemi.studies.rotor.settings import RotorSettings
from meltemi.studies.rotor.single import bem_point, performance_of
from meltemi.workflow.jobs import Output, Rule, step
from meltemi.workflow.records import versions

_FILES = "map.csv", "power_curve.csv", "stations.csv", "loads.csv", "blades.vtu", "scene.vtm"
_OF_FLOWS = tuple(f"cfd/*-[0-9]*/{name}" for name in SHOWN)


@dataclass(frozen=True)
class Run:
    name: str
    mesh: str
    at: Point
    flow: Output[CfdFlow]


@dataclass(frozen=True)
class PublishSpec:
    settings: RotorSettings
    rotor: ControlledRotor
    runs: list[Run]


@step(Rule("rotor_publish", _FILES, _OF_FLOWS, published=True, local=True), PublishSpec)
def publish(spec: PublishSpec, folder: Path) -> RotorSummary:
    settings, rotor, model = spec.settings, spec.rotor, spec.rotor.model
    at, axial = rotor.operating_point(settings), Inflow(settings.density_kg_m3)
    tables.write_stations(folder / "stations.csv", model, at, axial)
    runs = [_publish_flow(folder / "cfd" / run.name, run, model, axial) for run in spec.runs]
    runs = [with_mesh_errors(run, runs) for run in runs]
    _write_scene(folder, model.turbine, float(at.pitch_deg), [run.name for run in runs[:1]])
    aep_gwh, capacity_factor = tables.write_power_curve(folder / "power_curve.csv", rotor, settings)
    bem = bem_point(model, at, axial)
    return RotorSummary(
        **tables.write_map(folder / "map.csv", rotor, float(at.wind_m_s)).given(),
        bem=bem,
        bem_on_site=bem_point(model, at, rotor.inflow),
        cfd=runs[0] if runs else None,
        cfd_runs=runs,
        aep_gwh=aep_gwh,
        aep_kwh=aep_gwh and 1e6 * aep_gwh,
        capacity_factor=capacity_factor,
        rated_wind_m_s=rotor.rated_wind_m_s,
        root_loads=tables.write_loads(folder / "loads.csv", rotor, at, settings.yaw_rate_deg_s),
        turbine=TurbineSize.model_validate(model.turbine, from_attributes=True),
        inflow=rotor.inflow,
        control={name: at for name, at in vars(rotor.control).items() if isinstance(at, float)},
        notes=rotor.notes + point_notes(bem),
        warnings=rotor.warnings(at) + _surplus(folder / "power_curve.csv", rotor),
        settings=settings,
        versions=versions("numba") | ({"openfoam": programs.version()} if runs else {}),
    )


def _surplus(curve: Path, rotor: ControlledRotor) -> list[str]:
    """A warning if the rotor passes its rating, as one can that neither pitches nor slows down."""
    most_w = np.nanmax(rotor.control.delivered_w(read_columns(curve)["power_w"]))
    if not (over := most_w / rotor.control.rated_power_w - 1) > 0.01:
        return []
    return [
        f"The control cannot hold the rated power: the rotor gives up to {100 * over:.0f} % more. "
        "The yield leaves that surplus out, but the drivetrain has to bear it."
    ]


def with_mesh_errors(run: CfdRun, runs: list[CfdRun]) -> CfdRun:
    """Adds a run's mesh errors, if three meshes are steady at its speed with the same schemes."""
    three = [
        each
        for each in sorted(runs, key=lambda each: each.cells)
        if each.converged
        and each.mesh != "trial"
        and (each.wind_m_s, each.turbulence_order) == (run.wind_m_s, run.turbulence_order)
    ]
    if len(three) < 3 or run not in three:
        return run

    def error(key: str) -> float:
        cells, values = [each.cells for each in three], [getattr(each, key) for each in three]
        return mesh_error_percent(cells, values, getattr(run, key), dimensions=3)

    errors = {"thrust_error_percent": error("thrust_n"), "torque_error_percent": error("torque_nm")}
    return CfdRun(**run.given() | errors)


def _write_scene(folder: Path, turbine: Turbine, pitch_deg: float, flows: list[str]) -> None:
    stations = read_columns(folder / "stations.csv")
    values = {name: np.tile(column, turbine.blades) for name, column in stations.items()}
    paraview.write_polygons(folder / "blades.vtu", panels_m(turbine, pitch_deg), values)
    shown = [path for name in flows for path in sorted(folder.glob(f"cfd/{name}/*.vtu"))]
    blocks = {f"CFD {path.stem}": str(path.relative_to(folder)) for path in shown}
    paraview.write_scene(folder, {"BEM blades": "blades.vtu"} | blocks)


def _publish_flow(folder: Path, run: Run, model: Model, axial: Inflow) -> CfdRun:
    flow, turbine, at = run.flow.read(CfdFlow), model.turbine, points(**run.at.given())
    for name in SHOWN:
        if run.flow.file(name).exists():
            copy_file(run.flow.file(name), folder / name)
    if (path := folder / "span.csv").exists():
        span, elements = read_columns(path), model.elements(at, axial, np.zeros(1))
        r_m = turbine.axis_m(turbine.nodes_m)[1]
        for name, values in (
            ("bem_thrust_n_m", elements.normal_n_m[0]),
            ("bem_driving_n_m", elements.driving_n_m[0] / np.cos(model.lean)),
        ):
            span[name] = np.interp(span["r_m"], r_m, np.pad(values, 1))
        write_columns(path, span)

    forces = (flow.thrust_n, flow.torque_nm) if flow.status == "ok" else (np.nan, np.nan)
    output = output_of(turbine, at, axial.density_kg_m3, *map(np.array, forces))
    return CfdRun(
        **run.at.given() | flow.given() | performance_of(output).given(),
        name=run.name,
        mesh=run.mesh,
        bem=performance_of(model.output(at, axial)),
        case=str(run.flow.path.parents[1] / "case" / "case.foam"),
    )
