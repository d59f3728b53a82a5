"""Where a claim is judged. The plan measures there, and the verdict looks nowhere else."""

from dataclasses import replace

from ..common.model import Claim, Json, Point
from . import sweep
from .workload import Workload

# These fit a workload to a machine or to a budget, and leave it the same workload.
_NEUTRAL_OVERRIDES = ("threads", "trials", "seconds", "latency")


def own_conditions(workload: Workload, overrides: Json, scale: sweep.Scale, cpus: int,
                   default_query: str) -> list[Point]:
    """Those that the workload's claims are about, whatever the overrides made of it."""
    if sweep.PAPER_LARGE in overrides.get("keys", []):
        scale = replace(scale, large=sweep.PAPER_LARGE)
    neutral = {name: overrides[name] for name in _NEUTRAL_OVERRIDES if name in overrides}
    return [each.condition
            for each in sweep.settings_of(workload, neutral, scale, cpus, default_query)]


def _has_control(claim: Claim, condition: Point) -> bool:
    control = sweep.varied(condition, claim.control)
    return control != condition and control.threads > 0


def conditions_of(claim: Claim, own: list[Point], cpus: int) -> tuple[list[Point], int]:
    """And the threads that the claim lacks there, or 0. With too few, we still show ours.
    The paper never oversubscribed its machine."""
    matching = [each for each in own
                if all(getattr(each, name) in allowed for name, allowed in claim.where.items())
                and (not claim.control or _has_control(claim, each))]
    fitting = [each for each in matching if each.threads <= cpus]
    enough = [each for each in fitting if each.threads >= claim.needs_threads]
    chosen = enough or fitting or matching
    if claim.most_threads or claim.speedup:
        most = max((each.threads for each in chosen), default=0)
        chosen = [each for each in chosen if each.threads == most]
    if enough or not chosen:
        return chosen, 0
    return chosen, max(claim.needs_threads, min(each.threads for each in chosen))
