"""The turbine study: the blades in the flow, the machine on its site, and a bare rotor as large."""

from dataclasses import dataclass, replace

from meltemi.geometry.profile import rotor_radius_m
from meltemi.mesh.sizes import PRESETS
from meltemi.studies import format1
from meltemi.studies.blade.inputs import BladeInputs, read_blade
from meltemi.studies.blade.results import BladeSummary
from meltemi.studies.blade.study import plan_blade
from meltemi.studies.registry import Settings, Study
from meltemi.studies.shroud.flows import MeshSpec
from meltemi.studies.shroud.inputs import OperatingPoint, ShroudInputs, flow_case
from meltemi.studies.shroud.results import FlowRecord
from meltemi.studies.shroud.settings import MeshSizes, Verify
from meltemi.studies.shroud.shape_settings import changed_keys
from meltemi.studies.shroud.study import add_jobs
from meltemi.studies.turbine import bare, check, curves, loadings, postprocess, variations, workshop
from meltemi.studies.turbine.coupled import MachineSpec, resolving_gap
from meltemi.studies.turbine.postprocess import Points, Sweeps
from meltemi.studies.turbine.report.text import summary_text
from meltemi.studies.turbine.results import TurbineSummary
from meltemi.studies.turbine.settings import TurbineSettings
from meltemi.studies.turbine.siting import Siting, drive_warnings, other_speeds_m_s, read_siting
from meltemi.studies.turbine.variations import Variation, VariationsSpec
from meltemi.workflow.cluster import SHORT, Cost
from meltemi.workflow.graph import Graph
from meltemi.workflow.jobs import Output
from meltemi.workflow.progress import summary_file

_NUMERICS = "mesh", "builtin", "blades"
_REFINEMENT = 1.4  # between the three meshes round one that is no preset
_SOLUTIONS = 20  # in a job, at the most


@dataclass(frozen=True)
class TurbineInputs:
    settings: TurbineSettings
    blade: BladeInputs
    shroud: ShroudInputs
    siting: Siting


def _read(settings: Settings) -> TurbineInputs:
    blade = read_blade(settings)
    assert settings.turbine and blade.shroud, "the settings are checked"
    siting = read_siting(settings.turbine, blade.shroud.settings)
    warnings = drive_warnings(siting, blade.shroud.settings, rotor_radius_m(blade.shroud.profile_m))
    siting = replace(siting, notes=(*siting.notes, *warnings))
    return TurbineInputs(settings.turbine, blade, blade.shroud, siting)


@dataclass(frozen=True)
class _Planner:
    inputs: TurbineInputs
    graph: Graph
    blade: Output[BladeSummary]
    best: MeshSpec

    def machine(
        self, point: OperatingPoint | None = None, mesh: str | MeshSizes | None = None
    ) -> MachineSpec:
        shroud, point = self.inputs.shroud, point or OperatingPoint()
        sizes = replace(shroud.sizes(mesh or _mesh_of(shroud), point), loaded=True)
        if self.inputs.blade.table:
            sizes = resolving_gap(sizes, self.inputs.blade.settings.tip_clearance_ratio)
        case = flow_case(shroud.settings, "builtin", final=True).at(point)
        return MachineSpec(replace(self.best, sizes=sizes), case, self.blade)

    def cost(self, machine: MachineSpec, solutions: int = _SOLUTIONS) -> Cost:
        each = machine.case.cost(machine.mesh.sizes)
        return Cost(5 + solutions * (each.minutes - 4), each.megabytes + 500)

    @property
    def survey_mesh(self) -> str | MeshSizes | None:
        """The many points of a map are solved on the coarsest preset."""
        own = _mesh_of(self.inputs.shroud)
        return own if isinstance(own, MeshSizes) else "draft"

    def sweeps(self, ratios: tuple[float, ...], is_bare: bool, stage: str) -> Sweeps:
        graph, own, work = self.graph, self.inputs.shroud.settings, "turbine/work/{key}/"
        machine, coarse = self.machine(), self.machine(mesh=self.survey_mesh)
        cost = self.cost(machine, _SOLUTIONS + len(ratios))
        if is_bare:
            numerics = *_NUMERICS, "bem"
            survey = graph.add(
                bare.bare_curve, bare.BareSpec(coarse), work + "bare.json", cost, numerics
            )
        else:
            spec = curves.CurveSpec(coarse, ratios)
            survey = graph.add(curves.curve, spec, work + "curve.json", cost, _NUMERICS)
        result = survey
        if self.survey_mesh != _mesh_of(self.inputs.shroud):
            finer = curves.FinerSpec(machine, survey, ratios, is_bare)
            result = graph.add(curves.on_finer_mesh, finer, work + "finer.json", cost, _NUMERICS)
        machines = tuple(
            self.machine(OperatingPoint(wind_speed_m_s=each), self.survey_mesh)
            for each in other_speeds_m_s(own)
        )
        speeds = curves.SpeedsSpec(machines, survey, is_bare)
        others = graph.add(
            curves.at_other_speeds, speeds, work + "speeds.json", cost, _NUMERICS, stage
        )
        return Sweeps(result, survey, others)

    def varied(self, curve: Points, stage: str, *changes: Variation) -> Output:
        spec, cost = VariationsSpec(changes, curve), self.cost(changes[-1].machine, len(changes))
        result = "turbine/work/{key}/variations.json"
        return self.graph.add(variations.varied, spec, result, cost, _NUMERICS, stage)


def _plan(inputs: TurbineInputs, graph: Graph) -> Output[TurbineSummary]:
    settings, shroud, blade = inputs.settings, inputs.shroud, plan_blade(inputs.blade, graph)
    meshes, under_load = _add_loadings(inputs, graph)
    planner = _Planner(inputs, graph, blade, meshes["best"])
    machine = planner.machine()
    lists_ratios = inputs.blade.is_by_bem or bool(changed_keys(settings, "tip_speed_ratios"))
    ratios = tuple(sorted({*settings.tip_speed_ratios})) if lists_ratios else ()
    ducted = planner.sweeps(ratios, False, "Power curve")
    curve = ducted.result
    levels, own_mesh = _three_meshes(_mesh_of(shroud))
    shapes = workshop.WorkshopSpec(meshes["best"], blade, inputs.blade.outlines)
    results = postprocess.PublishSpec(
        settings,
        machine.case.conditions,
        shroud.settings.fluid_name,
        inputs.siting,
        shroud.settings.material,
        blade,
        inputs.blade.outlines,
        under_load,
        ducted,
        planner.sweeps((), True, "Bare rotor"),
        planner.varied(
            curve,
            "Off design",
            Variation("tip gap -25 %", machine, gap_factor=0.75),
            Variation("tip gap +25 %", machine, gap_factor=1.25),
            Variation("rotor speed -15 %", machine, speed_factor=0.85),
            Variation("rotor speed +15 %", machine, speed_factor=1.15),
            Variation("Reynolds number halved", planner.machine(OperatingPoint(0.5))),
        ),
        planner.varied(
            curve,
            "Three meshes",
            *(
                Variation(name, planner.machine(mesh=mesh))
                for name, mesh in levels.items()
                if mesh != _mesh_of(shroud)
            ),
        ),
        (own_mesh, [*levels][own_mesh]),
        graph.add(workshop.workshop, shapes, "turbine/work/{key}/workshop.json", SHORT),
        _add_check(planner, machine, curve),
        shroud.settings.blockage_ratio,
        shroud.settings.depth_m,
        lists_ratios,
    )
    cost = inputs.blade.cost + SHORT
    return graph.add(
        postprocess.publish, results, summary_file("turbine"), cost, ["bem"], "Turbine"
    )


def _add_loadings(
    inputs: TurbineInputs, graph: Graph
) -> tuple[dict[str, MeshSpec], dict[str, Output[list[FlowRecord]]]]:
    """Each shroud's mesh, and its flows under a uniform disc."""
    settings, shroud = inputs.settings, inputs.shroud
    searches = dict.fromkeys(("baseline", "best"), add_jobs(shroud, graph))
    if settings.compare and shroud.settings.search and (rival := shroud.settings.goal.rival):
        empty = shroud.settings.model_copy(
            update={"objective": rival, "disc": None, "verify": False}
        )
        searches["rival"] = add_jobs(replace(shroud, settings=empty), graph, "Search for speed-up")

    sizes = replace(shroud.sizes(shroud.settings.mesh), loaded=True)
    case, given = (
        flow_case(shroud.settings, "builtin", final=True),
        MeshSpec(sizes, shroud.body, shroud.profile_m),
    )
    meshes = {
        name: MeshSpec(sizes, shroud.body, best_of=each.results.flows.selection)
        if name != "baseline" and shroud.settings.search
        else given
        for name, each in searches.items()
    }
    # The empty shroud serves the BEM's estimate, of which a given blade has no need.
    thrusts = sorted({*settings.thrust_coefficients} | ({0.0} if inputs.blade.is_by_bem else set()))
    points = tuple(OperatingPoint(thrust_coefficient=each) for each in thrusts)
    each, old, density = case.cost(sizes), searches["best"].old, shroud.settings.density_kg_m3
    return meshes, {
        name: graph.add(
            loadings.loadings,
            loadings.LoadingsSpec(meshes[name], case, points),
            "turbine/work/{key}/loadings.json",
            Cost(5 + len(points) * (each.minutes - 4), each.megabytes),
            case.numerics,
            old=format1.turbine_work(
                old, density, None if name == "baseline" else search.old, thrusts
            )
            if old
            else None,
        )
        for name, search in searches.items()
    }


def _add_check(planner: _Planner, machine: MachineSpec, curve: Points) -> Output | None:
    settings = planner.inputs.shroud.settings
    if not (isinstance(settings.verify, Verify) and settings.verify.solver == "openfoam"):
        return None
    frozen = flow_case(settings, "openfoam", final=True)
    return planner.graph.add(
        check.frozen_flow,
        check.CheckSpec(frozen.at(OperatingPoint(thrust_coefficient=0.0)), planner.blade, curve),
        "turbine/work/{key}/check.json",
        frozen.cost(machine.mesh.sizes),
        ["openfoam", "blades"],
        "OpenFOAM's check",
    )


def _mesh_of(shroud: ShroudInputs) -> str | MeshSizes | None:
    """The result's mesh: the final check's after an envelope's search, and else the shroud's."""
    settings = shroud.settings
    if settings.envelope and isinstance(settings.verify, Verify):
        return settings.verify.mesh
    return settings.mesh


def _three_meshes(own: str | MeshSizes | None) -> tuple[dict[str, str | MeshSizes], int]:
    """The meshes for the mesh error, by name and from the coarsest; and the index of `own`."""
    if not isinstance(own, MeshSizes):
        return {name: name for name in PRESETS}, list(PRESETS).index(str(own))

    def scaled(factor: float) -> MeshSizes:
        sizes = {name: factor * value for name, value in own}
        return own.model_copy(update=sizes | {"layer_growth": own.layer_growth**factor})

    return {"coarser": scaled(_REFINEMENT), "as given": own, "finer": scaled(1 / _REFINEMENT)}, 1


def _describe(inputs: TurbineInputs) -> dict[str, object]:
    duct = workshop.duct_of(inputs.shroud.profile_m, inputs.shroud.settings.material)
    return {
        "least_thickness_m": duct.least_thickness_m,
        **({"sheet_area_m2": duct.sheet_area_m2} if duct.sheet_area_m2 else {}),
        "duct's mass": f"{duct.mass_kg:.3g} kg, as {duct.material}",
        "site": inputs.siting.description,
        "control": ", ".join(
            f"{key} {at}" for key, at in inputs.settings.control if at is not None
        ),
        **{f"turbine note {at}": note for at, note in enumerate(inputs.siting.notes, start=1)},
    }


STUDY = Study(_read, _plan, TurbineSummary, summary_text, describe=_describe)
