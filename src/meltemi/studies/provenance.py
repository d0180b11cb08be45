"""What a result was made from: a key that changes with its inputs, and the programs' versions."""

import re
from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from hashlib import sha256
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import BaseModel
from pydantic_core import to_json

from meltemi.errors import RunError
from meltemi.files import write_json
from meltemi.version import __version__

FORMAT_VERSION = 1
_JSON_TEXT = re.compile(r'"(?:[^"\\]|\\.)*"')


def as_argument(value: Any) -> str:
    """Settings or records, as the JSON that a rule hands to its step."""
    # Snakemake would take a user's {text} for a wildcard.
    return _JSON_TEXT.sub(lambda text: text[0].replace("{", r"\u007b"), to_json(value).decode())


def key_of(*inputs: Any) -> str:
    """A folder name for work on these inputs, so that other inputs never find or replace it."""
    return sha256(to_json(inputs)).hexdigest()[:12]


def digest_of(value: Any) -> str:
    """Of a record that holds arrays; to six digits, since round-off is not another input."""

    def plain(part: Any) -> Any:
        if is_dataclass(part):
            return [plain(getattr(part, field.name)) for field in fields(part)]
        if isinstance(part, np.ndarray):
            return (1e6 * np.array([part.real, part.imag])).round().astype(int).tolist()
        if isinstance(part, dict):
            return {key: plain(each) for key, each in part.items()}
        return [plain(each) for each in part] if isinstance(part, list | tuple) else part

    return key_of(plain(value))


def refuse_if_edited(digest: str, planned: str) -> None:
    if digest != planned:
        raise RunError("the input files have changed since the run began; start it again")


def versions(*packages: str) -> dict[str, str]:
    return {name: version(name) for name in packages}


def write_summary(
    path: Path,
    key: str,
    figures: Mapping[str, Any],
    settings: BaseModel,
    programs: Mapping[str, str] | None = None,
) -> None:
    """A study's last file. The key stands near its start, where a run's progress looks for it."""
    made_with = {
        "settings": settings.model_dump(mode="json"),
        "versions": {"meltemi": __version__, **(programs or {})},
    }
    write_json(path, {"format_version": FORMAT_VERSION, "key": key, **figures, **made_with})
