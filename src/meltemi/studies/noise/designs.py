"""The noise study's problem: its variables, their evaluation, and the constraints on them."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from functools import cached_property

import numpy as np

from meltemi.arrays import FloatArray
from meltemi.errors import InputError
from meltemi.geometry import parsec
from meltemi.noise.boundary_layer import attached_deg
from meltemi.noise.planform import UNCHANGED
from meltemi.noise.redesign import Case, UnusableSectionError, evaluate
from meltemi.rotor.viscous import Solver, neuralfoil
from meltemi.search.problem import Problem
from meltemi.studies.noise.results import Design, Figures, Reshaped
from meltemi.studies.noise.settings import AngleLimit, Floors, Planform

_REMEDIES = {
    "low confidence": "choose an operating point further from stall or another noise.section, or "
    "lower noise.least_confidence",
}
_ANGLE_SCALE_DEG = 10.0  # makes an excess of angle comparable with a relative loss of lift


@dataclass(frozen=True)
class Redesign:
    case: Case
    start: FloatArray  # the baseline's PARSEC parameters
    range: float
    objective: str
    floors: Floors
    planform: Planform | None = None
    angle_limit: AngleLimit = None

    @cached_property
    def _reaches(self) -> dict[str, float]:
        """How far each variable may move from the baseline's."""
        reaches = by_name(self.range * np.maximum(np.abs(self.start), 1e-3))
        if self.planform:
            reaches |= dict.fromkeys(("twist_mid_deg", "twist_tip_deg"), self.planform.twist_deg)
            reaches |= dict.fromkeys(("chord_mid_ratio", "chord_tip_ratio"), self.planform.chord)
        return {name: reach for name, reach in reaches.items() if reach}

    @property
    def names(self) -> list[str]:
        """Of the variables: the section's, and then those of the planform that are free."""
        return list(self._reaches)

    @property
    def problem(self) -> Problem:
        baseline = by_name(self.start) | asdict(UNCHANGED)
        start, reach = np.transpose([(baseline[name], far) for name, far in self._reaches.items()])
        return Problem(start - reach, start + reach, start)

    @property
    def further_limited(self) -> list[str]:
        """The figures that the constraints need, beside the reference station's and the shape's."""
        limits = {"power_w": self.floors.power, "angle_excess_deg": self.angle_limit}
        return [name for name, limit in limits.items() if limit]

    @cached_property
    def _most_deg(self) -> FloatArray | float | None:
        """The greatest angle from zero lift that each strip may have."""
        if not isinstance(self.angle_limit, str):
            return self.angle_limit
        strips = evaluate(self.case, self.start, neuralfoil).radiators.strips
        return np.maximum(strips.alpha_deg, attached_deg(self.case.tripped))

    def design(self, variables: FloatArray) -> Design:
        named = dict(zip(self.names, variables.tolist(), strict=True))
        return design_of(self.case, named, most_deg=self._most_deg)

    def variables_of(self, designs: Sequence[Design]) -> FloatArray:
        return np.column_stack([column(designs, name) for name in self.names])

    def baseline(self) -> Design:
        if (status := design_of(self.case, by_name(self.start)).status) != "ok":
            remedy = _REMEDIES.get(status, "check noise.rpm, noise.pitch_deg and the wind")
            raise InputError(f"the baseline section fails ({status}); {remedy}")
        return self.design(self.problem.start)

    def judged(
        self, designs: Sequence[Reshaped], baseline: Figures
    ) -> tuple[FloatArray, FloatArray]:
        """The objectives, and the violations as (designs, constraints); NaN for a failure."""
        violations = []
        for name, floor in self.floors.model_dump(exclude_none=True).items():
            figure = "power_w" if name == "power" else name
            old, values = getattr(baseline, figure), [column(designs, figure)]
            if name == "thickness":  # a narrower chord must not thin the blade
                chords = (each for each in self.names if each.startswith("chord"))
                values += [values[0] * column(designs, chord) for chord in chords]
            violations += [(floor * old - new) / abs(old) for new in values]
        if self.angle_limit:
            violations.append(column(designs, "angle_excess_deg") / _ANGLE_SCALE_DEG)
        costs = column(designs, self.objective)
        return costs, np.column_stack(violations or [0 * costs - 1])


def design_of(
    case: Case,
    variables: Mapping[str, float],
    solve: Solver = neuralfoil,
    most_deg: FloatArray | float | None = None,
) -> Design:
    """Evaluates a design. `most_deg` is the limit on each strip's angle from zero lift."""
    shape = Design.model_validate({"status": "ok", **variables})
    try:
        evaluation = evaluate(case, shape.section, solve, shape.planform)
    except UnusableSectionError as error:
        return shape.model_copy(update={"status": str(error)})
    figures = dict(evaluation.figures)
    if most_deg is not None:
        figures["angle_excess_deg"] = np.max(evaluation.radiators.strips.alpha_deg - most_deg)
    if solve is not neuralfoil:
        figures |= {"cases": evaluation.cases, "dropped": evaluation.dropped}
    return Design(**shape.given() | figures)


def by_name(section: FloatArray) -> dict[str, float]:
    return dict(zip(parsec.NAMES, section.tolist(), strict=True))


def column(designs: Sequence[Figures], name: str) -> FloatArray:
    return np.array([getattr(design, name) for design in designs])
