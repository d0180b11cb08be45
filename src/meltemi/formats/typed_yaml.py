"""YAML as people type it, in a settings file or after --set."""

import re
from collections.abc import Iterator
from typing import Any

from ruamel.yaml import YAML, YAMLError
from ruamel.yaml.events import CollectionEndEvent, CollectionStartEvent, MappingStartEvent

from meltemi.errors import InputError
from meltemi.formats.yaml_limits import refuse_excess

MOST_CHARACTERS = 100_000
_DECIMAL_COMMA = re.compile(r"(?<![\w.])[+-]?\d+,\d+(?![.\d])")


def parsed(text: str, source: str) -> Any:
    if len(text) > MOST_CHARACTERS:
        raise InputError(
            f"{source}: has over {MOST_CHARACTERS:,} characters; is it the right file?"
        )
    text = _without_tabs(text, source)
    try:
        refuse_excess(_events(text), source)
        _refuse_decimal_commas(text, source)
        return YAML(typ="safe", pure=True).load(text)  # YAML 1.2, in which 3e6 is a number
    # ruamel lets the last three through, for a bad tag, key or version.
    except (YAMLError, ValueError, TypeError, KeyError, AssertionError) as error:
        mark = getattr(error, "problem_mark", None)
        where = f"line {mark.line + 1}: " if mark else ""
        problem = getattr(error, "problem", None) or error
        raise InputError(
            f"{source}: {where}is not valid YAML ({problem}); "
            "write `key: value`, each key once, and indent a section's keys alike"
        ) from None


def _events(text: str) -> Iterator[Any]:
    return YAML(typ="safe", pure=True).parse(text)


def _without_tabs(text: str, source: str) -> str:
    indents = {found[0][0]: found for found in re.finditer(r"(?m)^[ \t]+(?=[^\s#])", text)}
    if len(indents) > 1:
        line = text.count("\n", 0, indents["\t"].start()) + 1
        raise InputError(
            f"{source}: line {line}: is indented with a tab, and other lines with spaces; use one"
        )
    return re.sub(
        r"(?m)^[ \t]+|(?<=[:,-])[ \t]+|(?<![ \t])[ \t]+(?=#|$)",
        lambda found: found[0].replace("\t", "  "),
        text,
    )


def _refuse_decimal_commas(text: str, source: str) -> None:
    """Between brackets a comma parts values, so [0,5, 2] would be three."""
    opened: list[Any] = []
    for event in _events(text):
        if isinstance(event, CollectionStartEvent):
            opened.append(event)
        elif isinstance(event, CollectionEndEvent) and (first := opened.pop()).flow_style:
            inside = text[first.end_mark.index : event.start_mark.index]
            # Less what is nested, quoted or a remark.
            own = re.sub(r"""(?s)[\[{].*[\]}]|"[^"]*"|'[^']*'|#[^\n]*""", "_", inside)
            is_spaced = isinstance(first, MappingStartEvent) or re.search(r"[,;]\s", own)
            if is_spaced and (found := _DECIMAL_COMMA.search(own)):
                raise InputError(
                    f"{source}: line {first.start_mark.line + 1}: {found[0]} could be one number "
                    "or two; write a decimal point, or a space after the comma"
                )
