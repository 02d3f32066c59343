import numpy as np
import pyarrow as pa
import pytest
from scipy import stats

from sweep.results.curves_table import clopper_pearson, condensed, curves_table

PLAN = pa.table(
    {"k": [2], "macroreps_planned": [50], "threshold": [[0.1, 0.2]]},
    metadata={"rands": '{"configuration": ["k"], "procedure": []}'},
)


def table_of(n, loss):
    """The first threshold has these macro-replications, and the second none."""
    sums = {
        "macroreps": len(n),
        "n": n.sum(),
        "n_squared": (n**2.0).sum(),
        "cost": n.sum(),
        "loss": loss.sum(),
        "loss_squared": (loss**2).sum(),
        "incorrect": (loss > 0).sum(),
        "bad": (loss > 1).sum(),
        "censored": 0,
        "loss_cv_squared": (loss**2).sum() / 4,
        "incorrect_cv_squared": np.nan,
        "groups": np.zeros((20, 5)),
    }
    sums["groups"][0, 4] = loss.sum() / 2
    both = {k: np.array([v, np.zeros_like(v)]) for k, v in sums.items()}
    (row,) = curves_table(PLAN, condensed(both)).to_pylist()
    return row


@pytest.mark.parametrize(("errors", "trials"), [(0, 1), (0, 10**5), (3, 50), (50, 50)])
def test_intervals_agree_with_scipy(errors, trials):
    ours = np.ravel(clopper_pearson(np.array([errors]), np.array([trials])))
    assert ours == pytest.approx(stats.binomtest(errors, trials).proportion_ci(), rel=1e-6)


def test_means_and_standard_errors_agree_with_scipy():
    generator = np.random.default_rng(0)
    n, loss = generator.integers(12, 500, 50), np.maximum(generator.normal(size=50), 0)
    expected = {
        "mean_n": n.mean(),
        "mean_n_se": stats.sem(n),
        "eoc": loss.mean(),
        "eoc_se": stats.sem(loss),
        "eoc_cv": loss.mean() / 2,
        "eoc_cv_se": stats.sem(loss / 2),
        "pics_cv": None,
        "pics_cv_se": None,
        "pics": np.mean(loss > 0),
        "pbs": np.mean(loss > 1),
    }
    row = table_of(n, loss)
    assert {key: row[key] for key in expected} == pytest.approx(expected)


def test_a_standard_error_is_zero_for_equal_values_and_null_for_one():
    assert table_of(np.full(49, 123), np.zeros(49))["mean_n_se"] == 0
    assert table_of(np.array([123]), np.zeros(1))["mean_n_se"] is None
