"""The errors that a user sees as a message, with no traceback."""

from collections.abc import Iterable
from difflib import get_close_matches
from pathlib import Path

FAILURE_MARK = "meltemi: "  # before such a message, in the terminal and in a job's log


class InputError(Exception):
    """Bad input. The message names the file, line or key, and the remedy. Exit status 2."""


class RunError(Exception):
    """Good input, but the work could not be finished. Exit status 1."""


class DamageError(RunError):
    """A file that meltemi wrote is gone, or cannot be read."""

    def __init__(self, path: Path) -> None:
        super().__init__(
            f"{path.absolute()} is missing or damaged; repeat the run's command to make it again"
        )


def exit_status(error: InputError | RunError) -> int:
    return 2 if isinstance(error, InputError) else 1


def nearest(word: str, choices: Iterable[str]) -> str:
    """The remedy for a word that is not among the choices."""
    known = list(choices)
    if close := get_close_matches(word.lower(), known, n=1, cutoff=0.5):
        return f"did you mean {close[0]}?"
    return f"choose from {', '.join(known)}" if len(known) <= 30 else "check its spelling"
