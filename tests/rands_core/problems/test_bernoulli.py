"""The problem with 0/1 outputs."""

import numpy as np
import pytest
from cells import make_cell, proportion_z, simulate
from scipy import stats
from trajectories import final_state

from rands_core.errors import InputError

COINS = {"problem": "bernoulli", "allocation": "equal"}


def test_outputs_are_ones_with_the_listed_probabilities():
    means, n = np.array([0, 0.02, 0.5, 0.9, 1]), 10_000
    s = final_state(5 * n, means=means, **COINS)
    assert (abs(proportion_z(s.mean, means, n)) < 4).all()
    assert s.moments.squares == pytest.approx(n * s.mean * (1 - s.mean))
    assert s.true_sd == pytest.approx(stats.bernoulli(means).std())


def test_the_error_of_equal_allocation_is_the_binomial_one():
    best, other = (stats.binom(20, p).pmf(range(21)) for p in (0.6, 0.4))
    joint = np.outer(best, other)
    exact = np.triu(joint, 1).sum() + np.trace(joint) / 2
    found = simulate(20_000, {"budget": [40]}, means=[0.6, 0.4], **COINS)
    assert abs(proportion_z(found["pics"][0], exact, 20_000)) < 4


def test_a_percentage_is_refused():
    with pytest.raises(InputError, match="means must be a number, at least 0 and at most 1"):
        make_cell({"budget": [40]}, means=[60, 40], **COINS)
