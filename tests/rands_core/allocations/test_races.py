"""`iz_free` and `t_race`."""

import numpy as np
import pytest
from cells import proportion_z, simulate
from scipy import stats

from rands_core import InputError, Selection

CLOSE_PAIR = {"problem": "sc", "k": 2, "delta": 0.1, "max_samples": 1_000_000}


def correlated(seed):
    rng = np.random.default_rng(seed)
    own = rng.normal([[0], [0.5], [0.7], [-1], [0.6]], [[1], [0.3], [1], [2], [0.5]], (5, 20_000))
    return own + 3 * rng.standard_normal(20_000)


def race(outputs, **keywords):
    selection, used = Selection(len(outputs), threshold=0.1, **keywords), [0] * len(outputs)
    while systems := selection.ask():
        for i in systems:
            selection.tell(i, outputs[i, used[i]])
            used[i] += 1
    return selection.result().best, used


def reference(outputs, is_clear, delta_star=0, against_all=True):
    """A race in NumPy. `is_clear` judges a pair's differences."""
    alive, used, n = list(range(len(outputs))), [0] * len(outputs), 5
    while True:
        n += 1
        used = [n if i in alive else count for i, count in enumerate(used)]
        x = outputs[:, :n]
        best = max(alive, key=lambda i: x[i].mean())
        judges = alive if against_all else [best]
        alive = [j for j in alive if not any(is_clear(x[i] - x[j]) for i in judges if i != j)]
        if all(is_clear(x[best] - x[j] + delta_star) for j in alive if j != best):
            return best, used


def t_statistic(differences):
    return differences.mean() / differences.std(ddof=1) * np.sqrt(len(differences))


@pytest.mark.parametrize("seed", range(3))
def test_t_race_is_a_paired_t_test_against_the_best(seed):
    def is_clear(d):
        return stats.ttest_1samp(d, 0).pvalue < 0.1

    outputs = correlated(seed)
    assert race(outputs, allocation="t_race") == reference(outputs, is_clear, against_all=False)


@pytest.mark.parametrize("seed", range(2))
def test_iz_free_stops_on_the_likelihood_ratio_of_t(seed):
    def is_clear(d):
        """With μ/σ normal and of variance ½, t is Student's, scaled by √(1 + n/2)."""
        t, n = t_statistic(d), len(d)
        if t < 2:
            return False
        mixed, null = stats.t.pdf(t, n - 1, scale=[np.sqrt(1 + n / 2), 1])
        return 2 * mixed / null - 1 > 4 / 0.1

    outputs = correlated(seed)
    assert race(outputs, allocation="iz_free", delta_star=0.2) == reference(outputs, is_clear, 0.2)


def test_the_asymptotic_boundary_is_the_papers():
    def is_clear(d):
        tau, c = len(d) / 2, -2 * np.log(2 * 0.1 / 4)
        return np.sqrt(tau) * t_statistic(d) > np.sqrt((c + np.log(tau + 1)) * (tau + 1))

    outputs = correlated(1)
    found = race(outputs, allocation="iz_free", iz_free_boundary="asymptotic")
    assert found == reference(outputs, is_clear)


def test_iz_free_agrees_with_another_implementation():
    """It took 4,343 ± 58 samples."""
    given = {"allocation": "iz_free", "iz_free_boundary": "asymptotic", "n0": 10}
    found = simulate(1000, {"iz_free": [0.025]}, **given, **CLOSE_PAIR)
    assert abs(found["mean_n"][0] - 4343) < 4 * np.hypot(found["mean_n_se"][0], 58)


def test_t_race_errs_as_often_as_another_implementation():
    """It erred in 9.5% ± 0.7 of the runs, which is well over its level."""
    found = simulate(4000, {"t_race": [0.05]}, allocation="t_race", n0=5, **CLOSE_PAIR)
    assert abs(proportion_z(found["pics"][0], 0.095, 4000, 1750)) < 4
    assert proportion_z(found["pics"][0], 0.05, 4000) > 4


@pytest.mark.parametrize(
    "given",
    [
        {"problem": "sc", "k": 5, "delta": 0.501, "delta_star": 0.5, "correlation": 0.5},
        {"problem": "sc", "k": 2, "delta": 0.1},
        {"problem": "bernoulli", "means": [0.061, 0.01], "delta_star": 0.05},
    ],
)
def test_iz_free_keeps_its_promise_from_the_smallest_first_stage(given):
    found = simulate(1000, {"iz_free": [0.1]}, allocation="iz_free", n0=3, **given)
    assert found["pbs"][0] <= 0.1 and not found["censored"][0]


@pytest.mark.parametrize("allocation", ["iz_free", "t_race"])
def test_a_race_refuses_summaries_and_priors(allocation):
    with pytest.raises(InputError, match="needs the outputs"):
        Selection(2, allocation=allocation).tell_summary(0, 6, 0, 1)
    with pytest.raises(InputError, match="takes no prior"):
        Selection(2, allocation=allocation, prior=(0, 1, 2, 1))
