"""The farm study: a fit to any measurements → the yaw table, in parts → FLORIS → results."""

import math
from importlib.metadata import version
from pathlib import Path

from meltemi.errors import InputError
from meltemi.farm import floris
from meltemi.farm.rose import errors
from meltemi.studies import format1
from meltemi.studies.farm import postprocess, steps
from meltemi.studies.farm.inputs import FarmInputs, read_farm
from meltemi.studies.farm.report.text import summary_text
from meltemi.studies.farm.results import FarmSummary
from meltemi.studies.registry import Settings, Study
from meltemi.workflow.cluster import Cost
from meltemi.workflow.graph import Graph, Old
from meltemi.workflow.jobs import Output
from meltemi.workflow.progress import summary_file

_WORK_A_PART, _WORK_A_MINUTE, _FLORIS_WORK_A_MINUTE = 2e8, 5e6, 1e7


def _work(inputs: FarmInputs) -> int:
    """The conditions times the square of the turbines. Horns Rev's is 5e7."""
    return len(inputs.conditions.wind_m_s) * len(inputs.farm.names) ** 2


def _with_floris(inputs: FarmInputs) -> bool:
    if (wanted := inputs.settings.floris) and not floris.is_installed():
        raise InputError("farm.floris needs FLORIS; pip install 'floris>=4.7,<5', or remove it")
    by_default = floris.is_installed() and _work(inputs) < _FLORIS_WORK_A_MINUTE
    return by_default if wanted is None else wanted


def _read(settings: Settings) -> FarmInputs:
    assert settings.farm
    return read_farm(settings.farm, settings.rotor)


def _plan(inputs: FarmInputs, graph: Graph) -> Output[FarmSummary]:
    settings, farm, winds, sd_deg = inputs.settings, inputs.farm, inputs.conditions, inputs.sd_deg
    work = _WORK_A_PART + _work(inputs) * (1 if _with_floris(inputs) else 0.05)
    cost = Cost(10 + work / _WORK_A_MINUTE, 1500 + len(winds.wind_m_s) * len(farm.names) / 5000)
    count = math.ceil(_work(inputs) * len(errors(sd_deg)[0]) / _WORK_A_PART)
    old_fit, old_table = format1.farm_work(inputs, inputs.refits, sd_deg, count)

    def old(path: Path) -> Old | None:
        return Old(path) if (graph.root / path).exists() else None

    fit = check = None
    if inputs.measured:
        fitting, path = (
            steps.FitSpec(farm, inputs.wakes, inputs.measured),
            "farm/work/fit-{key}.json",
        )
        fit = graph.add(
            steps.fit_wakes, fitting, path, cost, ["wakes"], "Wake fit", old=old(old_fit)
        )
    model = (None, fit) if inputs.refits else (inputs.wakes[settings.wake.model], None)
    parts = []
    for number in range(count):
        rows, name = slice(number, None, count), f"{number}.npz"
        part = steps.SteerSpec(
            farm, winds.direction_deg[rows], winds.wind_m_s[rows], inputs.limits, sd_deg, *model
        )
        path, stage = f"farm/work/{{key}}/{name}", "Steering" if number == count - 1 else None
        parts.append(
            graph.add(steps.steer, part, path, cost, ["wakes"], stage, old=old(old_table / name))
        )
    if _with_floris(inputs):
        given = settings.wake.yaw_loss, inputs.shear_exponent, settings.turbulence_intensity
        peer, path = steps.FlorisSpec(farm, winds, parts, *given), "farm/work/floris-{key}.json"
        check = graph.add(steps.check_by_floris, peer, path, cost, stage="FLORIS")
    spec = postprocess.PublishSpec(inputs, fit, parts, check)
    return graph.add(postprocess.publish, spec, summary_file("farm"), cost, ["wakes"], "Farm")


def _check(inputs: FarmInputs) -> dict[str, str]:
    return {"floris": version("floris")} if _with_floris(inputs) else {}


def _describe(inputs: FarmInputs, _: bool) -> dict[str, object]:
    farm, winds, spacing = inputs.farm, inputs.conditions, inputs.farm.least_spacing_diameters
    free_gwh = winds.energy_gwh(farm.free_power_w(winds.wind_m_s)).sum()
    return {
        "farm": f"{len(farm.names)} turbines, of which {inputs.limits.steered.sum()} may yaw",
        "winds": f"{len(set(winds.direction_deg))} directions, {len(set(winds.wind_m_s))} speeds",
        "least spacing": f"{spacing:.3g} diameters" if spacing else "none",
        "mean wind": f"{inputs.mean_wind_m_s:.3g} m/s",
        "yield without wakes": f"{free_gwh:.4g} GWh a year, from {farm.rated_power_w / 1e6:.4g} MW",
    } | {f"farm note {number}": note for number, note in enumerate(inputs.notes, start=1)}


STUDY = Study(_read, _plan, FarmSummary, summary_text, _check, _describe)
