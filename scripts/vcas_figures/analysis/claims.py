"""Judges the paper's claims from a figure's trials. docs/workloads.md gives the rules."""

import math
from dataclasses import dataclass, replace
from enum import Enum
from typing import Optional

from ..common.describe import describe_fields, varying_fields
from ..common.metrics import METRICS
from ..common.model import Claim, Point
from ..common.values import plural, show_bytes, show_number
from .dataset import Dataset
from .stats import Estimate


class Verdict(Enum):
    AGREES = "agrees"
    DIFFERS = "differs"
    NOISY = "too noisy"
    LARGER = "needs a larger machine"
    UNMEASURED = "not measured"


@dataclass(frozen=True)
class Finding:
    """The claim at one point."""

    where: str
    estimate: Estimate
    verdict: Verdict


@dataclass(frozen=True)
class Judgement:
    figure: str
    claim: Claim
    test: str
    verdict: Verdict
    reason: str
    findings: list[Finding]

    def show(self, finding: Finding) -> str:
        return _show_estimate(self.claim, finding.estimate)

    @property
    def ours(self) -> list[str]:
        """The lowest and the highest finding, as the paper gives its ranges."""
        shown = sorted(self.findings, key=lambda each: (
            _shown(self.claim, each.estimate.value), each.estimate.high))
        return list(dict.fromkeys(self.show(each) for each in shown[:1] + shown[-1:]))


def _shown(claim: Claim, ratio: float) -> float:
    return {"slower": 100 * (1 - ratio), "faster": 100 * (ratio - 1)}.get(claim.show, ratio)


def _show(claim: Claim, ratio: float) -> str:
    value = _shown(claim, ratio)
    if claim.show == "times" or math.isinf(value):
        return show_number(value)
    return f"{value:.1f}".replace("-", "−")


def _unit(claim: Claim) -> str:
    return f"% {claim.show}" if claim.show != "times" else "×" if claim.to or claim.speedup else ""


def _show_estimate(claim: Claim, estimate: Estimate) -> str:
    if claim.top:
        return f"rank {estimate.value:.0f} [{estimate.low:.0f}, {estimate.high:.0f}]"
    if _shown(claim, estimate.value) < 0:  # "5% faster", and not "−5% slower"
        claim = replace(claim, show="faster" if claim.show == "slower" else "slower")
    low, high = sorted((estimate.low, estimate.high), key=lambda each: _shown(claim, each))
    interval = f"{_show(claim, low)}, {_show(claim, high)}" if estimate.bounded else "no interval"
    return f"{_show(claim, estimate.value)}{_unit(claim)} [{interval}]"


def _describe_test(claim: Claim, metric: str) -> str:
    subject = f"{METRICS[metric].title} of {', '.join(claim.of)}"
    if claim.top:
        return f"{subject} ranks in the top {claim.top} against {', '.join(claim.to)}."
    over = "one thread's" if claim.speedup else ", ".join(claim.to).replace("twin", "its twin")
    bounds = [f"{words} {bound:g}" for words, bound
              in (("at least", claim.at_least), ("at most", claim.at_most)) if bound is not None]
    slack = f", give or take {claim.tolerance:.0%}" if claim.tolerance else ""
    return f"{subject}{f' over {over}' if over else ''} is {' and '.join(bounds)}{slack}."


def judge_interval(estimate: Estimate, least: float, most: float, tolerance: float) -> Verdict:
    if not estimate.bounded and estimate.low == 0:
        return Verdict.NOISY
    if estimate.high < least or estimate.low > most:
        return Verdict.DIFFERS
    if least * (1 - tolerance) <= estimate.low and estimate.high <= most * (1 + tolerance):
        return Verdict.AGREES
    return Verdict.NOISY


def _rank(ratios: list[Estimate], more_is_better: bool) -> Estimate:
    """From the ratios to each rival. The interval counts the rivals surely and possibly ahead."""
    def behind(ratio: float) -> bool:
        return ratio < 1 if more_is_better else ratio > 1

    return Estimate(1 + sum(behind(each.value) for each in ratios),
                    1 + sum(behind(each.low) and behind(each.high) for each in ratios),
                    1 + sum(behind(each.low) or behind(each.high) for each in ratios),
                    min(each.trials for each in ratios))


def _rivals(data: Dataset, claim: Claim, label: str) -> list[str]:
    return [data.twin_of(label) or "" if name == "twin" else name for name in claim.to]


def _ran_apart(data: Dataset, claim: Claim, settings: list[Point]) -> list[str]:
    """The rivals whose trials did not alternate with those of the claim's subject."""
    return list(dict.fromkeys(
        rival for points in (data.by_setting[each] for each in settings)
        for label in claim.of for rival in _rivals(data, claim, label)
        if label in points and rival in points
        and not data.side_by_side(points[label], points[rival])))


def _estimates(data: Dataset, claim: Claim, metric: str, setting: Point,
               label: str) -> dict[str, Optional[Estimate]]:
    """What the claim says of one structure at one setting; None where a trial is lacking."""
    points = data.by_setting[setting]
    own = points.get(label)
    if claim.speedup:
        alone = data.by_setting.get(replace(setting, threads=1), {}).get(label)
        return {label: data.ratio(own, alone, metric)}
    if not claim.to:
        return {label: data.mean(own, metric)}
    ratios = {f"{label} / {rival}": data.ratio(own, points.get(rival), metric)
              for rival in _rivals(data, claim, label)}
    if not claim.top:
        return ratios
    known = [each for each in ratios.values() if each]
    return {label: _rank(known, METRICS[metric].is_rate) if len(known) == len(ratios) else None}


def _settings(data: Dataset, claim: Claim) -> tuple[list[Point], bool]:
    """Where to judge, and whether that is enough threads. With too few, we still show ours.
    The paper never oversubscribed its machine."""
    matching = [each for each in data.by_setting
                if all(getattr(each, name) in allowed for name, allowed in claim.where.items())]
    fitting = [each for each in matching if not data.oversubscribed(each)]
    enough = [each for each in fitting if each.threads >= claim.needs_threads]
    chosen = enough or fitting or matching
    if claim.most_threads or claim.speedup:
        most = max((each.threads for each in chosen), default=0)
        chosen = [each for each in chosen if each.threads == most]
    return chosen, bool(enough) or not matching


def _overall(data: Dataset, claim: Claim, findings: list[Finding], gaps: int,
             threads_lacking: int) -> tuple[Verdict, str]:
    verdicts = [each.verdict for each in findings]
    too_big = [each.needs_bytes for each in data.figure.omissions if each.needs_bytes and any(
        each.label in (name, data.twin_of(name)) for name in claim.of + claim.to)]
    if threads_lacking > data.origin.cpus:
        return Verdict.LARGER, f"at least {threads_lacking} CPUs; this has {data.origin.cpus}"
    if threads_lacking:
        return Verdict.LARGER, (f"a point with at least {threads_lacking} threads; "
                                "--threads can ask for one here")
    if Verdict.DIFFERS in verdicts:
        return Verdict.DIFFERS, f"at {verdicts.count(Verdict.DIFFERS)} of {len(findings)}"
    if too_big:
        return Verdict.LARGER, f"at least {show_bytes(max(too_big) / 0.8)} of free memory"
    if gaps or not findings:
        return Verdict.UNMEASURED, "this run lacks trials that it needs"
    if Verdict.NOISY in verdicts:
        return Verdict.NOISY, f"at {verdicts.count(Verdict.NOISY)} of {len(findings)}"
    return Verdict.AGREES, f"at {plural(len(findings), 'point')}"


def judge(data: Dataset, claim: Claim) -> Judgement:
    metric = claim.metric or data.figure.plot.y
    settings, enough = _settings(data, claim)
    varying = varying_fields(data.figure.points)
    most = claim.top or (math.inf if claim.at_most is None else claim.at_most)
    findings, gaps = [], 0
    for setting in settings:
        for label in claim.of:
            for subject, estimate in _estimates(data, claim, metric, setting, label).items():
                if estimate is None:
                    gaps += 1
                    continue
                where = ", ".join(filter(None, [subject, describe_fields(setting, varying)]))
                verdict = judge_interval(estimate, claim.at_least or 0, most, claim.tolerance)
                findings.append(Finding(where, estimate, verdict))
    lacking = 0 if enough else max(claim.needs_threads, min(each.threads for each in settings))
    verdict, reason = _overall(data, claim, findings, gaps, lacking)
    if verdict is not Verdict.LARGER and (apart := _ran_apart(data, claim, settings)):
        reason += f"; not alternated with {', '.join(apart)}, so drift may bias it"
    return Judgement(data.figure.id, claim, _describe_test(claim, metric), verdict, reason,
                     findings)
