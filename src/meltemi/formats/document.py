"""Other programs' YAML documents, and finding checked values in them by their keys."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any, NoReturn

import numpy as np
import yaml

from meltemi.arrays import FloatArray
from meltemi.errors import InputError
from meltemi.formats.table import NO_DATA
from meltemi.formats.text import read_text
from meltemi.formats.yaml_limits import refuse_excess

# ruamel, which reads our settings, would take seconds over a turbine's file.
_LOADER: Any = getattr(yaml, "CSafeLoader", yaml.SafeLoader)


@dataclass(frozen=True)
class Entry:
    """A part of a document. One that is absent is false, and is refused once its value is asked."""

    path: Path
    keys: str
    node: yaml.Node | None
    line: int

    def __bool__(self) -> bool:
        return self.node is not None and self.node.tag != "tag:yaml.org,2002:null"

    def __getitem__(self, dotted: str) -> "Entry":
        key, _, rest = dotted.partition(".")
        pairs = self.node.value if isinstance(self.node, yaml.MappingNode) else []
        found = [value for name, value in pairs if name.value == key]
        inner = self._inner(f"{self.keys}.{key}".lstrip("."), found[0] if found else None)
        if len(found) > 1:
            inner.refuse("is given twice; keep one")
        return inner[rest] if rest else inner

    @property
    def is_list(self) -> bool:
        return isinstance(self.node, yaml.SequenceNode)

    def names(self) -> list[str]:
        return [name.value for name, _ in self._value(yaml.MappingNode, "a map")]

    def refuse(self, complaint: str) -> NoReturn:
        raise InputError(f"{self.path}: line {self.line}: {self.keys} {complaint}")

    def items(self) -> list["Entry"]:
        nodes = self._value(yaml.SequenceNode, "a list")
        if not nodes:
            self.refuse("is empty; fill it in")
        return [self._inner(f"{self.keys}[{at}]", node) for at, node in enumerate(nodes)]

    def text(self) -> str:
        return str(self._value(yaml.ScalarNode, "a single value"))

    def number(self, default: float | None = None) -> float:
        if not self and default is not None:
            return default
        try:
            value = float(self.text())
        except ValueError:
            value = np.nan
        if not abs(value) < NO_DATA:
            self.refuse(f"is {self.text()[:40]!r}, which is not a number; correct it")
        return value

    def numbers(self) -> FloatArray:
        return np.array([each.number() for each in self.items()])

    def _value(self, kind: type, wanted: str) -> Any:
        if not self or not isinstance(self.node, kind):
            self.refuse(f"must be {wanted}" if self else f"is missing; give {wanted}")
        return self.node.value  # type: ignore[attr-defined]

    def _inner(self, keys: str, node: yaml.Node | None) -> "Entry":
        if isinstance(node, yaml.ScalarNode) and node.tag == "!include":
            if node.value.endswith(".nc"):
                raise InputError(f"{self.path}: {keys} is in NetCDF, which is not read; give YAML")
            return read_document(self.path.parent / node.value, keys)
        return Entry(self.path, keys, node, node.start_mark.line + 1 if node else self.line)


def read_document(path: Path, keys: str = "") -> Entry:
    text = read_text(path)
    try:
        refuse_excess(yaml.parse(text, _LOADER), str(path))
        return Entry(path, keys, yaml.compose(text, _LOADER), 1)
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        where = f"line {mark.line + 1}: " if mark else ""
        problem = getattr(error, "problem", None) or " ".join(str(error).split())
        raise InputError(f"{path}: {where}is not valid YAML ({problem}); correct it") from None
