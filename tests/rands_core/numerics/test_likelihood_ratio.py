"""The likelihood ratio of two systems, against a search over where their means meet."""

import numpy as np
import pytest
from scipy.special import rel_entr

from rands_core.numerics.likelihood_ratio import known_variances, proportions, unknown_variances

ENDS = np.geomspace(1e-15, 0.5, 1500)
GRID = np.concatenate([ENDS, 1 - ENDS, np.linspace(0, 1, 1000)])


def cases(count=300):
    rng = np.random.default_rng(0)
    for _ in range(count):
        yield rng, 10 ** rng.uniform(0, rng.choice([1, 6]), 2)


def assert_least(z, searched):
    """Never above what the search found, since that would overstate the evidence."""
    assert z <= searched.min() * (1 + 1e-9) + 1e-8
    assert z == pytest.approx(searched.min(), rel=1e-3, abs=1e-8)


def test_known_variances():
    for rng, w in cases():
        v = 10 ** rng.uniform(-90, 90, 2)
        assert w @ known_variances(*v, *w) == pytest.approx(0.5 / (v / w).sum(), rel=1e-9, abs=0)


def test_unknown_variances_whose_ratio_often_has_two_minima():
    for rng, w in cases():
        v = 10 ** rng.uniform(-6, 4, 2)
        searched = w @ np.log1p([GRID**2 / v[0], (1 - GRID) ** 2 / v[1]]) / 2
        assert_least(w @ unknown_variances(*v, *w), searched)


def test_proportions_up_to_their_ends():
    for rng, w in cases(600):
        p = [rng.choice([0, 1, rng.random(), rng.random() ** 9]) for _ in w]
        slack = rng.choice([0, rng.random(), rng.random() ** 12])
        if p[0] + slack > p[1] + 1e-6:
            low, high = max(p[1] - slack, 0), min(p[0], 1 - slack)
            q = np.minimum(low + (high - low) * GRID + [[0], [slack]], 1)
            kl = rel_entr(np.c_[p], q) + rel_entr(1 - np.c_[p], 1 - q)
            assert_least(w @ proportions(*p, *w, slack), w @ kl)
