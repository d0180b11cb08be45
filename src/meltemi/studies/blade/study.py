"""The blade study: the airfoil's polar → chord and twist, in any shroud's flow."""

from dataclasses import dataclass

from meltemi.arrays import FloatArray
from meltemi.errors import InputError
from meltemi.formats.outline import load_outline
from meltemi.formats.section import name_or_path
from meltemi.rotor import xfoil
from meltemi.studies import format1
from meltemi.studies.blade import steps
from meltemi.studies.blade.report.text import summary_text
from meltemi.studies.blade.results import BladeSummary
from meltemi.studies.blade.settings import BladeSettings
from meltemi.studies.registry import Settings, Study
from meltemi.studies.shroud.inputs import ShroudInputs, read_shroud
from meltemi.studies.shroud.study import add_jobs
from meltemi.workflow.cluster import Cost
from meltemi.workflow.graph import Graph
from meltemi.workflow.jobs import Output
from meltemi.workflow.progress import summary_file


@dataclass(frozen=True)
class BladeInputs:
    settings: BladeSettings
    outline: FloatArray
    shroud: ShroudInputs | None

    @property
    def cost(self) -> Cost:
        return Cost(minutes=5 + self.settings.search.budget / 20_000, megabytes=1000)


def read_blade(settings: Settings) -> BladeInputs:
    assert settings.blade
    try:
        outline = load_outline(name_or_path(settings.blade.airfoil))
    except InputError as error:
        raise InputError(f"blade.airfoil: {error}") from None
    shroud = read_shroud(settings.shroud) if settings.shroud else None
    return BladeInputs(settings.blade, outline, shroud)


def plan_blade(inputs: BladeInputs, graph: Graph) -> Output[BladeSummary]:
    settings, shroud = inputs.settings, add_jobs(inputs.shroud, graph) if inputs.shroud else None
    old_polar, old = format1.blade_work(
        graph.root, settings, inputs.outline, shroud.old if shroud else None
    )
    airfoil = steps.PolarSpec(inputs.outline, settings.reynolds, settings.polar)
    polar = graph.add(
        steps.polar, airfoil, "blade/work/{key}.csv", numerics=["polars"], old=old_polar
    )
    spec = steps.DesignSpec(
        settings, inputs.outline, polar, shroud.results.flows if shroud else None
    )
    return graph.add(
        steps.design, spec, summary_file("blade"), inputs.cost, ["bem"], "Blade", old=old
    )


STUDY = Study(
    read_blade,
    plan_blade,
    BladeSummary,
    summary_text,
    lambda inputs: {"xfoil": xfoil.version()} if inputs.settings.polar == "xfoil" else {},
    lambda inputs, _: {"blade airfoil": inputs.settings.airfoil},
)
