"""A search's history on disk: a folder per design, with its proposal and then its outcome."""

from contextlib import suppress
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from meltemi.files import read_json, write_json
from meltemi.search.history import History, Outcome, Proposal

_PACK = 100  # designs


def strategy_file(search: Path) -> Path:
    return search / "strategy.json"


def proposal_file(search: Path, number: int | str) -> Path:
    return search / "designs" / str(number) / "proposal.json"


def outcome_file(search: Path, number: int | str) -> Path:
    return search / "designs" / str(number) / "outcome.json"


def write_proposal(path: Path, proposal: Proposal) -> None:
    write_json(path, asdict(proposal) | {"design": proposal.design.tolist()})


def read_proposal(path: Path) -> Proposal:
    return _proposal(read_json(path))


def _proposal(stored: dict[str, Any]) -> Proposal:
    return Proposal(np.array(stored["design"]), stored["notes"], stored["base"])


def write_outcome(path: Path, outcome: Outcome, details: dict[str, Any]) -> None:
    """`details` is whatever else the evaluation found; the search does not look at it."""
    write_json(path, asdict(outcome) | {"details": details})


def read_outcome(path: Path) -> tuple[Outcome, dict[str, Any]]:
    stored = read_json(path)
    details = stored.pop("details")
    return Outcome(**stored), details


def read_history(search: Path, proposals: int, outcomes: int) -> History:
    """The first so many proposals and outcomes, whatever else has been finished meanwhile."""
    packs = range(0, outcomes - _PACK + 1, _PACK)
    packed = [design for first in packs for design in _pack(search, first)]
    return History(
        [_proposal(proposal) for proposal, _ in packed]
        + [read_proposal(proposal_file(search, at)) for at in range(len(packed), proposals)],
        [Outcome(**outcome) for _, outcome in packed]
        + [read_outcome(outcome_file(search, at))[0] for at in range(len(packed), outcomes)],
    )


def _pack(search: Path, first: int) -> list[Any]:
    """A copy of a hundred designs in one file, so that no proposal opens thousands."""
    path = search / "packs" / f"{first}.json"
    if path.exists():
        return read_json(path)
    designs = []
    for number in range(first, first + _PACK):
        outcome = read_outcome(outcome_file(search, number))[0]
        designs.append([read_json(proposal_file(search, number)), asdict(outcome)])
    with suppress(PermissionError):  # whoever only reads a study does without
        write_json(path, designs)
    return designs
