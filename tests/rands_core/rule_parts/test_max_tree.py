import numpy as np
import pytest

from rands_core.jit.compile import uncached
from rands_core.rule_parts import max_tree

fill, replace = uncached(max_tree.fill), uncached(max_tree.replace)


@pytest.mark.parametrize("size", [2, 3, 8, 13])
def test_a_tree_follows_the_largest_and_knows_of_ties(size):
    rng, tree = np.random.default_rng(size), np.zeros(2 * size)
    choices = [-np.inf, *range(size)]
    fill(tree, values := rng.choice(choices, size))
    for i in rng.integers(size, size=300):
        values[i] = rng.choice(choices)
        replace(tree, i, values[i])
        leaders = np.flatnonzero(values == values.max())
        assert max_tree.largest(tree) == values.max()
        assert max_tree.sole_leader(tree) == (leaders[0] if len(leaders) == 1 else -1)
