"""YAML as people type it, in a settings file or after --set."""

import re
from collections.abc import Iterator
from typing import Any

from ruamel.yaml import YAML, YAMLError
from ruamel.yaml.constructor import SafeConstructor
from ruamel.yaml.events import CollectionEndEvent, CollectionStartEvent, MappingStartEvent

from meltemi.errors import InputError
from meltemi.formats.yaml_limits import refuse_excess

MOST_CHARACTERS = 100_000
_DECIMAL_COMMA = re.compile(r"(?<![\w.])[+-]?\d+,\d+(?![.\d])")


class _Whole(int):
    spelling: str


class _Real(float):
    spelling: str


class _Constructor(SafeConstructor):
    """Its numbers remember how they were typed, for where 007 or 3.10 is meant as text."""

    def number(self, node: Any) -> Any:
        number: _Whole | _Real
        if str(node.tag).endswith("int"):
            number = _Whole(self.construct_yaml_int(node))
        else:
            number = _Real(self.construct_yaml_float(node))
        number.spelling = node.value
        return number


for _kind in ("int", "float"):
    _Constructor.add_constructor(f"tag:yaml.org,2002:{_kind}", _Constructor.number)


def as_text(value: Any) -> Any:
    """A number as it was typed; anything else as it is."""
    return getattr(value, "spelling", str(value) if type(value) in (int, float) else value)


def parsed(text: str, source: str) -> Any:
    if len(text) > MOST_CHARACTERS:
        raise InputError(
            f"{source}: has over {MOST_CHARACTERS:,} characters; is it the right file?"
        )
    text = _without_tabs(text, source)
    try:
        refuse_excess(_events(text), source)
        _refuse_decimal_commas(text, source)
        reader = YAML(typ="safe", pure=True)  # YAML 1.2, in which 3e6 is a number
        reader.Constructor = _Constructor
        return reader.load(text)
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
