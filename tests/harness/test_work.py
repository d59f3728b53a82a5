"""A trial that skipped work, did none, or was paused is never valid."""

import json
import os
import signal
import subprocess

import pytest

from driving import BENCH, plan, records

FINDS = "--mix 3-2-95-0"


def queries(kind, rqsize):
    return f"--mix 3-2-45-50 --query {kind} --rqsize {rqsize}"


def trial_of(lazy, line, status, **env):
    [record] = records(f"--structure Lazy --threads 2 --warmup 0 --keys 10K {line} --plugin", lazy,
                       env=env, status=status)
    return record


@pytest.mark.parametrize("sliced", [False, True])
def test_an_honest_plugin_is_valid(lazy, sliced):
    lines = [{"query": kind, "rqsize": rqsize, "dist": dist, "sliced": sliced}
             for kind in ("range", "succ", "findif", "multisearch") for rqsize in (1, 700)
             for dist in ("uniform", "zipf:1.2", "sorted")]
    found = records("--structure Lazy --threads 2 --mix 30-20-25-25 --plan - --plugin", lazy,
                    input=plan(*lines))
    assert [r["valid"] for r in found] == [True] * len(lines)


@pytest.mark.parametrize("fault, line, cause", [
    ("finds-nothing", FINDS, "a find missed it"),
    ("finds-nothing", "--mix 0-0-100-0 --dist zipf:2", "a find missed it"),
    ("finds-nothing", f"{FINDS} --sliced", "a find missed it"),
    ("misses-some-keys", FINDS, "a find missed it"),
    ("misses-now-and-then", FINDS, "a find missed it"),
    ("flips-a-bit", FINDS, "wrong key or value"),
    ("removes-nothing", "--mix 50-50-0-0", "an update was lost"),
    ("answers-nothing", queries("range", 8), "a query left it out"),
    ("answers-nothing", queries("succ", 1), "a query left it out"),
    ("answers-nothing", queries("findif", 128), "a query left it out"),
    ("answers-nothing", queries("multisearch", 4), "from a multisearch"),
    ("answers-half", queries("succ", 128), "a query left it out"),
    ("drops-the-last", queries("range", 1024), "a query left it out"),
    ("spoils-the-second", queries("range", 64), "wrong value"),
])
def test_skipped_work_is_named(lazy, fault, line, cause):
    record = trial_of(lazy, f"{line} --seconds 0.2", 1, FAULT=fault)
    assert not record["valid"] and cause in record["error"]


@pytest.mark.parametrize("fault, line, cause", [
    ("finds-nothing", FINDS, "a find missed a key"),
    ("answers-half", queries("range", 4096), "a query left out"),
    ("answers-nothing", queries("succ", 1), "a query left out"),
    ("answers-nothing", queries("findif", 2), "a query left out"),
    ("answers-nothing", queries("multisearch", 512), "a query left out"),
])
def test_witnesses_see_what_is_skipped_only_while_timed(lazy, fault, line, cause):
    assert cause in trial_of(lazy, f"{line} --seconds 0.3", 1, FAULT=fault, IN_COMPANY="1")["error"]


def test_a_trial_with_no_operation_is_invalid(lazy):
    record = trial_of(lazy, "--mix 0-0-100-0 --seconds 1ms", 1, FAULT="finishes-nothing",
                      IN_COMPANY="1")
    assert "no operation finished" in record["error"] and record["repeats"] == 4


@pytest.mark.parametrize("fault, options, error", [
    ("is-stopped-once", [], None),
    ("is-stopped-once", ["--sliced"], None),
    ("is-always-stopped", [], "it was paused, as were the 4 attempts before")])
def test_a_stopped_trial_is_measured_again(lazy, fault, options, error):
    line = f"run --structure Lazy --threads 2 --keys 1K {FINDS} --seconds 0.1 --warmup 0 --trials 1"
    with subprocess.Popen([BENCH, *line.split(), *options, "--json", "--plugin", lazy],
                          env={**os.environ, "FAULT": fault, "IN_COMPANY": "1"},
                          stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as driver:
        events = os.WSTOPPED | os.WEXITED | os.WNOWAIT
        while os.waitid(os.P_PID, driver.pid, events).si_code == os.CLD_STOPPED:
            os.kill(driver.pid, signal.SIGCONT)
        record = json.loads(driver.stdout.read())
    assert record["error"] == error and record["repeats"] >= 1


def test_a_rival_for_the_cpu_disturbs_a_trial_but_leaves_it_valid():
    one_cpu = {"preexec_fn": lambda: os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})}
    with subprocess.Popen(["sh", "-c", "while :; do :; done"], **one_cpu) as rival:
        try:
            [record] = records("--structure BTree --seconds 0.3", **one_cpu)
        finally:
            rival.kill()
    assert record["valid"]
    if not os.path.exists("/proc/self/schedstat"):
        pytest.skip("this kernel does not say how long a thread waited")
    assert record["disturbance"] > 0.2


def test_a_large_structure_checks_its_invariants_now_and_then_and_at_the_end():
    found = records("--structure BTree --keys 600K --mix 0-0-100-0 --trials 3")
    assert [r["invariants_checked"] for r in found] == [False, True, True]
