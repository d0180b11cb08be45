"""The user's files, which every design's folder gets a copy of."""

import shutil
from collections.abc import Iterator, Sequence
from hashlib import file_digest
from pathlib import Path

from meltemi.errors import InputError

DESIGN, RESULT, LOG = "design.json", "result.json", "output.txt"
Digests = list[tuple[str, str]]  # of each file, by its place in a design's folder
MOST_FILES, MOST_BYTES = 10_000, 1e9


def listed(sources: Sequence[str]) -> dict[Path, Path]:
    """Each file and folder, by its place in a design's folder."""
    found: dict[Path, Path] = {}
    taken, size = {DESIGN, RESULT, LOG}, 0
    for source in map(Path, sources):
        if not source.exists():
            raise InputError(f"custom.files: {source} does not exist; check the path")
        if source.name in taken:
            raise InputError(f"custom.files: a design's folder has a {source.name}; rename it")
        taken.add(source.name)
        for path in _tree(source):
            found[path.relative_to(source.parent)], size = path, size + path.stat().st_size
            if len(found) > MOST_FILES or size > MOST_BYTES or path.name == "run.lock":
                raise InputError(
                    f"custom.files: {source} holds a run's results, or brings the total over "
                    f"{MOST_FILES:,} files or 1 GB; list only what the command needs"
                )
    return dict(sorted(found.items()))


def _tree(path: Path, above: tuple[Path, ...] = ()) -> Iterator[Path]:
    """Links are followed, as a case's template often shares its mesh."""
    if not (path.is_file() or path.is_dir()) or path.resolve() in above:
        raise InputError(
            f"custom.files: {path} is a broken or circular link, or no ordinary file; remove it"
        )
    yield path
    try:
        inner = [*path.iterdir()] if path.is_dir() else []
    except OSError as error:
        raise InputError(f"custom.files: {path} cannot be read ({error.strerror})") from None
    for each in inner:
        if each.name != "__pycache__":
            yield from _tree(each, (*above, path.resolve()))


def digests(files: dict[Path, Path]) -> Digests:
    def of_one(path: Path) -> str:
        if path.is_dir():
            return ""
        try:
            with path.open("rb") as file:
                return file_digest(file, "sha256").hexdigest()
        except OSError as error:
            raise InputError(f"custom.files: {path} cannot be read ({error.strerror})") from None

    return [(str(place), of_one(path)) for place, path in files.items()]


def copy_into(folder: Path, sources: Sequence[str]) -> Digests:
    """Makes the folder anew, with copies of the user's files. Gives the copies' digests."""
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    files = listed(sources)
    for place, path in files.items():
        if path.is_dir():
            (folder / place).mkdir()
        else:
            shutil.copy(path, folder / place)
    return digests({place: folder / place for place in files})
