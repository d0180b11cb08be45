"""The rotor study: mesh → solution → reading, for each 3-D flow; then the BEM beside them."""

import tempfile
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby
from pathlib import Path

from meltemi.errors import InputError, RunError
from meltemi.flow.blade import RotatingFrame, first_cell_m
from meltemi.flow.openfoam import programs, rotating
from meltemi.geometry.loft import Loft
from meltemi.mesh.sector import hub_radius_m
from meltemi.rotor.operation import RPM
from meltemi.studies import format1
from meltemi.studies.registry import Settings, Study
from meltemi.studies.rotor import cfd, postprocess
from meltemi.studies.rotor.control import ControlledRotor, controlled_rotor
from meltemi.studies.rotor.inputs import loft_for
from meltemi.studies.rotor.report.text import summary_text
from meltemi.studies.rotor.results import CfdFlow, Point, RotorSummary
from meltemi.studies.rotor.settings import MESHES, CfdSettings, RotorSettings
from meltemi.workflow.cluster import ClusterSettings, Cost
from meltemi.workflow.graph import Graph, Old
from meltemi.workflow.jobs import Output
from meltemi.workflow.keys import key_of
from meltemi.workflow.progress import summary_file

_REMEDY = f"use {programs.SUPPORTED}, or if MPI is at fault set rotor.cfd.tasks to 1"
# The first cell near the tip, on the standard mesh. On a small rotor, that of this y+ would be
# thicker than the boundary layer at the leading edge, and would cost a third of the torque.
_Y_PLUS, _MOST_CHORDS = 60, 6e-4
_STANDARD_CELLS = 650_000


@dataclass(frozen=True)
class RotorInputs:
    settings: RotorSettings
    rotor: ControlledRotor

    def cases(self, meshes: tuple[str, ...]) -> list[tuple[str, Point, cfd.CaseSpec]]:
        """The 3-D flows with their meshes' names: by wind speed, and then from the coarsest
        mesh."""
        if not (given := self.settings.cfd):
            return []
        names = [name for name in MESHES if name in meshes]
        return [
            (name, at, self._case(given, at, loft, name))
            for at, loft in self._lofts
            for name in names
        ]

    @cached_property
    def _lofts(self) -> list[tuple[Point, Loft]]:
        """The blade at each wind speed's pitch. It takes seconds, and every mesh shares it."""
        settings, turbine, lofts = self.settings, self.rotor.model.turbine, []
        assert settings.cfd
        for wind in dict.fromkeys(settings.cfd.wind_speeds_m_s or [settings.wind_speed_m_s]):
            exact = self.rotor.operating_point(settings.model_copy(update={"wind_speed_m_s": wind}))
            # Round-off must not start a flow anew.
            at = Point(**{name: round(float(value), 4) for name, value in vars(exact).items()})
            loft = loft_for(turbine, at.pitch_deg)
            hub_radius_m(loft, turbine.blades)
            lofts.append((at, loft))
        return lofts

    def _case(self, given: CfdSettings, at: Point, loft: Loft, mesh: str) -> cfd.CaseSpec:
        settings, turbine = self.settings, self.rotor.model.turbine
        air = settings.density_kg_m3, settings.viscosity_m2_s
        turbulence = given.turbulence_intensity, given.eddy_viscosity_ratio
        frame = RotatingFrame(at.wind_m_s, RPM * at.rpm, *air, *turbulence)
        tip_m_s = abs(complex(at.wind_m_s, frame.omega_rad_s * turbine.tip_radius_m))
        chord_m = loft.section(0.95 * loft.radius_m[-1]).chord_m
        standard_m = min(
            first_cell_m(tip_m_s, chord_m, settings.viscosity_m2_s, _Y_PLUS), _MOST_CHORDS * chord_m
        )
        height_m = float(f"{standard_m * MESHES['standard'] / MESHES[mesh]:.3g}")
        template = key_of([path.read_text() for path in sorted(rotating.TEMPLATE.glob("*/*"))])
        sizes = turbine.blades, MESHES[mesh], height_m
        return cfd.CaseSpec(loft, *sizes, frame, template, given.turbulence_order)


def _read(settings: Settings) -> RotorInputs:
    assert settings.rotor
    return RotorInputs(settings.rotor, controlled_rotor(settings.rotor))


def _plan(inputs: RotorInputs, graph: Graph) -> Output[RotorSummary]:
    runs: list[postprocess.Run] = []
    if given := inputs.settings.cfd:
        for _, cases in groupby(inputs.cases(given.meshes), key=lambda each: each[1]):
            runs += reversed([*_add_flows(graph, given, cases)])
    spec = postprocess.PublishSpec(inputs.settings, inputs.rotor, runs)
    return graph.add(
        postprocess.publish, spec, summary_file("rotor"), numerics=["bem"], stage="Rotor"
    )


def _add_flows(
    graph: Graph, given: CfdSettings, cases: Iterable[tuple[str, Point, cfd.CaseSpec]]
) -> Iterator[postprocess.Run]:
    """Those at one wind speed, from the coarsest mesh."""
    start = None
    for mesh, at, case in cases:
        name = f"{mesh}-{at.wind_m_s:.10g}"
        flow, solved = _add_flow(graph, given, name, at, case, start)
        start = solved if given.start_from_coarser else None
        yield postprocess.Run(name, mesh, at, flow)


def _add_flow(
    graph: Graph,
    given: CfdSettings,
    name: str,
    at: Point,
    case: cfd.CaseSpec,
    start: cfd.CoarserFlow | None,
) -> tuple[Output[CfdFlow], cfd.CoarserFlow]:
    """Other tolerances and iteration limits share a case, and carry on from its fields."""
    case = replace(case, is_mapped=start is not None)
    tasks = min(given.tasks, graph.cores or given.tasks)
    launch = rotating.Launch(tasks, ["mpirun"] if graph.cores else graph.cluster.mpi.split())
    cells = _STANDARD_CELLS * (case.around / MESHES["standard"]) ** 3
    handling = Cost(minutes=5 + cells / 100_000, megabytes=1000 + cells / 300)
    minutes = 1e-5 * cells * given.max_iterations / tasks**0.8 / 60
    solving = handling + Cost(minutes, handling.megabytes + 200 * tasks, tasks)

    old = format1.rotor_case(
        case.loft, at.pitch_deg, (case.blades, case.around, case.first_cell_m), case.frame
    )
    is_as_released = case.turbulence_order == 1 and not case.is_mapped
    is_sound = is_as_released and format1.turns_at(graph.root / old, case.frame.omega_rad_s)
    old_mesh, numerics = Old(old / "mesh.json") if is_sound else None, ["rotor_cfd"]
    mesh = graph.add(
        cfd.make_case, case, "rotor/work/{key}/mesh.json", handling, numerics, old=old_mesh
    )
    limits = given.tolerance, given.max_iterations
    flow = replace(
        cfd.FlowSpec(mesh, case.frame, case.blades, *limits, launch),
        residual_tolerance=given.residual_tolerance,
        turbulence_order=case.turbulence_order,
        start=start,
    )
    has_later = given.residual_tolerance or start
    until = mesh.file(f"until-{key_of(flow)}" if has_later else format1.rotor_until(*limits))

    def where(name: str) -> tuple[Path, Old | None]:
        return until / name, Old(until / name) if until.parent == old else None

    path, old_result = where("solved.json")
    solved = graph.add(cfd.solve, flow, path, solving, numerics, old=old_result)
    path, old_result = where("result.json")
    reading = cfd.ReadingSpec(flow, solved)
    result = graph.add(
        cfd.examine, reading, path, handling, numerics, f"Rotor flow {name}", old=old_result
    )
    return result, cfd.CoarserFlow(mesh, solved)


def _check(inputs: RotorInputs) -> dict[str, str]:
    if not inputs.settings.cfd:
        return {}
    if not programs.is_installed():
        raise InputError(f"rotor.cfd needs simpleFoam; {programs.INSTALL}; or remove rotor.cfd")
    if (release := programs.release()).is_foundation:
        raise InputError(
            f"rotor.cfd cannot use {release.name}, whose rotating frame and forces are set up "
            f"otherwise; use {programs.SUPPORTED}, or remove rotor.cfd"
        )
    inputs.cases(("trial",))  # which refuses a blade that cannot be meshed
    return {"openfoam": release.version}


def _trial(inputs: RotorInputs, cluster: ClusterSettings, cores: int | None) -> None:
    if given := inputs.settings.cfd:
        if min(given.tasks, cores or given.tasks) > 1:
            programs.refuse_without_mpi("mpirun" if cores else cluster.mpi.split()[0])
        # A login node may not start MPI tasks.
        _try_programs(inputs.cases(("trial",))[0][2], min(given.tasks, cores or 1, 2))


def _describe(inputs: RotorInputs) -> dict[str, object]:
    turbine, at = inputs.rotor.model.turbine, inputs.rotor.operating_point(inputs.settings)
    notes = inputs.rotor.notes + inputs.rotor.warnings(at)
    return {
        "turbine": f"{turbine.name}, {turbine.blades} blades",
        "radius": f"{turbine.hub_radius_m:.4g} to {turbine.tip_radius_m:.4g} m",
        "cone, tilt": f"{turbine.cone_deg:.3g}°, {turbine.tilt_deg:.3g}°",
        "airfoils": ", ".join(dict.fromkeys(each.name for each in turbine.blade.airfoils)),
        "operating point": at.in_words(),
    } | {f"note {number}": note for number, note in enumerate(notes, start=1)}


def _try_programs(spec: cfd.CaseSpec, tasks: int) -> None:
    """Runs one iteration, since some builds lack MPI or the `forces` function."""
    with tempfile.TemporaryDirectory(prefix="meltemi-") as scratch:
        try:
            cells, case = cfd.make_case.run(spec, Path(scratch)).cells, Path(scratch, cfd.CASE)
            rotating.decompose(case, 0, cells, tasks)
            rotating.run_segment(case, 0, 1, rotating.Launch(tasks, ["mpirun"]), rotating.GENTLE)
        except RunError as error:
            cause = str(error).partition("; see /")[0]
            raise InputError(f"rotor.cfd: in a trial, {cause}; {_REMEDY}") from None


def _interim(graph: Graph, folder: Path) -> RotorSummary:
    spec = postprocess.publish.spec_of(graph.jobs[summary_file("rotor")])
    runs = [run for run in spec.runs if run.flow.path.exists()]
    return postprocess.publish.run(replace(spec, runs=runs), folder)


STUDY = Study(_read, _plan, RotorSummary, summary_text, _check, _describe, _interim, _trial)
