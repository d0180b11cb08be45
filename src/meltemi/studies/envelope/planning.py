"""From an envelope's settings to the jobs of its search."""

from dataclasses import dataclass, replace

import numpy as np

from meltemi.errors import InputError
from meltemi.geometry.profile import rotor_radius_m
from meltemi.search.problem import nearest_allowed
from meltemi.studies.blade.airfoils import add_polars
from meltemi.studies.blade.inputs import BladeInputs
from meltemi.studies.envelope import steps
from meltemi.studies.envelope.designs import Origin, Task
from meltemi.studies.envelope.rotors import Blades, Point, UniformDisc
from meltemi.studies.envelope.settings import Envelope
from meltemi.studies.envelope.space import Room, RotorVariables, Space
from meltemi.studies.search import SearchSteps, add_search, watched
from meltemi.studies.shroud.inputs import ShroudInputs, conditions_of, flow_case
from meltemi.studies.shroud.mass import mass_kg
from meltemi.studies.shroud.results import Selection
from meltemi.studies.shroud.settings import Search
from meltemi.studies.turbine.cavitation import water_of
from meltemi.studies.turbine.siting import Siting
from meltemi.workflow.cluster import Cost
from meltemi.workflow.graph import Graph
from meltemi.workflow.jobs import Output

_STEPS = SearchSteps(steps.start, steps.propose, steps.evaluate, steps.KEPT)
_OF_THE_FLOW = "max_axial_force_n", "min_chord_m", "min_cavitation_margin_pa"
_USUAL_CP = 0.6  # on the frontal area, for finding where rated power begins


@dataclass(frozen=True)
class Companions:
    """What the other sections bring to the search."""

    blade: BladeInputs | None = None
    siting: Siting | None = None  # for the objective `yield`


def room_of(inputs: ShroudInputs) -> Room:
    settings = inputs.settings
    assert settings.envelope and settings.disc
    return Room(
        settings.envelope.model_copy(update={"front": None}),  # so that adding one keeps the search
        settings.lattice,
        settings.material,
        inputs.profile_m,
        settings.disc.thickness_ratio,
        inputs.body,
        inputs.channel_radius_m,
        is_reduced=bool(settings.searched and settings.searched.method != "gradient"),
    )


def add_envelope_search(
    inputs: ShroudInputs, graph: Graph, title: str
) -> tuple[Output[Selection], tuple[Output[Selection], ...]]:
    """Gives the best design, and those of any front."""
    settings, room, asked = inputs.settings, room_of(inputs), inputs.settings.searched
    others = inputs.companions
    assert asked and settings.envelope and settings.disc and others
    rotor: Blades | UniformDisc = UniformDisc(
        settings.disc.thrust_coefficient, settings.disc.bounds
    )
    if blade := others.blade:
        polar, body = add_polars(graph, blade.polars, blade.settings), inputs.body
        hub_m = blade.settings.hub_ratio * rotor_radius_m(inputs.profile_m)
        hub_m = max(hub_m, body.radius_at_rotor_m if body else 0.0)
        least_m = room.envelope.min_chord_m or 0.02 * room.envelope.radius_m
        rotor = Blades(
            blade.settings, blade.outlines, polar, hub_m, room.envelope.radius_m, least_m
        )
    has_gradients, sizes = asked.method == "gradient", inputs.sizes(settings.mesh)
    case = flow_case(settings, "builtin", final=has_gradients)
    water = water_of(
        settings.fluid_name, case.conditions, settings.depth_m or room.envelope.radius_m
    )
    points = (*_weighted_points(inputs, others.siting), *_margin_points(room.envelope))
    task = Task(room, rotor, points, case, sizes, has_gradients, water)
    best = _add_search(graph, task, asked, settings.objective, title, len(points))
    if (front := settings.envelope.front) is None:
        return best, ()
    shorter = asked.model_copy(
        update={"budget": front.budget, "window": asked.window or (1 if has_gradients else None)}
    )
    return best, tuple(
        _add_search(
            graph,
            replace(task, origin=Origin(best, front.against, share)),
            shorter,
            settings.objective,
            f"Front at {share:g}",
            # The searches share the workers among them.
            max(graph.workers // len(front.shares), 1),
        )
        for share in sorted({*front.shares}, reverse=True)
    )


def _add_search(
    graph: Graph, task: Task, asked: Search, objective: str, title: str, cores: int
) -> Output[Selection]:
    each, cores = (
        task.case.cost(task.sizes),
        min(cores, len(task.points)) if task.has_gradients else 1,
    )
    designs = add_search(
        graph,
        "shroud",
        _STEPS,
        task,
        asked,
        Cost(each.minutes + len(task.points), each.megabytes * cores),
        [*task.case.numerics, *(["blades"] if isinstance(task.rotor, Blades) else [])],
        in_process=True,
        cores_per_design=cores,
    )
    return graph.add(
        steps.select,
        steps.SelectSpec(task, designs, objective),
        designs.folder / f"after-{designs.budget}/selection.json",
        each,
        stage=title,
        watched=watched(designs, objective, -1),
    )


def _margin_points(envelope: Envelope) -> list[Point]:
    if (margin := envelope.margin) is None:
        return []
    return [
        Point("lower Reynolds number", reynolds=margin.reynolds_factor, nears_stall=True),
        Point("slower", speed=1 - margin.rotor_speed, nears_stall=True),
        Point("narrower gap", gap=1 - margin.tip_gap, nears_stall=True),
        Point("faster", speed=1 + margin.rotor_speed),
        Point("wider gap", gap=1 + margin.tip_gap),
    ]


def _weighted_points(inputs: ShroudInputs, siting: Siting | None) -> list[Point]:
    """For the yield: the shroud's own speed, and the two between which most of the energy comes.
    Each is weighted by the energy near it, up to rated power."""
    if siting is None:
        return [Point("design", 1.0)]
    settings, year, control = inputs.settings, siting.year, siting.control
    assert settings.envelope
    per_cube_w = settings.density_kg_m3 / 2 * np.pi * settings.envelope.radius_m**2 * _USUAL_CP
    order = np.argsort(year.speed_m_s)
    speed_m_s, hours = year.speed_m_s[order], year.hours[order]
    counts = (speed_m_s >= (control.cut_in_m_s or siting.usual_cut_in_m_s)) & (
        control.efficiency * per_cube_w * speed_m_s**3 <= (control.rated_power_w or np.inf)
    )
    if not (energy := counts * hours * speed_m_s**3).any():
        raise InputError(
            "shroud.objective is yield, but the site has no hours between the cut-in and rated "
            "power; check turbine.site and turbine.control"
        )
    ends_m_s = speed_m_s[np.searchsorted(np.cumsum(energy) / energy.sum(), [0.1, 0.9])]
    factors = np.unique(np.r_[1.0, (ends_m_s / settings.wind_speed_m_s).round(2)])
    logs = np.log(np.maximum(speed_m_s, 1e-3) / settings.wind_speed_m_s)
    weights = [energy @ np.interp(logs, np.log(factors), unit) for unit in np.eye(len(factors))]
    points = [
        Point(
            f"{factor:g} times the speed",
            max(round(weight / energy.sum(), 3), 0.01),
            reynolds=factor,
        )
        for factor, weight in zip(factors.tolist(), weights, strict=True)
    ]
    return sorted(points, key=lambda point: point.reynolds != 1)


def refuse_if_empty(inputs: ShroudInputs) -> None:
    """The search can mend a start that breaks a limit, but not one that is out of all reach."""
    room, none = room_of(inputs), np.zeros(0)
    frontal_n = (
        conditions_of(inputs.settings).dynamic_pressure_pa * np.pi * room.envelope.radius_m**2
    )
    if (room.envelope.max_axial_force_n or np.inf) < 0.2 * frontal_n:
        raise InputError(
            "shroud.envelope.max_axial_force_n is out of reach: a turbine of this size bears "
            f"about {frontal_n:.3g} N at the design point; raise it, or make the envelope smaller"
        )
    space = Space(room, RotorVariables([], none, none, none), inputs.profile_m)
    assert inputs.settings.disc
    start = np.r_[np.zeros(len(space.morph.names)), inputs.settings.disc.tip_clearance_ratio]
    problem = space.problem(start)
    if nearest_allowed(problem, problem.to_unit(start)) is None:
        given = room.envelope.model_dump(exclude_none=True, exclude_defaults=True)
        keys = [key for key in given if key.startswith("m") and key not in _OF_THE_FLOW]
        raise InputError(
            "no shape near the starting duct meets shroud.envelope "
            f"({', '.join(keys) or 'its size'}); loosen that, or start from a duct that is nearer "
            f"to it. This one weighs {mass_kg(inputs.profile_m, room.material):.3g} kg"
        )
