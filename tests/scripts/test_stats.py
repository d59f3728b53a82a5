import math
import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from vcas_figures.analysis import stats


def ratio(above, below, paired=True):
    return stats.Ratio(dict(enumerate(above)), dict(enumerate(below)), paired)


@pytest.mark.parametrize("confidence, t", [(0.95, 2.776445), (0.99, 4.604095)])
def test_a_mean_has_students_interval(confidence, t):
    estimate, margin = stats.mean([10, 12, 11, 15, 9], confidence), t * math.sqrt(5.3 / 5)
    assert (estimate.low, estimate.high) == pytest.approx((11.4 - margin, 11.4 + margin))


@given(st.lists(st.floats(1, 1e9), min_size=2, max_size=20))
def test_pairing_cancels_drift(drift):
    estimate = ratio([0.9 * each for each in drift], drift).estimate()
    assert (estimate.low, estimate.high) == pytest.approx((0.9, 0.9))


@pytest.mark.parametrize("count", [5, 16])
@pytest.mark.parametrize("estimate", [
    lambda trials: ratio(trials(3), trials(1)).estimate(),
    lambda trials: ratio(trials(3), trials(1), paired=False).estimate(),
    lambda trials: ratio(trials(6), trials(1)).over(ratio(trials(2), trials(1)), True),
    lambda trials: ratio(trials(6), trials(1)).over(ratio(trials(2), trials(1)), False)])
def test_intervals_cover_the_truth_95_times_in_100(estimate, count):
    rng = random.Random(1)

    def trials(centre):
        return [centre * math.exp(rng.gauss(0, 0.2)) for _ in range(count)]

    estimates = [estimate(trials) for _ in range(2000)]
    assert 1860 <= sum(each.low <= 3 <= each.high for each in estimates) <= 1950


@pytest.mark.parametrize("paired", [True, False])
def test_one_trial_or_a_zero_gives_no_false_certainty(paired):
    assert ratio([2], [1], paired).estimate() == stats.Estimate(2, 0, math.inf, 1)
    assert ratio([0, 0], [5, 5], paired).estimate() == stats.Estimate(0, 0, 0, 2)
    assert not ratio([5, 5], [0, 0], paired).estimate().bounded
    endless = ratio([5, 5], [0, 0], paired)
    assert endless.over(endless, True) == stats.Estimate(math.inf, 0, math.inf, 2)
