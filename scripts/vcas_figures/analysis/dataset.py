"""A figure joined with its trials: what charts, claims and comparisons ask questions of."""

from dataclasses import dataclass
from functools import cached_property
from typing import Optional

from ..common.metrics import METRICS
from ..common.model import Figure, Json, Origin, Point
from ..running.batches import group_by, wanted_trials
from ..running.store import Records, Run
from . import stats


@dataclass(frozen=True)
class Dataset:
    figure: Figure
    origin: Origin
    records: Records

    @cached_property
    def by_setting(self) -> dict[Point, dict[str, Point]]:
        return {setting: {point.label: point for point in points} for setting, points
                in group_by(self.figure.points, lambda point: point.setting).items()}

    def twin_of(self, label: str) -> Optional[str]:
        return next((each.twin for each in self.figure.series if each.label == label), None)

    def twin_at(self, point: Point) -> Optional[Point]:
        return self.by_setting[point.setting].get(self.twin_of(point.label) or "")

    def oversubscribed(self, point: Point) -> bool:
        return point.threads > self.origin.cpus

    def trials(self, point: Optional[Point]) -> dict[int, Json]:
        """The valid ones only."""
        return self.records.of(self.origin.id, point) if point else {}

    def samples(self, point: Optional[Point], metric: str) -> dict[int, float]:
        read = {n: METRICS[metric].read(record) for n, record in self.trials(point).items()}
        return {n: value for n, value in sorted(read.items()) if value is not None}

    def mean(self, point: Optional[Point], metric: str) -> Optional[stats.Estimate]:
        samples = list(self.samples(point, metric).values())
        return stats.mean(samples) if samples else None

    def ratio(self, above: Optional[Point], below: Optional[Point],
              metric: str) -> Optional[stats.Estimate]:
        top, bottom = self.samples(above, metric), self.samples(below, metric)
        pairs = [n for n in top if n in bottom and (top[n] or bottom[n])]
        if not (above and below and pairs):
            return None
        ratio = stats.paired_ratio if self.side_by_side(above, below) else stats.unpaired_ratio
        return ratio([top[n] for n in pairs], [bottom[n] for n in pairs])

    def side_by_side(self, one: Point, other: Point) -> bool:
        """Whether one process ran each pair of their trials. An interruption may split one."""
        first, second = ({n: (record["file"], record.get("batch")) for n, record in trials.items()}
                         for trials in (self.trials(one), self.trials(other)))
        return sum(first[n] != second[n] for n in first if n in second) <= 1

    def turns(self) -> list[list[str]]:
        """The groups of structures whose trials alternated, at the setting that has the most."""
        most: list[list[Point]] = []
        for points in self.by_setting.values():
            groups: list[list[Point]] = []
            for point in filter(self.trials, points.values()):
                if group := next((g for g in groups if self.side_by_side(g[0], point)), None):
                    group.append(point)
                else:
                    groups.append([point])
            most = max(most, groups, key=len)
        return [[point.label for point in group] for group in most]

    def failures(self) -> list[tuple[Point, Json]]:
        return [(point, record) for point in self.figure.points
                for record in self.records.failures_of(self.origin.id, point).values()]

    def missing(self) -> int:
        return len(self.records.missing(self.origin.id, wanted_trials([self.figure])))


def load_datasets(run: Run, records: Records) -> list[Dataset]:
    return [Dataset(each, run.origin(each.origin), records) for each in run.figures().values()]
