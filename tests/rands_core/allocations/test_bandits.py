"""`eb_tci` and `track_and_stop`. The two coin problems are Garivier and Kaufmann's (2016)."""

import numpy as np
import pytest
from cells import simulate
from scipy import optimize
from trajectories import final_state

from rands_core import Selection

FOUR_COINS, FIVE_COINS = [0.5, 0.45, 0.43, 0.4], [0.3, 0.21, 0.2, 0.19, 0.18]
NORMAL = {"problem": "explicit", "means": [1, 0.85, 0.8, 0.7], "variances": [1] * 4}


def shares(means, variances, /, **keywords):
    """What Track-and-Stop aims at when the sample means and variances are these."""
    k, n = len(means), 1000
    selection = Selection(k, allocation="track_and_stop", threshold=1e-99, **keywords)
    for i, (mean, variance) in enumerate(zip(means, variances, strict=True)):
        selection.tell_summary(i, n, mean, np.sqrt(variance * n / (n - 1)))
    selection.ask()
    x = selection._stages.stepper.state.work.memories[0].words[:k]
    return x / x.sum()


@pytest.mark.parametrize(
    ("means", "published"),
    [(FOUR_COINS, [0.417, 0.390, 0.136, 0.057]), (FIVE_COINS, [0.336, 0.251, 0.177, 0.132, 0.104])],
)
def test_the_optimal_shares_of_coins(means, published):
    assert shares(means, [p * (1 - p) for p in means]) == pytest.approx(published, abs=0.001)


@pytest.mark.parametrize("known", [True, False])
def test_the_shares_maximise_the_least_ratio_for_their_cost(known):
    means, v = np.array([1, 0.2, 0.5, -2]), np.array([1, 4, 0.3, 2])
    costs, delta_star, u = np.array([1, 2, 5, 0.5]), 0.1, np.linspace(0, 1, 2001)[:, None]
    gaps = means[0] - means[1:] + delta_star
    best, rivals = (u * gaps) ** 2 / v[0], ((1 - u) * gaps) ** 2 / v[1:]
    best, rivals = (best, rivals) if known else (np.log1p(best), np.log1p(rivals))
    # Z is a minimum of linear functions, so this is a linear programme in (w, Z).
    rows = np.concatenate(
        [np.c_[-best[:, j], -np.outer(rivals[:, j], np.eye(3)[j]), u * 0 + 1] for j in range(3)]
    )
    w = optimize.linprog([0, 0, 0, 0, -1], rows, 0 * rows[:, 0], [[*costs, 0]], [1]).x[:4]
    given = {"costs": costs, "delta_star": delta_star, "variances": v if known else None}
    assert shares(means, v, **given) == pytest.approx(w / w.sum(), abs=0.003)


def test_the_counts_follow_the_shares():
    given = NORMAL | {"variances": [0.01] * 4, "known_variance": True}
    s = final_state(20_000, allocation="track_and_stop", **given)
    assert s.count / s.total == pytest.approx([0.412, 0.379, 0.152, 0.056], abs=0.02)


def test_a_hopeless_system_is_still_explored():
    given = NORMAL | {"means": [1, 0.9, 0.9, -50], "known_variance": True}
    assert final_state(10_000, allocation="track_and_stop", **given).count[3] in (98, 99)


def test_eb_tci_gives_the_best_its_share_and_levels_the_rivals():
    given = NORMAL | {"variances": [0.1] * 4, "known_variance": True}
    s = final_state(20_000, allocation="eb_tci", eb_tci_beta=0.3, **given)
    assert s.count[0] / s.total == pytest.approx(0.3, abs=0.015)  # 4.5 standard errors
    z = (s.mean[0] - s.mean[1:]) ** 2 / (0.2 * (1 / s.n[0] + 1 / s.n[1:]))
    assert np.ptp(z + np.log(s.n[1:])) < 0.02 * z.mean()


@pytest.mark.parametrize(
    ("allocation", "given", "expected", "error"),
    [
        ("eb_tci", NORMAL | {"known_variance": True}, 1972, 26),
        ("eb_tci", {"problem": "bernoulli", "means": FIVE_COINS}, 1558, 17),
        ("track_and_stop", {"problem": "bernoulli", "means": FIVE_COINS}, 1518, 73),
    ],
)
def test_stopping_times_agree_with_another_implementation(allocation, given, expected, error):
    found = simulate(
        600, {"glr": [0.1]}, allocation=allocation, n0=3, glr_threshold="heuristic", **given
    )
    assert abs(found["mean_n"][0] - expected) < 4 * np.hypot(found["mean_n_se"][0], error)
    assert found["pics"][0] < 0.1
