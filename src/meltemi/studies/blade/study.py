"""The blade study: the airfoil's polar → chord and twist, in any shroud's flow."""

from pathlib import Path

from meltemi.errors import InputError, RunError
from meltemi.rotor import xfoil
from meltemi.studies import format1
from meltemi.studies.blade import airfoils, steps
from meltemi.studies.blade.inputs import BladeInputs, read_blade
from meltemi.studies.blade.report.text import airfoils_text, summary_text
from meltemi.studies.blade.results import BladeSummary
from meltemi.studies.registry import Study
from meltemi.studies.shroud.study import add_jobs
from meltemi.workflow.graph import Graph
from meltemi.workflow.jobs import Output
from meltemi.workflow.keys import key_of
from meltemi.workflow.progress import summary_file


def plan_blade(inputs: BladeInputs, graph: Graph) -> Output[BladeSummary]:
    settings, shroud = inputs.settings, add_jobs(inputs.shroud, graph) if inputs.shroud else None
    old_polar = old = None
    if settings.has_one_polar:
        old_polar, old = format1.blade_work(
            graph.root, settings, inputs.airfoils[0].outline, shroud.old if shroud else None
        )
    spec = steps.BladeSpec(
        settings,
        inputs.outlines,
        airfoils.add_polars(graph, inputs.polars, settings, old_polar),
        shroud.results.flows if shroud else None,
        inputs.reynolds_per_m,
        inputs.notes,
        inputs.table,
        key_of(settings.without_folders()),
    )
    step = steps.design if inputs.is_by_bem else steps.given
    return graph.add(step, spec, summary_file("blade"), inputs.cost, ["bem"], "Blade", old=old)


def _describe(inputs: BladeInputs) -> dict[str, object]:
    """It computes the polars, unless XFOIL is to, which takes minutes."""
    if inputs.settings.polar != "xfoil":
        try:
            airfoils.polars.run(inputs.polars, Path())
        except RunError as error:
            raise InputError(str(error)) from None
    rows: dict[str, object] = {"blade airfoil": airfoils_text(inputs.span)}
    if table := inputs.table:
        rows["blade"] = (
            f"{inputs.settings.blades} from {table.radius_m[0]:.4g} to {table.radius_m[-1]:.4g} m"
        )
    if inputs.shroud:
        rows["tip gap"] = f"{100 * inputs.settings.tip_clearance_ratio:.3g} % of the wall's radius"
    return rows | {f"blade note {at}": note for at, note in enumerate(inputs.notes, start=1)}


STUDY = Study(
    read_blade,
    plan_blade,
    BladeSummary,
    summary_text,
    lambda inputs: {"xfoil": xfoil.version()} if inputs.settings.polar == "xfoil" else {},
    _describe,
)
