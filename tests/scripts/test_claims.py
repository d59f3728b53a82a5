"""Verdicts follow from the trials: the shipped claims, against machines with known numbers."""

import pytest


def judgement(lab, figure, paper, more="", **part):
    lab.mock(**part)
    lab.command(f"--figure {figure} --name r {more}")
    return next(each for each in lab.report().judgements if each.claim.paper.startswith(paper))


def overhead(kept):
    return {"VcasCT-64": kept, "VcasBST-64": 0.95}


@pytest.mark.parametrize("figure, paper, part, verdict", [
    ("2m", "2.7%", dict(speed=overhead(0.92)), "agrees"),
    ("2m", "2.7%", dict(speed=overhead(0.99)), "differs"),
    ("2m", "2.7%", dict(speed=overhead(0.80)), "differs"),
    ("2m", "2.7%", dict(speed=overhead(0.94), noise=0.3), "too noisy"),
    ("2m", "at most 9.1%", dict(speed=overhead(0.99)), "agrees"),
    ("2k", "4.7", dict(speed={"VcasBST": 5}, cpus=144), "agrees"),
    ("2k", "4.7", dict(speed={"VcasBST": 2}, cpus=144), "differs"),
    ("2k", "4.7", dict(speed={"VcasBST": 5}), "needs a larger machine"),
    ("2k", "1.5", dict(speed={"EpochBST": 2}, cpus=144), "differs"),  # about nodes, not speed
    ("2d", "top", dict(speed={"VcasCT-64": 2, "KST": 3, "LFCA": 3, "VcasBTree": 3}), "agrees"),
    ("2d", "top", dict(speed={"VcasCT-64": 2, "KST": 3, "LFCA": 3, "KiWi": 3}), "differs"),
    ("2d", "top", dict(speed={"VcasCT-64": 2, "KST": 3, "LFCA": 3, "KiWi": 2}), "too noisy"),
    ("2c", "no scal", dict(cpus=144), "agrees"),
    ("2b", "almost linear", dict(cpus=144), "differs"),
    ("2h", "under 100", dict(speed={"KST": 0}, cpus=144), "agrees"),
    ("2h", "slower", dict(speed={"KST": 0}), "agrees"),
])
def test_verdict(lab, figure, paper, part, verdict):
    assert judgement(lab, figure, paper, **part).verdict.value == verdict


def test_ours_is_shown_in_the_papers_terms(lab):
    found = judgement(lab, "2m", "2.7%", speed=overhead(0.92), noise=0)
    assert found.ours == ["5.0% slower [5.0, 5.0]", "8.0% slower [8.0, 8.0]"]


def test_a_gain_is_not_shown_as_a_negative_loss(lab):
    found = judgement(lab, "2m", "2.7%", speed=overhead(1.25), noise=0)
    assert found.ours == ["25.0% faster [25.0, 25.0]", "5.0% slower [5.0, 5.0]"]


@pytest.mark.parametrize("gib, reason", [
    (64, "at 1 point"), (8, "at 1 point; not alternated with VcasCT-64")])
def test_a_verdict_names_those_that_did_not_alternate(lab, gib, reason):
    lab.mock(gib=gib, speed={"VcasCT-64": 2})
    lab.command("--scale paper --figure 2d --structure VcasCT-64,LFCA --name r")
    assert lab.report().judgements[1].reason.partition(",")[0] == reason


def test_oversubscription_does_not_make_a_machine_large(lab):
    found = judgement(lab, "2k", "4.7", "--threads 72", speed={"VcasBST": 5})
    assert found.reason == "at least 72 CPUs; this has 2"
    assert found.ours


def test_one_trial_settles_nothing(lab):
    assert judgement(lab, "2k", "faster", "--trials 1").verdict.value == "too noisy"


def test_an_absent_rival_is_not_beaten(lab):
    found = judgement(lab, "2d", "top", "--structure VcasCT-64,KST", speed={"VcasCT-64": 9})
    assert found.verdict.value == "not measured"
