"""meltemi deletes or overwrites only files that it wrote itself, and never a run's inputs.

A published job writes into a staging folder, and its files then take the place of those on its last
receipt. A file that was changed after meltemi wrote it is copied to `set-aside/` first.
"""

import os
import re
import shutil
import sys
import time
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import NoReturn

from meltemi.errors import InputError
from meltemi.workflow import lease
from meltemi.workflow.graph import Graph
from meltemi.workflow.jobs import Rule
from meltemi.workflow.progress import INTERIM_REPORT, REPORT, RUN, opening_of, read_run
from meltemi.workflow.receipts import Receipt, matching, receipt_of, stamp_of

SET_ASIDE = "set-aside"
_recordings: list[set[Path]] = []


def _record_opening(event: str, arguments: tuple) -> None:
    if event == "open" and _recordings and isinstance(arguments[0], str | Path):
        _recordings[-1].add(Path(arguments[0]).absolute())


sys.addaudithook(_record_opening)


@contextmanager
def recording_inputs() -> Iterator[set[Path]]:
    """Collects every file that the block opens, so that no reader has to declare its own."""
    _recordings.append(opened := set[Path]())
    try:
        yield opened
    finally:
        _recordings.pop()


def refuse_foreign_root(folder: Path) -> None:
    """Call this before taking the lease, whose file marks the folder as one of meltemi's."""
    if (lock := folder / lease.FILE).exists():
        if not re.match(r"$|process \d+ on ", opening_of(lock)):
            _refuse_foreign(lock)
        return
    if _stages_in(folder):
        return
    logs = [f"logs/{name}" for name in ("report.log", "*/*.log")]
    for name in matching(folder, [*map(str, (REPORT, INTERIM_REPORT, RUN)), *logs]):
        _refuse_foreign(folder / name)


def refuse_conflicts(graph: Graph, inputs: Collection[Path]) -> None:
    """Raises InputError if a job would replace an input, or a file that is not meltemi's."""
    _refuse_inputs_among(
        [graph.root / at for job in graph.jobs.values() for at in job.outputs], inputs
    )
    for job in graph.jobs.values():
        if job.rule.published:
            if job.result != REPORT and not _is_study_folder(graph.root, job.result):
                _refuse_foreign(graph.root / job.result.parent)
            claim(graph.root / job.result, job.rule, inputs, may_be_old=True)


def claim(result: Path, rule: Rule, inputs: Collection[Path], may_be_old: bool) -> list[str]:
    """The files that a published job will replace. Raises InputError if an input or a foreign file
    is in its way. Those without a receipt are taken for format 1's if the folder `may_be_old`."""
    owned = written_by(result, rule) if may_be_old or receipt_of(result) else []
    named = [name for name in (result.name, *rule.files, *rule.optional) if not {*name} & {*"*["}]
    _refuse_inputs_among([result.parent / name for name in (*owned, *named)], inputs)
    for name in matching(result.parent, named):
        if name not in owned:
            _refuse_foreign(result.parent / name)
    return owned


def _refuse_inputs_among(replaced: Collection[Path], inputs: Collection[Path]) -> None:
    targets = {path.resolve() for path in replaced if path.exists()}
    for path in sorted(path for path in inputs if path.resolve() in targets):
        raise InputError(
            f"{path} is an input of this run, and would be overwritten by its results; "
            "copy it elsewhere and give that path, or give --out another folder"
        )


def written_by(result: Path, rule: Rule) -> list[str]:
    if receipt := receipt_of(result):
        return list(receipt.files)
    return matching(result.parent, [result.name, *rule.files, *rule.optional])


def release(result: Path, names: Collection[str], root: Path) -> Path | None:
    """Marks a published job's files as outdated. Those that were changed, or may have been, are
    copied into a new folder under `root`, which is returned."""
    stamps, folder = (receipt_of(result) or Receipt()).files, result.parent
    present = [name for name in names if (folder / name).is_symlink() or (folder / name).is_file()]
    changed = [
        name for name in present if not (name in stamps and stamps[name].fits(folder / name))
    ]
    aside = root / SET_ASIDE / time.strftime("%Y-%m-%d-%H%M%S") / folder.relative_to(root)
    for name in changed:
        (aside / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy2(folder / name, aside / name, follow_symlinks=False)
    Receipt(files=stamps | {name: stamp_of(folder / name) for name in changed}).write(result)
    return aside if changed else None


def set_aside_note(folder: Path) -> str:
    return f"Results that were changed, or that have no receipt, are kept in {folder}."


@contextmanager
def staging(result: Path) -> Iterator[Path]:
    """An empty folder on the result's file system."""
    shutil.rmtree(staged := result.with_name(".meltemi-staging"), ignore_errors=True)
    staged.mkdir(parents=True)
    try:
        yield staged
    finally:
        shutil.rmtree(staged, ignore_errors=True)


def install(staged: Path, result: Path, receipt: Receipt) -> None:
    """Puts the staged files in place of the last receipt's. The result goes last."""
    folder, earlier = result.parent, (receipt_of(result) or Receipt()).files
    names = sorted(matching(staged, ["**/*"]), key=lambda name: name == result.name)
    for name in names:
        if name not in earlier and os.path.lexists(folder / name):
            _refuse_foreign(folder / name)
    for name, stamp in sorted(earlier.items(), key=lambda each: each[0] != result.name):
        if os.path.lexists(path := folder / name) and not stamp.fits(path):
            release(result, [name], folder)  # it was edited during the run
        path.unlink(missing_ok=True)
        with suppress(OSError):
            os.removedirs(path.parent)
    replace(receipt, files={name: stamp_of(staged / name) for name in names}).write(result)
    for inner in staged.glob("**/"):
        (folder / inner.relative_to(staged)).mkdir(exist_ok=True)
    for name in names:
        (staged / name).replace(folder / name)


def _is_study_folder(root: Path, summary: Path) -> bool:
    """Whether a run of meltemi made it, or it is still empty."""
    folder = root / summary.parent
    if not folder.is_dir():
        return not folder.exists()
    work = (path.name for pattern in ("work/*", "work/*/*") for path in folder.glob(pattern))
    return bool(
        not any(folder.iterdir())
        or receipt_of(root / summary)
        or '"format_version"' in opening_of(root / summary)
        or summary in _stages_in(root)
        or any(re.search("[0-9a-f]{12}", name) for name in work)
    )


def _stages_in(root: Path) -> list[Path]:
    try:
        return [stage.result for stage in read_run(root).stages]
    except InputError:
        return []


def _refuse_foreign(path: Path) -> NoReturn:
    raise InputError(
        f"{path.absolute()} was not made by meltemi, and lies where results are written; "
        "move it away, or give --out another folder"
    )
