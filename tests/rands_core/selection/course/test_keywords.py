"""Keywords that newcomers reach for."""

import array
import warnings

import numpy as np
import pandas as pd
import polars as pl
import pytest

from rands_core import InputError, Selection


@pytest.mark.parametrize("stopping", ["pcs_slep", "pgs_slep"])
def test_a_confidence_given_as_the_error_draws_a_warning(stopping):
    with pytest.warns(UserWarning, match="for 95% confidence, give 0.05") as caught:
        Selection(3, stopping=stopping, threshold=0.95)
    assert caught[0].filename == __file__


def test_a_confidence_given_as_the_loss_draws_a_warning():
    with pytest.warns(UserWarning, match="give confidence=0.95 in its place"):
        Selection(3, threshold=0.95)


@pytest.mark.parametrize(("stopping", "threshold"), [("pcs_slep", 0.5), ("eoc_bonf", 0.94)])
def test_other_thresholds_draw_none(stopping, threshold):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        Selection(3, stopping=stopping, threshold=threshold)
    assert not caught


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"max_budget": 100}, "Use budget=100"),
        ({"maximize": False}, "the opposite: maximize=False is minimize=True"),
        ({"maximise": True}, "the opposite: maximise=True is minimize=False"),
        ({"alpha": 0.05}, "confidence=0.95"),
        ({"stopping": "pcs_slep", "threshold": 95}, "give 0.05"),
        ({"allocation": "kn", "delta_star": 1, "threshold": 0.95}, "give 0.05"),
        ({"allocation": "KN++"}, "KN++ needs delta_star"),
        ({"allocation": "rinott", "delta_star": 0}, "rinott needs delta_star"),
        *(
            ({"costs": costs}, "one number for each system")
            for costs in (
                "123",
                {1, 2, 3},
                {1: 1, 2: 2, 3: 3},
                np.array(1),
                pd.DataFrame([[1] * 3]),
            )
        ),
    ],
)
def test_the_message_names_the_fix(keywords, message):
    with pytest.raises(InputError) as raised:
        Selection(3, **keywords)
    assert message in str(raised.value)


@pytest.mark.parametrize(
    "values",
    [
        pd.Series([1, 2, 3, 4], [9, 8, 7, 6]),
        pl.Series([1, 2, 3, 4]),
        range(1, 5),
        array.array("d", [1, 2, 3, 4]),
    ],
    ids=lambda values: type(values).__module__,
)
@pytest.mark.parametrize("key", ["costs", "variances", "prior"])
def test_any_sequence_will_do(key, values):
    assert Selection(4, **{key: values})._keywords[key] == (1, 2, 3, 4)


@pytest.mark.parametrize(
    ("k", "allocation", "limit"),
    [(5, "rinott", 10**5), (5, "gsp", 10**9), (10**5, "rinott", 10**9)],
)
def test_the_default_limit_on_samples(k, allocation, limit):
    assert Selection(k, allocation=allocation, delta_star=1)._keywords["max_samples"] == limit
