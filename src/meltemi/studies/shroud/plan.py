"""Where the shroud study's work goes, and what each of its rules is given.

Work lies in folders named by a key of all that it depends on. Changed settings therefore never
meet old results, and never replace them.
"""

from dataclasses import asdict, dataclass
from pathlib import Path

from meltemi.files import read_json
from meltemi.flow.interface import solver_named
from meltemi.geometry.profile import measures
from meltemi.mesh.generate import shroud_mesh
from meltemi.mesh.gmsh_model import gmsh_version
from meltemi.mesh.sizes import Sizes
from meltemi.search.de import population_for
from meltemi.search.loop import Strategy, window_for
from meltemi.studies.provenance import key_of
from meltemi.studies.shroud import inputs
from meltemi.studies.shroud.inputs import FlowJob
from meltemi.studies.shroud.settings import ShroudSettings, Verify
from meltemi.studies.shroud.space import Space

WORK = Path("shroud/work")


@dataclass(frozen=True)
class FreshFlow:
    """A flow on a mesh of its own, from the free stream."""

    profile: Path
    sizes: Sizes
    job: FlowJob
    required: bool

    @property
    def result(self) -> Path:
        return WORK / "flows" / key_of(self) / "result.json"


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
    design_job: FlowJob
    search: Path
    strategy: Strategy
    sources: Sources

    @property
    def key(self) -> str:
        return key_of(self.sources)


def plan_shroud(settings: ShroudSettings, workers: int) -> ShroudPlan:
    """Paths are relative to the results folder, which must be the current one."""
    settings = settings.resolved()
    profile_m = inputs.profile_of(settings.profile)
    reynolds = inputs.reynolds_of(settings, profile_m)
    profile = WORK / "profiles" / f"{inputs.profile_key(profile_m)}.csv"
    job = inputs.flow_job(settings, settings.solver, final=True)
    baseline = FreshFlow(profile, inputs.sizes_of(settings.mesh, reynolds), job, required=True)

    space, asked = space_of(settings), settings.search
    search = WORK / "searches" / key_of(baseline, space, asked.model_dump(exclude={"budget"}))
    strategy = Strategy(
        asked.method,
        asked.seed,
        asked.window or window_for(asked.method, asked.budget, workers),
        asked.population or population_for(asked.budget),
    )
    if (search / "strategy.json").exists():
        strategy = Strategy(**read_json(search / "strategy.json"))
    selection = search / f"after-{asked.budget}" / "selection.json"

    checks = []
    if isinstance(check := settings.verify, Verify):
        sizes = inputs.sizes_of(check.mesh, reynolds)
        job = inputs.flow_job(settings, check.solver, final=True)
        shapes = profile, selection.with_name("profile.csv")
        checks = [FreshFlow(shape, sizes, job, required=False) for shape in shapes]
    return ShroudPlan(
        settings,
        profile,
        {flow.result.parent.name: flow for flow in (baseline, *checks)},
        space,
        inputs.flow_job(settings, settings.solver, final=False),
        search,
        strategy,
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
