"""Means and ratios with 95% intervals, from Student's t."""

import math
from dataclasses import dataclass
from typing import Sequence

import numpy as np
from scipy.special import stdtrit


@dataclass(frozen=True)
class Estimate:
    """A quantity that is never negative. One trial says nothing of the spread: [0, inf]."""

    value: float
    low: float
    high: float
    trials: int

    @property
    def bounded(self) -> bool:
        return math.isfinite(self.high)

    def scaled(self, factor: float) -> "Estimate":
        return Estimate(self.value * factor, self.low * factor, self.high * factor, self.trials)


def _margin(variance_of_mean: float, freedom: float) -> float:
    return float(stdtrit(freedom, 0.975)) * math.sqrt(variance_of_mean)


def _variance_of_mean(samples: Sequence[float]) -> float:
    return float(np.var(samples, ddof=1)) / len(samples)


def _from_logs(centre: float, margin: float, trials: int) -> Estimate:
    high = math.exp(centre + margin) if centre + margin < 700 else math.inf
    return Estimate(math.exp(centre), math.exp(centre - margin), high, trials)


def mean(samples: Sequence[float]) -> Estimate:
    value = float(np.mean(samples))
    if len(samples) < 2:
        return Estimate(value, 0, math.inf, 1)
    margin = _margin(_variance_of_mean(samples), len(samples) - 1)
    return Estimate(value, max(0, value - margin), value + margin, len(samples))


def _ratio_of_means(above: Sequence[float], below: Sequence[float]) -> Estimate:
    """For trials that have no logarithm: a starved query thread really does measure 0."""
    def divide(a: float, b: float) -> float:
        return a / b if b else math.inf

    top, bottom = mean(above), mean(below)
    low = divide(top.low, bottom.high) if top.low else 0
    return Estimate(divide(top.value, bottom.value), low, divide(top.high, bottom.low),
                    min(top.trials, bottom.trials))


def paired_ratio(above: Sequence[float], below: Sequence[float]) -> Estimate:
    """The geometric mean of above[i] / below[i]. Drift that hits both of a pair cancels."""
    if len(above) < 2 or min(*above, *below) <= 0:
        return _ratio_of_means(above, below)
    logs = [math.log(a / b) for a, b in zip(above, below)]
    margin = _margin(_variance_of_mean(logs), len(logs) - 1)
    return _from_logs(float(np.mean(logs)), margin, len(logs))


def unpaired_ratio(above: Sequence[float], below: Sequence[float]) -> Estimate:
    """The ratio of geometric means, with Welch's interval."""
    trials = min(len(above), len(below))
    if trials < 2 or min(*above, *below) <= 0:
        return _ratio_of_means(above, below)
    top, bottom = [math.log(a) for a in above], [math.log(b) for b in below]
    u, v = _variance_of_mean(top), _variance_of_mean(bottom)
    spread = u * u / (len(top) - 1) + v * v / (len(bottom) - 1)
    margin = _margin(u + v, (u + v) ** 2 / spread) if spread else 0
    return _from_logs(float(np.mean(top) - np.mean(bottom)), margin, trials)
