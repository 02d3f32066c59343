"""Intervals for the means and for the gaps, against SciPy and against the truth."""

import numpy as np
import pytest
from cells import proportion_z
from scipy import stats

from rands_core import Selection, select_best

RUNS = 80


def told(outputs, **keywords):
    selection = Selection(len(outputs), seed=0, **keywords)
    for i, values in enumerate(outputs):
        selection.tell(i, values)
    return selection.result()


@pytest.mark.parametrize("minimize", [False, True])
def test_the_papers_rules_give_students_intervals(minimize):
    outputs = np.random.default_rng(0).normal(np.c_[0:3], 1, (3, 12))
    result = told(outputs, minimize=minimize)
    for i, y in enumerate(outputs):
        assert result.intervals[i] == pytest.approx(stats.ttest_1samp(y, 0).confidence_interval())
        pair = (y, outputs[result.best])[:: 1 if minimize else -1]
        welch = stats.ttest_ind(*pair, equal_var=False)
        reach = stats.t.isf(0.025, 11) * np.hypot(*stats.sem(pair, axis=1)) * (i != result.best)
        assert result.gap_intervals[i] == pytest.approx(
            np.mean(welch.confidence_interval()) + np.array([-reach, reach])
        )


def paired(i, rng):
    shared, own = rng.normal(size=5)[[4, i]]
    return 0.1 * i + 5 * shared + 0.3 * own


CALLS = {
    "paired frugal": (
        paired,
        0.1 * np.arange(4),
        {"allocation": "frugal", "stopping": "frugal", "threshold": 0.005},
    ),
    "paired, with a confidence": (paired, 0.1 * np.arange(4), {"tolerance": 0.1}),
    "paired, for a set": (
        paired,
        0.1 * np.arange(4),
        {"budget": 100, "goal": "top", "survivors": 2},
    ),
    "the luckiest of many": (lambda i, rng: rng.normal(), np.zeros(25), {"budget": 250}),
    "a clear best among many": (
        lambda i, rng: rng.normal(2 * (i == 0)),
        2 * np.eye(25)[0],
        {"budget": 250},
    ),
    "skewed costs": (
        lambda i, rng: rng.exponential(1 + i / 5),
        1 + np.arange(4) / 5,
        {"budget": 80, "minimize": True},
    ),
    "rare failures": (lambda i, rng: rng.random() < 0.97, np.full(4, 0.97), {"budget": 150}),
}


@pytest.mark.parametrize(("simulate", "means", "keywords"), CALLS.values(), ids=CALLS)
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_the_leaders_intervals_cover_the_truth(simulate, means, keywords):
    """The winner's mean and the runner-up's gap, each within 3 standard errors of 95%."""
    missed, sense = np.zeros(2), -1 if keywords.get("minimize") else 1
    for seed in range(RUNS):
        common = simulate is paired
        result = select_best(
            simulate, len(means), seed=seed, common_random_numbers=common, **keywords
        )
        first, second = result.ranking[:2]
        low, high = np.transpose([result.intervals[first], result.gap_intervals[second]])
        truth = [means[first], sense * (means[first] - means[second])]
        missed += (truth < low) | (high < truth)
    assert (proportion_z(missed / RUNS, 0.05, RUNS) < 3).all()


def test_pairing_narrows_the_gaps_and_not_the_means():
    rng = np.random.default_rng(1)
    outputs = 5 * rng.normal(size=80) + rng.normal(np.c_[0:3], 0.3, (3, 80))
    for keywords in ({"confidence": 0.95}, {"allocation": "frugal", "stopping": "frugal"}):
        result = told(outputs, **keywords)
        alone = np.ptp(stats.ttest_1samp(outputs[2], 0).confidence_interval())
        gap = np.ptp(stats.ttest_rel(outputs[2], outputs[1]).confidence_interval())
        assert 0.9 < np.ptp(result.intervals[2]) / alone < 1.3
        assert 0.8 < np.ptp(result.gap_intervals[1]) / gap < 1.7


def test_a_design_that_is_far_behind_has_an_interval_of_its_own_size():
    result = select_best(lambda i, rng: rng.normal(1000 * i), 3, confidence=0.95, seed=1)
    assert np.ptp(result.intervals, axis=1).max() < 4 > np.ptp(result.gap_intervals, axis=1).max()


def test_a_design_that_has_never_failed_may_yet():
    """Clopper and Pearson's limit for no failure in 50, to within a point."""
    result = told([[1] * 50, [1, 0] * 25], budget=100)
    assert result.intervals[0] == pytest.approx([0.025 ** (1 / 50), 1], abs=0.01)
