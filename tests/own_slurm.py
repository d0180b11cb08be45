"""A real SLURM of two nodes: on loopback, in a temporary folder, with a munge key of its own."""

import getpass
import ipaddress
import json
import os
import secrets
import shutil
import socket
import subprocess
import tempfile
import time
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path

import psutil
import pytest
from small_study import wait_for

QUICK = "--", "--slurm-init-seconds-before-status-checks=1"
WITHOUT_REPORT = "--slurm", *QUICK, "custom/summary.json"
NODES = "one", "two"
CLIENTS = [
    "sacct",
    "sacctmgr",
    "sbatch",
    "scancel",
    "scontrol",
    "sinfo",
    "squeue",
    "srun",
    "sshare",
]
CONFIGURATION = """
ClusterName={name}
SlurmctldHost={host}(127.0.0.1)
SlurmctldPort={ports[0]}
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser={user}
SlurmdUser={user}
AuthInfo=socket={munge}
StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/spool/%n
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/%n.pid
PlugStackConfig={folder}/plugstack.conf
MailProg=/bin/true
TaskProlog={folder}/bin/prolog
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
PropagatePrioProcess=1
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
PreemptType=preempt/partition_prio
PreemptMode=REQUEUE
KillWait=5
MinJobAge={remembers_s}
NodeName=DEFAULT CPUs=4 RealMemory=12000
NodeName=one NodeHostname={host} NodeAddr=127.0.0.1 Port={ports[1]}
NodeName=two NodeHostname={host} NodeAddr=127.0.0.1 Port={ports[2]}
PartitionName=DEFAULT Nodes=one,two MaxTime=600
PartitionName={default} Default=YES
PartitionName=wind Hidden=YES
PartitionName=requeueing PreemptMode=REQUEUE
PartitionName=cancelling PreemptMode=CANCEL
PartitionName=gracious PreemptMode=CANCEL GraceTime=300
PartitionName=urgent PriorityTier=2
"""
ACCOUNTED = """
AccountingStorageType=accounting_storage/slurmdbd
AccountingStorageHost=127.0.0.1
AccountingStoragePort={port}
AccountingStoragePass={munge}
"""
ACCOUNTING = """
AuthType=auth/munge
AuthInfo=socket={munge}
CommunicationParameters=NoInAddrAny
DbdHost={host}
DbdAddr=127.0.0.1
DbdPort={ports[0]}
SlurmUser={user}
PidFile={folder}/slurmdbd.pid
StorageType=accounting_storage/mysql
StorageHost=127.0.0.1
StoragePort={ports[1]}
StorageUser=slurm
StoragePass={password}
"""
# Design 1 gives its process's number, and waits until it may go on.
HELD = """case "$PWD" in */designs/1/run)
    echo $$ > '{0}/held.new'; mv '{0}/held.new' '{0}/held'
    until [ -e '{0}/go' ]; do sleep 0.1; done;;
esac
echo '{{"objective": 1}}' > result.json"""


def write_held_study(folder, **cluster):
    custom = {"command": ["sh", "-c", HELD.format(folder)], "variables": {"a": {"bounds": [0, 1]}}}
    settings = {"custom": custom | {"search": {"budget": 1}}, "cluster": cluster}
    (folder / "config.yaml").write_text(json.dumps(settings))


@dataclass(frozen=True)
class Site:
    """A temporary folder, and the daemons that run in it."""

    folder: Path
    stack: ExitStack
    daemons: dict[str, psutil.Popen] = field(default_factory=dict)

    @property
    def values(self):
        host, munge = socket.gethostname().partition(".")[0], self.folder / "munge.socket"
        return {"host": host, "user": getpass.getuser(), "munge": munge}

    def start(self, label, name, *arguments, **variables):
        log = self.stack.enter_context((self.folder / f"{label}.log").open("a"))
        command, environment = [_program(name), *arguments], os.environ | variables
        daemon = psutil.Popen(command, cwd=self.folder, env=environment, stdout=log, stderr=log)
        self.stack.callback(_stop, daemon)
        self.daemons[label] = daemon

    def wait_for(self, condition):
        def is_met():
            assert all(daemon.poll() is None for daemon in self.daemons.values())
            return condition() or time.sleep(0.2)

        try:
            wait_for(is_met, 120)
        except AssertionError:
            pytest.fail("\n".join(log.read_text() for log in self.folder.glob("*.log")))


@dataclass(frozen=True)
class Cluster:
    site: Site
    name: str

    @property
    def folder(self):
        return self.site.folder / self.name

    @property
    def variables(self):
        """With which its commands, and no other cluster's, are found."""
        return {"PATH": f"{self.folder / 'bin'}:{os.environ['PATH']}"}

    def ask(self, *command):
        environment = os.environ | self.variables
        options = {"cwd": self.folder, "capture_output": True, "text": True, "timeout": 60}
        return subprocess.run(command, env=environment, **options).stdout.split()

    def jobs(self, states="PD,R,CG", form="%i"):
        return self.ask("squeue", "--all", "--noheader", f"--states={states}", f"--format={form}")

    def is_on_loopback_alone(self):
        daemons = self.site.daemons.values()
        ends = [each.laddr.ip for daemon in daemons for each in daemon.net_connections()]
        return bool(ends) and all(address.startswith("127.") for address in ends)

    def start(self, node=None):
        """Starts a node's daemon, or else the controller."""
        path = self.folder / "slurm.conf"
        program = ["slurmd", "-N", node] if node else ["slurmctld"]
        variables = self.variables | {"SLURM_CONF": str(path)}
        self.site.start(
            f"{self.name}-{node or 'controller'}", *program, "-D", "-f", path, **variables
        )

    def wait_until_up(self):
        def states():
            return self.ask("sinfo", "--noheader", "--Node", "--partition=urgent", "--format=%T")

        self.site.wait_for(lambda: sum(at in ("idle", "mixed") for at in states()) == len(NODES))

    @contextmanager
    def without_node(self, node):
        """Kills all that runs on a node, with no last word, and spares SLURM its time-out."""
        daemon, spool = self.site.daemons[f"{self.name}-{node}"], f"{self.folder}/spool/{node}/"
        steps = [each for each in psutil.process_iter() if _has_socket_in(each, spool)]
        assert steps, "no job runs on it"
        doomed = [daemon, *steps, *(at for each in steps for at in each.children(recursive=True))]
        for action in (psutil.Process.suspend, psutil.Process.kill):
            for process in doomed:
                with suppress(psutil.NoSuchProcess):
                    action(process)
        daemon.wait()
        self.ask("scontrol", "update", f"NodeName={node}", "State=DOWN", "Reason=lost")
        try:
            yield
        finally:
            self.start(node)
            self.ask("scontrol", "update", f"NodeName={node}", "State=RESUME")
            self.wait_until_up()

    @contextmanager
    def without_controller(self):
        _stop(self.site.daemons[f"{self.name}-controller"])
        try:
            yield
        finally:
            self.start()
            self.wait_until_up()

    def cancel_all(self):
        if jobs := self.jobs():
            self.ask("scancel", *jobs)
            wait_for(lambda: not self.jobs(), 60)


@contextmanager
def running_site():
    host = socket.gethostname()
    # The daemons listen on the address of this name.
    assert ipaddress.ip_address(socket.gethostbyname(host)).is_loopback, (
        f"{host} must resolve to a loopback address, as it does on a plain Debian"
    )
    with ExitStack() as stack:
        # Not pytest's folder: a socket's path must be short.
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="slurm-")))
        folder.chmod(0o711)
        (folder / "munge.key").touch(0o600)
        (folder / "munge.key").write_bytes(secrets.token_bytes(128))
        files = {"socket": "socket", "key-file": "key", "pid-file": "pid", "seed-file": "seed"}
        options = [f"--{option}={folder}/munge.{end}" for option, end in files.items()]
        (site := Site(folder, stack)).start("munged", "munged", "--foreground", *options)
        site.wait_for((folder / "munge.socket").exists)
        yield site


def add_cluster(site, name, remembers_s=86400, default="general", more=""):
    """By default it lists finished jobs for a day, so a test can ask for them however slow it
    was."""
    cluster = Cluster(site, name)
    for inner in ("bin", "state", *(f"spool/{node}" for node in NODES)):
        (cluster.folder / inner).mkdir(parents=True)
    values = {
        "name": name,
        "folder": cluster.folder,
        "remembers_s": remembers_s,
        "default": default,
    }
    text = CONFIGURATION.format(ports=_free_ports(3), **site.values, **values)
    (path := cluster.folder / "slurm.conf").write_text(text + more)
    # A node has its own cluster's commands, whichever cluster the job came from.
    scripts = {"prolog": f'echo "export PATH={cluster.folder}/bin:$PATH"'}
    # The executor drops SLURM_CONF inside a job, and srun would then look for a controller.
    for client in CLIENTS:
        is_root_looking = client in ("sinfo", "squeue") and os.geteuid() == 0
        # No partition is hidden from root.
        as_user = "setpriv --reuid=65534 --regid=65534 --clear-groups " if is_root_looking else ""
        scripts[client] = f'SLURM_CONF={path} exec {as_user}{_program(client)} "$@"'
    for program, script in scripts.items():
        (cluster.folder / "bin" / program).write_text(f"#!/bin/sh\n{script}\n")
        (cluster.folder / "bin" / program).chmod(0o755)
    for node in (None, *NODES):
        cluster.start(node)
    cluster.wait_until_up()
    site.stack.callback(cluster.cancel_all)
    return cluster


def add_accounting(site):
    """Starts MariaDB and slurmdbd. Gives the lines with which a cluster uses them."""
    folder, ports, password = site.folder, _free_ports(2), secrets.token_hex()
    options = "--no-defaults", f"--datadir={folder}/database", f"--user={getpass.getuser()}"
    install = _program("mariadb-install-db"), *options, "--force", "--skip-test-db"
    subprocess.run(install, check=True, stdout=subprocess.DEVNULL)
    grant = f"GRANT ALL ON *.* TO slurm@'127.0.0.1' IDENTIFIED BY '{password}';\n"
    text = ACCOUNTING.format(folder=folder, ports=ports, password=password, **site.values)
    for name, content in {"grant.sql": grant, "slurmdbd.conf": text}.items():
        (folder / name).touch(0o600)
        (folder / name).write_text(content)
    where = f"--socket={folder}/database.socket", "--bind-address=127.0.0.1", f"--port={ports[1]}"
    start = f"--init-file={folder}/grant.sql", "--skip-name-resolve"
    site.start("database", "mariadbd", *options, *where, *start)
    site.wait_for(lambda: "ready for connections" in (folder / "database.log").read_text())
    site.start("slurmdbd", "slurmdbd", "-D", SLURM_CONF=f"{folder}/slurm.conf")
    daemon = site.daemons["slurmdbd"]
    site.wait_for(lambda: any(at.status == "LISTEN" for at in daemon.net_connections()))
    return ACCOUNTED.format(port=ports[0], **site.values)


def _program(name):
    path = shutil.which(name, path=f"{os.environ['PATH']}:/usr/sbin")
    assert path, f"{name} is missing; make test-cluster or make validate installs it"
    return path


def _free_ports(count):
    with ExitStack() as stack:
        sockets = [stack.enter_context(socket.socket()) for _ in range(count)]
        for each in sockets:
            each.bind(("127.0.0.1", 0))
        return [each.getsockname()[1] for each in sockets]


def _has_socket_in(process, folder):
    """A step's daemon is no child of its node's, but listens in that node's folder."""
    with suppress(psutil.Error):
        return process.name() == "slurmstepd" and any(
            each.laddr.startswith(folder) for each in process.net_connections("unix")
        )
    return False


def _stop(daemon):
    if daemon.poll() is not None:
        return
    for process in [*daemon.children(recursive=True), daemon]:
        with suppress(psutil.NoSuchProcess):
            process.terminate()
    try:
        daemon.wait(15)
    except psutil.TimeoutExpired:
        daemon.kill()
