"""--slurm against real munged, slurmctld and slurmd on loopback. `make test-slurm` runs this.

Its name keeps it out of the default collection, since it needs Slurm's packages.
"""

import getpass
import os
import shutil
import socket
import subprocess
import tempfile
from pathlib import Path

import pytest

CONFIGURATION = """ClusterName=vcas
SlurmctldHost={host}(127.0.0.1)
SlurmctldPort={ports[0]}
SlurmdPort={ports[1]}
SlurmUser={user}
SlurmdUser={user}
AuthType=auth/munge
AuthInfo=socket={folder}/munge.socket
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/spool
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
ReturnToService=2
NodeName=node1 NodeHostname={host} NodeAddr=127.0.0.1 CPUs=2
PartitionName=main Nodes=node1 Default=YES
PartitionName=bench Nodes=node1
PartitionName=closed Nodes=node1 State=DOWN
PartitionName=hidden Nodes=node1 State=DOWN Hidden=YES
"""


def free_ports(count):
    sockets = [socket.create_server(("127.0.0.1", 0)) for _ in range(count)]
    ports = [each.getsockname()[1] for each in sockets]
    for each in sockets:
        each.close()
    return ports


def output(*command):
    return subprocess.run(command, capture_output=True, text=True).stdout


@pytest.fixture
def cluster(lab, monkeypatch):
    # Not under pytest's folder: a socket's path must be short.
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        folder.chmod(0o755)
        (folder / "munge.key").write_bytes(os.urandom(128))
        (folder / "munge.key").chmod(0o600)
        (folder / "slurm.conf").write_text(CONFIGURATION.format(
            host=socket.gethostname().partition(".")[0], ports=free_ports(2),
            user=getpass.getuser(), folder=folder))
        monkeypatch.setenv("SLURM_CONF", str(folder / "slurm.conf"))
        daemons = []

        def start(program, *arguments):
            path = shutil.which(program, path=os.environ["PATH"] + ":/usr/sbin")
            daemons.append(subprocess.Popen([path, *arguments]))

        try:
            start("munged", "--foreground", f"--socket={folder}/munge.socket",
                  *(f"--{x}-file={folder}/munge.{x}" for x in ("key", "pid", "seed", "log")))
            lab.wait_until((folder / "munge.socket").exists, 20)
            start("slurmctld", "-D")
            start("slurmd", "-D", "-N", "node1")
            lab.wait_until(lambda: "idle\n" in output("sinfo", "--noheader", "--format=%T"), 60)
            yield
            output("scancel", "--me")
            wait_for_jobs(lab)
        finally:
            for daemon in reversed(daemons):
                daemon.terminate()
                daemon.wait()


def wait_for_jobs(lab):
    def is_empty():
        """On a loaded machine squeue can time out, and then prints no job either."""
        answer = subprocess.run(["squeue", "--all", "--noheader"], capture_output=True)
        return answer.returncode == 0 and not answer.stdout

    lab.wait_until(is_empty, 300)


def test_a_sweep_is_an_array_that_resumes_and_ends_in_a_report(lab, cluster):
    lab.use_real_bench()
    run = "it's $(a) %j run"
    words = ("--slurm --scale smoke --figure 2j,2k,list --rqsize 8 --keys 1K --partition bench "
             "--account lab --time 7 --name")
    lab.command(words, run)
    wait_for_jobs(lab)
    jobs = output("scontrol", "--oneliner", "show", "job").splitlines()
    assert sorted("ArrayTaskId" in job for job in jobs) == [False, True, True]
    for job in jobs:
        for field in ("JobState=COMPLETED", "Partition=bench", "Account=lab", "TimeLimit=00:07:00"):
            assert field in job
        assert ("OverSubscribe=NO" in job) == ("Requeue=0" in job) == ("ArrayTaskId" in job)
    for name in ("fig2j.png", "fig2k.png", "figlist.png", "report.html"):
        assert (lab.folder / "plots" / run / name).exists()
    assert {each.data.origin.machine["node"] for each in lab.report(run).sections} == {"node1"}

    before = lab.records(run)
    assert len(before) == (3 + 1 + 6 + 1) * 2  # each task has a noise floor
    path = next((lab.folder / "results" / run).glob("trials/*"))
    path.write_bytes(path.read_bytes()[:-50])
    lab.command(words, run)
    wait_for_jobs(lab)
    after = lab.records(run)
    added = [each for each in after if each not in before]
    assert len(after) == len(before) - 1 + len(added) and 2 <= len(added) <= 4  # one heat
    assert "ReqNodeList=node1" in output("scontrol", "show", "job")


def test_a_backslash_in_the_name_is_text_too(lab, cluster):
    lab.command("--slurm --figure list --name", r"a\b%j")
    wait_for_jobs(lab)
    assert "Report:" in (lab.folder / r"results/a\b%j/logs/all.log").read_text()


def test_queued_jobs_keep_other_runners_out(lab, cluster):
    assert "sbatch failed" in lab.command("--slurm --partition absent --name r", status=1).err
    lab.command("--slurm --figure list --partition closed --name r")
    for words in ("--slurm --figure list --name r", "--figure list --name r"):
        assert "Slurm jobs are writing" in lab.command(words, status=1).err
    output("scancel", "--me")
    wait_for_jobs(lab)
    lab.command("--figure list --name r")


def test_jobs_are_found_in_a_hidden_partition_whatever_the_profile(lab, cluster, monkeypatch):
    if os.geteuid() == 0:  # Slurm hides nothing from root
        (lab.folder / "squeue").write_text(
            f'#!/bin/sh\nexec setpriv --reuid=nobody {shutil.which("squeue")} "$@"\n')
        (lab.folder / "squeue").chmod(0o755)
        monkeypatch.setenv("PATH", f"{lab.folder}:{os.environ['PATH']}")
    with monkeypatch.context() as profile:
        for name, value in {"SQUEUE_PARTITION": "main", "SQUEUE_STATES": "RUNNING",
                            "SBATCH_WAIT": "1", "SBATCH_ARRAY_INX": "0-3"}.items():
            profile.setenv(name, value)
        lab.command("--slurm --figure list --partition hidden --name r")
        assert "Slurm jobs are writing" in lab.command("--figure list --name r", status=1).err
    assert len(output("squeue", "--all", "--array", "--noheader").splitlines()) == 2
    assert os.geteuid() != 0 or not output("squeue", "--noheader")
    monkeypatch.setenv("SBATCH_CLUSTERS", "other")
    assert "SLURM_CLUSTERS" in lab.command("--slurm --figure list --name s", status=2).err
