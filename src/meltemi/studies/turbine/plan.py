"""Where the turbine study's work goes, and what its rules are given."""

from dataclasses import dataclass, replace
from pathlib import Path

from meltemi.geometry.body import Body
from meltemi.mesh.sizes import Sizes
from meltemi.studies.blade.plan import BladePlan
from meltemi.studies.blade.settings import BladeSettings
from meltemi.studies.cluster import Cost
from meltemi.studies.provenance import key_of
from meltemi.studies.shroud.inputs import FlowJob
from meltemi.studies.shroud.plan import ShroudPlan, plan_shroud
from meltemi.studies.turbine.settings import TurbineSettings

_WORK = Path("turbine/work")


@dataclass(frozen=True)
class Sweep:
    """Flows through one shroud on a mesh of its own, at several loadings or tip-speed ratios."""

    profile: Path
    sizes: Sizes
    body: Body | None
    job: FlowJob
    points: tuple[float, ...]
    blade_key: str | None = None

    @property
    def result(self) -> Path:
        return _WORK / key_of(self) / ("curve.json" if self.blade_key else "loadings.json")


@dataclass(frozen=True)
class Sources:
    """The files that the published results are made from."""

    loadings: dict[str, Path]  # of `baseline`, `best`, and perhaps `rival`
    curve: Path


@dataclass(frozen=True)
class TurbinePlan:
    settings: TurbineSettings
    blade: BladeSettings
    rival: ShroudPlan | None  # the search for speed-up
    loadings: dict[str, Sweep]
    curve: Sweep
    cost: Cost  # of its dearest job

    @property
    def sources(self) -> Sources:
        return Sources({name: at.result for name, at in self.loadings.items()}, self.curve.result)

    @property
    def key(self) -> str:
        return key_of(self.sources, self.settings)


def plan_turbine(
    settings: TurbineSettings, shroud: ShroudPlan, blade: BladePlan, workers: int
) -> TurbinePlan:
    profiles = {
        "baseline": shroud.profile,
        "best": shroud.sources.selection.with_name("profile.csv"),
    }
    rival = None
    if settings.compare and shroud.settings.objective == "power":
        changes = {"objective": "speedup", "disc": None, "verify": False}
        rival = plan_shroud(shroud.settings.model_copy(update=changes), workers)
        profiles["rival"] = rival.sources.selection.with_name("profile.csv")

    flow = shroud.flows[shroud.sources.baseline.parent.name]
    flow = replace(
        flow, sizes=replace(flow.sizes, loaded=True), job=replace(flow.job, solver="builtin")
    )

    def sweep(profile: Path, points: tuple[float, ...], blade_key: str | None = None) -> Sweep:
        return Sweep(profile, flow.sizes, flow.body, flow.job, tuple(sorted({*points})), blade_key)

    loadings = {
        name: sweep(at, (0.0, *settings.thrust_coefficients)) for name, at in profiles.items()
    }
    curve = sweep(profiles["best"], settings.tip_speed_ratios, blade.key)
    solutions = max(len(settings.thrust_coefficients), 2 * len(curve.points)) + 1
    cost = Cost(solutions * (flow.cost.minutes - 4) + blade.cost.minutes, flow.cost.megabytes + 500)
    return TurbinePlan(settings, blade.settings, rival, loadings, curve, cost)
