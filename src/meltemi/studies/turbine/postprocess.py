"""The step that puts a turbine's solutions together into its results."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from meltemi.arrays import Columns
from meltemi.errors import RunError
from meltemi.files import copy_file
from meltemi.flow.interface import Conditions
from meltemi.fluids import FluidName
from meltemi.formats import paraview
from meltemi.formats.csv_files import read_columns, write_columns, write_rows
from meltemi.formats.profile import reread_profile
from meltemi.mesh.convergence import mesh_error_percent
from meltemi.rotor.control import Control
from meltemi.studies.blade.published import published_polars
from meltemi.studies.blade.results import BladeSummary
from meltemi.studies.blade.sections import Outlines
from meltemi.studies.shroud.results import FlowRecord
from meltemi.studies.shroud.settings import Material
from meltemi.studies.turbine import cavitation, estimates, operation
from meltemi.studies.turbine.check import RESIDUALS, STATIONS
from meltemi.studies.turbine.curves import AT_THE_PEAK, BARE_BLADE, EVERY_STATION
from meltemi.studies.turbine.operation import Characteristic
from meltemi.studies.turbine.results import (
    MESH_SETTING,
    Blades,
    Check,
    CurvePoint,
    FlowState,
    FrozenFlow,
    TurbineSummary,
    Variant,
    Varied,
    machine_of,
    peak_of,
)
from meltemi.studies.turbine.settings import TurbineSettings
from meltemi.studies.turbine.siting import Siting
from meltemi.studies.turbine.workshop import CAD_FILES, duct_of
from meltemi.workflow.jobs import Output, Rule, step
from meltemi.workflow.records import versions

_COLUMNS = (
    "tip_speed_ratio status cp ct drag_coefficient rounds iterations cq rpm torque_nm power_w "
    "stalled_fraction"
)
_SCALED = {
    "cq": "cq cp torque_nm power_w started_cp",
    "ct": "ct",
    "drag_coefficient": "drag_coefficient",
}
_RULE = Rule(
    "turbine_publish",
    ("cp.csv", "map.csv", "power_curve.csv", "scene.vtm", *estimates.FILES, *AT_THE_PEAK),
    (
        *("profiles/rival.csv", STATIONS, RESIDUALS, "site.csv"),
        *("bare_power_curve.csv", BARE_BLADE, "blade_cavitation.csv", "duct_cavitation.csv"),
        *(f"cad/{name}" for name in CAD_FILES),
    ),
    published=True,
    threads=4,
)
Points = Output[list[CurvePoint]]


@dataclass(frozen=True)
class Sweeps:
    """The jobs whose points make one machine's map."""

    result: Points  # the survey itself, unless the result's mesh is finer
    survey: Points  # the whole curve at the shroud's own speed
    other_speeds: Points

    @property
    def peak(self) -> CurvePoint | None:
        return peak_of(self.result.read(list[CurvePoint]))

    def points(self) -> list[CurvePoint]:
        """The survey's and the other speeds', scaled so that they pass through the result."""
        own, peak = self.survey.read(list[CurvePoint]), self.peak
        points = own + self.other_speeds.read(list[CurvePoint])
        if peak is None or self.result == self.survey:
            return points
        if not (steady := [point for point in own if point.status == "ok"]):
            return [*points, peak]
        ratios, factors = [point.tip_speed_ratio for point in steady], dict[str, float]()
        for by, names in _SCALED.items():
            # Interpolated, since the survey may have failed at the result's own ratio.
            coarse = np.interp(peak.tip_speed_ratio, ratios, [getattr(at, by) for at in steady])
            factors |= dict.fromkeys(names.split(), getattr(peak, by) / (float(coarse) or 1.0))
        return [
            point.model_copy(
                update={
                    name: at * getattr(point, name)
                    for name, at in factors.items()
                    if getattr(point, name)
                }
            )
            for point in points
        ]


@dataclass(frozen=True)
class PublishSpec:
    settings: TurbineSettings
    conditions: Conditions
    fluid: FluidName
    siting: Siting
    material: Material
    blade: Output[BladeSummary]
    outlines: Outlines
    loadings: dict[str, Output[list[FlowRecord]]]  # by shroud
    ducted: Sweeps
    bare: Sweeps
    off_design: Output[list[Varied]]
    meshes: Output[list[Varied]]  # two others, the coarser first
    own_mesh: tuple[int, str]  # its place among those, and its name
    workshop: Output[list[str]]
    check: Output[FrozenFlow] | None = None
    blockage_ratio: float = 0.0
    depth_m: float | None = None
    lists_ratios: bool = True


@step(_RULE, PublishSpec)
def publish(spec: PublishSpec, folder: Path) -> TurbineSummary:
    points, blade = spec.ducted.points(), spec.blade.read(BladeSummary)
    surveyed = [point for point in points if point.wind_m_s == spec.conditions.wind_speed_m_s]
    results = [point for point in spec.ducted.result.read(list[CurvePoint]) if not point.is_extra]
    listed = results if spec.lists_ratios else surveyed
    if (peak := spec.ducted.peak) is None:
        raise RunError(
            f"the flow with the blades failed at every tip-speed ratio ({results[0].status}); "
            f"try other turbine.tip_speed_ratios, or another {MESH_SETTING}"
        )
    write_rows(folder / "cp.csv", _rows(listed))
    _copy_files(spec, folder)
    profile_m = reread_profile(spec.loadings["best"].file("profile.csv"))
    duct, wall_m = duct_of(profile_m, spec.material), blade.rotor_radius_m
    to_frontal = (wall_m / duct.radius_m) ** 2

    machine = _characteristic(spec, points, peak, blade.tip_radius_m, wall_m)
    control = operation.control_of(machine, spec.siting)
    curve = operation.power_curve(machine, control)
    margins = None
    if water := cavitation.water_of(spec.fluid, spec.conditions, spec.depth_m or duct.radius_m):
        tables = (at.file(EVERY_STATION) for at in (spec.ducted.survey, spec.ducted.other_speeds))
        # If the whole survey failed, the result is the map's only point.
        sources = [path for path in tables if path.exists()] or [folder / "stations.csv"]
        margins, along_pa = cavitation.published(
            folder, water, spec.outlines, machine, sources, curve, spec.siting
        )
        curve = {**curve, "cavitation_margin_pa": along_pa}
    write_columns(folder / "power_curve.csv", curve)
    maps = {"ducted": points, "bare": spec.bare.points()}
    write_rows(
        folder / "map.csv",
        [row for name, each in maps.items() for row in _rows(each, "wind_m_s", machine=name)],
    )
    started = next((point.started_cp for point in surveyed if point.started_cp), None)
    (place, name), three = spec.own_mesh, spec.meshes.read(list[Varied])
    three.insert(
        place, Varied(change=name, cells=paraview.read_mesh(folder / "mesh.vtu").cells, point=peak)
    )
    meshes = [_variant(each, to_frontal) for each in three]
    return TurbineSummary(
        **estimates.published(folder, spec.blade, spec.loadings, spec.conditions),
        **_bare(spec, folder, machine, control, duct.radius_m),
        coupled=machine_of(peak, spec.conditions, wall_m, duct.radius_m, blade.tip_radius_m),
        failed_ratios=[point.tip_speed_ratio for point in listed if point.status != "ok"],
        failed_points=[(at.wind_m_s, at.tip_speed_ratio) for at in points if at.status != "ok"],
        lists_ratios=spec.lists_ratios,
        wind_speed_m_s=spec.conditions.wind_speed_m_s,
        fluid=spec.fluid,
        site=spec.siting.description,
        aep_kwh=operation.yield_kwh(curve, spec.siting),
        operation=operation.operation_of(machine, control, curve, spec.siting),
        loads=operation.loads_of(machine, curve, spec.siting.storm_m_s, profile_m),
        cavitation=margins,
        duct=duct,
        tip_clearance_ratio=round(1 - blade.tip_radius_m / wall_m, 9),
        flow=FlowState(
            stalled_fraction=peak.stalled_fraction,
            warm_cp_exit_area=peak.warm_cp and to_frontal * peak.warm_cp,
            started_cp_exit_area=started and to_frontal * started,
        ),
        meshes=meshes,
        mesh_error_percent=_mesh_error_percent(meshes, place),
        off_design=[_variant(each, to_frontal) for each in spec.off_design.read(list[Varied])],
        check=_check(spec.check) if spec.check else None,
        blades=_blades(spec.blade, read_columns(folder / "stations.csv")),
        blockage_ratio=spec.blockage_ratio,
        notes=(*spec.siting.notes, *spec.workshop.read(list[str])),
        settings=spec.settings,
        versions=versions("numba"),
    )


def _rows(points: list[CurvePoint], *more: str, **first: str) -> list[dict]:
    names = [*more, *_COLUMNS.split()]
    return [first | {name: point.given().get(name) for name in names} for point in points]


def _copy_files(spec: PublishSpec, folder: Path) -> None:
    sources = {name: spec.ducted.result.file(name) for name in AT_THE_PEAK}
    sources |= {f"cad/{name}": spec.workshop.file(name) for name in CAD_FILES}
    sources |= {name: spec.check.file(name) for name in (STATIONS, RESIDUALS) if spec.check}
    for name, source in (sources | {BARE_BLADE: spec.bare.survey.file(BARE_BLADE)}).items():
        if source.exists():
            copy_file(source, folder / name)
    if table := spec.siting.table:
        write_columns(folder / "site.csv", {"wind_m_s": table.speed_m_s, "hours": table.hours})
    paraview.write_scene(folder, {"flow": "flow.vtu", "assembly": "../blade/assembly.vtu"})


def _characteristic(
    spec: PublishSpec, points: list[CurvePoint], peak: CurvePoint, tip_m: float, radius_m: float
) -> Characteristic:
    coefficients = operation.map_of(points, spec.conditions.wind_speed_m_s)
    return Characteristic(
        coefficients, tip_m, np.pi * radius_m**2, spec.conditions.density_kg_m3, peak
    )


def _bare(
    spec: PublishSpec, folder: Path, ducted: Characteristic, control: Control, radius_m: float
) -> dict:
    if (peak := spec.bare.peak) is None:
        return {"bare_coupled": None, "bare_aep_kwh": None}
    machine = _characteristic(spec, spec.bare.points(), peak, radius_m, radius_m)
    curve = operation.regeared_curve(control, ducted, machine, spec.siting)
    write_columns(folder / "bare_power_curve.csv", curve)
    return {
        "bare_coupled": machine_of(peak, spec.conditions, radius_m, radius_m, radius_m),
        "bare_aep_kwh": operation.yield_kwh(curve, spec.siting),
        "bare_assumed_share": operation.share_of_yield(curve, spec.siting, curve["assumed"]),
        "bare_loads": operation.loads_of(machine, curve, spec.siting.storm_m_s, None),
    }


def _variant(varied: Varied, to_frontal: float) -> Variant:
    point = varied.point
    return Variant(
        change=varied.change,
        cp_exit_area=to_frontal * point.cp if point.status == "ok" else None,
        status=point.status,
        stalled_fraction=point.stalled_fraction,
        cells=varied.cells,
    )


def _mesh_error_percent(meshes: list[Variant], own: int) -> float | None:
    values = [each.cp_exit_area for each in meshes if each.cp_exit_area]
    cells = [each.cells for each in meshes]
    is_usable = len(values) == 3 and cells[0] < cells[1] < cells[2]
    return mesh_error_percent(cells, values, values[own]) if is_usable else None


def _check(flow: Output[FrozenFlow]) -> Check:
    return Check(**flow.read(FrozenFlow).given(), solver="openfoam", method="frozen forces")


def _blades(blade: Output[BladeSummary], stations: Columns) -> Blades:
    summary = blade.read(BladeSummary)
    settings = summary.settings
    log_reynolds = np.average(np.log(stations["reynolds"]), weights=np.abs(stations["thrust_n_m"]))
    return Blades(
        count=settings.blades,
        tip_clearance_ratio=round(1 - summary.tip_radius_m / summary.rotor_radius_m, 9),
        reynolds=np.exp(log_reynolds),
        polar_reynolds=published_polars(blade).covered,
        local_reynolds=settings.reynolds == "local",
        tip_loss=settings.tip_loss,
    )
