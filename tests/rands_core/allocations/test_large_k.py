"""The rules that scale, beyond the k that the others take."""

import numpy as np
import pytest
from cells import simulate

from rands_core import select_best

K = 30_001
PROCEDURES = {
    **dict.fromkeys(("sequential_halving", "fbkt", "efg"), ("budget", 60 * K)),
    **{name: (name, 0.05) for name in ("gsp", "kt", "bipass")},
}


@pytest.mark.parametrize("allocation", PROCEDURES)
def test_in_a_sweep(allocation):
    stopping, threshold = PROCEDURES[allocation]
    given = {"problem": "mdm", "k": K, "delta": 0.5, "delta_star": 0.5, "max_samples": 1e8}
    found = simulate(1, {stopping: [threshold]}, allocation=allocation, n0=15, **given)
    assert found["eoc"] == found["censored"] == 0 and found["mean_n"] <= 60 * K


@pytest.mark.parametrize("allocation", PROCEDURES)
def test_on_a_vectorised_simulator(allocation):
    """Its calls are few, as each costs far more than a sample."""
    stopping, threshold = PROCEDURES[allocation]
    means, calls = np.random.default_rng(0).permutation(K) / 2, []

    def cost(systems, rng):
        calls.append(len(systems))
        return rng.normal(means[systems])

    keywords = {"allocation": allocation, "stopping": stopping, "threshold": threshold, "n0": 15}
    result = select_best(
        cost, K, vectorized=True, minimize=True, delta_star=0.5, seed=1, **keywords
    )
    assert result.best == means.argmin() and result.best in result.survivors
    assert np.mean(calls) > 1000
    assert len(result.survivors) < 3 or allocation == "efg"
