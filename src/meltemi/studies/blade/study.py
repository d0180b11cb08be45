"""The blade study: the airfoil's polar → chord and twist, in any shroud's flow."""

from dataclasses import dataclass

from meltemi.arrays import FloatArray
from meltemi.errors import InputError
from meltemi.formats.outline import load_outline
from meltemi.formats.section import name_or_path
from meltemi.geometry.profile import rotor_radius_m
from meltemi.rotor import xfoil
from meltemi.studies import format1
from meltemi.studies.blade import steps
from meltemi.studies.blade.report.text import airfoils_text, summary_text
from meltemi.studies.blade.results import BladeSummary
from meltemi.studies.blade.sections import reynolds_ladder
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
    outer_outlines: tuple[FloatArray, ...] = ()  # of the airfoils after the first
    notes: tuple[str, ...] = ()

    @property
    def cost(self) -> Cost:
        searches = 2 if self.settings.reynolds == "local" else 1
        return Cost(minutes=5 + searches * self.settings.search.budget / 20_000, megabytes=1000)


def read_blade(settings: Settings) -> BladeInputs:
    assert settings.blade
    blade = settings.blade
    try:
        outline, *outer = (load_outline(name_or_path(each.airfoil)) for each in blade.airfoils)
    except InputError as error:
        raise InputError(f"blade.airfoil: {error}") from None
    shroud, notes = read_shroud(settings.shroud) if settings.shroud else None, []
    disc = shroud.settings.disc if shroud else None
    gap = disc.tip_clearance_ratio if disc else 0.0
    if "tip_clearance_ratio" not in blade.model_fields_set:
        blade = blade.model_copy(update={"tip_clearance_ratio": gap or blade.tip_clearance_ratio})
    elif gap and blade.tip_clearance_ratio != gap:
        notes.append(
            f"blade.tip_clearance_ratio is {blade.tip_clearance_ratio:g}, but the shroud is "
            f"designed for shroud.disc.tip_clearance_ratio {gap:g}, and may stall with another "
            "gap. Remove the blade's to give it the disc's."
        )
    return BladeInputs(blade, outline, shroud, tuple(outer), tuple(notes))


def plan_blade(inputs: BladeInputs, graph: Graph) -> Output[BladeSummary]:
    settings, shroud = inputs.settings, add_jobs(inputs.shroud, graph) if inputs.shroud else None
    old_polar, old = format1.blade_work(
        graph.root, settings, inputs.outline, shroud.old if shroud else None
    )
    if settings.reynolds == "local":
        assert inputs.shroud, "the settings are checked"
        fluid = inputs.shroud.settings
        reynolds_per_m = fluid.wind_speed_m_s / fluid.viscosity_m2_s
        ladder = reynolds_ladder(settings, rotor_radius_m(inputs.shroud.profile_m), reynolds_per_m)
    else:
        reynolds_per_m, ladder = None, (settings.reynolds,)
    result = "blade/work/{key}.csv"
    if settings.has_one_polar:
        airfoil = steps.PolarSpec(inputs.outline, ladder[0], settings.polar)
        polar = graph.add(steps.polar, airfoil, result, numerics=["polars"], old=old_polar)
    else:
        airfoils = steps.PolarsSpec(
            (inputs.outline, *inputs.outer_outlines), ladder, settings.polar
        )
        polar = graph.add(steps.polars, airfoils, result, numerics=["polars"])
    flows = shroud.results.flows if shroud else None
    spec = steps.DesignSpec(
        settings, inputs.outline, polar, flows, inputs.outer_outlines, reynolds_per_m, inputs.notes
    )
    return graph.add(
        steps.design, spec, summary_file("blade"), inputs.cost, ["bem"], "Blade", old=old
    )


def _describe(inputs: BladeInputs, _: bool) -> dict[str, object]:
    settings = inputs.settings
    airfoil = settings.airfoil if isinstance(settings.airfoil, str) else airfoils_text(settings)
    notes = {f"blade note {number}": note for number, note in enumerate(inputs.notes, start=1)}
    return {"blade airfoil": airfoil, **notes}


STUDY = Study(
    read_blade,
    plan_blade,
    BladeSummary,
    summary_text,
    lambda inputs: {"xfoil": xfoil.version()} if inputs.settings.polar == "xfoil" else {},
    _describe,
)
