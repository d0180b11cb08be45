"""The noise study's problem: evaluating sections, and holding them to the floors."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from meltemi.arrays import FloatArray
from meltemi.errors import InputError
from meltemi.geometry import parsec
from meltemi.noise.redesign import Case, UnusableSectionError, evaluate
from meltemi.rotor.viscous import Solver, neuralfoil
from meltemi.search.problem import Problem
from meltemi.studies.noise.results import Design, Figures
from meltemi.studies.noise.settings import Floors

_REMEDIES = {
    "low confidence": "choose an operating point further from stall or another noise.section, or "
    "lower noise.least_confidence",
}


@dataclass(frozen=True)
class Redesign:
    case: Case
    start: FloatArray  # the baseline's PARSEC parameters
    range: float
    objective: str
    floors: Floors

    @property
    def problem(self) -> Problem:
        reach = self.range * np.maximum(np.abs(self.start), 1e-3)
        return Problem(self.start - reach, self.start + reach, self.start)

    def baseline(self) -> Design:
        if (design := design_of(self.case, self.start)).status != "ok":
            remedy = _REMEDIES.get(design.status, "check noise.rpm, noise.pitch_deg and the wind")
            raise InputError(f"the baseline section fails ({design.status}); {remedy}")
        return design

    def judged(
        self, designs: Sequence[Figures], baseline: Figures
    ) -> tuple[FloatArray, FloatArray]:
        """The objectives, and the violations as (designs, floors). Both are NaN for a failure."""
        violations = [
            (ratio * getattr(baseline, name) - column(designs, name)) / abs(getattr(baseline, name))
            for name, ratio in self.floors.model_dump(exclude_none=True).items()
        ]
        costs = column(designs, self.objective)
        return costs, np.column_stack(violations or [0 * costs - 1])


def design_of(case: Case, section: FloatArray, solve: Solver = neuralfoil) -> Design:
    given = dict(zip(parsec.NAMES, section.tolist(), strict=True))
    try:
        evaluation = evaluate(case, section, solve)
    except UnusableSectionError as error:
        return Design(status=str(error), **given)
    if solve is not neuralfoil:
        given |= {"cases": evaluation.cases, "dropped": evaluation.dropped}
    return Design(status="ok", **evaluation.figures | given)


def column(designs: Sequence[Figures], name: str) -> FloatArray:
    return np.array([getattr(design, name) for design in designs])
