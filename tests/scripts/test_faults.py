"""A structure that fails costs only its own points."""

from collections import Counter

import pytest

SWEEP = "--figure 2a --structure KST,Mine,LFCA --trials 2 --name r --plugin plugin.so"


@pytest.fixture(autouse=True)
def plugin(lab):
    lab.plugin("Mine")


def tally(lab):
    """Without the noise floor's copy of KST."""
    drawn = {point.id for point in lab.report().sections[0].data.figure.points}
    return Counter((each["structure"], each["valid"]) for each in lab.records()
                   if each["point"] in drawn)


@pytest.mark.parametrize("fault, cause", [
    ("crash", "Segmentation fault"), ("killed", "lack of memory"),
    ("invalid", "lost <b>a</b> key")])
def test_a_failure_is_recorded_named_and_never_plotted(lab, fault, cause):
    lab.mock(faults={"Mine": fault})
    error = lab.command(SWEEP, status=1).err
    assert cause in error and "trials of Mine failed" in error
    assert tally(lab) == {("KST", True): 8, ("LFCA", True): 8, ("Mine", False): 8}
    chart = lab.chart("2a")
    assert [curve.label for curve in chart.curves()] == ["KST", "LFCA"]
    assert "8 failed trials of Mine" in str(chart.caption)
    assert sum("Mine" in str(plan) for plan in lab.take_plans()) == 2 + (fault == "killed")


def test_the_others_of_a_heat_stay_paired_after_a_crash(lab):
    lab.mock(faults={"Mine": "crash"}, speed={"KST": 2}, drift=0.5, noise=0)
    lab.command(SWEEP + " --threads 1", status=1)
    data = lab.report().sections[0].data
    ratio = data.ratio(data.figure.points[0], data.figure.points[2], "ops_per_sec")
    assert (ratio.low, ratio.high) == pytest.approx((2, 2))


def test_a_crash_is_not_repeated_in_later_rounds(lab):
    lab.mock(faults={"Mine": "crash"})
    lab.command(SWEEP + " --trials 5", status=1)
    assert sum("Mine" in str(plan) for plan in lab.take_plans()) == 2
    assert tally(lab) == {("KST", True): 20, ("LFCA", True): 20, ("Mine", False): 20}


def test_a_driver_that_hangs_is_killed(lab):
    lab.mock(faults={"Mine": "hang"})
    error = lab.command(SWEEP + " --threads 1 --keys 1 --seconds 1ms --timeout 1", status=1).err
    assert "Mine, 1 key, mix 3-2-95-0, 1 thread: hung" in error
    assert tally(lab) == {("KST", True): 2, ("LFCA", True): 2, ("Mine", False): 2}


def test_a_crash_at_one_point_spares_the_others_until_retried(lab):
    lab.mock(faults={"Mine@2": "crash"})
    lab.command(SWEEP, status=1)
    assert [mark.x for mark in lab.chart("2a").curves()[1].marks] == [1, 4, 8]
    lab.mock()
    lab.take_plans()
    lab.command(SWEEP, status=1)
    assert not lab.take_plans()
    lab.command(SWEEP + " --retry-failed")
    assert len(lab.take_lines()) == 2 * 4  # their heats
    assert not lab.report().failures()


def test_a_structure_is_not_blamed_for_a_plugin_beside_it(lab):
    lab.mock(faults={"LFCA": "trampled"})
    assert "a process of its own" in lab.command(SWEEP, status=1).err
    assert tally(lab) == {("KST", True): 8, ("LFCA", True): 8, ("Mine", True): 8}


def test_a_refused_structure_stays_missing(lab):
    lab.mock(faults={"Mine": "refuse"})
    assert "refused: will not fit" in lab.command(SWEEP, status=1).err
    assert tally(lab) == {("KST", True): 8, ("LFCA", True): 8}


def test_a_plugin_may_print(lab):
    lab.mock(faults={"Mine": "chatter"})
    lab.command(SWEEP)
    assert tally(lab)["Mine", True] == 8
