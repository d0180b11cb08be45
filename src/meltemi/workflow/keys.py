"""A spec's key: a hash of all in it that can change an answer.

A field at its default is left out, so a new setting leaves old keys as they are. So is a field
declared with `compare=False`, such as a time-out.
"""

import json
from collections.abc import Iterator, Mapping
from dataclasses import MISSING, fields, is_dataclass
from hashlib import sha256
from typing import Any

import numpy as np
from pydantic import BaseModel


def key_of(*values: object) -> str:
    return sha256(json.dumps(_canonical(values)).encode()).hexdigest()[:12]


def records_in(value: object) -> Iterator[Any]:
    """Every dataclass in a spec, the spec itself first."""
    if is_dataclass(value):
        yield value
        value = [getattr(value, field.name) for field in fields(value) if field.compare]
    if isinstance(value, Mapping | list | tuple):
        for inner in value.values() if isinstance(value, Mapping) else value:
            yield from records_in(inner)


def limits_in(spec: object) -> dict[str, float]:
    """The numbers that the key leaves out, by name."""
    return {
        field.name: value
        for record in records_in(spec)
        for field in fields(record)
        if not field.compare and type(value := getattr(record, field.name)) in (int, float)
    }


def defaults_of(record: Any) -> dict[str, Any]:
    """The default of each field that counts, or MISSING where it has none."""
    if isinstance(record, BaseModel):
        return {
            name: MISSING if field.is_required() else field.get_default(call_default_factory=True)
            for name, field in type(record).model_fields.items()
        }
    return {
        field.name: field.default if field.default_factory is MISSING else field.default_factory()
        for field in fields(record)
        if field.compare
    }


def _canonical(value: Any) -> Any:
    """Numbers are rounded, since another processor's round-off is not another input."""
    if isinstance(value, BaseModel) or is_dataclass(value):
        return {
            name: given
            for name, default in sorted(defaults_of(value).items())
            for given in [_canonical(getattr(value, name))]
            if default is MISSING or given != _canonical(default)
        }
    if isinstance(value, Mapping):
        return _canonical(list(value.items()))
    if isinstance(value, list | tuple):
        return [*map(_canonical, value)]
    if isinstance(value, np.ndarray):
        parts = np.array([value.real, value.imag], dtype=float)
        exponent = np.round(np.log2(np.abs(parts).max(initial=1e-300))) - 30
        steps = np.round(parts / 2**exponent) + 0.0
        return [value.shape, int(exponent), sha256(steps.astype("<f8").tobytes()).hexdigest()]
    if isinstance(value, float):
        return f"{value + 0.0:.12g}"
    return value if value is None else str(value)
