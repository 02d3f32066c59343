"""The fast loops make every decision of the plain one: equal tallies, with no tolerance."""

from dataclasses import replace

import numpy as np
import pytest
from cells import make_cell
from hypothesis import given, settings
from hypothesis import strategies as st

from rands_core.errors import RuleError
from rands_core.macroreps import sampling_loop
from rands_core.macroreps.cell_runner import Simulation
from rands_core.macroreps.tally import COUNTS, REALS, SQUARES_CV
from rands_core.registry.user_files import Source

pytestmark = pytest.mark.xdist_group("fast")  # one process compiles them, and the others go on

BAYESIAN = [
    *("equal", "ocba", "ocba_delta", "ocba_max", "ocba_ll"),
    *("ll", "zero_one", "ll1", "zero_one1"),
]
TARGETS = np.geomspace(0.5, 0.002, 9)
RPI = {"problem": "rpi1", "k": 6, "eta": 1, "alpha": 3, "delta_star": 0.2, "max_samples": 1500}


def stopping_for(allocation, budget=400):
    if allocation == "knpp":
        return {"knpp": TARGETS}
    bounds = dict.fromkeys(("eoc_bonf", "pgs_slep", "pcs_slep"), TARGETS)
    return {"budget": [budget // 2, budget], **bounds}


def explicit(means, variances):
    return {"problem": "explicit", "means": means, "variances": variances}


def handed_over(cell, macroreps, start=0):
    """Check the two loops against each other. Returns how often the fast one used the plain."""
    plain = Simulation(cell).run(start, start + macroreps)
    simulation, calls, run = Simulation(replace(cell, fast=True)), [], sampling_loop.run
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(sampling_loop, "run", lambda *given: (calls.append(given), run(*given)))
        simulation.run(5000, 5003)  # nothing of an earlier block may remain
        calls.clear()
        fast = simulation.run(start, start + macroreps)
    for name in (*COUNTS, *SQUARES_CV, "groups"):
        np.testing.assert_array_equal(fast[name], plain[name], name)
    for name in REALS:
        ours, theirs = (each[name] + each[f"{name}_residual"] for each in (fast, plain))
        np.testing.assert_array_equal(ours, theirs, name)
    return len(calls)


@pytest.mark.parametrize("allocation", BAYESIAN)
@pytest.mark.parametrize("k", [2, 3, 10, 19])
def test_lockstep_does_all_but_the_last_stragglers(allocation, k):
    cell = make_cell(stopping_for(allocation), allocation=allocation, **RPI | {"k": k})
    assert 1 <= handed_over(cell, 200, start=900) <= 2


@pytest.mark.parametrize("allocation", BAYESIAN)
def test_lockstep_follows_the_evidence_far_into_the_tail(allocation):
    """Within the budget, every probability falls below the smallest double."""
    problem = explicit([0, -9, -10, -30], [1, 2, 0.5, 1])
    cell = make_cell(
        {"budget": [3000], "eoc_bonf": [1e-100, 1e-9], "pcs_slep": [1e-100]},
        allocation=allocation,
        **problem,
    )
    assert handed_over(cell, 48) <= 2


@pytest.mark.parametrize("allocation", [*BAYESIAN, "knpp"])
@pytest.mark.parametrize(
    "problem",
    [
        explicit([0, 0.1, 0.3], [1, 0, 1]),
        explicit([1, 1, 0], [0, 0, 0]),
        explicit([1e16, 1e16, 1e16 + 2], [4, 4, 4]),  # outputs are whole numbers, so means tie
        explicit([0, 1e-60, 3e-60], [1e-120] * 3),
        explicit([0, 1e60, 3e60], [1e120] * 3),
        explicit([0, 1e-3, 1e3], [1e-6, 1, 1e8]),
        explicit([0, 0, 0], [1, 1, 1]) | {"known_variance": True},
        RPI | {"max_samples": 36},
    ],
    ids=["flat", "constant", "ties", "tiny", "huge", "mixed", "known", "only the first stage"],
)
def test_awkward_problems(allocation, problem):
    given = {"delta_star": 0.2, "max_samples": 200} | problem
    handed_over(make_cell(stopping_for(allocation, 36), allocation=allocation, **given), 100)


@settings(max_examples=150)
@given(
    allocation=st.sampled_from([*BAYESIAN, "knpp"]),
    seed=st.integers(0, 10**6),
    macroreps=st.integers(1, 70),
    keys=st.fixed_dictionaries(
        {
            "problem": st.sampled_from(["rpi1", "rpi2", "sc", "mdm"]),
            "k": st.integers(2, 12),
            "n0": st.integers(3, 8),
            "eta": st.floats(0.01, 10),
            "alpha": st.floats(1.1, 100),
            "a": st.integers(0, 1),
            "delta": st.floats(0.01, 5),
            "rho": st.floats(0.1, 10),
            "delta_star": st.floats(0.05, 1),
            "prior": st.booleans(),
            "known_variance": st.booleans(),
            "max_samples": st.integers(200, 700),
            "xi": st.integers(1, 3),
            "knpp_beta": st.sampled_from(["product", "bonferroni"]),
            "knpp_eta": st.sampled_from(["power", "logarithm"]),
        }
    ),
)
def test_any_settings(allocation, seed, macroreps, keys):
    keys["prior"] &= not keys["known_variance"]
    cell = make_cell(stopping_for(allocation, 200), seed, allocation=allocation, **keys)
    handed_over(cell, macroreps)


@pytest.mark.parametrize("allocation", ["ocba_delta", "knpp"])
def test_curves_that_share_a_measure_or_differ_in_their_thresholds(allocation):
    stopping = "knpp" if allocation == "knpp" else "pgs_slep"
    cells = [
        make_cell({stopping: thresholds}, allocation=allocation, pbs_delta=tolerance, **RPI)
        for tolerance, thresholds in [(0, TARGETS), (0.1, np.geomspace(0.5, 0.01, 30))]
    ]
    handed_over(replace(cells[0], curves=cells[0].curves + cells[1].curves), 100)


def test_knpp_takes_one_pass_until_a_threshold_nears_the_limit():
    def cell(**given):
        return make_cell(stopping_for("knpp"), allocation="knpp", **RPI | given)

    assert handed_over(cell(max_samples=10**6), 200) == 0
    assert handed_over(cell(max_samples=10**6, k=2, eta=1e4, delta_star=0.03), 5) == 0  # n > 4096
    assert 0 < handed_over(cell(max_samples=300), 200) < 200 * len(TARGETS)


@pytest.mark.parametrize(
    "given",
    [
        {"tau": 2},
        {"costs": [1, 2, 1, 1, 1, 1]},
        {"correlation": 0.5},
        {"allocation_approximation": "gaussian"},
        {"stopping_approximation": "wilson_pritsker"},
        {"goal": "ranking"},
        {"problem": "bernoulli", "means": [0.3, 0.5]},
        {"allocation": "kg"},
        {"allocation": "knpp", "knpp_variance": "paired"},
        {"allocation": "knpp", "correlation": 0.5},
    ],
    ids=str,
)
def test_other_settings_keep_the_plain_loop(given):
    given = {"allocation": "ocba_ll"} | RPI | given
    stopping = "knpp" if given["allocation"] == "knpp" else "eoc_bonf"
    assert handed_over(make_cell({stopping: TARGETS}, **given), 40) == 0


_PROBLEM = """
from rands_core.plugin import problem

@problem{options}
def mine(mean, sd, rng, rare=0.0):
    for i in range(len(mean)):
        mean[i], sd[i] = rng.normal(), 1.0
    if rng.random() < rare:
        raise ValueError("unlucky")
"""


@pytest.mark.parametrize("allocation", ["ocba_ll", "knpp"])
def test_a_users_problem_runs_in_them_and_its_errors_keep_their_place(allocation):
    def cell(options="", **given):
        sources = (Source("mine.py", _PROBLEM.format(options=options)),)
        keys = RPI | {"problem": "mine", "allocation": allocation} | given
        return make_cell(stopping_for(allocation), sources=sources, **keys)

    handed_over(cell("(minimize=True)"), 100)
    messages = []
    for fast in False, True:
        with pytest.raises(RuleError, match=r"mine\.py, line 9.*unlucky") as raised:
            Simulation(replace(cell(rare=0.02), fast=fast)).run(0, 1000)
        messages.append(str(raised.value))
    assert messages[0] == messages[1]
