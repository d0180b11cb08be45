"""A search's history on disk: a folder per design, with its proposal and then its outcome."""

from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from meltemi.files import read_json, write_json
from meltemi.search.history import History, Outcome, Proposal


def proposal_file(search: Path, number: int | str) -> Path:
    return search / "designs" / str(number) / "proposal.json"


def outcome_file(search: Path, number: int | str) -> Path:
    return search / "designs" / str(number) / "outcome.json"


def write_proposal(path: Path, proposal: Proposal) -> None:
    write_json(path, {"design": proposal.design.tolist(), "notes": proposal.notes})


def read_proposal(path: Path) -> Proposal:
    stored = read_json(path)
    return Proposal(np.array(stored["design"]), stored["notes"])


def write_outcome(path: Path, outcome: Outcome, details: dict[str, Any]) -> None:
    """`details` is whatever else the evaluation found; the search does not look at it."""
    write_json(path, asdict(outcome) | {"details": details})


def read_outcome(path: Path) -> tuple[Outcome, dict[str, Any]]:
    stored = read_json(path)
    details = stored.pop("details")
    return Outcome(**stored), details


def read_history(search: Path, proposals: int, outcomes: int) -> History:
    """The first so many proposals and outcomes, whatever else has been finished meanwhile."""
    return History(
        [read_proposal(proposal_file(search, number)) for number in range(proposals)],
        [read_outcome(outcome_file(search, number))[0] for number in range(outcomes)],
    )
