"""Nothing is lost, overwritten or mixed."""

import itertools
import resource
import signal
from pathlib import Path

import pytest

from vcas_figures.running import patience

SWEEP = "--figure 2a --structure KST,LFCA --threads 1,2 --trials 3"
NAMED = SWEEP + " --name r"
TRIALS = 15  # with the noise floor


def assert_complete(lab, run="r"):
    records = lab.records(run)
    assert len({(each["point"], each["trial"]) for each in records}) == TRIALS
    assert all(each["valid"] for each in records)


def start_and_stall(lab, words):
    """After one heat, of two trials."""
    lab.mock(hang_after=1)
    # A test run that a script started in the background ignores SIGINT, and so would its children.
    runner = lab.start(words, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL))
    lab.wait_until(lambda: sum(path.read_text().count("\n")
                               for path in lab.folder.glob("results/**/*.jsonl")) == 2)
    return runner


def is_running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(") ")[2][0] != "Z"
    except OSError:
        return False


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_the_same_command_resumes_with_only_the_missing_trials(lab, stop):
    runner = start_and_stall(lab, SWEEP)
    assert "another runner is writing" in lab.command(SWEEP, status=1).err
    runner.send_signal(stop)
    _, error = runner.communicate()
    assert stop == signal.SIGKILL or (runner.returncode == 130 and "resumes" in error)
    lab.wait_until(lambda: not is_running(lab.processes()[0]["pid"]))

    run, = (lab.folder / "results").iterdir()
    assert "Unfinished: 13 trials" in str(lab.chart("2a", run.name).caption)
    lab.take_plans()
    lab.mock()
    lab.command(SWEEP)
    assert len(lab.take_lines()) == TRIALS - 2
    assert_complete(lab, run.name)


def test_a_full_disk_loses_nothing(lab):
    lab.mock(slices=False)
    words = "--figure 2j --structure BST --rqsize 8 --keys 2M --trials 30 --name r"
    limit = 9000  # past the figure's description, short of its trials
    runner = lab.start(words, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE,
                                                                    (limit, limit)))
    _, error = runner.communicate()
    assert runner.returncode == 1 and "the same command resumes" in error
    saved = next(lab.folder.glob("results/r/trials/*")).read_text().count("\n")
    lab.take_plans()
    lab.command(words)
    assert 0 < saved == 30 - len(lab.take_lines())
    assert sorted(each["trial"] for each in lab.records()) == list(range(30))


@pytest.mark.parametrize("cut, lost", [(1, 0), (2, 3), (100, 3)])
def test_a_torn_last_line_costs_at_most_its_heat(lab, cut, lost):
    lab.command(NAMED)
    path, = lab.folder.glob("results/r/trials/*")
    path.write_bytes(path.read_bytes()[:-cut])
    lab.take_plans()
    lab.command(NAMED)
    assert len(lab.take_lines()) == lost
    assert_complete(lab)


def test_a_damaged_line_is_named_and_run_again(lab):
    lab.command(NAMED)
    path, = lab.folder.glob("results/r/trials/*")
    path.write_bytes(b"\0\xff" + path.read_bytes())
    lab.take_plans()
    assert f"{path.name}:1" in lab.command(NAMED).out
    assert len(lab.take_lines()) == 2


def test_a_finished_run_is_never_overwritten(lab):
    lab.command(SWEEP)
    first, = (lab.folder / "results").iterdir()
    before = {path: path.read_bytes() for path in first.rglob("*.json*")}
    lab.command(SWEEP)
    assert len(list((lab.folder / "results").iterdir())) == 2
    lab.take_plans()
    lab.command(SWEEP, "--name", first.name)
    assert not lab.take_plans()
    assert before == {path: path.read_bytes() for path in first.rglob("*.json*")}


def test_a_run_that_failed_only_to_draw_is_not_measured_again(lab):
    (lab.folder / "plots").touch()
    lab.command(SWEEP, draw=True, status=1)
    (lab.folder / "plots").unlink()
    lab.take_plans()
    lab.command(SWEEP)
    assert not lab.take_plans()


def test_a_damaged_run_does_not_block_a_new_one(lab):
    (lab.folder / "results/quick-0").mkdir(parents=True)
    (lab.folder / "results/quick-0/run.json").write_text("{")
    lab.command(SWEEP)
    assert len(lab.take_lines()) == TRIALS


def test_a_folder_that_is_no_run_is_left_alone(lab):
    (lab.folder / "results/r").mkdir(parents=True)
    (lab.folder / "results/r/thesis.tex").touch()
    assert "not a run" in lab.command(NAMED, status=2).err


def test_a_run_can_be_made_in_pieces(lab):
    lab.command(NAMED)
    lab.command("--figure 2a --structure KST,KiWi --threads 2,4 --trials 3 --name r")
    lab.command("--figure 2j --seconds 2 --trials 1 --name r")
    assert {each.label: [mark.x for mark in each.marks] for each in lab.chart("2a").curves()} == {
        "KST": [1, 2, 4], "LFCA": [1, 2], "KiWi": [2, 4]}


def test_twins_that_ran_apart_are_flagged(lab):
    lab.command("--figure 2a --structure VcasCT-64 --scale paper --trials 3 --name r")
    lab.command("--figure 2m --keys 100K --trials 3 --scale paper --name r")
    assert "'VcasCT-64 ran apart from its twin" in str(lab.chart("2m").caption)


@pytest.mark.parametrize("slices", [False, True])
def test_trials_stay_paired_through_any_number_of_interruptions(lab, slices):
    words = "--figure 2a --structure KST,LFCA --threads 1 --trials 5 --name r"
    lab.mock(slices=slices, speed={"KST": 2}, drift=0.5 * slices, noise=0)
    for kept in (4, 4, 4) if slices else (3, 2, 2):  # each cuts a round short
        lab.command(words)
        path = max(lab.folder.glob("results/r/trials/*"))
        path.write_text("".join(path.read_text().splitlines(keepends=True)[:kept]))
    lab.command(words)
    data = lab.report().sections[0].data
    assert data.turns() == [["KST", "LFCA"]]
    ratio = data.ratio(*data.figure.points, "ops_per_sec")
    assert (ratio.low, ratio.high, ratio.trials) == pytest.approx((2, 2, 5))


def test_a_pause_does_not_use_up_a_time_limit(monkeypatch):
    clock = itertools.count(step=3600)
    monkeypatch.setattr(patience.time, "monotonic", lambda: next(clock))
    assert list(patience.waits(2.5)) == [1, 1, 0.5]


@pytest.mark.parametrize("change, more, message", [
    (lambda lab: lab.bench.write_text(lab.bench.read_text() + "\n"), "", "another build of vcas"),
    (lambda lab: lab.plugin("Mine\nchanged"), "", "another build of the plugin Mine"),
    (lambda lab: lab.mock(cpus=4), "", "usable_cpus was 2, now 4"),
    (lambda lab: lab.mock(cpu_model="Other"), "", "another machine"),
    (lambda lab: None, " --seconds 3", "seconds 0.04, not 3"),
])
def test_one_figure_never_mixes(lab, change, more, message):
    words = (f"--plugin {lab.plugin('Mine')} --structure Mine --threads 1 --trials 2 --name r "
             "--figure ")
    lab.command(words + "2a")
    before = lab.records()
    change(lab)
    assert message in lab.command(words + "2a --trials 6" + more, status=2).err
    assert lab.records() == before
    lab.command(words + "2b" + more)


def test_figures_of_two_builds_share_no_trials(lab):
    lab.command("--figure 2j --trials 1 --name r")
    lab.bench.write_text(lab.bench.read_text() + "\n")
    lab.command("--figure 2k --trials 1 --name r")
    assert [len(plan) for plan in lab.take_plans()] == [19, 19]
