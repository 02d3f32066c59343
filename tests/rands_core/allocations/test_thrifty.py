"""thrifty: its arithmetic against a plain form, and what it promises on hard tables."""

import numpy as np
import plain_thrifty
import pytest
from cells import make_cell, proportion_z, simulate
from hypothesis import given
from hypothesis import strategies as st
from tables import pass_or_fail, replay, simulation, solvers, with_means

from rands_core import Selection, select_best
from rands_core.macroreps.cell_runner import Simulation
from rands_core.macroreps.cells import Cell

SHAPES = {
    "normal": lambda rows: rows,
    "skewed": np.exp,
    "two-valued": lambda rows: (rows > 0.2) + 1e-3 * rows,
    "one very noisy": lambda rows: np.vstack([rows[:1] * 100, rows[1:]]),
    "far from zero": lambda rows: 1e6 + 1e-1 * rows,
}


@pytest.mark.parametrize("shape", SHAPES.values(), ids=SHAPES)
@pytest.mark.parametrize(("generalize", "tolerance"), [(False, 0), (True, 0), (False, 0.1)])
def test_it_computes_its_formulas(shape, generalize, tolerance):
    rng, risks = np.random.default_rng(1), []
    for k in (2, 3, 4, 9, 30):
        rows = shape(rng.normal(0, 0.7, (k, 1)) + rng.normal(size=200) + rng.normal(size=(k, 200)))
        outputs = [y[:n] for y, n in zip(rows, rng.permutation(np.arange(4, 200)), strict=False)]
        selection = Selection(k, cases=200, generalize=generalize, tolerance=tolerance, seed=0)
        for i, values in enumerate(outputs):
            selection._tell(i, values)
        plain = plain_thrifty.assess(outputs, np.inf if generalize else 200, tolerance)
        result = selection.result()
        assert result.best == plain.best
        np.testing.assert_allclose(result.means, plain.means, rtol=0, atol=1e-6 * rows.std())
        for name in ("errors", "dof"):
            np.testing.assert_allclose(getattr(result, name), getattr(plain, name), rtol=1e-5)
        # The measure is the larger of that risk and of the chance that is reported.
        measure = selection._stages.stepper.advance()
        assert measure >= plain.risk * (1 - 1e-5)
        risks.append(measure == pytest.approx(plain.risk, rel=1e-4))
    assert sum(risks) >= 3


def normal(k, cases):
    rng = np.random.default_rng(2)
    return rng.normal(size=(k, cases)) + rng.normal(size=cases)


def rarely(usual, rare, cases):
    """The second design is usually far ahead or behind, and rare outputs reverse that."""
    outputs = np.exp(0.1 * normal(3, 500)) * np.reshape(usual, (3, 1))
    outputs[1, :cases] = rare
    return outputs


def rare_failures(k, failures):
    outputs = np.ones((k, 500))
    for i in range(k):
        outputs[i, np.random.default_rng(i).permutation(500)[: failures - 2 * (i == 0)]] = 0
    return outputs


def specialist(share):
    """The last design is the worst on most cases, and the best by far on average."""
    rng = np.random.default_rng(0)
    outputs = rng.normal(size=1000) + 0.1 * rng.normal(size=(20, 1000))
    outputs[-1] += (np.arange(1000) < share * 1000) * 1.5 / share - 0.5
    return outputs - np.linspace(0, 0.5, 20)[:, None]


HARD = {
    "a near tie": with_means(normal(2, 300), [0.002, 0]),
    "a near tie among hopeless ones": with_means(normal(12, 300), [0.003, 0] + [-1] * 10),
    "a noisy best": with_means(normal(10, 300) * np.c_[[50] + [1] * 9], [2, *-0.1 * np.arange(9)]),
    "rare failures": rare_failures(4, 10),
    "hidden time-outs": rarely([-5, -1, -8], -100, 30),
    "a hidden jackpot": rarely([5, 1, 3], 100, 50),
    "a best by 30% of the cases": specialist(0.3),
    "solvers that are near copies": solvers(60, 400),
}


@pytest.mark.parametrize("outputs", HARD.values(), ids=HARD)
def test_it_is_right_95_times_in_100(outputs):
    """Within 3 standard errors of 500 macro-replications."""
    found = replay(outputs, 500, {"thrifty": [0.05]}, allocation="thrifty")
    assert proportion_z(found["pics"][0], 0.05, 500) < 3 and not found["censored"].any()


def test_a_longer_first_stage_finds_a_rarer_specialist():
    """The guide's advice: 3 over the share of the cases. Within 3 standard errors."""
    found = replay(specialist(0.1), 500, {"thrifty": [0.05]}, allocation="thrifty", n0=30)
    assert proportion_z(found["pics"][0], 0.05, 500) < 3


@pytest.mark.parametrize(
    "problem",
    [
        {"problem": "sc", "k": 10, "delta": 0.3, "delta_star": 0.299},
        {"problem": "bernoulli", "means": [1, 0.989, 0.989], "delta_star": 0.01},
    ],
    ids=["slippage", "rare failures"],
)
def test_it_keeps_a_tolerance_on_endless_outputs(problem):
    """Within 3 standard errors. Every wrong choice is just bad."""
    found = simulate(600, {"thrifty": [0.05]}, allocation="thrifty", **problem)
    assert proportion_z(found["pbs"][0], 0.05, 600) < 3 and not found["censored"].any()


def test_it_loses_less_than_successive_rejects():
    """By over 3 standard errors."""
    outputs, budget = pass_or_fail(30, 600), {"budget": [1200]}
    ours = replay(outputs, 1500, budget, allocation="thrifty")
    theirs = replay(outputs, 15_000, budget, allocation="successive_rejects")
    assert ours["mean_n"] == 1200
    assert ours["eoc"] + 3 * np.hypot(ours["eoc_se"], theirs["eoc_se"]) < theirs["eoc"]


def test_one_further_sample_does_not_upset_a_design_that_wins_every_case():
    rng = np.random.default_rng(1)
    outputs = 3 * rng.normal(size=200) + 0.3 * rng.normal(size=(5, 200)) + np.c_[[0, 0, 0, 0, 2]]
    assert (replay(outputs, 300, {"budget": [5, 6, 7]}, allocation="thrifty")["pics"] < 0.02).all()


@pytest.mark.slow
def test_the_printed_confidence_comes_true():
    """On average over tables and budgets, within 3 standard errors and 3 points."""
    printed, right = [], []
    for seed in range(300):
        outputs = pass_or_fail(8, 150, seed)
        result = select_best(outputs.item, 8, cases=150, budget=40 + seed, seed=seed)
        printed.append(result.confidence)
        right.append(outputs[result.best].sum() == outputs.sum(axis=1).max())
    assert 0.6 < np.mean(printed) < 0.9
    assert abs(np.mean(printed) - np.mean(right)) < 0.03 + 3 * np.std(right) / 300**0.5


@pytest.mark.parametrize("scale", [2.0**-300, 2.0**300])
def test_the_outputs_unit_changes_nothing(scale):
    def ends(outputs):
        return simulation(outputs, {"thrifty": [0.05]}, allocation="thrifty").run(0, 20)["n"]

    assert ends(normal(5, 80) * scale) == ends(normal(5, 80))


def test_a_stopping_rule_is_not_swayed_by_another_that_shares_its_cell():
    keys = {"problem": "sc", "k": 3, "delta": 0.5, "allocation": "equal"}
    cells = [make_cell({"thrifty": [0.05]}, delta_star=slack, **keys) for slack in (0, 0.4)]
    apart = [Simulation(cell).run(0, 30)["n"][0] for cell in cells]
    together = Simulation(Cell(tuple(cell.curves[0] for cell in cells), 0)).run(0, 30)["n"]
    assert together.tolist() == apart and apart[0] > apart[1]


@given(
    st.integers(2, 5).flatmap(
        lambda k: st.lists(
            st.lists(st.sampled_from([0, 1, 1, 0.5, -1e9, 1e-9]), min_size=k, max_size=k),
            min_size=1,
            max_size=12,
        )
    )
)
@pytest.mark.filterwarnings("ignore:No design's output")
def test_on_any_small_table_it_ends_with_finite_figures(rows):
    outputs = np.array(rows, float).T
    result = select_best(outputs.item, len(outputs), cases=len(rows), seed=0)
    assert result.confidence >= 0.95 and result.counts.max() <= len(rows)
    assert np.isfinite([*result.means, *result.errors, result.eoc]).all()
    exact = result.counts == len(rows)
    np.testing.assert_allclose(result.means[exact], outputs.mean(axis=1)[exact], atol=1e-6)
    assert not result.errors[exact].any()
