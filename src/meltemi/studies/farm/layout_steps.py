"""The layout search's steps: each start, and then the choice among them."""

import time
from dataclasses import dataclass
from pathlib import Path

from meltemi.arrays import FloatArray
from meltemi.farm import layout_search
from meltemi.farm.layout_search import LayoutProblem
from meltemi.farm.plant import Farm
from meltemi.farm.rose import Conditions
from meltemi.farm.steering import YawLimits
from meltemi.farm.wakes.site import WakeModel
from meltemi.studies.farm.layout_inputs import Room
from meltemi.studies.farm.results import FoundLayout, JointGains, WakeFit
from meltemi.studies.farm.steps import wake_of
from meltemi.workflow.jobs import Output, Rule, step
from meltemi.workflow.records import Record


@dataclass(frozen=True)
class SearchInputs:
    """What every step of one layout search has in common."""

    farm: Farm
    conditions: Conditions
    room: Room
    wake: WakeModel | None
    fit: Output[WakeFit] | None  # in place of the wake

    def problem(self) -> LayoutProblem:
        wake, room = wake_of(self.wake, self.fit), self.room
        return LayoutProblem(self.farm, wake, self.conditions, room.boundary, room.spacing_m)


@dataclass(frozen=True)
class StartSpec:
    ground: SearchInputs
    seed: int
    moves: int | None


class Start(Record):
    places_m: FloatArray
    aep_gwh: float
    seconds: float


@dataclass(frozen=True)
class ChoiceSpec:
    ground: SearchInputs
    starts: list[Output[Start]]
    limits: YawLimits | None  # with them, the best start is moved for its steered yield
    sd_deg: float


@step(Rule("farm_layout_start"), StartSpec)
def search_from_start(spec: StartSpec, _: Path) -> Start:
    began, problem = time.process_time(), spec.ground.problem()
    places_m = layout_search.searched(problem, spec.ground.room.start_m, spec.seed, spec.moves)
    aep_gwh = problem.yield_gwh(places_m)
    return Start(places_m=places_m, aep_gwh=aep_gwh, seconds=time.process_time() - began)


@step(Rule("farm_layout", threads=8), ChoiceSpec)
def choose_layout(spec: ChoiceSpec, _: Path) -> FoundLayout:
    began, problem = time.process_time(), spec.ground.problem()
    starts, joint = [each.read(Start) for each in spec.starts], None
    best_m = max(starts, key=lambda start: start.aep_gwh).places_m
    best_m = max(spec.ground.room.start_m, best_m, key=problem.yield_gwh)
    if spec.limits:
        given_m, steering = problem.farm.places_m, (spec.limits, spec.sd_deg)
        alone_gwh, given_gwh = problem.yield_gwh(best_m), problem.yield_gwh(given_m)
        gain_gwh = layout_search.steering_gain(problem, problem.few_winds(), given_m, *steering)[0]
        best_m, (in_turn_gwh, together_gwh) = layout_search.with_steering(
            problem, best_m, *steering
        )
        joint = JointGains(
            steering_alone_aep_gwh=given_gwh + gain_gwh,
            layout_alone_aep_gwh=alone_gwh,
            in_turn_aep_gwh=in_turn_gwh,
            together_aep_gwh=together_gwh,
        )
    return FoundLayout(
        places_m=best_m,
        starts_aep_gwh=[start.aep_gwh for start in starts],
        joint=joint,
        seconds=sum(start.seconds for start in starts) + time.process_time() - began,
    )
