"""Evaluating sections for a search, and holding them to the floors."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from meltemi.arrays import FloatArray
from meltemi.errors import InputError
from meltemi.geometry import parsec
from meltemi.noise.redesign import Case, Evaluation, UnusableSectionError, evaluate
from meltemi.rotor.viscous import Solver, neuralfoil
from meltemi.studies.noise.inputs import Study
from meltemi.studies.noise.settings import Floors

Row = dict[str, Any]  # `status`, the parameters, and the figures if it is ok
_REMEDIES = {
    "low confidence": "choose an operating point further from stall or another noise.section, or "
    "lower noise.least_confidence",
}


def baseline_of(study: Study) -> Evaluation:
    try:
        return evaluate(study.case, study.problem.start, neuralfoil)
    except UnusableSectionError as error:
        remedy = _REMEDIES.get(str(error), "check noise.rpm, noise.pitch_deg and the wind")
        raise InputError(f"the baseline section fails ({error}); {remedy}") from None


def row_of(case: Case, section: FloatArray, solve: Solver = neuralfoil) -> Row:
    parameters = dict(zip(parsec.NAMES, section.tolist(), strict=True))
    try:
        found = evaluate(case, section, solve)
    except UnusableSectionError as error:
        return {"status": str(error)} | parameters
    counts = {} if solve is neuralfoil else {"cases": found.cases, "dropped": found.dropped}
    return {"status": "ok"} | found.figures | counts | parameters


def section_of(row: Row) -> FloatArray:
    return np.array([row[name] for name in parsec.NAMES])


def column(rows: Sequence[Row], name: str) -> FloatArray:
    return np.array([row.get(name, np.nan) for row in rows])


def shortfalls(rows: Sequence[Row], baseline: Mapping[str, float], floors: Floors) -> FloatArray:
    """(rows, floors): positive below a floor, and NaN for a failure."""
    found = [
        (ratio * baseline[name] - column(rows, name)) / abs(baseline[name])
        for name, ratio in floors.model_dump(exclude_none=True).items()
    ]
    return np.column_stack(found or [0 * column(rows, "cl") - 1])


@dataclass
class Ledger:
    """Every design that a search has evaluated."""

    case: Case
    rows: list[Row] = field(default_factory=list)

    def add(self, sections: FloatArray) -> list[Row]:
        self.rows += (new := [row_of(self.case, section) for section in sections])
        return new
