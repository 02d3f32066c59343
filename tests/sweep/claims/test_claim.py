"""Verdicts, and the intervals of derived quantities."""

import math

import numpy as np
import pytest

from sweep.claims import table
from sweep.claims.claim import Check, Group, Verdict, above, below, near, number, ordering
from sweep.claims.quantity import Estimate, Quantity, derived

NAN = math.nan


def given(*numbers):
    return Quantity((), lambda _: Estimate(*numbers))


@pytest.mark.parametrize(
    ("published", "found", "full", "reduced"),
    [
        (near(100), (104, 103, 105), "holds", "holds"),
        (near(100), (104, 102, 106), "unconfirmed", "unconfirmed"),
        (near(100), (104, 102, NAN), "unconfirmed", "unconfirmed"),
        (near(100), (106, 104, 108), "unconfirmed", "unconfirmed"),
        (near(100), (107, 106, 108), "MISS", "unconfirmed"),
        (near(100), (108, 107, 109), "MISS", "MISS"),
        (near(100), (92, NAN, 93), "MISS", "MISS"),
        (near(100), (NAN, NAN, NAN), "MISS", "unconfirmed"),
        (below(1), (0.9, 0.8, 0.99), "holds", "holds"),
        (below(1), (1, 1, 1), "MISS", "MISS"),
        (above(1), (1, 1, 1), "MISS", "MISS"),
    ],
)
def test_verdicts(published, found, full, reduced):
    check, found = Check("", published, given()), Estimate(*found)
    assert check.verdict(found, reduced=False) == full
    assert check.verdict(found, reduced=True) == reduced


CHECK = Check("", near(100), given())
INSIDE, ACROSS, OUTSIDE = Estimate(99, 98, 100), Estimate(104, 102, 106), Estimate(50, 50, 50)


@pytest.mark.parametrize(
    ("found", "refutation", "verdict"),
    [
        ([INSIDE, INSIDE], "It is known.", Verdict.HOLDS),
        ([INSIDE, ACROSS], "It is known.", Verdict.UNCONFIRMED),
        ([OUTSIDE, ACROSS], "It is known.", Verdict.REFUTED),
        ([INSIDE, OUTSIDE], "", Verdict.MISS),
    ],
)
def test_a_claim_is_as_good_as_its_worst_check(found, refutation, verdict):
    claim = number("", "", CHECK, CHECK, refutation=refutation)
    assert claim.verdict(found, reduced=False) is verdict


def test_each_claim_counts_once_and_in_one_column():
    outcomes = [
        table.Outcome(claim, found, claim.verdict(found, reduced=False))
        for claim, found in (
            (number("a", "", CHECK, CHECK, CHECK), [INSIDE] * 3),
            (number("b", "", CHECK, reading="Ours."), [INSIDE]),
            (ordering("c", "", CHECK, reading="Ours."), [ACROSS]),
            (ordering("d", "", CHECK, CHECK, refutation="No."), [INSIDE, OUTSIDE]),
        )
    ]
    lines = table.markdown([(Group("", "", []), outcomes)]).splitlines()
    assert lines[0] == "| published | claims | holds | holds † | unconfirmed | refuted |"
    assert lines[2:4] == ["| numbers | 2 | 1 | 1 | 0 | 0 |", "| orderings | 2 | 0 | 0 | 1 | 1 |"]


def test_a_ratio_has_the_interval_that_simulation_gives():
    rng = np.random.default_rng(0)
    ratios = rng.normal(100, 1, 200_000) / rng.normal(50, 1, 200_000)
    found = (given(100, 98.04, 101.96) / given(50, 48.04, 51.96)).estimate({})
    assert found.value == 2
    assert found[1:] == pytest.approx(np.quantile(ratios, [0.025, 0.975]), abs=0.002)


def test_errors_that_move_together_add_in_full():
    total = derived(lambda a, b: a + b, given(1, 0, 3), given(10, 8, 11), together=True)
    assert total.estimate({}) == (11, 8, 14)


def test_what_is_unknown_stays_unknown():
    assert np.isnan((given(1, 0, NAN) / given(2, 1, 3)).estimate({})[1:]).all()
    assert np.isnan((given(1, 0, 2) / given(0, 0, 1)).estimate({})).all()
