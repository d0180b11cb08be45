"""The studies that there are: a section of the settings each, and a package of the same name."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from importlib import import_module
from pathlib import Path
from typing import Any, Generic, Self, TypeVar

from pydantic import model_validator

from meltemi.formats.section import Section
from meltemi.report.page import Chapter
from meltemi.report.text import SummaryText
from meltemi.studies.blade.settings import BladeSettings
from meltemi.studies.custom.settings import CustomSettings
from meltemi.studies.farm.settings import FarmSettings
from meltemi.studies.noise.settings import NoiseSettings
from meltemi.studies.rotor.settings import RotorSettings
from meltemi.studies.shroud.openfoam_use import with_usable_check
from meltemi.studies.shroud.settings import ShroudSettings
from meltemi.studies.turbine.settings import TurbineSettings
from meltemi.workflow.cluster import ClusterSettings
from meltemi.workflow.graph import Graph
from meltemi.workflow.jobs import Output
from meltemi.workflow.records import Summary

Inputs = TypeVar("Inputs")
Result = TypeVar("Result", bound=Summary)


class Settings(Section):
    """One section for each study to run, and one for how."""

    shroud: ShroudSettings | None = None
    blade: BladeSettings | None = None
    turbine: TurbineSettings | None = None
    rotor: RotorSettings | None = None
    noise: NoiseSettings | None = None
    farm: FarmSettings | None = None
    custom: CustomSettings | None = None
    cluster: ClusterSettings = ClusterSettings()

    @model_validator(mode="before")
    @classmethod
    def _named_is_wanted(cls, given: Any) -> Any:
        """`shroud:` with nothing below it means the same as `shroud: {}`."""
        if not isinstance(given, dict):
            return given
        return {key: {} if value is None else value for key, value in given.items()}

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if not self.studies:
            raise ValueError("names no study; add a section such as `shroud: {}`")
        for section in self.studies.values():
            section.check_beside(self.studies)
        return self

    @property
    def studies(self) -> dict[str, Section]:
        return {name: section for name, section in self if section and name in STUDIES}

    def resolved(self) -> Self:
        resolved = {name: section.resolved() for name, section in self.studies.items()}
        settings = self.model_copy(update=resolved)
        if not (self.shroud and (shroud := settings.shroud)):
            return settings
        if settings.blade:
            from meltemi.studies.blade.table import with_the_blades_disc

            shroud = with_the_blades_disc(shroud, settings.blade)
        shroud = with_usable_check(shroud, self.shroud, has_blades=bool(settings.turbine))
        return settings.model_copy(update={"shroud": shroud})


STUDIES = [name for name in Settings.model_fields if name != "cluster"]


@dataclass(frozen=True)
class Study(Generic[Inputs, Result]):
    """All that the commands know of a study. Its package's study.py holds one, as STUDY."""

    read: Callable[[Settings], Inputs]  # reads every file of the user's, or raises InputError
    plan: Callable[[Inputs, Graph], Output[Result]]  # adds the jobs, and gives the summary's
    summary: type[Result]
    text: Callable[[Result], SummaryText]
    # Raises InputError for whatever else would stop a run. Gives its programs' versions.
    check: Callable[[Inputs], dict[str, str]] = lambda _: {}
    # What was understood, for `meltemi check`.
    describe: Callable[[Inputs], dict[str, object]] = lambda _: {}
    # Writes what an unfinished run has so far into a folder, if that is anything.
    interim: Callable[[Graph, Path], Result | None] = lambda *_: None
    # Tries the slower programs, for `meltemi check` and before a run's first job; raises
    # InputError. It is given the run's cores, or None for a cluster.
    trial: Callable[[Inputs, ClusterSettings, int | None], None] = lambda *_: None


def study_named(name: str) -> Study:
    """A study's libraries are loaded only where it runs."""
    return import_module(f"meltemi.studies.{name}.study").STUDY


def chapter_of(name: str, folder: Path, summary: Summary) -> Chapter:
    """The study's part of the report, from its folder. Only this loads the plotting libraries."""
    chapter = import_module(f"meltemi.studies.{name}.report.chapter").chapter(folder, summary)
    return replace(chapter, text=chapter.text.with_notes(summary.notes))
