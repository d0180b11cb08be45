"""A real SLURM of one node: on loopback, in a temporary folder, with a munge key of its own."""

import getpass
import ipaddress
import os
import secrets
import shutil
import socket
import subprocess
import tempfile
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from pathlib import Path

import psutil
import pytest
from small_study import wait_for

CLIENTS = (
    "sacct",
    "sacctmgr",
    "sbatch",
    "scancel",
    "scontrol",
    "sinfo",
    "squeue",
    "srun",
    "sshare",
)
CONFIGURATION = """
ClusterName=meltemi-test
SlurmctldHost={host}(127.0.0.1)
SlurmctldPort={ports[0]}
SlurmdPort={ports[1]}
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser={user}
SlurmdUser={user}
AuthInfo=socket={folder}/munge.socket
StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/spool
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd.pid
PlugStackConfig={folder}/plugstack.conf
MailProg=/bin/true
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
KillWait=5
MinJobAge={remembers_s}
NodeName=node NodeHostname={host} NodeAddr=127.0.0.1 CPUs=4 RealMemory=12000
PartitionName=general Nodes=node Default=YES MaxTime=600
PartitionName=wind Nodes=node MaxTime=600
"""


@dataclass(frozen=True)
class Cluster:
    variables: dict[str, str]  # with which its commands, and no other cluster's, are found
    daemons: list[psutil.Popen]

    def ask(self, *command):
        found = subprocess.run(
            command, env=os.environ | self.variables, capture_output=True, text=True, timeout=60
        )
        return found.stdout.split()

    def jobs(self, states="PD,R,CG", form="%i"):
        return self.ask("squeue", "--noheader", f"--states={states}", f"--format={form}")


def _program(name):
    path = shutil.which(name, path=f"{os.environ['PATH']}:/usr/sbin")
    assert path, f"{name} is missing; make test-cluster installs it"
    return path


def _free_ports():
    with socket.socket() as first, socket.socket() as second:
        for each in (first, second):
            each.bind(("127.0.0.1", 0))
        return [each.getsockname()[1] for each in (first, second)]


def _stop(daemon):
    for process in [*daemon.children(recursive=True), daemon]:
        with suppress(psutil.NoSuchProcess):
            process.terminate()
    try:
        daemon.wait(15)
    except psutil.TimeoutExpired:
        daemon.kill()


@pytest.fixture(scope="session")
def cluster():
    """It lists finished jobs for a day, so that a test can ask for them however slow it was."""
    yield from _running_cluster(remembers_s=86400)


@pytest.fixture(scope="session")
def forgetful_cluster():
    """Its jobs leave squeue sooner than Snakemake asks again."""
    yield from _running_cluster(remembers_s=2)


def _running_cluster(remembers_s):
    host = socket.gethostname()
    # The daemons listen on the address of this name.
    assert ipaddress.ip_address(socket.gethostbyname(host)).is_loopback, (
        f"{host} must resolve to a loopback address, as it does on a plain Debian"
    )
    with ExitStack() as stack:
        # Not pytest's folder: a socket's path must be short.
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="slurm-")))
        folder.chmod(0o711)
        for name in ("bin", "state", "spool"):
            (folder / name).mkdir()
        (folder / "munge.key").touch(0o600)
        (folder / "munge.key").write_bytes(secrets.token_bytes(128))
        values = {"host": host.partition(".")[0], "user": getpass.getuser(), "folder": folder}
        (path := folder / "slurm.conf").write_text(
            CONFIGURATION.format(ports=_free_ports(), remembers_s=remembers_s, **values)
        )
        # The executor drops SLURM_CONF inside a job, and srun would then look for a controller.
        for name in CLIENTS:
            script = f'#!/bin/sh\nSLURM_CONF={path} exec {_program(name)} "$@"\n'
            (folder / "bin" / name).write_text(script)
            (folder / "bin" / name).chmod(0o755)
        made = Cluster({"PATH": f"{folder / 'bin'}:{os.environ['PATH']}"}, [])

        def start(name, *arguments):
            log = stack.enter_context((folder / f"{name}.log").open("w"))
            environment = os.environ | made.variables | {"SLURM_CONF": str(path)}
            daemon = psutil.Popen(
                [_program(name), *arguments], cwd=folder, env=environment, stdout=log, stderr=log
            )
            stack.callback(_stop, daemon)
            made.daemons.append(daemon)

        files = {"socket": "socket", "key-file": "key", "pid-file": "pid", "seed-file": "seed"}
        options = [f"--{option}={folder}/munge.{end}" for option, end in files.items()]
        start("munged", "--foreground", *options)
        wait_for((folder / "munge.socket").exists, 30)
        start("slurmctld", "-D", "-f", path)
        start("slurmd", "-D", "-f", path, "-N", "node")
        try:
            wait_for(lambda: "idle" in made.ask("sinfo", "--noheader", "--format=%T"), 60)
        except AssertionError:
            pytest.fail("\n".join(log.read_text() for log in folder.glob("*.log")))
        yield made
        if jobs := made.jobs():
            made.ask("scancel", *jobs)
            wait_for(lambda: not made.jobs(), 60)
