"""Ask and tell by runs: one result whatever the timing, and designs that are dropped."""

import pickle
import random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rands_core import InputError, RuleError, Selection, select_best

pytestmark = pytest.mark.filterwarnings("ignore:.*were dropped")

MEANS = (0.0, 0.5, 0.3, -1.0, 0.1)
PROCEDURES = [
    {"threshold": 0.02},
    {"allocation": "ll", "tau": 3, "stopping": "budget", "threshold": 61},
    {"allocation": "equal", "stopping": "budget", "threshold": 61},
    {"allocation": "knpp", "delta_star": 0.8, "threshold": 0.2},
    {"allocation": "sequential_halving", "stopping": "budget", "threshold": 90},
]


def simulate(i, rng):
    return rng.normal(MEANS[i])


def finish(selection, order, fails=lambda run: False, reload=None):
    """Runs end in a random order. Returns the result, and the runs that were asked for."""
    flying, asked = [], set()
    while not selection.done:
        flying += selection.ask_runs()
        asked |= {(run.system, run.replication) for run in flying}
        run = flying.pop(order.randrange(len(flying)))
        if fails(run):
            selection.drop(run, "it broke")
        else:
            selection.tell_run(run, simulate(run.system, run.rng))
        if reload and order.random() < 0.06:
            selection, flying = reload(selection), []
    return selection.result(), asked


@settings(max_examples=15)
@given(st.sampled_from(PROCEDURES), st.integers(1, 9), st.booleans(), st.integers(0, 99))
def test_neither_timing_nor_saving_changes_the_result(keywords, workers, failing, seed):
    def fails(run):
        return failing and (run.system, run.replication) == (2, 7)

    first, second = (Selection(5, workers=workers, seed=seed, **keywords) for _ in range(2))
    one, asked = finish(first, random.Random(0), fails)
    other, _ = finish(second, random.Random(1), fails, lambda s: pickle.loads(pickle.dumps(s)))
    np.testing.assert_equal(vars(one), vars(other))
    assert failing or one.counts.sum() == len(asked)
    assert keywords.get("stopping") != "budget" or one.cost <= keywords["threshold"]


def test_one_worker_takes_the_path_of_select_best():
    found, _ = finish(Selection(5, seed=3), random.Random(0))
    np.testing.assert_equal(vars(found), vars(select_best(simulate, 5, seed=3)))


def test_a_batch_is_spread_over_designs_and_the_first_stage_has_no_barrier():
    selection = Selection(5, workers=8, threshold=1e-6, seed=1)
    flying = selection.ask_runs()
    assert [run.system for run in flying] == [0, 1, 2, 3, 4] * 6
    for _ in range(60):
        run = flying.pop(0)
        selection.tell_run(run, run.rng.normal())
        flying += selection.ask_runs()
        assert len(flying) >= 8
    assert len({run.system for run in flying}) > 1


def test_seeds_differ_between_runs_unless_they_are_common():
    for common, distinct in ((False, 30), (True, 6)):
        runs = Selection(5, allocation="equal", common_random_numbers=common, seed=1).ask_runs()
        assert len({run.seed for run in runs}) == distinct


def test_a_run_is_told_once_and_to_its_own_selection():
    selection = Selection(2, seed=1)
    first, second, *_ = selection.ask_runs()
    for run in (second, first):
        selection.tell_run(run, 1.0)
        with pytest.raises(InputError, match="told already"):
            selection.tell_run(run, 1.0)
    with pytest.raises(InputError, match="another selection"):
        Selection(2, seed=2).tell_run(first, 1.0)


def test_a_saved_file_holds_runs_in_flight_and_needs_its_designs(tmp_path):
    def reload(selection):
        selection.save(tmp_path / "a.json")
        return Selection.load(tmp_path / "a.json", designs=list("abcde"))

    def fails(run):
        return run.design == "d"

    one, other = (
        finish(Selection(list("abcde"), workers=4, seed=1), random.Random(2), fails, each)[0]
        for each in (None, reload)
    )
    np.testing.assert_equal(vars(one), vars(other))
    with pytest.raises(InputError, match="pass them again"):
        Selection.load(tmp_path / "a.json")
    with pytest.raises(InputError, match="other designs"):
        Selection.load(tmp_path / "a.json", designs=list("abced"))


@pytest.mark.parametrize("keywords", PROCEDURES, ids=lambda each: each.get("allocation"))
def test_the_leader_is_dropped_late(keywords):
    calls = []

    def failing(i, rng):
        calls.append(i)
        if i == 1 and calls.count(1) == 7:
            raise ZeroDivisionError("no luck")
        return rng.normal((0, 3.1, 3, 0, 0)[i], (1, 3, 1, 1, 1)[i])

    result = select_best(failing, 5, on_error="drop", seed=4, **keywords)
    assert result.dropped == {1: "replication 7 failed: ZeroDivisionError: no luck"}
    assert (result.best, result.ranking[-1], result.counts[1]) == (2, 1, 6)
    assert np.isnan(result.means[1]) and "Dropped 1: replication 7" in str(result)
    assert len(calls) == result.counts.sum() + 1 or keywords.get("allocation") == "knpp"


def test_the_last_design_is_tried_and_claims_nothing():
    result = select_best(lambda i, rng: rng.normal() + 1 / (i == 1), 3, on_error="drop")
    assert (result.best, result.reason, result.counts[1]) == (1, "others_dropped", 6)
    assert np.isnan(result.pcs) and "compared with no other" in str(result)
    with pytest.raises(RuleError, match=r"Every design has failed.*ZeroDivisionError"):
        select_best(lambda i, rng: 1 / 0, 3, on_error="drop")


@pytest.mark.parametrize(
    ("keywords", "tighter"), [({"threshold": 0.05}, 0.002), (PROCEDURES[2], 100)]
)
def test_a_finished_selection_is_extended(keywords, tighter):
    selection = Selection(5, seed=1, **keywords)
    before = selection.run(simulate).counts.sum()
    selection.extend(threshold=tighter)
    straight = select_best(simulate, 5, seed=1, **keywords | {"threshold": tighter})
    assert selection.run(simulate).means.tolist() == straight.means.tolist()
    assert straight.counts.sum() > before
