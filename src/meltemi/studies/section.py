"""What every section of a settings file has in common."""

from pathlib import Path
from typing import Annotated, Any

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


class Section(BaseModel):
    model_config = ConfigDict(
        frozen=True, extra="forbid", allow_inf_nan=False, use_attribute_docstrings=True
    )

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return {} if given is None else given
        for key, value in given.items():
            if key not in cls.model_fields:
                remedy = nearest(str(key), cls.model_fields)
                raise refusal(str(key), f"is not a setting; {remedy}")
            # pydantic would take true for 1.
            if isinstance(value, bool) and "bool" not in str(cls.model_fields[key].annotation):
                raise refusal(key, f"cannot be {str(value).lower()}; give it a value")
        return given


def refusal(key: str, complaint: str) -> PydanticCustomError:
    """An error about one key of the section being checked, which `complaint` follows."""
    return PydanticCustomError("refusal", "{complaint}", {"key": key, "complaint": complaint})


class FromCommandLine(str):
    """Text from --set, where a path is relative to the current folder."""


def located(text: str, info: ValidationInfo) -> Path:
    folder = None if isinstance(text, FromCommandLine) else info.context
    return Path(folder or Path.cwd(), Path(text).expanduser())


def as_path(given: Any, info: ValidationInfo) -> Any:
    return str(located(given, info)) if isinstance(given, str) else given


def _name_or_path(given: Any, info: ValidationInfo) -> Any:
    if not isinstance(given, str):
        return given
    path = located(given, info)
    is_path = "/" in given or path.suffix.lower() in (".dat", ".txt", ".csv") or path.is_file()
    return str(path) if is_path else given


def _ascending(bounds: tuple[float, float]) -> tuple[float, float]:
    if bounds[0] >= bounds[1]:
        raise ValueError("must be [low, high], with low below high")
    return bounds


AirfoilSource = Annotated[str, BeforeValidator(_name_or_path)]  # a name, or an absolute path
FilePath = Annotated[str, BeforeValidator(as_path)]
WindSpeed = Annotated[float, Field(gt=0, le=100)]
Bounds = Annotated[tuple[float, float], AfterValidator(_ascending)]


def name_or_path(source: str) -> str | Path:
    return Path(source) if Path(source).is_absolute() else source
