"""LL1 and 0-1_1 keep their scores between stages. A form that keeps nothing must agree."""

import numpy as np
import pytest
from cells import make_cell

from rands_core.allocations import small_sample
from rands_core.macroreps.cell_runner import Simulation
from rands_core.registry.user_files import Source

PLAIN = """
from rands_core.allocations.small_sample import _score_all
from rands_core.engine.pair_measures import error_probability, opportunity_cost
from rands_core.engine.ranking import argmax
from rands_core.registry.declaration import define

@define("allocation")
def plain_ll1(state):
    _score_all(state, opportunity_cost, 0)
    return argmax(state, state.scores)

@define("allocation")
def plain_zero_one1(state):
    _score_all(state, error_probability, 0)
    return argmax(state, state.scores)
"""
SOURCES = (Source("plain.py", PLAIN),)
K = small_sample._FEW + 21
RPI = {"problem": "rpi1", "k": K, "eta": 2, "alpha": 2.5}
CASES = {
    "plain": RPI,
    "a power of two": RPI | {"k": 64},
    "many": {"problem": "mdm", "k": 300, "delta": 0.1},
    "prior": RPI | {"prior": True},
    "known variances": RPI | {"known_variance": True},
    "costs and stages": RPI | {"tau": 3, "costs": [1 + i % 4 / 2 for i in range(K)]},
    "flat systems and ties": {"problem": "bernoulli", "means": list(np.linspace(0.2, 0.7, K))},
    "systems that stay flat": {
        "problem": "explicit",
        "means": list(np.linspace(0, 1, K)),
        "variances": [i % 3 for i in range(K)],
    },
}


def counts(allocation, given):
    budget = {"budget": [25 * given.get("k", K)]}
    cell = make_cell(budget, sources=SOURCES, allocation=allocation, **given)
    simulation, found = Simulation(cell), []
    for macrorep in range(20):
        simulation.run(macrorep, macrorep + 1)
        found.append(simulation._passes[0].trial.state.count.tolist())
    return found


@pytest.mark.parametrize("given", CASES.values(), ids=CASES)
@pytest.mark.parametrize("allocation", ["ll1", "zero_one1"])
def test_kept_scores_give_the_same_samples(allocation, given):
    assert counts(allocation, given) == counts(f"plain_{allocation}", given)
