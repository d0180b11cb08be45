"""Receipts: what each finished job was made from, and the files that it wrote.

A receipt is a hidden file beside the result, and is written just before it. A result that exists is
therefore whole, however its job ended.
"""

import os
from collections.abc import Iterable
from dataclasses import dataclass, field
from hashlib import file_digest, sha256
from pathlib import Path

from meltemi.errors import DamageError
from meltemi.files import read_as, write_json
from meltemi.workflow.keys import key_of


@dataclass(frozen=True)
class Stamp:
    digest: str
    size: int
    modified_ns: int

    def fits(self, path: Path) -> bool:
        """Whether the file still has these contents. One that is untouched is not read."""
        try:
            now = path.lstat()
            if now.st_size != self.size:
                return False
            return now.st_mtime_ns == self.modified_ns or stamp_of(path).digest == self.digest
        except OSError:
            return False


def stamp_of(path: Path) -> Stamp:
    if path.is_symlink():
        digest = sha256(os.fsencode(path.readlink()))
    else:
        with path.open("rb") as file:
            digest = file_digest(file, "sha256")
    return Stamp(digest.hexdigest()[:20], path.lstat().st_size, path.lstat().st_mtime_ns)


@dataclass(frozen=True)
class Receipt:
    spec_key: str = ""  # none, once the files are only waiting to be replaced
    key: str = ""  # of the spec and the inputs' contents
    numerics: dict[str, int] = field(default_factory=dict)
    gave_up_at: dict[str, float] = field(default_factory=dict)  # the limits, if it met one
    files: dict[str, Stamp] = field(default_factory=dict)  # the result among them

    def write(self, result: Path) -> None:
        write_json(receipt_file(result), self)


def receipt_file(result: Path) -> Path:
    return result.with_name(f".{result.name}.receipt")


def receipt_of(result: Path) -> Receipt | None:
    """None for a result of format 1, which has none."""
    try:
        return read_as(receipt_file(result), Receipt)
    except DamageError:
        return None


def content_key(spec_key: str, inputs: Iterable[Path]) -> str:
    receipts = (receipt_of(path) or Receipt() for path in inputs)
    digests = [sorted(stamp.digest for stamp in each.files.values()) for each in receipts]
    return key_of(spec_key, digests)


def matching(folder: Path, patterns: Iterable[str]) -> list[str]:
    """The names of the files, relative to the folder."""
    paths = (path for pattern in patterns for path in sorted(folder.glob(pattern)))
    return [str(path.relative_to(folder)) for path in paths if path.is_symlink() or path.is_file()]
