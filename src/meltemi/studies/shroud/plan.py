"""Where the shroud study's work goes, and what each of its rules is given.

Work lies in folders named by a key of all that it depends on. Changed settings therefore never
meet old results, and never replace them.
"""

from dataclasses import asdict, dataclass
from pathlib import Path

from meltemi.files import SHIPPED
from meltemi.flow.interface import solver_named
from meltemi.geometry.profile import measures
from meltemi.mesh.generate import shroud_mesh
from meltemi.mesh.gmsh_model import gmsh_version
from meltemi.mesh.sizes import Sizes
from meltemi.search.de import population_for
from meltemi.search.loop import Strategy, window_for
from meltemi.studies.cluster import Cost
from meltemi.studies.provenance import as_argument, key_of
from meltemi.studies.searching import SearchPlan, Steps, fixed_strategy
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

    def fresh(shape: Path, source: ShroudSettings | Verify, required: bool) -> FreshFlow:
        job = inputs.flow_job(settings, source.solver, final=True)
        files = sorted(SHIPPED.glob(f"cases/{job.solver}/shroud/*/*"))
        template = key_of([path.read_bytes().hex() for path in files])
        return FreshFlow(shape, inputs.sizes_of(source.mesh, reynolds), job, required, template)

    baseline = fresh(profile, settings, required=True)

    space, asked = space_of(settings), settings.search
    deciding = asked.model_dump(exclude={"budget", "keep_fields"})
    folder = WORK / "searches" / key_of(baseline, space, deciding)
    strategy = Strategy(
        asked.method,
        asked.seed,
        asked.window or window_for(asked.method, asked.budget, workers),
        asked.population or population_for(asked.budget),
    )
    job = inputs.flow_job(settings, settings.solver, final=False)
    task = as_argument(Task(space, job, asked.keep_fields == "all"))
    strategy = fixed_strategy(folder, strategy)
    search = SearchPlan(
        folder, strategy, asked.budget, baseline.result, _STEPS, task, baseline.cost
    )
    selection = folder / f"after-{asked.budget}" / "selection.json"

    checks = []
    if isinstance(check := settings.verify, Verify):
        shapes = profile, selection.with_name("profile.csv")
        checks = [fresh(shape, check, required=False) for shape in shapes]
    return ShroudPlan(
        settings,
        profile,
        {flow.result.parent.name: flow for flow in (baseline, *checks)},
        space,
        search,
        Sources(baseline.result, selection, [flow.result for flow in checks]),
    )


def space_of(settings: ShroudSettings) -> Space:
    bounds_m = dict(sorted(settings.bounds_m.items()))
    return Space(settings.lattice, bounds_m, settings.limits, settings.objective)


def check_shroud(settings: ShroudSettings) -> dict[str, str]:
    """Raises InputError for whatever would stop the study. Gives the programs' versions."""
    profile_m = inputs.profile_of(settings.profile)
    inputs.reynolds_of(settings, profile_m)
    space_of(settings).refuse_if_empty(profile_m)
    check = settings.verify
    solvers = [settings.solver, (isinstance(check, Verify) and check.solver) or settings.solver]
    return {"gmsh": gmsh_version()} | {name: solver_named(name).version() for name in solvers}


def describe_shroud(settings: ShroudSettings) -> dict[str, object]:
    """The profile's measures, and the size of the problem. It makes the search's mesh."""
    profile_m = inputs.profile_of(settings.profile)
    reynolds = inputs.reynolds_of(settings, profile_m)
    return asdict(measures(profile_m)) | {
        "reynolds": reynolds,
        "cells": shroud_mesh(profile_m, inputs.sizes_of(settings.mesh, reynolds)).cells,
        "final check": _check_in_words(settings.verify),
        "variables": len(space_of(settings).variables(profile_m).names),
    }


def _check_in_words(check: bool | Verify) -> str:
    if not isinstance(check, Verify):
        return "none"
    return f"{check.solver}, {check.mesh if isinstance(check.mesh, str) else 'custom'} mesh"
