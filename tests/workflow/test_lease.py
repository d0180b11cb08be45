"""What the lock cannot tell: a holder on another machine, or a file system without locks."""

import errno
import os
import threading
import time

import pytest

from meltemi.errors import RunError
from meltemi.workflow import lease

ELSEWHERE = "process 7 on another-login-node, 0123"


@pytest.fixture(autouse=True)
def quick_beats(monkeypatch):
    monkeypatch.setattr(lease, "_BEAT_S", 0.2)
    monkeypatch.setattr(os, "environ", dict(os.environ))


def test_a_holder_elsewhere_is_refused_while_it_beats_and_replaced_once_silent(tmp_path):
    (path := tmp_path / "run.lock").write_text(ELSEWHERE)
    silenced = threading.Event()

    def beat():
        while not silenced.wait(0.02):
            path.touch()

    threading.Thread(target=beat, daemon=True).start()
    with pytest.raises(RunError, match="process 7 on another-login-node"):
        lease.Lease(tmp_path)
    silenced.set()
    time.sleep(0.1)
    lease.Lease(tmp_path)
    assert lease.holder_of(tmp_path).startswith(f"process {os.getpid()} ")


def test_a_job_on_another_node_is_an_orphan_once_its_run_is_silent_or_replaced(tmp_path):
    os.environ.update(MELTEMI_RESULTS=str(tmp_path), MELTEMI_HOLDER=ELSEWHERE)
    (path := tmp_path / "run.lock").write_text(ELSEWHERE)
    assert not lease.is_orphan()
    os.utime(path, (0, time.time() - 600))
    assert lease.is_orphan()
    path.write_text(ELSEWHERE.replace("0123", "4567"))
    assert lease.is_orphan()


def test_without_locks_a_live_run_still_refuses_a_second(tmp_path, monkeypatch):
    def no_locks(*_):
        raise OSError(errno.ENOSYS, "Function not implemented")

    monkeypatch.setattr(lease.fcntl, "flock", no_locks)
    first = lease.Lease(tmp_path)
    with pytest.raises(RunError, match="in use by another run"):
        lease.Lease(tmp_path)
    first.revoke()
    assert lease.is_orphan()
