"""Running other people's programs so that none outlives us, nor passes a kill off as a result."""

import ctypes
import signal
import subprocess
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path

from meltemi.errors import RunError

_PR_SET_PDEATHSIG = 1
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
) -> subprocess.CompletedProcess[str]:
    """Both streams end in `stdout`. At the time-out it kills the program and raises."""
    prctl = ctypes.CDLL(None).prctl if sys.platform == "linux" else None
    result = subprocess.run(
        command,
        cwd=folder,
        env=environment,
        input=typed,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        errors="replace",
        timeout=timeout_s,
        check=False,
        preexec_fn=prctl and (lambda: prctl(_PR_SET_PDEATHSIG, int(signal.SIGKILL))),
    )
    if -result.returncode in _FROM_OUTSIDE:
        raise RunError(
            f"{Path(command[0]).name} was stopped from outside "
            f"({signal.strsignal(-result.returncode)}); if nobody did that, it ran out of memory "
            "or met a limit of this machine"
        )
    return result
