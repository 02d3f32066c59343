import textwrap

import numpy as np
import pytest
from cells import make_cell
from scipy import integrate, stats

from rands_core.macroreps.cell_runner import Simulation
from rands_core.macroreps.sight import sees_true_means
from rands_core.macroreps.tally import INCORRECT, LOSS
from rands_core.registry.catalog import Catalog
from rands_core.registry.user_files import Source

RPI = {"problem": "rpi1", "k": 4, "eta": 1, "alpha": 100, "allocation": "equal"}
LIMIT = 4  # standard errors


def estimates(macroreps, stopping, **given):
    """For PICS and for EOC: the plain mean and variance, and the sharper ones."""
    (row,) = Simulation(make_cell(stopping, **RPI | given)).run(0, macroreps)
    groups = row["groups"].sum(axis=0)
    sums = [
        [row["incorrect"], row["incorrect"], groups[INCORRECT], row["incorrect_cv_squared"]],
        [row["loss"], row["loss_squared"], groups[LOSS], row["loss_cv_squared"]],
    ]
    return [(a, b - a * a, c, d - c * c) for a, b, c, d in np.divide(sums, macroreps)]


def test_two_systems_under_a_budget_give_the_closed_form():
    """With unit variances and n outputs each, the gap is N(0, 2/η) and its error N(0, 2/n)."""
    eta, n, macroreps = 2.0, 10, 40_000
    gap, error = stats.halfnorm(scale=np.sqrt(2 / eta)), stats.norm(scale=np.sqrt(2 / n))
    found = estimates(macroreps, {"budget": [2 * n]}, k=2, eta=eta, alpha=1e9)
    for power, (_, _, mean, variance) in enumerate(found):
        exact = integrate.quad(lambda x, p=power: x**p * gap.pdf(x) * error.sf(x), 0, 9)[0]
        assert abs(mean - exact) < LIMIT * np.sqrt(variance / macroreps)


@pytest.mark.parametrize(
    ("stopping", "given"),
    [
        ({"eoc_bonf": [0.05]}, {"allocation": "ocba_ll", "alpha": 2.5, "eta": 4}),
        ({"eoc_bonf": [0.05]}, {"allocation": "ocba_ll", "prior": True, "eta": 4}),
        ({"knpp": [0.3]}, {"allocation": "knpp", "delta_star": 0.6}),
        ({"budget": [180]}, {"k": 30}),
    ],
)
def test_the_estimates_are_unbiased_and_sharper(stopping, given):
    macroreps = 30_000
    for plain, plain_variance, sharp, variance in estimates(macroreps, stopping, **given):
        assert variance < plain_variance
        assert abs(sharp - plain) < LIMIT * np.sqrt(plain_variance / macroreps)


def test_the_variance_at_an_eoc_of_a_hundredth_is_under_a_fifth():
    _, (eoc, plain_variance, _, variance) = estimates(10_000, {"eoc_bonf": [0.013]}, k=5)
    assert 0.007 < eoc < 0.013
    assert plain_variance > 5 * variance


@pytest.mark.parametrize(
    "given",
    [
        {"allocation": "optimal"},
        {"correlation": 0.5},
        {"goal": "ranking"},
        {"problem": "rpi2", "a": 0},
    ],
)
def test_there_are_none_where_they_do_not_hold(given):
    assert np.isnan(np.array(estimates(3, {"budget": [30]}, **given))[:, 3]).all()


def source(body):
    head = "import math, operator, numpy as np\nfrom rands_core.plugin import *\n"
    return (Source("mine.py", head + textwrap.dedent(body)),)


def test_a_stopping_rule_that_sees_the_truth_spoils_only_its_own_curve():
    sources = source("@stopping\ndef peek(state): return state.true_mean[0] - state.total")
    cell = make_cell({"peek": [-30], "budget": [30]}, sources=sources, **RPI)
    assert np.isnan(Simulation(cell).run(0, 3)["loss_cv_squared"]).tolist() == [True, False]


def test_the_estimates_are_of_the_system_that_a_rule_selects():
    sources = source("@allocation\ndef mine(state):\n select(state, 0)\n return 1")
    found = estimates(20_000, {"budget": [24]}, sources=sources, allocation="mine", alpha=1e9)
    for exact, (_, _, mean, variance) in zip((3 / 4, 1.029375), found, strict=True):  # E max of 4
        assert abs(mean - exact) < LIMIT * np.sqrt(variance / 20_000)


@pytest.mark.parametrize(
    ("before", "body", "sees"),
    [
        ("", "argmax(state, state.mean + expected_loss(state) * np.sqrt(state.true_sd))", False),
        ("from scipy.stats import norm\nTABLE = {1: np.ones(3)}", "norm.cdf(TABLE[1])", False),
        ("def other(state): return state.true_mean", "0", False),
        ("", "state.true_mean.argmax()", True),
        ("", "max(range(2), key=lambda i: state.true_mean[i])", True),
        ("def helper(s): return s.true_mean[0]", "helper(state)", True),
        ("import numba\n@numba.njit\ndef helper(s): return s.true_mean[0]", "helper(state)", True),
        ("class A:\n def f(self, s): return s.true_mean\nHELD = [A()]", "HELD[0].f(state)", True),
        ("get = operator.attrgetter('true_mean')", "get(state)", True),
        ("", "getattr(state, 'true' + NAME)", True),
        ("", "0\n import other", True),
        ("from rands_core.allocations import optimal as module", "module.optimal(state)", True),
    ],
)
def test_a_users_rule_is_blind_only_if_all_that_it_reaches_is(before, body, sees):
    sources = source(f"{before}\n@allocation\ndef mine(state):\n choice = {body}\n return choice")
    assert sees_true_means(Catalog(sources).find("allocation", "mine")) == sees
