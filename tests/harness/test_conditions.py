"""Records say what was in force, and runs keep within the process's limits."""

import ctypes
import os
import resource

import pytest

from driving import bench, build, objects, records, run

CPUS = sorted(os.sched_getaffinity(0))
PR_SET_THP_DISABLE = 41


def limited(kind, size):
    return {"preexec_fn": lambda: resource.setrlimit(kind, (size, size))}


def test_under_another_machines_topology_threads_are_unpinned_and_may_be_too_many():
    done = run(f"--structure Null --json --threads {len(CPUS) + 1}",
               env={"HWLOC_SYNTHETIC": "package:64 core:18 pu:2"})
    [record] = objects(done)
    assert (record["pin"], record["oversubscribed"]) == ("none", True)
    assert "threads run unpinned" in done.stderr


def test_a_description_of_this_machine_pins():
    [record] = records("--structure Null", env={"HWLOC_SYNTHETIC": f"pu:{CPUS[-1] + 1}",
                                                "HWLOC_THISSYSTEM": "1"})
    assert (record["pin"], record["cpus"]) == ("spread", CPUS[:1])


@pytest.mark.skipif(len(CPUS) < 2, reason="needs two CPUs")
@pytest.mark.parametrize("refused, pinnings", [
    (CPUS[1:], ["compact", "partial"]), (CPUS, ["none", "none"])])
def test_a_refused_binding_is_recorded(refused, pinnings, tmp_path):
    (tmp_path / "refuse.c").write_text("""
        #define _GNU_SOURCE
        #include <errno.h>
        #include <sched.h>
        #include <sys/syscall.h>
        #include <unistd.h>
        int sched_setaffinity(pid_t pid, size_t size, const cpu_set_t *set) {
            if (CPU_COUNT_S(size, set) == 1 && (%s))
                return errno = EPERM, -1;
            return syscall(SYS_sched_setaffinity, pid, size, set);
        }""" % " || ".join(f"CPU_ISSET_S({cpu}, size, set)" for cpu in refused))
    done = run("--structure Null --json --pin compact --threads 1,2",
               env={"LD_PRELOAD": str(build(tmp_path / "refuse.c", tmp_path))})
    assert [record["pin"] for record in objects(done)] == pinnings
    assert done.stderr.count("cannot pin") == 1


def test_huge_pages_that_the_process_may_not_have_are_recorded_so():
    [record] = records("--structure Null",
                       preexec_fn=lambda: ctypes.CDLL(None).prctl(PR_SET_THP_DISABLE, 1, 0, 0, 0))
    assert record["thp"] == "never"


@pytest.mark.parametrize("kind, name", [
    (resource.RLIMIT_AS, "ulimit -v"), (resource.RLIMIT_DATA, "ulimit -d")])
def test_a_run_keeps_within_ulimit_and_names_it(kind, name):
    limit = limited(kind, 250 << 20)
    [machine] = objects(bench("topology", "--threads", 1, "--json", **limit))
    assert machine["memory_limited_by"] == name and machine["memory_budget"] < 250 << 20
    for too_much in ("--keys 20M", "--threads 100"):
        assert name in run(f"--structure VcasBTree {too_much}", status=2, **limit).stderr
    done = run("--structure VcasCT --dist sorted --threads 2 --seconds 60 --warmup 0 --json",
               **limit)
    [record] = objects(done)
    assert (record["valid"], record["stopped"]) == (True, "memory") and name in done.stderr
