"""The genetic algorithm, against one written with NumPy."""

import numpy as np
import pytest
from cells import make_cell, simulate

from rands_core.errors import InputError
from rands_core.macroreps.cell_runner import Simulation
from rands_core.macroreps.tally import combine

LIMIT = 4  # standard errors


def zeros_left(runs, generations, bits, population, gamma, noise, crossover, n):
    rng, each = np.random.default_rng(2), np.arange(runs)[:, None]
    shape = runs, population
    genomes = rng.random((*shape, bits)) < 0.5
    for _ in range(generations):
        fitness, a = genomes.sum(2), rng.integers(population, size=shape)
        b = (a + rng.integers(1, population, shape)) % population
        lead = fitness[each, a] - fitness[each, b] + rng.normal(0, noise * (2 / n) ** 0.5, shape)
        parents = genomes[each, np.where((lead >= 0) != (rng.random(shape) < gamma), a, b)]
        cuts = rng.integers(1, bits, (runs, population // 2))
        cuts = np.where(rng.random(cuts.shape) < crossover, cuts, bits).repeat(2, 1)
        mates = parents[:, np.arange(population) ^ 1]
        genomes = np.where(np.arange(bits) < cuts[..., None], parents, mates)
        genomes ^= rng.random(genomes.shape) < 1 / bits
    return bits - genomes.sum(2).mean(1)


@pytest.mark.parametrize(
    ("n", "keys"),
    [
        (1, {"bits": 40, "population": 20, "gamma": 0.2, "noise": 0, "crossover": 0.6}),
        (3, {"bits": 40, "population": 10, "gamma": 0.1, "noise": 4, "crossover": 1}),
        (2, {"bits": 3, "population": 2, "gamma": 0, "noise": 1, "crossover": 0}),
    ],
)
def test_fitness_agrees(n, keys):
    theirs = zeros_left(2000, 25, n=n, **keys)
    ours = simulate(
        2000, {"fixed": [n]}, problem="onemax", allocation="standard", generations=25, **keys
    )
    assert ours["eoc"] == pytest.approx(theirs.mean(), abs=LIMIT * 2**0.5 * ours["eoc_se"][0])
    assert ours["mean_n"] == 25 * keys["population"] * 2 * n


@pytest.mark.parametrize(
    "keys", [{"problem": "onemax", "generations": 5}, {"problem": "tournament", "difference": 0.3}]
)
def test_results_do_not_depend_on_the_blocks_or_on_other_thresholds(keys):
    def simulation(thresholds, seed=0):
        stopping = {"kim_nelson": thresholds}
        return Simulation(make_cell(stopping, seed, allocation="corrected", reference=0.3, **keys))

    whole, alone = simulation([0.1, 0.2]).run(0, 50)[1:], simulation([0.2])
    pieces = combine(alone.run(17, 50), alone.run(0, 17))
    for name in ("n", "incorrect", "bad", "n_squared"):
        assert whole[name] == pieces[name]
    assert whole["loss"] == pytest.approx(pieces["loss"], rel=1e-14)
    assert simulation([0.2], seed=1).run(0, 50)["n_squared"] != whole["n_squared"]


@pytest.mark.parametrize(
    ("keys", "message"),
    [({"population": 21}, "must be even"), ({"generations": 10**6}, "Lower generations")],
)
def test_bad_sizes_are_refused(keys, message):
    with pytest.raises(InputError, match=message):
        make_cell(
            {"fixed": [1]}, problem="onemax", allocation="standard", **{"generations": 1} | keys
        )
