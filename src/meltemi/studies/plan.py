"""The plan of a run: each study's, and the stages that its progress is told by."""

from dataclasses import dataclass

from meltemi.studies.blade.plan import BladePlan, plan_blade
from meltemi.studies.progress import REPORT, SearchStage, Stage, summary_file
from meltemi.studies.settings import Settings
from meltemi.studies.shroud.plan import ShroudPlan, check_shroud, describe_shroud, plan_shroud


@dataclass(frozen=True)
class Plan:
    shroud: ShroudPlan | None
    blade: BladePlan | None

    @property
    def studies(self) -> list[str]:
        return [name for name, study in vars(self).items() if study]

    @property
    def stages(self) -> list[Stage]:
        stages = []
        if shroud := self.shroud:
            sources, settings = shroud.sources, shroud.settings
            search = SearchStage(
                shroud.search, settings.search.budget, settings.objective, shroud.space.sense
            )
            stages += [
                Stage("Baseline flow", sources.baseline),
                Stage("Search", sources.selection, search=search),
                Stage(
                    "Final check" if sources.checks else "Results",
                    summary_file("shroud"),
                    shroud.key,
                ),
            ]
        if self.blade:
            stages.append(Stage("Blade", summary_file("blade"), self.blade.key))
        return [*stages, Stage("Report", REPORT)]


def plan_of(settings: Settings, workers: int) -> Plan:
    shroud = plan_shroud(settings.shroud, workers) if settings.shroud else None
    blade = plan_blade(settings.blade, shroud.key if shroud else None) if settings.blade else None
    return Plan(shroud, blade)


def check(settings: Settings) -> dict[str, str]:
    """Raises InputError for whatever would stop a study. Gives the programs' versions."""
    if settings.blade:
        plan_blade(settings.blade, None)
    return check_shroud(settings.shroud) if settings.shroud else {}


def describe(settings: Settings) -> dict[str, object]:
    """What was understood of the inputs, for a user to check."""
    found = describe_shroud(settings.shroud) if settings.shroud else {}
    return found | ({"blade airfoil": settings.blade.airfoil} if settings.blade else {})
