"""The farm study: a fit → a layout → the yaw table, in parts → smoothing → FLORIS → results."""

import math
from importlib.metadata import version
from pathlib import Path

from meltemi.errors import InputError
from meltemi.farm import floris
from meltemi.farm.rose import errors
from meltemi.farm.wakes.site import WakeModel
from meltemi.report.text import prefixed
from meltemi.studies import format1
from meltemi.studies.farm import layout_steps, postprocess, steps
from meltemi.studies.farm.inputs import FarmInputs, read_farm
from meltemi.studies.farm.report.text import energy, summary_text
from meltemi.studies.farm.results import FarmSummary, FoundLayout, WakeFit
from meltemi.studies.registry import Settings, Study
from meltemi.workflow.cluster import Cost
from meltemi.workflow.graph import Graph, Old
from meltemi.workflow.jobs import Output
from meltemi.workflow.progress import summary_file

_WORK_A_PART, _WORK_A_MINUTE, _FLORIS_WORK_A_MINUTE = 2e8, 5e6, 1e7
_TRIALS_A_MINUTE, _MOST_STARTS = 1e8, 1000  # the former are moves times turbines
_Model = tuple[WakeModel | None, Output[WakeFit] | None]  # a wake model, or the fit that gives it


def _work(inputs: FarmInputs) -> int:
    """The conditions times the square of the turbines. Horns Rev's is 5e7."""
    return len(inputs.conditions.wind_m_s) * len(inputs.farm.names) ** 2


def _with_floris(inputs: FarmInputs) -> bool:
    if (wanted := inputs.settings.floris) and not floris.is_installed():
        raise InputError("farm.floris needs FLORIS; pip install 'floris>=4.7,<5', or remove it")
    by_default = floris.is_installed() and _work(inputs) < _FLORIS_WORK_A_MINUTE
    by_default = by_default and not inputs.farm.speedups
    return by_default if wanted is None else wanted


def _read(settings: Settings) -> FarmInputs:
    assert settings.farm
    return read_farm(settings.farm, settings.rotor)


def _plan(inputs: FarmInputs, graph: Graph) -> Output[FarmSummary]:
    settings, farm, winds, sd_deg = inputs.settings, inputs.farm, inputs.conditions, inputs.sd_deg
    work = _WORK_A_PART + _work(inputs) * (1 if _with_floris(inputs) else 0.05)
    if settings.wake.model == "gauss":  # whose wide wakes reach ever more turbines
        work *= max(len(farm.names) / 200, 1)
    cost = Cost(10 + work / _WORK_A_MINUTE, 1500 + len(winds.wind_m_s) * len(farm.names) / 5000)
    count = math.ceil(_work(inputs) * len(errors(sd_deg)[0]) / _WORK_A_PART)
    old_fit, old_table = format1.farm_work(inputs, inputs.refits, sd_deg, count)
    is_searched = inputs.limits.steered.any() and inputs.given_deg is None
    count = min(count, len(winds.wind_m_s)) if is_searched else 1

    def old(path: Path) -> Old | None:
        # The old keys know of nothing that came later.
        is_as_released = len(inputs.wakes) == 2 and not inputs.room and inputs.given_deg is None
        return Old(path) if is_as_released and (graph.root / path).exists() else None

    fit = check = None
    if inputs.measured:
        fitting = steps.FitSpec(farm, inputs.wakes, inputs.measured)
        path = "farm/work/fit-{key}.json"
        fit = graph.add(
            steps.fit_wakes, fitting, path, cost, ["wakes"], "Wake fit", old=old(old_fit)
        )
    model: _Model = (None, fit) if inputs.refits else (inputs.wakes[settings.wake.model], None)
    long = Cost(
        10 + (_WORK_A_PART + _work(inputs) * len(errors(sd_deg)[0])) / _WORK_A_MINUTE,
        cost.megabytes,
    )
    layout = _plan_layout(inputs, model, graph, long)
    parts = []
    for number in range(count):
        rows, name = slice(number, None, count), f"{number}.npz"
        at = winds.direction_deg[rows], winds.wind_m_s[rows]
        part = steps.SteerSpec(farm, *at, inputs.limits, sd_deg, *model, layout, inputs.given_deg)
        path = f"farm/work/{{key}}/{name}"
        stage = "Steering" if is_searched and number == count - 1 else None
        parts.append(
            graph.add(steps.steer, part, path, cost, ["wakes"], stage, old=old(old_table / name))
        )
    free_parts = None
    if is_searched and (rates := inputs.rates):
        smoothing = steps.SmoothSpec(
            farm, winds, parts, inputs.limits, rates, sd_deg, *model, layout
        )
        path, free_parts = "farm/work/{key}/smooth.npz", parts
        parts = [graph.add(steps.smooth, smoothing, path, long, ["wakes"], "Smoothing")]
    if _with_floris(inputs):
        ambient, yaw_loss = inputs.turbulence, inputs.wakes["jensen"].yaw_loss
        intensity = ambient if ambient.intensity.size > 1 else ambient.intensity.item()
        given = yaw_loss, inputs.shear_exponent, intensity, layout
        peer, path = steps.FlorisSpec(farm, winds, parts, *given), "farm/work/floris-{key}.json"
        check = graph.add(steps.check_by_floris, peer, path, cost, stage="FLORIS")
    spec = postprocess.PublishSpec(inputs, fit, parts, check, layout, free_parts)
    return graph.add(postprocess.publish, spec, summary_file("farm"), cost, ["wakes"], "Farm")


def _plan_layout(
    inputs: FarmInputs,
    model: _Model,
    graph: Graph,
    cost: Cost,
) -> Output[FoundLayout] | None:
    if not (inputs.room and (search := inputs.settings.layout_search)):
        return None
    ground = layout_steps.SearchInputs(inputs.farm, inputs.conditions, inputs.room, *model)
    starts = []
    longer = cost + Cost((search.moves or 0) * len(inputs.farm.names) / _TRIALS_A_MINUTE, 0)
    for number in range(search.starts):
        seed = (search.seed * _MOST_STARTS + number) % 2**32
        spec = layout_steps.StartSpec(ground, seed, search.moves)
        path = "farm/work/start-{key}.json"
        starts.append(graph.add(layout_steps.search_from_start, spec, path, longer, ["wakes"]))
    limits = inputs.limits if search.with_steering and inputs.limits.steered.any() else None
    choice = layout_steps.ChoiceSpec(ground, starts, limits, inputs.sd_deg)
    path = "farm/work/layout-{key}.json"
    return graph.add(layout_steps.choose_layout, choice, path, cost, ["wakes"], "Layout")


def _check(inputs: FarmInputs) -> dict[str, str]:
    return {"floris": version("floris")} if _with_floris(inputs) else {}


def _describe(inputs: FarmInputs) -> dict[str, object]:
    farm, winds, spacing = inputs.farm, inputs.conditions, inputs.farm.least_spacing_diameters
    free_gwh = winds.energy_gwh(farm.free_power_w(winds.direction_deg, winds.wind_m_s)).sum()
    factor, unit = prefixed(rated_w := farm.rated_power_w, "W")
    others = len(farm.names) - farm.counts.sum()
    return {
        "farm": f"{len(farm.names)} turbines, of which {inputs.limits.steered.sum()} may yaw"
        + (f" and {others} are off or a neighbour's" if others else ""),
        "wake model": inputs.settings.wake.model,
        "winds": f"{len(set(winds.direction_deg))} directions, {len(set(winds.wind_m_s))} speeds",
        "least spacing": f"{spacing:.3g} diameters" if spacing else "none",
        "mean wind": f"{inputs.mean_wind_m_s:.3g} m/s",
        "yield without wakes": f"{energy(free_gwh, 4)} a year, from {rated_w / factor:.4g} {unit}",
    } | {f"farm note {number}": note for number, note in enumerate(inputs.notes, start=1)}


STUDY = Study(_read, _plan, FarmSummary, summary_text, _check, _describe)
