"""The one settings loader: a YAML file and overrides in, checked settings out."""

import re
import sys
from collections.abc import Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Any

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from meltemi.errors import InputError
from meltemi.formats.section import FromCommandLine
from meltemi.formats.text import read_text
from meltemi.formats.typed_yaml import parsed
from meltemi.formats.units import note_odd_density
from meltemi.notes import note
from meltemi.studies.registry import Settings
from meltemi.studies.rotor.settings import RotorSettings
from meltemi.studies.shroud.settings import ShroudSettings

_MOST_MESSAGES = 20
# The keys of the section `shroud` that only a whole study uses.
NOT_FOR_ONE_FLOW = "bounds_m depth_m lattice limits material remesh search shape verify"


def load_settings(path: Path, assignments: Sequence[str] = ()) -> Settings:
    """The settings of a file, after assignments such as `shroud.search.budget=10`."""
    return unresolved_settings(path, assignments).resolved()


def unresolved_settings(source: Path | dict[str, Any], assignments: Sequence[str] = ()) -> Settings:
    """The settings of a file or of its sections, for a run that resolves them after its set-up."""
    if isinstance(source, dict):
        return _checked(source, None, assignments)
    return _checked(parsed(read_text(source), str(source)), source, assignments)


def shroud_from_options(options: dict[str, Any], assignments: Sequence[str]) -> ShroudSettings:
    """The shroud's settings for a command that has no settings file."""
    shroud = _checked({"shroud": options}, None, assignments).shroud
    assert shroud is not None
    note_odd_density(shroud.density_kg_m3)
    return shroud.resolved()


def shroud_of_command(
    source: str, options: Mapping[str, str | None], assignments: Sequence[str]
) -> ShroudSettings:
    """The shroud's settings for `meltemi flow`, whose `source` is a profile or a settings file."""
    for assignment in assignments:
        key = assignment.partition("=")[0].strip()
        section, name, *_ = f"{key.lower()}.".split(".")
        if section != "shroud" or name in NOT_FOR_ONE_FLOW.split():
            note(f"--set {key} has no effect on one flow.")
    given = {key: value for key, value in options.items() if value is not None}
    if Path(source).suffix.lower() not in (".yaml", ".yml"):
        return shroud_from_options({"profile": source, "mesh": "standard"} | given, assignments)
    chosen = [f"shroud.{key}={value}" for key, value in given.items()]
    shroud = unresolved_settings(Path(source), [*chosen, *assignments]).shroud
    if shroud is None:
        raise InputError(f"{source}: has no shroud section; add one, or give a profile's table")
    note_odd_density(shroud.density_kg_m3)
    return shroud.model_copy(update={"mesh": shroud.mesh or "standard"}).resolved()


def rotor_from_options(options: Mapping[str, tuple[str, Any]]) -> RotorSettings:
    """The rotor's settings for a command, from each flag's key and value."""
    given = {key: value for key, value in options.values() if value is not None}
    try:
        rotor = _checked({"rotor": given}, None).rotor
    except InputError as error:
        flags = {f"rotor.{key}": flag for flag, (key, _) in options.items()}
        message = re.sub(r"rotor\.\w+", lambda key: flags.get(key[0], key[0]), str(error))
        raise InputError(message) from None
    assert rotor is not None
    note_odd_density(rotor.density_kg_m3)
    return rotor


def _checked(given: Any, path: Path | None, assignments: Sequence[str] = ()) -> Settings:
    if not isinstance(given := given or {}, dict):
        raise InputError(f"{path}: must hold sections such as `shroud: {{}}`, one to a line")
    assigned = [_assign(given, assignment) for assignment in assignments]
    try:
        return Settings.model_validate(given, context=path and path.absolute().parent)
    except ValidationError as error:
        raise InputError(
            "\n".join(_message(each, path, assigned) for each in error.errors()[:_MOST_MESSAGES])
        ) from None


def _assign(given: dict[str, Any], assignment: str) -> str:
    key, equals, text = (part.strip() for part in assignment.partition("="))
    if not (key and equals):
        raise InputError(f"--set {assignment}: write it as key=value, like shroud.search.budget=10")
    *sections, last = key.split(".")
    for depth, name in enumerate(sections, start=1):
        name = _spelling(name, given)
        if isinstance(inner := given.get(name), str | list):
            _tell_of_replacing(key, ".".join(sections[:depth]), f"{inner!r:.60}")
        given[name] = dict(inner) if isinstance(inner, dict) else {}  # a copy, if it is an alias
        given = given[name]
    given[_spelling(last, given)] = _marked(parsed(text, f"--set {key}"))
    return key


@cache  # a sweep loads the file for each value
def _tell_of_replacing(key: str, section: str, former: str) -> None:
    """Prints the note at once: a run's jobs get only the settings as they are afterwards."""
    print(
        f"Note: --set {key} replaces the whole of {section}, which was {former}. Its other keys "
        "take their defaults.",
        file=sys.stderr,
    )


def _spelling(key: str, given: dict[Any, Any]) -> Any:
    return (
        key if key in given else next((at for at in given if str(at).lower() == key.lower()), key)
    )


def _marked(value: Any) -> Any:
    if isinstance(value, list):
        return [*map(_marked, value)]
    if isinstance(value, dict):
        return {key: _marked(inner) for key, inner in value.items()}
    return FromCommandLine(value) if isinstance(value, str) else value


def _message(error: ErrorDetails, path: Path | None, assigned: list[str]) -> str:
    parts = [str(part) for part in error["loc"] if not str(part).startswith("(")]
    if error["type"] == "refusal":
        parts.append(error["ctx"]["key"])
        complaint = error["msg"]
    elif error["type"] == "model_type":
        complaint = f"is {error['input']!r:.60}, but is a section; put its keys below it, indented"
    elif error["type"] == "missing":
        is_item = isinstance(error["loc"][-1], int)
        complaint = "is missing; " + ("the list is too short" if is_item else "give it")
    else:
        wanted = re.sub(r"^(Value error, |Input |Tuple )", "", error["msg"])
        wanted = re.sub(
            r"valid tuple", "list", re.sub(r", unable to .*| after validation", "", wanted)
        )
        complaint = f"is {error['input']!r:.60}, but {wanted}" if parts else wanted
    key = ".".join(parts)
    from_set = any(f"{a}.".startswith(f"{key}.") or key.startswith(f"{a}.") for a in assigned)
    source = "--set:" if from_set else f"{path}:" if path else ""
    return " ".join(filter(None, [source, key, complaint]))
