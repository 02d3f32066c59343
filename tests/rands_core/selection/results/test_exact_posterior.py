"""Posterior PCS, PGS and EOC by quadrature, against draws from the posterior and closed forms."""

import formulas
import numpy as np
import pytest
from scipy import stats

from rands_core import InputError, exact_eoc, exact_pcs

DRAWS = 1_000_000
TOLERANCE = 4  # standard errors


@pytest.mark.parametrize(
    ("mean", "variance", "count"),
    [
        ([1.0, 0.0], [1.0, 1.0], [10, 10]),
        ([0.1, 0.5, -1, 0.45], [1, 0.01, 30, 2], [6, 400, 5, 12]),
        (np.linspace(0, 1, 12), np.full(12, 2.0), np.full(12, 8)),
    ],
)
def test_against_posterior_draws(mean, variance, count):
    t = np.random.default_rng(1).standard_t(np.array(count) - 1, (DRAWS, len(mean)))
    draws = mean + np.sqrt(np.divide(variance, count)) * t
    loss = draws.max(1) - draws[:, np.argmax(mean)]
    for found, values in (
        (exact_pcs(mean, variance, count), loss == 0),
        (exact_pcs(mean, variance, count, delta_star=0.2), loss <= 0.2),
        (exact_eoc(mean, variance, count), loss),
        (exact_eoc(-np.array(mean), variance, count, minimize=True), loss),
    ):
        assert abs(found - values.mean()) < TOLERANCE * stats.sem(values)


def test_a_sure_rival_leaves_one_t_distribution():
    data, error = ([1e9 + 0.5, 1e9], [3.0, 1e-12], [6, 1000]), np.sqrt(3 / 6)
    assert exact_pcs(*data) == pytest.approx(stats.t.cdf(0.5 / error, 5), rel=1e-7)
    assert exact_eoc(*data) == pytest.approx(error * formulas.psi(0.5 / error, 5.0), rel=1e-7)


@pytest.mark.parametrize(
    "data", [([1], [1], [5]), ([1, 2], [1], [5, 5]), ([1, 2], [1, 0], [5, 5]), ([1, 2], [1, 1], 5)]
)
def test_bad_data(data):
    with pytest.raises(InputError, match=r"variances|counts"):
        exact_pcs(*data)
