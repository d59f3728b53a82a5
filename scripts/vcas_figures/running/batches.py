"""Orders the missing trials into batches, each of which is one vcas-bench process.

A batch prefills each of its structures once, and holds them all in memory while their trials
alternate. So trials that can share a prefill go together, as far as memory allows.

A small structure's speed depends by several percent on where its nodes happen to lie. So each round
of its trials is a batch of its own, and the intervals cover that too.
"""

import math
from dataclasses import dataclass
from typing import Callable, Hashable, Iterable, TypeVar

from ..common.model import Figure, Point, Trial
from .bench import Bench
from .plan import bytes_needed

T = TypeVar("T")
K = TypeVar("K", bound=Hashable)

_MOST_KEYS_TO_REFILL = 1_000_000

# Rough costs on one CPU, for the estimate of time only.
_PREFILL_SECONDS_A_KEY = 1.2e-6
_VALIDATE_SECONDS_A_KEY = 6e-8
_CPUS_THAT_HELP = 16


def group_by(items: Iterable[T], key: Callable[[T], K]) -> dict[K, list[T]]:
    groups: dict[K, list[T]] = {}
    for item in items:
        groups.setdefault(key(item), []).append(item)
    return groups


@dataclass(frozen=True)
class Batch:
    trials: list[Trial]

    def instances(self) -> dict[str, Point]:
        return {trial.point.label: trial.point for trial in self.trials}

    def bytes(self, bench: Bench) -> int:
        return sum(bytes_needed(point, bench) for point in self.instances().values())

    def costs(self, cpus: int) -> list[float]:
        """Seconds for each trial, with the prefill and the warm-up that it sets off."""
        last: dict[str, Point] = {}
        costs = []
        for point in (trial.point for trial in self.trials):
            keys = (point.keys or 0) / min(cpus, _CPUS_THAT_HELP)
            misses = max(1, math.log10(point.keys or 1) - 6)  # 1 up to 10M keys, and 2 at 100M
            fifths = 5 + (last.get(point.label) != point) + point.hold_snapshots
            costs.append(point.seconds * fifths / 5 + keys * _VALIDATE_SECONDS_A_KEY
                         + (0 if point.label in last else keys * misses * _PREFILL_SECONDS_A_KEY))
            last[point.label] = point
        return costs


def wanted_trials(figures: list[Figure]) -> list[Trial]:
    return list(dict.fromkeys(Trial(point, number) for figure in figures
                              for point in figure.points for number in range(figure.trials)))


def instance_of(trial: Trial) -> int:
    """Which of its structure's prefills a trial runs on."""
    return trial.number if (trial.point.keys or 0) <= _MOST_KEYS_TO_REFILL else 0


def prefill_of(point: Point) -> Hashable:
    """Equal for points that one process can run on one prefill. Held snapshots stay apart,
    since they leave the node pools swollen."""
    return (point.keys, point.key_range, point.hold_snapshots, point.seconds, point.latency,
            point.sample_memory)


def _twins(figures: list[Figure]) -> list[tuple[str, str]]:
    return [(each.label, each.twin) for figure in figures for each in figure.series if each.twin]


def _pack(trials: list[Trial], figures: list[Figure], bench: Bench) -> list[set[str]]:
    """First fit, largest first. A tree and its twin part only if they cannot fit together, and
    then as many as fit stay beside those that a claim compares them with."""
    sizes = {trial.point.label: bytes_needed(trial.point, bench) for trial in trials}

    def size(labels: set[str]) -> int:
        return sum(sizes.get(label, 0) for label in labels)

    twins = [set(pair) for pair in _twins(figures)]
    rivals = [{one, other} for figure in figures for claim in figure.claims
              for one in claim.of for other in claim.to]
    units = [{label} for label in sizes]
    for pair in twins + sorted(rivals, key=size):
        united = set[str]().union(*(unit for unit in units if unit & pair))
        if pair <= united and size(united) <= bench.memory:
            units = [unit for unit in units if not unit & pair] + [united]
    bins: list[set[str]] = []
    for unit in sorted(units, key=size, reverse=True):
        room = next((each for each in bins if size(each | unit) <= bench.memory), None)
        if room is None:
            bins.append(unit)
        else:
            room.update(unit)
    return bins


def _alternate(trials: list[Trial], figures: list[Figure]) -> list[Trial]:
    """At each setting the structures take turns, and each round starts one further on. A twin's
    turn is next to its tree's, since the machine drifts by more than they differ."""
    twins = dict(_twins(figures))
    ordered = []
    for at_setting in group_by(trials, lambda trial: trial.point.setting).values():
        for number, due in sorted(group_by(at_setting, lambda trial: trial.number).items()):
            kin = group_by(due, lambda trial: twins.get(trial.point.label, trial.point.label))
            turn = [trial for each in kin.values() for trial in each]
            ordered += turn[number % len(turn):] + turn[:number % len(turn)]
    return ordered


def make_batches(trials: list[Trial], figures: list[Figure], bench: Bench) -> list[Batch]:
    """Small sizes come first, so that an interrupted run has most of its figures."""
    groups = group_by(trials, lambda trial: prefill_of(trial.point)).values()
    return [Batch(_alternate(part, figures))
            for group in sorted(groups, key=lambda group: group[0].point.keys or 0)
            for labels in _pack(group, figures, bench)
            for _, part in sorted(group_by(
                (trial for trial in group if trial.point.label in labels), instance_of).items())]
