"""FBKT and KT, against closed forms, KN and a published sample count."""

import math

import numpy as np
import pytest
from cells import proportion_z, simulate
from scipy import stats
from trajectories import final_state

from rands_core import Selection


@pytest.mark.parametrize(("phi", "seeding"), [(2, False), (3, False), (3, True)])
def test_fbkt_on_slippage_has_its_closed_form(phi, seeding):
    """The best must win six matches on fresh samples. Within 4 standard errors."""
    k, budget = 64, 6400
    purse = budget - 3 * k * seeding
    rounds = np.arange(1, 7)
    left = k // 2 ** (rounds - 1)
    each = np.floor(purse * rounds / (phi * (phi - 1)) * (1 - 1 / phi) ** rounds / left + 1e-9)
    given = {"fbkt_phi": phi, "fbkt_seeding": seeding, "problem": "sc", "k": k, "delta": 0.3}
    found = simulate(4000, {"budget": [budget]}, allocation="fbkt", n0=3, **given)
    assert found["mean_n"] == each @ left + 3 * k * seeding
    pcs = stats.norm.cdf(0.3 * np.sqrt(each / 2)).prod()
    assert abs(proportion_z(found["pics"], 1 - pcs, 4000)) < 4


def test_fbkt_takes_the_published_number_of_samples():
    """PyPRS's demonstration on 48 cores. The number does not depend on the outputs."""
    given = {"problem": "sc", "k": 57_624, "delta": 0.1, "n0": 8, "max_samples": 1e7}
    state = final_state(88 * 57_624, allocation="fbkt", fbkt_brackets=48, **given)
    assert (state.total, state.survivor_count) == (4_704_528, 1)


def test_fbkt_pairs_the_best_seed_with_the_worst():
    selection = Selection(5, n0=3, allocation="fbkt", stopping="budget", threshold=200, seed=1)
    for i, seed in enumerate([2, 4, 0, 3, 1]):
        selection.tell(i, [seed] * 3)
    asked = selection.ask()
    assert set(asked) == {0, 2, 3, 4}  # the leader has a bye
    for i in asked:
        selection.tell(i, {3: 7, 2: 7.1, 0: 1, 4: 0}[i])
    assert set(selection.ask()) == {0, 1}  # 2 has beaten 3, and now leads; 0 has beaten 4


@pytest.mark.parametrize("brackets", [1, 2, 3, 7, 11, 100])
def test_fbkt_keeps_to_its_budget_and_finds_a_clear_best(brackets):
    given = {"problem": "mdm", "k": 11, "delta": 20, "costs": range(1, 12), "n0": 3}
    for seeding in (False, True):
        given |= {"fbkt_brackets": brackets, "fbkt_seeding": seeding}
        found = simulate(5, {"budget": [198, 300, 3000]}, allocation="fbkt", **given)
        assert (found["mean_cost"] <= [198, 300, 3000]).all() and not found["pics"].any()


def test_kt_with_one_group_is_kn_at_half_the_threshold():
    """Sample for sample, while the counts are below those at which it looks less often."""
    given = {"problem": "mdm", "k": 7, "delta": 0.5, "delta_star": 0.7, "n0": 20}
    for correlation in (0, 0.6):
        ours = simulate(300, {"kt": [0.4]}, allocation="kt", correlation=correlation, **given)
        kn = simulate(300, {"kn": [0.2]}, allocation="kn", correlation=correlation, **given)
        assert (ours["mean_n"], ours["eoc"]) == (kn["mean_n"], kn["eoc"])


def plain_kt(rng, means, size, alpha, delta, n0):
    alive, total = np.arange(len(means)), 0
    while len(alive) > 1:
        alpha /= 2
        winners = []
        for group in np.array_split(rng.permutation(alive), math.ceil(len(alive) / size)):
            if len(group) > 1:
                x = rng.normal(means[group], 1, (n0, len(group)))
                h2 = (n0 - 1) * ((2 * alpha / (len(group) - 1)) ** (-2 / (n0 - 1)) - 1)
                reach = h2 * (x[:, :, None] - x[:, None]).var(0, ddof=1) / (2 * delta)
                sums, n, total = x.sum(0), n0, total + x.size
            while len(group) > 1:
                keep = (sums - sums[:, None] <= np.maximum(reach - n * delta / 2, 0)).all(1)
                group, sums, reach = group[keep], sums[keep], reach[keep][:, keep]
                if len(group) > 1:
                    sums, n, total = sums + rng.normal(means[group]), n + 1, total + len(group)
            winners += list(group)
        alive = np.array(winners)
    return total


@pytest.mark.parametrize("size", [2, 4])
def test_kt_against_a_plain_version(size):
    """The mean number of samples, within 4 standard errors."""
    rng = np.random.default_rng(size)
    plain = [plain_kt(rng, -0.2 * np.arange(21), size, 0.2, 0.8, 9) for _ in range(150)]
    given = {"problem": "mdm", "k": 21, "delta": 0.2, "delta_star": 0.8, "n0": 9}
    found = simulate(3000, {"kt": [0.2]}, allocation="kt", kt_group=size, **given)
    assert abs(found["mean_n"] - np.mean(plain)) < 4 * np.hypot(
        stats.sem(plain), found["mean_n_se"]
    )


def test_kt_keeps_its_guarantee_over_long_matches():
    given = {"problem": "sc", "k": 30, "delta": 0.15, "delta_star": 0.15, "n0": 10, "kt_group": 4}
    found = simulate(1000, {"kt": [0.2]}, allocation="kt", **given)
    assert found["mean_n"] > 30 * 200 and not found["censored"]
    assert 0.05 < found["pics"] < 0.2
