"""Verdicts follow from the trials: the shipped claims, against machines with known numbers."""

import json
import math
from dataclasses import replace

import pytest

from vcas_figures.analysis import claims
from vcas_figures.workloads import workload


def judgement(lab, figure, words, more="", **part):
    lab.mock(**part)
    lab.command(f"--figure {figure} --name r --trials 4 {more}")
    return next(each for each in lab.report().judgements if words in each.claim.text)


def overhead(kept):
    return {"VcasCT-64": kept, "VcasBST-64": 0.95}


def third_beside(kiwi):
    return {"VcasCT-64": 2, "KST": 3, "LFCA": 3, "VcasBTree": 3, "KiWi": kiwi}


@pytest.mark.parametrize("figure, words, part, verdict", [
    ("2m", "little", dict(speed=overhead(0.92)), "agrees"),
    ("2m", "little", dict(speed=overhead(1.1)), "agrees"),
    ("2m", "little", dict(speed=overhead(0.895)), "agrees"),  # within the tolerance
    ("2m", "little", dict(speed=overhead(0.80)), "differs"),
    ("2m", "little", dict(speed=overhead(0.94), noise=0.1), "too noisy"),
    ("2m", "little", dict(speed=overhead(0.94), drift=0.5), "agrees"),
    ("3", "little", dict(speed=overhead(1)), "agrees"),
    ("2k", "five to six", dict(speed={"VcasBST": 5}, cpus=144), "agrees"),
    ("2k", "five to six", dict(speed={"VcasBST": 2}, cpus=144), "differs"),
    ("2k", "five to six", dict(speed={"VcasBST": 5}), "needs a larger machine"),
    ("2k", "5.5 times", dict(speed={"EpochBST": 2}, cpus=144), "differs"),  # about nodes
    ("2k", "are faster", dict(speed={"VcasBST": 1.02}), "tie"),
    ("2k", "are faster", dict(speed={"VcasBST": 0.98}), "tie"),
    ("2k", "are faster", dict(speed={"VcasBST": 1.1}), "agrees"),
    ("2k", "are faster", dict(speed={"VcasBST": 0.9}), "differs"),
    ("2d", "three", dict(speed=third_beside(1)), "agrees"),
    ("2d", "three", dict(speed=third_beside(3)), "differs"),
    ("2d", "three", dict(speed=third_beside(2)), "tie"),
    ("2d", "three", dict(speed=third_beside(2), noise=0.1), "too noisy"),
    ("2c", "not scale", dict(cpus=144), "agrees"),
    ("2b", "linearly", dict(cpus=144), "differs"),
    ("2b", "LFCA outperforms", dict(speed={"LFCA": 0.3}), "needs a larger machine"),
    ("2b", "LFCA outperforms", dict(speed={"LFCA": 0.3}, cpus=144), "differs"),
    ("2h", "starve", dict(speed={"KST": 0}, cpus=144), "agrees"),
    ("2h", "fall behind", dict(speed={"KST": 0, "KST@rqsize=8": 1}), "agrees"),
    ("3", "same amount", dict(speed=overhead(0.5)), "agrees"),
    ("3", "same amount", dict(speed={"VcasCT-64@update_threads=0": 2}), "differs"),
])
def test_verdict(lab, figure, words, part, verdict):
    assert judgement(lab, figure, words, **part).verdict.value == verdict


@pytest.mark.parametrize("figure, words, slow, cause", [
    ("2c", "falls behind", "SnapTree", "mix=30-20-49-1"),
    ("2d", "outgrows", "LFCA", "keys=2000000"),
    ("2g", "must help", "LFCA", "rqsize=65536"), ("2i", "balanced", "KST", "dist=sorted")])
@pytest.mark.parametrize("with_cause, without, verdict", [
    (0.25, 0.5, "agrees"), (0.25, 0.25, "differs"), (2, 4, "differs")])
def test_a_cause_is_judged_against_its_control(lab, figure, words, slow, cause, with_cause, without,
                                               verdict):
    others = {f"{name}@dist=sorted": 0.25 for name in ("VcasBST-64", "LFCA", "PNB-BST")}
    speed = {**others, slow: without, f"{slow}@{cause}": with_cause}
    assert judgement(lab, figure, words, speed=speed).verdict.value == verdict


def test_a_control_is_measured_but_not_drawn(lab):
    found = judgement(lab, "2c", "falls behind", noise=0,
                      speed={"SnapTree": 0.5, "SnapTree@mix=30-20-49-1": 0.25})
    assert found.ours == ["0.500× [0.500, 0.500] of the control"]
    assert {mark.point.mix for curve in lab.chart("2c").curves() for mark in curve.marks} == {
        "30-20-49-1"}


@pytest.mark.parametrize("figure, override, field", [
    ("2c", "--mix 0-0-100-0", "mix"), ("2c", "--keys 1K", "keys"), ("2d", "--keys 1K", "keys"),
    ("2c", "--dist zipf:1", "dist"), ("2c", "--rqsize 8", "rqsize"),
    ("2k", "--update-threads 0", "update threads")])
def test_another_workload_gets_no_verdict(lab, figure, override, field):
    lab.command(f"--figure {figure} --name r --trials 2 {override}")
    for each in lab.report().judgements:
        assert each.verdict.value == "not measured" and not each.ours
        assert "overrode" in each.reason and field in each.reason


@pytest.mark.parametrize("figure, words, override, verdict", [
    ("2k", "are faster", "--rqsize 8", "not measured"),
    ("2a", "competitive", "--mix 3-2-95-0,50-50-0-0", "agrees"),
    ("2d", "three", "--keys 100M", "agrees")])
def test_an_override_keeps_a_verdict_only_if_it_keeps_its_points(lab, figure, words, override,
                                                                 verdict):
    speed = {"VcasBST": 2, "VcasCT-64": 1.5, "SnapTree@mix=50-50-0-0": 0.1}
    assert judgement(lab, figure, words, override, speed=speed).verdict.value == verdict


def test_one_point_of_many_needs_more_to_differ(lab):
    """Every point is 10% behind, with an interval that only just leaves out 1."""
    lab.command("--figure 2k --name r --trials 4")
    data = lab.report().sections[0].data
    for point in data.figure.points:
        for record, log in zip(data.trials(point).values(), (-0.06, -0.06, -0.14, -0.14)):
            record["queries_per_sec"] = math.exp(log) if point.label == "VcasBST" else 1
    claim = data.figure.claims[0]
    alone = replace(claim, where={"rqsize": [8]})
    assert claims.judge(data, claim).findings[0].estimate.high < 1
    assert [claims.judge(data, each).verdict.value for each in (alone, claim)] == [
        "differs", "too noisy"]


def test_a_tie_gives_its_bound(lab):
    found = judgement(lab, "2k", "are faster", noise=0,
                      speed={"VcasBST": 2, "VcasBST@rqsize=64": 1.0195})
    assert found.reason == "within 2.0% in 1 of 6 tests, and agrees in the rest"


def test_ours_is_shown_in_the_papers_terms(lab):
    found = judgement(lab, "2m", "little", speed=overhead(0.92), noise=0)
    assert found.ours == ["5.0% slower [5.0, 5.0]", "8.0% slower [8.0, 8.0]"]


def test_a_gain_is_not_shown_as_a_negative_loss(lab):
    found = judgement(lab, "2m", "little", speed=overhead(1.25), noise=0)
    assert found.ours == ["25.0% faster [25.0, 25.0]", "5.0% slower [5.0, 5.0]"]


def test_claims_json_says_by_how_much_a_claim_differs(lab):
    judgement(lab, "2m", "little", speed={"VcasBST-64": 0.85, "VcasCT-64": 0.75}, noise=0)
    written, = json.loads((lab.folder / "plots/r/claims.json").read_text())
    assert (written["figure"], written["verdict"]) == ("2m", "differs") and written["text"]
    assert written["shortfall"].startswith(
        "25.0% slower [25.0, 25.0] where at most 9.1% slower is claimed (VcasCT-64 / CT-64, ")
    assert {each["value"] for each in written["points"]} == {0.75, 0.85}


@pytest.mark.parametrize("gib, apart", [(64, False), (8, True)])
def test_a_verdict_says_what_its_intervals_leave_out(lab, gib, apart):
    found = judgement(lab, "2d", "outgrows", "--scale paper --structure VcasCT-64,LFCA", gib=gib)
    assert "At 100M keys one prefill served" in found.limits[0]
    assert ("LFCA and VcasCT-64 did not alternate" in str(found.limits)) == apart


def test_oversubscription_does_not_make_a_machine_large(lab):
    found = judgement(lab, "2k", "five to six", "--threads 72", speed={"VcasBST": 5})
    assert found.reason == "at least 72 CPUs; this has 2"
    assert found.ours


def test_one_trial_settles_nothing(lab):
    assert judgement(lab, "2k", "are faster", "--trials 1").verdict.value == "too noisy"


def test_an_absent_rival_is_not_beaten(lab):
    found = judgement(lab, "2d", "three", "--structure VcasCT-64,KST", speed={"VcasCT-64": 9})
    assert found.verdict.value == "not measured"


def test_a_claim_that_needs_a_larger_machine_names_its_mechanism():
    for claim in (claim for each in workload.select([], []) for claim in each.claims):
        assert (claim.needs_threads > 1) == bool(claim.mechanism), claim.text


def test_a_run_reports_its_noise_floor_and_disturbance(lab):
    lab.mock(noise=0, disturbance=0.25, repeats=1)
    out = lab.command("--figure list --trials 2 --name r").out
    assert "a structure against itself measured 1.000× [1.000, 1.000] in 2 trials" in out
    assert "not running for 25.0% of the timed part" in out and "14 measurements" in out
    assert "The machine was busy" in out


def test_a_structure_that_failed_once_gets_no_verdict(lab):
    assert judgement(lab, "2k", "are faster", speed={"VcasBST": 2}).verdict.value == "agrees"
    lab.mock(faults={"VcasBST": "invalid"})
    lab.command("--figure 2k --name r --trials 5", status=1)
    found = lab.report().judgements[0]
    assert (found.verdict.value, found.reason) == ("not measured", "trials of VcasBST failed")
