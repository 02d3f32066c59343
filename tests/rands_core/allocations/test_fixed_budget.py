"""Successive rejects and UCB-E, against plain forms on the same order of cases."""

import math

import numpy as np
import pytest
from tables import case_order, simulation

from rands_core import select_best


def outputs_in_order(k, cases, seed):
    outputs = np.random.default_rng(seed).random((k, cases))
    return outputs, outputs[:, case_order(cases, seed)]


@pytest.mark.parametrize(("k", "budget"), [(2, 31), (5, 60), (12, 150), (30, 157)])
def test_successive_rejects_follows_its_paper(k, budget):
    outputs, met = outputs_in_order(k, 200, seed=k)
    ell, alive, counts = 0.5 + sum(1 / i for i in range(2, k + 1)), list(range(k)), np.zeros(k, int)
    for phase in range(1, k):
        counts[alive] = n = math.ceil((budget - k) / (ell * (k + 1 - phase)))
        alive.remove(min(alive, key=lambda i: met[i, :n].mean()))
    keys = {"allocation": "successive_rejects", "seed": k}
    result = select_best(outputs.item, k, cases=200, budget=budget, **keys)
    assert ([result.best], result.counts.tolist()) == (alive, counts.tolist())
    swept = simulation(outputs, {"budget": [budget]}, **keys)
    swept.run(0, 1)
    assert swept.state.count.tolist() == counts.tolist()


@pytest.mark.parametrize("n0", [1, 8])
def test_successive_rejects_spends_what_the_cases_or_the_first_stage_leave(n0):
    outputs, _ = outputs_in_order(10, 20, seed=0)
    keys = {"allocation": "successive_rejects", "budget": 140, "n0": n0, "seed": 0}
    result = select_best(outputs.item, 10, cases=20, **keys)
    assert 140 - 10 <= result.counts.sum() <= 140 and result.counts.max() == 20
    assert result.counts.min() >= n0


@pytest.mark.parametrize("a", [1, 0.01])
def test_ucb_e_follows_its_index_among_systems_with_cases_left(a):
    outputs, met = outputs_in_order(6, 25, seed=1)
    counts = np.ones(6, int)
    while counts.sum() < 100:
        index = [met[i, :n].mean() + (a / n) ** 0.5 for i, n in enumerate(counts)]
        counts[np.argmax(np.where(counts < 25, index, -np.inf))] += 1
    keys = {"allocation": "ucb_e", "ucb_e_a": a, "budget": 100, "seed": 1}
    assert select_best(outputs.item, 6, cases=25, **keys).counts.tolist() == counts.tolist()
    assert a == 1 or counts.max() == 25


@pytest.mark.parametrize("values", [1, 2])
def test_one_output_of_each_is_no_evidence(values):
    result = select_best(
        lambda i, case: i % values, 4, cases=99, allocation="ucb_e", budget=4, seed=0
    )
    assert result.pcs < 0.5 and (result.errors > 0).all()
