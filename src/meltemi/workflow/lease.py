"""A run's hold on its results folder. It ends with the run, however that ends, and so do the jobs.

The file names its holder, who keeps a lock on it and touches it every few seconds. On the holder's
own machine the lock tells at once whether it lives. Locks do not reach other machines on every
shared file system, so there the touches tell.
"""

import fcntl
import os
import signal
import socket
import threading
import time
from contextlib import suppress
from pathlib import Path
from uuid import uuid4

from meltemi.errors import RunError

FILE = "run.lock"
_FOLDER_VARIABLE, _HOLDER_VARIABLE = "MELTEMI_RESULTS", "MELTEMI_HOLDER"
_BEAT_S, _SILENCE_S = 2.0, 120.0
_GRACE_S = 5.0  # for a job to tidy up


class Lease:
    """Taking it raises RunError if a live run holds the folder. Jobs started later inherit it."""

    def __init__(self, folder: Path) -> None:
        path = folder / FILE
        self._file = os.open(path, os.O_RDWR | os.O_CREAT, 0o666)
        deadline = time.monotonic() + 1  # whoever only looks at the lock holds it for an instant
        while (locked := _lock(self._file, fcntl.LOCK_EX)) is False and time.monotonic() < deadline:
            time.sleep(0.03)
        other = path.read_text()
        conclusive = locked and _is_here(other)
        if locked is False or (other and not conclusive and _is_beating(path)):
            os.close(self._file)
            raise RunError(
                f"{folder} is in use by another run ({other.partition(',')[0]}); "
                "wait for it, stop it, or give this run another folder"
            )
        holder = f"process {os.getpid()} on {socket.gethostname()}, {uuid4().hex}"
        self.revoke()
        os.pwrite(self._file, holder.encode(), 0)
        os.fsync(self._file)
        os.environ.update({_FOLDER_VARIABLE: str(folder.absolute()), _HOLDER_VARIABLE: holder})
        threading.Thread(target=self._beat, daemon=True).start()

    def revoke(self) -> None:
        """Ends the run's jobs, wherever they are. The lock goes with the process."""
        os.ftruncate(self._file, 0)

    def is_in(self, folder: Path) -> bool:
        """Whether the folder is still where it was when the lease was taken."""
        with suppress(OSError):
            return os.path.samestat(os.fstat(self._file), (folder / FILE).stat())
        return False

    def _beat(self) -> None:
        while True:
            time.sleep(_BEAT_S)
            with suppress(OSError):
                os.utime(self._file)


def holder_of(folder: Path) -> str | None:
    """The live run that holds a folder, if there is one."""
    try:
        with (folder / FILE).open() as file:
            holder = file.read()
            free = _lock(file.fileno(), fcntl.LOCK_SH) if _is_here(holder) else None
            if free is None:
                free = time.time() - os.fstat(file.fileno()).st_mtime > _SILENCE_S
    except FileNotFoundError:
        return None
    return None if free else holder or None


def own_folder() -> Path:
    """Returns the results folder of the run that started this job."""
    return Path(os.environ[_FOLDER_VARIABLE])


def is_orphan() -> bool:
    """Whether this is a job of a run that has ended."""
    if _HOLDER_VARIABLE not in os.environ:
        return False
    try:
        return holder_of(own_folder()) != os.environ[_HOLDER_VARIABLE]
    except OSError:  # a shared file system's hiccup
        return False


def end_with_the_run() -> None:
    """Makes this job leave by SystemExit, which stops its solver, when it or its run is stopped."""

    def leave(*_: object) -> None:
        raise SystemExit("stopped before it was done")

    def watch() -> None:
        while not is_orphan():
            time.sleep(0.3 if _is_here(os.environ[_HOLDER_VARIABLE]) else 5)
        signal.pthread_kill(main, signal.SIGTERM)
        time.sleep(_GRACE_S)
        os._exit(1)

    main = threading.get_ident()
    signal.signal(signal.SIGTERM, leave)
    if _HOLDER_VARIABLE in os.environ:
        threading.Thread(target=watch, daemon=True).start()


def _lock(file: int, kind: int) -> bool | None:
    """None if the file system has no locks."""
    try:
        fcntl.flock(file, kind | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    except OSError:
        return None
    return True


def _is_here(holder: str) -> bool:
    return f" on {socket.gethostname()}," in holder


def _is_beating(path: Path) -> bool:
    def touched() -> float:
        with path.open() as file:  # opening makes NFS ask its server
            return os.fstat(file.fileno()).st_mtime

    first = touched()
    for _ in range(5 if time.time() - first < _SILENCE_S else 0):
        time.sleep(_BEAT_S)
        if touched() != first:
            return True
    return False
