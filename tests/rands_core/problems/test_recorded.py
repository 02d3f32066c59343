"""Recorded tables against closed forms, and rules that run out of cases."""

import itertools
from collections import Counter

import numpy as np
import pytest
from cells import proportion_z
from scipy import stats
from tables import replay, simulation, with_means
from trajectories import trajectory

from rands_core import InputError, select_best
from rands_core.basics.value_kinds import Recording
from rands_core.numerics.deck import card, new_deck, reshuffle
from rands_core.registry.catalog import Catalog

# The first leads by 1 on 11 cases and trails by 1 on 9. Any 5 cases have a majority.
DUEL = np.array([[1.0] * 11 + [0] * 9, [0.0] * 11 + [1] * 9]) + np.arange(20) * 7


def test_every_order_is_equally_likely_however_far_the_last_was_read():
    deck, seen = new_deck(4), Counter()
    for key in range(2400):
        reshuffle(deck, 10**6 + key)
        card(deck, key % 4)
        reshuffle(deck, key)
        seen[tuple(card(deck, place) for place in range(4))] += 1
    assert seen.keys() == set(itertools.permutations(range(4)))
    assert stats.chisquare(list(seen.values())).pvalue > 1e-4


@pytest.mark.parametrize(
    ("replace", "wrong"), [(False, stats.hypergeom(20, 11, 5)), (True, stats.binom(5, 0.55))]
)
@pytest.mark.parametrize("minimize", [False, True])
def test_all_systems_meet_the_cases_in_one_order(replace, wrong, minimize):
    """Within 4 standard errors. Unpaired, the cases' own effects would make it a toss."""
    keys = {"allocation": "equal", "n0": 5, "replace": replace, "minimize": minimize}
    found = replay(-DUEL if minimize else DUEL, 200_000, {"budget": [10]}, **keys)
    assert abs(proportion_z(found["pics"][0], wrong.cdf(2), 200_000)) < 4
    assert found["eoc"][0] == pytest.approx(0.1 * found["pics"][0])


def test_without_common_random_numbers_each_system_draws_its_own_cases():
    """Within 4 standard errors of the chance that one output of each is in the wrong order."""
    keys = {"allocation": "thrifty", "replace": True, "common_random_numbers": False}
    found = replay(DUEL, 50_000, {"budget": [2]}, **keys)
    assert abs(proportion_z(found["pics"][0], np.mean(DUEL[0, :, None] < DUEL[1]), 50_000)) < 4
    with pytest.raises(InputError, match="also set replace"):
        replay(DUEL, 1, {"budget": [2]}, **keys | {"replace": False})


def test_the_cases_end_unless_they_are_replaced():
    keys = {"allocation": "equal", "macroreps": 50, "stopping": {"budget": [100]}}
    once, again = replay(DUEL, **keys), replay(DUEL, replace=True, **keys)
    assert (once["mean_n"], once["pics"], once["censored"], again["mean_n"]) == (40, 0, 0, 100)


def test_fewer_systems_are_drawn_at_random():
    run, seen = (
        simulation(np.c_[0:4] + np.zeros(6), {"budget": [12]}, allocation="equal", k=2),
        Counter(),
    )
    for macrorep in range(1200):
        run.run(macrorep, macrorep + 1)
        assert run.state.mean.tolist() == run.state.true_mean.tolist()
        seen[tuple(run.state.true_mean)] += 1
    assert len(seen) == 12 and stats.chisquare(list(seen.values())).pvalue > 1e-4


def test_means_that_differ_only_by_rounding_tie():
    outputs = np.array([[0.1, 0.2, 0, 0], [0.3, 0, 0, 0]])
    assert replay(outputs, 50, {"budget": [2]}, allocation="thrifty")["pics"] == 0


def test_a_means_variance_falls_to_zero_with_the_cases_that_are_left():
    table = Recording.of(DUEL, "t")
    states, _ = trajectory(100, problem="recorded", table=table, allocation="equal")
    assert states[-1].count.tolist() == [20, 20] and not states[-1].var.any()
    assert states[-1].mean == pytest.approx(DUEL.mean(axis=1)) and states[-3].var.all()
    run, errors = simulation(DUEL, {"budget": [30]}, allocation="equal"), []
    for macrorep in range(2000):
        run.run(macrorep, macrorep + 1)
        errors.append(
            [(run.state.mean - run.state.true_mean)[0] ** 2, run.state.moments.error_var[0]]
        )
    real, believed = np.transpose(errors)
    assert abs(real.mean() - believed.mean()) < 4 * real.std() / 2000**0.5


STOPPING = [
    r.name
    for r in Catalog().rules
    if r.kind == "stopping" and r.target and r.family == "selection" and not r.goals
]


@pytest.mark.parametrize("stopping", STOPPING)
def test_two_exact_means_settle_their_comparison(stopping):
    """However close they are. So the third system need not meet all the cases."""
    outputs = with_means(np.random.default_rng(0).normal(size=(3, 200)), [1e-6, 0, -30])
    threshold = 1e-9 if stopping in ("eoc_bonf", "frugal", "prudent_loss") else 1e-3
    found = replay(outputs, 20, {stopping: [threshold]}, allocation="ocba_ll", n0=20)
    assert found["mean_n"] < 550 and not found["censored"]


def test_a_rule_that_insists_on_one_system_has_its_samples_moved_to_the_closest_rival():
    outputs = with_means(np.random.default_rng(0).normal(size=(3, 30)), [0, -0.1, -50])
    keys = {"allocation": lambda state: 0, "budget": 60, "seed": 0}
    assert select_best(outputs.item, 3, cases=30, **keys).counts.tolist() == [30, 24, 6]
