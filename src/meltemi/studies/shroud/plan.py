"""Where the shroud study's work goes, and what each of its rules is given.

Work lies in folders named by a key of all that it depends on. Changed settings therefore never
meet old results, and never replace them.
"""

from dataclasses import asdict, dataclass, replace
from pathlib import Path

from meltemi.arrays import FloatArray
from meltemi.files import SHIPPED
from meltemi.flow.interface import solver_named
from meltemi.geometry.body import Body
from meltemi.geometry.profile import measures
from meltemi.mesh.gmsh_model import gmsh_version
from meltemi.mesh.sizes import Sizes
from meltemi.studies.cluster import Cost
from meltemi.studies.provenance import as_argument, key_of
from meltemi.studies.searching import SearchPlan, Steps, strategy_in
from meltemi.studies.shroud import inputs
from meltemi.studies.shroud.inputs import FlowJob
from meltemi.studies.shroud.settings import ShroudSettings, Verify
from meltemi.studies.shroud.space import Space, Task

WORK = Path("shroud/work")
_STEPS = Steps(
    ".shroud.proposing:start", ".shroud.proposing:propose", ".shroud.evaluating:evaluate"
)


@dataclass(frozen=True)
class FreshFlow:
    """A flow on a mesh of its own, from the free stream."""

    profile: Path
    sizes: Sizes
    job: FlowJob
    required: bool
    template: str  # the key of the solver's case files, which users may edit
    body: Body | None = None
    selection: Path | None = None  # whose best design sets the loading

    @property
    def result(self) -> Path:
        return WORK / "flows" / key_of(self) / "result.json"

    @property
    def cost(self) -> Cost:
        """Several times what a slow case takes, but no more than its time-out allows."""
        cells = self.sizes.rough_cells
        minutes = (cells / 18_000) ** 1.5 * (30 if self.job.solver == "openfoam" else 3)
        return Cost(5 + min(minutes, self.job.effort.timeout_s / 60), 800 + cells / 100)


@dataclass(frozen=True)
class Sources:
    """The files that the published results are made from."""

    baseline: Path
    selection: Path
    checks: list[Path]  # of baseline and best; none if there is no final check
    reynolds_checks: list[Path]


@dataclass(frozen=True)
class ShroudPlan:
    settings: ShroudSettings
    profile: Path
    flows: dict[str, FreshFlow]  # by folder name
    space: Space
    search: SearchPlan
    sources: Sources

    @property
    def key(self) -> str:
        return key_of(self.sources, self.settings)


def plan_shroud(settings: ShroudSettings, workers: int) -> ShroudPlan:
    """Paths are relative to the results folder, which must be the current one."""
    settings = settings.resolved()
    profile_m = inputs.profile_of(settings.profile)
    reynolds = inputs.reynolds_of(settings, profile_m)
    profile = WORK / "profiles" / f"{inputs.profile_key(profile_m)}.csv"

    space, asked = space_of(settings, profile_m), settings.search

    def fresh(shape: Path, source: ShroudSettings | Verify, factor: float = 1.0) -> FreshFlow:
        """At `factor` times the Reynolds number."""
        air = settings.model_copy(update={"viscosity_m2_s": settings.viscosity_m2_s / factor})
        job = inputs.flow_job(air, source.solver, final=True)
        sizes = inputs.sizes_of(source.mesh, reynolds * factor, loaded=bool(settings.disc))
        files = sorted(SHIPPED.glob(f"cases/{job.solver}/shroud/*/*"))
        template = key_of([path.read_bytes().hex() for path in files])
        return FreshFlow(shape, sizes, job, source is settings, template, space.body)

    baseline = fresh(profile, settings)
    remeshing, has_gradients = (
        baseline.sizes if settings.remesh else None,
        asked.method == "gradient",
    )
    deciding = asked.model_dump(exclude={"budget", "keep_fields"})
    folder = WORK / "searches" / key_of(baseline, space, deciding, remeshing)
    # A gradient is only as good as its flow is steady.
    job = inputs.flow_job(settings, settings.solver, final=has_gradients)
    task = as_argument(Task(space, job, asked.keep_fields == "all", has_gradients, remeshing))
    strategy = strategy_in(folder, asked, workers)
    search = SearchPlan(
        folder, strategy, asked.budget, baseline.result, _STEPS, task, baseline.cost
    )
    selection = folder / f"after-{asked.budget}" / "selection.json"

    checks = []
    if isinstance(check := settings.verify, Verify):
        checks = [fresh(profile, check)] + [
            replace(fresh(selection.with_name("profile.csv"), check, factor), selection=selection)
            for factor in (1.0, *check.reynolds_factors)
        ]
    results = [flow.result for flow in checks]
    return ShroudPlan(
        settings,
        profile,
        {flow.result.parent.name: flow for flow in (baseline, *checks)},
        space,
        search,
        Sources(baseline.result, selection, results[:2], results[2:]),
    )


def space_of(settings: ShroudSettings, profile_m: FloatArray) -> Space:
    return Space(
        settings.lattice,
        dict(sorted(settings.bounds_m.items())),
        settings.limits,
        settings.objective,
        settings.shape == "free",
        settings.disc if settings.objective == "power" else None,
        inputs.body_of(settings, profile_m),
    )


def check_shroud(settings: ShroudSettings) -> dict[str, str]:
    """Raises InputError for whatever would stop the study. Gives the programs' versions."""
    profile_m = inputs.profile_of(settings.profile)
    inputs.reynolds_of(settings, profile_m)
    space_of(settings, profile_m).refuse_if_empty(profile_m)
    check = settings.verify
    solvers = [settings.solver, (isinstance(check, Verify) and check.solver) or settings.solver]
    return {"gmsh": gmsh_version()} | {name: solver_named(name).version() for name in solvers}


def describe_shroud(settings: ShroudSettings) -> dict[str, object]:
    """The profile's measures, and the size of the problem. It makes the search's mesh."""
    from meltemi.studies.shroud.flows import mesh_of

    profile_m = inputs.profile_of(settings.profile)
    reynolds, space = inputs.reynolds_of(settings, profile_m), space_of(settings, profile_m)
    sizes = inputs.sizes_of(settings.mesh, reynolds, loaded=bool(settings.disc))
    return asdict(measures(profile_m)) | {
        "reynolds": reynolds,
        "cells": mesh_of(profile_m, sizes, space.body).cells,
        "final check": _check_in_words(settings.verify),
        "variables": len(space.names(profile_m)),
        **{f"shroud note {at}": note for at, note in enumerate(inputs.doubts_on(profile_m), 1)},
    }


def _check_in_words(check: bool | Verify) -> str:
    if not isinstance(check, Verify):
        return "none"
    return f"{check.solver}, {check.mesh if isinstance(check.mesh, str) else 'custom'} mesh"
