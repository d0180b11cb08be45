"""From a settings file to a run's jobs: read and check the inputs, then ask each study."""

import os
import shutil
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from meltemi.errors import InputError
from meltemi.formats.units import note_odd_density
from meltemi.notes import collecting_notes
from meltemi.studies import page
from meltemi.studies.registry import Settings, study_named
from meltemi.studies.settings import unresolved_settings
from meltemi.workflow.cluster import run_setup
from meltemi.workflow.graph import Graph
from meltemi.workflow.ownership import recording_inputs
from meltemi.workflow.progress import summary_file
from meltemi.workflow.slurm import Slurm, enter, refuse_unless_accepted


@dataclass(frozen=True)
class Prepared:
    settings: Settings
    inputs: dict[str, object]  # each study's own record
    input_files: set[Path]
    slurm: Slurm | None = None
    notes: dict[str, list[str]] = field(default_factory=dict)  # made while each study was read

    def check(self) -> dict[str, str]:
        """Raises InputError for whatever would stop a study. Gives the programs' versions."""
        for program in ("bash", "which"):
            if not shutil.which(program):
                raise InputError(f"Snakemake needs the program {program}; install it, or mend PATH")
        versions: dict[str, str] = {}
        for name, inputs in self.inputs.items():
            versions |= study_named(name).check(inputs)
        return versions | ({"slurm": self.slurm.version} if self.slurm else {})

    def make_trials(self, studies: Collection[str], cores: int | None) -> None:
        """Raises InputError if a program fails at these studies' work. A cluster has no `cores`."""
        for name, inputs in self.inputs.items():
            if name in studies:
                study_named(name).trial(inputs, self.settings.cluster, cores)

    def describe(self) -> dict[str, object]:
        """What was understood of the inputs, for a user to check."""
        rows: dict[str, object] = {}
        for name, inputs in self.inputs.items():
            rows |= study_named(name).describe(inputs)
            unsaid = [text for text in self.notes.get(name, ()) if text not in rows.values()]
            rows |= {f"{name} input note {at}": text for at, text in enumerate(unsaid, start=1)}
        return rows

    def graph(self, root: Path, workers: int = 1, cores: int | None = None) -> Graph:
        notes = {summary_file(name): each for name, each in self.notes.items()}
        graph = Graph(root, self.settings.cluster, workers, cores, notes=notes)
        summaries = {name: study_named(name).plan(own, graph) for name, own in self.inputs.items()}
        for name, summary in summaries.items():  # the stages also record which studies ran
            graph.add_stage(name.capitalize(), summary.path)
        page.plan(summaries, graph)
        return graph


def read_inputs(settings: Settings) -> Prepared:
    studies = {name: study_named(name) for name in settings.studies}
    inputs, notes = {}, dict[str, list[str]]()
    with recording_inputs() as files:
        for name, study in studies.items():
            with collecting_notes(passed_on=False) as made:
                note_odd_density(getattr(settings.studies[name], "density_kg_m3", None))
                inputs[name] = study.read(settings)
            # A study that builds on another reads its files too.
            notes[name] = [text for text in made if not any(text in at for at in notes.values())]
    return Prepared(settings, inputs, files, notes=notes)


def prepare(path: Path, assignments: Sequence[str], executor: str) -> Prepared:
    """Loads and checks the settings; for a cluster's executor, in the environment that they set
    up."""
    given = unresolved_settings(path, assignments)
    if executor != "local":
        run_setup(given.cluster)  # which may bring OpenFOAM
    settings, slurm = given.resolved(), enter(given.cluster) if executor == "slurm" else None
    prepared = replace(read_inputs(settings), slurm=slurm)
    prepared.input_files.add(path)
    prepared.check()
    if slurm:
        refuse_unless_accepted(settings.cluster, prepared.graph(Path(os.devnull)).costs())
    return prepared
