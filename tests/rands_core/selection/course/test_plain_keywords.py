"""confidence, tolerance, expected_loss and budget on a simulator. test_cases.py has cases."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from cells import proportion_z

from rands_core import InputError, Selection, select_best

MEANS = (0.0, 0.6, 0.3, -1.0)


def simulate(i, rng):
    return MEANS[i] + rng.standard_normal()


@pytest.mark.parametrize(
    ("keywords", "allocation", "stopping", "threshold"),
    [
        ({}, "ocba_ll", "eoc_bonf", None),
        ({"confidence": 0.9}, "prudent", "prudent", 0.1),
        ({"tolerance": 0.1}, "prudent", "prudent", 0.05),
        ({"expected_loss": 0.01}, "prudent", "prudent_loss", 0.01),
        ({"budget": 100}, "prudent", "budget", 100),
        ({"budget": 100, "confidence": 0.9}, "prudent", "prudent", 0.1),
        ({"budget": 100, "allocation": "kg"}, "kg", "budget", 100),
        ({"confidence": 0.9, "allocation": "kn", "tolerance": 1}, "kn", None, 0.1),
        ({"confidence": 0.9, "stopping": "pgs_slep"}, "prudent", "pgs_slep", 0.1),
        ({"confidence": 0.9, "cases": 50}, "thrifty", "thrifty", 0.1),
        ({"expected_loss": 0.1, "cases": 50}, "prudent", "prudent_loss", 0.1),
        ({"goal": "top", "survivors": 2, "cases": 50}, "prudent", "prudent", 0.05),
        ({"budget": 10**6, "designs": 20_000}, "sequential_halving", "budget", 10**6),
    ],
)
def test_the_procedure_that_is_chosen(keywords, allocation, stopping, threshold):
    chosen = Selection(**{"designs": 4} | keywords)._keywords
    assert [chosen[key] for key in ("allocation", "stopping")] == [allocation, stopping]
    assert chosen["threshold"] == threshold


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"confidence": 95}, "For 95%, give 0.95"),
        ({"confidence": 0.05}, "For 95%, give 0.95"),
        ({"expected_loss": 0}, "expected_loss must be"),
        ({"expected_loss": 1, "confidence": 0.9}, "Give one of the two"),
        ({"expected_loss": 1, "threshold": 1}, "takes the place of threshold"),
        ({"expected_loss": 1, "allocation": "iz_free"}, "does not stop at an expected loss"),
        ({"tolerance": 1, "threshold": 0.05}, "tolerance goes with confidence"),
        ({"tolerance": 1, "delta_star": 1}, "takes the place of delta_star"),
        ({"budget": 3}, "Raise the budget"),
        ({"budget": 50, "confidence": 0.9, "costs": [1, 2, 3, 4]}, "Give max_samples"),
        ({"confidence": 0.9, "prior": (0, 1, 2, 1)}, "takes no prior"),
        ({"confidence": 0.9, "variances": [1] * 4}, "learns the variances"),
        ({"confidence": 0.9, "designs": 20_000}, "name an allocation"),
    ],
)
def test_bad_input(keywords, message):
    with pytest.raises(InputError, match=message):
        Selection(**{"designs": 4} | keywords)


@pytest.mark.parametrize("budget", [4, 5, 9, 41, 300])
def test_a_budget_is_spent_exactly(budget):
    result = select_best(simulate, 4, budget=budget, seed=1)
    assert (result.counts.sum(), result.reason, result.warnings) == (budget, "budget", ())
    assert (result.intervals[:, 0] < result.intervals[:, 1]).all()


@pytest.mark.parametrize("aim", [{"confidence": 0.99}, {"expected_loss": 1e-4}])
def test_beside_a_target_a_budget_is_a_cap(aim):
    with pytest.warns(UserWarning, match="budget ran out short of the target"):
        assert select_best(simulate, 4, budget=30, seed=1, **aim).counts.sum() == 30
    ample = select_best(simulate, 4, budget=50_000, seed=1, **aim)
    assert ample.counts.tolist() == select_best(simulate, 4, seed=1, **aim).counts.tolist()


def test_the_first_stage_goes_round_by_round():
    order = []
    select_best(lambda i, rng: order.append(i) or simulate(i, rng), 4, confidence=0.9, seed=1)
    assert order[:20] == [0, 1, 2, 3] * 5 == Selection(4, confidence=0.9).ask()


def test_it_goes_on_to_other_targets_and_through_a_file(tmp_path):
    selection = Selection(4, budget=40, seed=2)
    first = selection.run(simulate)
    selection.extend(confidence=0.9, tolerance=0.01)
    second = selection.run(simulate)
    selection.save(tmp_path / "a.json")
    for each in (selection, loaded := Selection.load(tmp_path / "a.json")):
        each.extend(expected_loss=1e-4)
    third = selection.run(simulate)
    assert first.counts.sum() < second.counts.sum() < third.counts.sum()
    assert second.confidence >= 0.9 and second.tolerance == 0.01 and third.eoc <= 1e-4
    assert str(loaded.run(simulate)) == str(third)


def test_workers_and_batches_reach_the_target():
    with ThreadPoolExecutor(4) as pool:
        pooled = select_best(simulate, 4, confidence=0.99, executor=pool, seed=3)
    batched = select_best(
        lambda systems, rng: rng.normal(np.take(MEANS, systems)),
        4,
        confidence=0.99,
        vectorized=True,
        seed=3,
    )
    for result in (pooled, batched):
        assert (result.best, result.reason) == (1, "threshold") and result.confidence >= 0.99


def test_a_set_of_the_best_keeps_its_confidence():
    """Within 3 standard errors. Any other set has a member that is just bad."""
    keywords = {"goal": "top", "survivors": 2, "confidence": 0.9, "tolerance": 0.59}
    sets = [
        {*select_best(lambda i, rng: rng.normal(0.6 * (i < 2)), 5, seed=seed, **keywords).chosen}
        for seed in range(80)
    ]
    assert proportion_z(np.mean([each != {0, 1} for each in sets]), 0.1, 80) < 3
