"""Running other people's programs so that none outlives us, nor passes a kill off as a result."""

import signal
import subprocess
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from typing import IO, Any, TypeVar

from meltemi.errors import RunError

# Leads the program's process group, and kills it when our end of the pipe closes, however we end.
GUARD = "/bin/sh", "-c", "read _; kill -KILL 0"
_INHERITED: list[Callable] = []
T = TypeVar("T")
# Sent by a user, a batch system or the kernel's limits. They say nothing about the program's input.
_FROM_OUTSIDE = {
    signal.SIGHUP,
    signal.SIGINT,
    signal.SIGKILL,
    signal.SIGQUIT,
    signal.SIGTERM,
    signal.SIGXCPU,
    signal.SIGXFSZ,
}


def run(
    command: Sequence[str],
    folder: Path | None,
    environment: Mapping[str, str],
    timeout_s: float,
    typed: str = "",
    log: IO[bytes] | None = None,
) -> subprocess.CompletedProcess[str]:
    """Runs a program with `typed` as its input. Its output and errors go to the log, or else to
    the result's `stdout`. Raises TimeoutExpired at the time-out."""
    with subprocess.Popen(GUARD, stdin=subprocess.PIPE, process_group=0) as guard:
        result = subprocess.run(
            command,
            cwd=folder,
            env=environment,
            input=typed,
            stdout=log or subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            errors="replace",
            timeout=timeout_s,
            check=False,
            process_group=guard.pid,
        )
    if -result.returncode in _FROM_OUTSIDE:
        raise RunError(
            f"{Path(command[0]).name} was stopped from outside "
            f"({signal.strsignal(-result.returncode)}); if nobody did that, it ran out of memory "
            "or met a limit of this machine"
        )
    return result


def forked_map(function: Callable[[Any], T], items: Iterable[Any], cores: int) -> list[T]:
    """Like `map`, in forked processes. They inherit the function, so it may be a closure."""
    if (cores := min(cores, len(items := list(items)))) < 2:
        return [*map(function, items)]
    with ProcessPoolExecutor(cores, get_context("fork"), _INHERITED.append, (function,)) as pool:
        return list(pool.map(_call_inherited, items))


def _call_inherited(item: Any) -> Any:
    return _INHERITED[-1](item)
