"""--perf-control, against a stand-in that speaks perf's side of the protocol."""

import os
import select
import subprocess
import time

import pytest

from driving import BENCH, run


@pytest.fixture
def fifos(tmp_path):
    paths = [tmp_path / "control", tmp_path / "ack"]
    for path in paths:
        os.mkfifo(path)
    return paths


def commands_of(line, fifos, kind):
    """Each with the time at which it came."""
    ends = [os.open(path, os.O_RDWR) for path in fifos]
    channel = "{}:{},{}".format(kind, *(ends if kind == "fd" else fifos))
    heard = []
    with subprocess.Popen([BENCH, *line.split(), "--perf-control", channel], pass_fds=ends,
                          stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as driver:
        while driver.poll() is None:
            if select.select(ends[:1], [], [], 0.02)[0]:
                heard.append((os.read(ends[0], 64).decode(), time.monotonic()))
                os.write(ends[1], b"ack\n\0")
        output = driver.stdout.read().decode()
    for end in ends:
        os.close(end)
    assert driver.returncode == 0
    return heard, output


@pytest.mark.parametrize("kind", ["fifo", "fd"])
def test_events_are_on_for_each_trial_and_off_for_the_warm_up(fifos, kind):
    heard, output = commands_of(
        "run --structure BTree --keys 1K --warmup 0.2 --seconds 50ms --trials 2 --json",
        fifos, kind)
    words = [word for word, _ in heard]
    assert words == ["disable\n"] + ["enable\n", "disable\n"] * (len(words) // 2)
    assert len(words) == 5 or output.count('"repeats": 0') < 2
    assert heard[1][1] - heard[0][1] >= 0.2


def test_the_rounds_of_compare_reach_perf(fifos):
    heard, _ = commands_of("compare --structure BTree,Null --keys 1K --seconds 5ms --trials 2",
                           fifos, "fifo")
    assert [word for word, _ in heard].count("enable\n") >= 4


def test_a_wrong_channel_is_refused_at_once(fifos, tmp_path):
    plain = tmp_path / "plain"
    plain.write_text("kept")
    for channel, cause in [(f"fifo:{fifos[0]}", "nothing reads"), (f"fifo:{plain}", "not a FIFO"),
                           ("fd:99", "cannot be opened"), (fifos[0], "fifo:CONTROL,ACK")]:
        assert cause in run("--structure Null --perf-control", channel, status=2).stderr
    assert plain.read_text() == "kept"
