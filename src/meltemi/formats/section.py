"""What every section of a settings file has in common."""

import os
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Annotated, Any, Self, get_args

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationInfo,
    model_validator,
)
from pydantic_core import PydanticCustomError

from meltemi.errors import nearest
from meltemi.formats.table import is_grouped, number
from meltemi.formats.typed_yaml import as_text


class Section(BaseModel):
    model_config = ConfigDict(
        frozen=True, extra="forbid", allow_inf_nan=False, use_attribute_docstrings=True
    )

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return {} if given is None else given
        found: dict[str, Any] = {}
        for typed, value in given.items():
            if (key := str(typed).lower()) not in cls.model_fields:
                raise refusal(str(typed), f"is not a setting; {nearest(key, cls.model_fields)}")
            if key in found:
                raise refusal(key, "is given twice; keep one")
            found[key] = _as_meant(key, value, _forms(cls.model_fields[key].annotation))
        return found

    def check_beside(self, sections: Mapping[str, "Section"]) -> None:
        """Raises a refusal if this section does not fit the file's others."""

    def resolved(self) -> Self:
        """A copy with those defaults chosen that depend on other settings or on the machine."""
        return self


def _forms(annotation: Any) -> list[Any]:
    """The plain types and the words that a setting may hold."""
    return [form for inner in get_args(annotation) for form in _forms(inner)] or [annotation]


def _as_meant(key: str, value: Any, forms: list[Any]) -> Any:
    """Reads decimal commas, and gives words their own letter case."""
    if isinstance(value, list):
        return [_as_meant(key, each, forms) for each in value]
    if isinstance(value, bool) and bool not in forms:  # pydantic would take true for 1
        raise refusal(key, f"cannot be {str(value).lower()}; give it a value")
    if not isinstance(value, str) or str in forms:
        return value
    if (float in forms or int in forms) and (meant := number(value)) is not None:
        if is_grouped(value) and "," in value:
            raise refusal(
                key, f"is {value}, whose comma could part thousands; write a point or none"
            )
        return meant
    return value.lower() if value.lower() in forms else value


def refusal(key: str, complaint: str) -> PydanticCustomError:
    """An error about one key of the section being checked, which `complaint` follows."""
    return PydanticCustomError("refusal", "{complaint}", {"key": key, "complaint": complaint})


class FromCommandLine(str):
    """Text from --set, where a path is relative to the current folder."""


def _located(text: str, info: ValidationInfo) -> Path:
    folder = None if isinstance(text, FromCommandLine) else info.context
    if "\0" in text:
        raise ValueError("is no path")
    return Path(folder or Path.cwd(), os.path.expanduser(text))  # noqa: PTH111, which never raises


def _as_path(given: Any, info: ValidationInfo) -> Any:
    return str(_located(given, info)) if isinstance(given, str) else given


def named_or_located(names: Collection[str]) -> BeforeValidator:
    """Validates a setting that holds one of these names, or else a path."""

    def converted(given: Any, info: ValidationInfo) -> Any:
        is_name = isinstance(given, str) and given.lower() in names
        return given.lower() if is_name else _as_path(given, info)

    return BeforeValidator(converted)


def _airfoil_source(given: Any, info: ValidationInfo) -> Any:
    if not isinstance(given, str):
        return given
    path = _located(given, info)
    is_path = "/" in given or path.suffix.lower() in (".dat", ".txt", ".csv") or path.is_file()
    return str(path) if is_path else given


def _ascending(bounds: tuple[float, float]) -> tuple[float, float]:
    if bounds[0] >= bounds[1]:
        raise ValueError("must be [low, high], with low below high")
    return bounds


AirfoilSource = Annotated[str, BeforeValidator(_airfoil_source)]  # a name, or an absolute path
Name = Annotated[str, BeforeValidator(as_text)]
FilePath = Annotated[str, BeforeValidator(_as_path)]
WindSpeed = Annotated[float, Field(gt=0, le=100)]
Bounds = Annotated[tuple[float, float], AfterValidator(_ascending)]


def name_or_path(source: str) -> str | Path:
    return Path(source) if Path(source).is_absolute() else source
