"""Where the shipped files are, and how meltemi writes its own files and reads them back."""

import errno
import json
import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar

from meltemi.errors import DamageError, RunError

_PACKAGE = Path(__file__).resolve().parent
# A wheel carries the Snakefile, rules and cases inside the package; a checkout, at its root.
SHIPPED = _PACKAGE / "shipped" if (_PACKAGE / "shipped").is_dir() else _PACKAGE.parents[1]
_LEAST_FREE_BYTES = 20e6
_ADAPTERS: dict[type, Any] = {}
T = TypeVar("T")


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A temporary name, with the same suffix, that becomes `path` if the block ends well."""
    path.parent.mkdir(parents=True, exist_ok=True)
    temporary = path.with_name(f".{path.stem}.{os.getpid()}.part{path.suffix}")
    try:
        yield temporary
        with temporary.open("rb") as file:  # or a crash of the machine could leave only its name
            os.fsync(file.fileno())
        temporary.replace(path)
    finally:
        temporary.unlink(missing_ok=True)


def refuse_full_disk(folder: Path) -> None:
    """Raises if the disk is full, which a program that does not check its writes never says."""
    if shutil.disk_usage(folder).free < _LEAST_FREE_BYTES:
        raise RunError(f"the disk that holds {folder.absolute()} is full; make room on it")


@contextmanager
def telling_a_full_disk() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        if error.errno not in (errno.ENOSPC, errno.EDQUOT):
            raise
        what = error.filename or "a file"
        raise RunError(
            f"{what} cannot be written ({error.strerror}); make room on the disk"
        ) from None


def write_text(path: Path, text: str) -> None:
    with replacing(path) as temporary:
        temporary.write_text(text, encoding="utf-8")


def write_json(path: Path, content: Any) -> None:
    """Writes plain values, records or arrays."""
    from pydantic_core import to_jsonable_python

    plain = to_jsonable_python(content, fallback=lambda array: array.tolist())
    write_text(path, json.dumps(plain, indent=1, allow_nan=False) + "\n")


def read_json(path: Path) -> Any:
    return json.loads(path.read_text(encoding="utf-8"))


def read_as(path: Path, kind: type[T]) -> T:
    """Reads back what `write_json` wrote. Raises DamageError if the file no longer holds it."""
    try:
        return adapter_for(kind).validate_json(path.read_bytes())
    except (FileNotFoundError, NotADirectoryError, ValueError):
        raise DamageError(path) from None


def adapter_for(kind: Any) -> Any:
    """pydantic's reader and writer of a type, which is built once."""
    from pydantic import TypeAdapter

    if kind not in _ADAPTERS:
        _ADAPTERS[kind] = TypeAdapter(kind)
    return _ADAPTERS[kind]


def copy_file(source: Path, path: Path) -> None:
    with replacing(path) as temporary:
        shutil.copyfile(source, temporary)
