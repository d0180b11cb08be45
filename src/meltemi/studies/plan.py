"""The plan of a run: each study's, and the stages that its progress is told by."""

import shlex
import shutil
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from pydantic import TypeAdapter

from meltemi.errors import InputError
from meltemi.files import write_text
from meltemi.rotor import xfoil
from meltemi.studies.blade.plan import BladePlan, plan_blade
from meltemi.studies.cluster import (
    REPORTING,
    SHORT,
    ClusterSettings,
    Cost,
    Slurm,
    enter,
    refuse_unless_accepted,
)
from meltemi.studies.custom.plan import CustomPlan, check_custom, plan_custom
from meltemi.studies.farm.plan import FarmPlan, check_farm, describe_farm, plan_farm
from meltemi.studies.noise.plan import NoisePlan, check_noise, describe_noise, plan_noise
from meltemi.studies.progress import REPORT, SearchStage, Stage, summary_file
from meltemi.studies.provenance import as_argument, key_of
from meltemi.studies.rotor.plan import RotorPlan, check_rotor, describe_rotor, plan_rotor
from meltemi.studies.searching import SearchPlan
from meltemi.studies.settings import STUDIES, Settings, load_settings
from meltemi.studies.shroud.plan import ShroudPlan, check_shroud, describe_shroud, plan_shroud
from meltemi.studies.turbine.plan import TurbinePlan, plan_turbine

_FILE = "plan.json"


@dataclass(frozen=True)
class Plan:
    shroud: ShroudPlan | None
    blade: BladePlan | None
    turbine: TurbinePlan | None
    rotor: RotorPlan | None
    noise: NoisePlan | None
    farm: FarmPlan | None
    custom: CustomPlan | None
    cluster: ClusterSettings

    @property
    def studies(self) -> list[str]:
        return [name for name in STUDIES if getattr(self, name)]

    @property
    def shrouds(self) -> list[ShroudPlan]:
        return [each for each in (self.shroud, self.turbine and self.turbine.rival) if each]

    @property
    def searches(self) -> dict[str, SearchPlan]:
        plans = [each.search for each in (*self.shrouds, self.custom) if each]
        return {str(each.folder): each for each in plans}

    @property
    def key(self) -> str:
        return key_of([getattr(self, name).key for name in self.studies])

    @property
    def costs(self) -> list[Cost]:
        flows = [flow for shroud in self.shrouds for flow in shroud.flows.values()]
        costs = [REPORTING, *(flow.cost + SHORT for flow in flows)]  # with its mesh, in one job
        costs += [each.cost for each in (self.blade, self.turbine, self.noise, self.farm) if each]
        if self.rotor:
            costs += [flow.solving(self.rotor.tasks) for flow in self.rotor.flows]
        return costs + [each.cost for each in self.searches.values()]

    @property
    def stages(self) -> list[Stage]:
        stages = []
        if shroud := self.shroud:
            sources = shroud.sources
            stages += [
                Stage("Baseline flow", sources.baseline),
                _search_stage("Search", shroud),
                Stage(
                    "Final check" if sources.checks else "Results",
                    summary_file("shroud"),
                    shroud.key,
                ),
            ]
        if self.blade:
            stages.append(Stage("Blade", summary_file("blade"), self.blade.key))
        if self.turbine:
            rival = self.turbine.rival
            stages += [_search_stage("Search for speed-up", rival)] if rival else []
            stages.append(Stage("Turbine", summary_file("turbine"), self.turbine.key))
        if self.rotor:
            stages += [Stage(f"Rotor flow {flow.name}", flow.result) for flow in self.rotor.flows]
            stages.append(Stage("Rotor", summary_file("rotor"), self.rotor.key))
        stages += [stage for study in (self.noise, self.farm) if study for stage in study.stages]
        if custom := self.custom:
            search = custom.search
            followed = SearchStage(search.folder, search.budget, "objective", custom.settings.sense)
            stages.append(Stage("Custom search", summary_file("custom"), custom.key, followed))
        return [*stages, Stage("Report", REPORT, self.key)]

    def write(self, folder: Path) -> None:
        write_text(folder / _FILE, as_argument(self))


def _search_stage(name: str, shroud: ShroudPlan) -> Stage:
    search, space = shroud.search, shroud.space
    followed = SearchStage(search.folder, search.budget, space.objective, space.sense)
    return Stage(name, shroud.sources.selection, search=followed)


def read_plan(folder: Path) -> Plan:
    """That of the run that last started in the folder."""
    try:
        return TypeAdapter(Plan).validate_json((folder / _FILE).read_bytes())
    except (OSError, ValueError):
        raise InputError(
            f"{folder / _FILE} is missing, or from another version; start the run again"
        ) from None


def plan_of(settings: Settings, workers: int) -> Plan:
    shroud = plan_shroud(settings.shroud, workers) if settings.shroud else None
    blade = plan_blade(settings.blade, shroud.key if shroud else None) if settings.blade else None
    turbine = None
    if settings.turbine and shroud and blade:
        turbine = plan_turbine(settings.turbine, shroud, blade, workers)
    rotor = plan_rotor(settings.rotor) if settings.rotor else None
    noise = plan_noise(settings.noise) if settings.noise else None
    farm = plan_farm(settings.farm, settings.rotor) if settings.farm else None
    custom = plan_custom(settings.custom, workers) if settings.custom else None
    return Plan(shroud, blade, turbine, rotor, noise, farm, custom, settings.cluster)


@dataclass(frozen=True)
class Ready:
    settings: Settings
    versions: dict[str, str]  # of the programs
    slurm: Slurm | None


def prepare(path: Path, assignments: Sequence[str], on_slurm: bool) -> Ready:
    """Loads and checks the settings; for SLURM, in the environment that they set up."""
    settings = load_settings(path, assignments)
    if not on_slurm:
        return Ready(settings, check(settings), None)
    slurm = enter(settings.cluster)
    settings = load_settings(path, assignments)  # the set-up may have brought OpenFOAM
    versions = check(settings) | {"slurm": slurm.version}
    refuse_unless_accepted(settings.cluster, plan_of(settings, workers=1).costs)
    return Ready(settings, versions, slurm)


def check(settings: Settings) -> dict[str, str]:
    """Raises InputError for whatever would stop a study. Gives the programs' versions."""
    for program in ("bash", "which"):
        if not shutil.which(program):
            raise InputError(f"Snakemake needs the program {program}; install it, or mend PATH")
    if settings.blade:
        plan_blade(settings.blade, None)
    if settings.custom:
        check_custom(settings.custom)
    versions = check_rotor(settings.rotor) if settings.rotor else {}
    versions |= check_noise(settings.noise) if settings.noise else {}
    versions |= check_farm(settings.farm, settings.rotor) if settings.farm else {}
    if settings.blade and settings.blade.polar == "xfoil":
        versions["xfoil"] = xfoil.version()
    return versions | (check_shroud(settings.shroud) if settings.shroud else {})


def describe(settings: Settings, on_slurm: bool) -> dict[str, object]:
    """What was understood of the inputs, for a user to check. It tries the slower programs."""
    found = describe_shroud(settings.shroud) if settings.shroud else {}
    if settings.rotor:
        found |= describe_rotor(settings.rotor)
    if settings.noise:
        found |= describe_noise(settings.noise)
    if settings.farm:
        found |= describe_farm(settings.farm, settings.rotor)
    if settings.custom:
        found["custom command"] = shlex.join(settings.custom.command)
        found["custom variables"] = ", ".join(settings.custom.variables)
    if settings.rotor and settings.rotor.cfd:
        from meltemi.studies.rotor.cfd import try_programs

        try_programs(settings.rotor, on_slurm)
    return found | ({"blade airfoil": settings.blade.airfoil} if settings.blade else {})
