"""What a result was made from: a key that changes with its inputs, and the programs' versions."""

from hashlib import sha256
from importlib.metadata import version
from typing import Any

from pydantic_core import to_json

from meltemi import __version__

FORMAT_VERSION = 1


def as_argument(value: Any) -> str:
    """Settings or records, as the JSON that a rule hands to its step."""
    return to_json(value).decode()


def key_of(*inputs: Any) -> str:
    """A folder name for work on these inputs, so that other inputs never find or replace it."""
    return sha256(to_json(inputs)).hexdigest()[:12]


def versions(*packages: str) -> dict[str, str]:
    return {"meltemi": __version__} | {name: version(name) for name in packages}
