"""Selecting on a finite list of cases."""

import itertools
import pickle
import threading
import warnings
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from tables import pass_or_fail, simulation

from rands_core import InputError, OutputError, Selection, select_best

OUTPUTS = pass_or_fail(6, 120)
DATA = Path(__file__).parents[2] / "data"


class Counted:
    def __init__(self, fail_after=None):
        self.met, self.fail_after, self.lock = Counter(), fail_after, threading.Lock()

    def __call__(self, design, case):
        with self.lock:
            if self.met.total() == self.fail_after:
                raise ConnectionError
            self.met[design, case] += 1
        return OUTPUTS[design, case]


def test_the_default_is_the_procedure_that_sweeps_measure():
    result = select_best(evaluate := Counted(), 6, cases=range(120), seed=3)
    swept = simulation(OUTPUTS, {"thrifty": [0.05]}, allocation="thrifty", seed=3)
    swept.run(0, 1)
    assert result.counts.tolist() == swept.state.count.tolist() and result.counts.sum() < 720
    assert max(evaluate.met.values()) == 1 and evaluate.met.total() == result.counts.sum()
    assert (result.best, result.reason, result.cases) == (0, "threshold", 120)
    assert result.confidence >= 0.95 and not (result.generalize or result.warnings)
    assert "about the 120 cases given" in str(result)


@pytest.mark.filterwarnings("ignore:The outputs are")
@pytest.mark.parametrize("workers", [1, 5])
@pytest.mark.parametrize(
    "keywords",
    [
        {},
        {"budget": 10_000},
        {"allocation": "ocba_ll"},
        {"allocation": "frugal", "stopping": "frugal", "threshold": 1e-9},
        {"allocation": "kn", "tolerance": 0.001, "confidence": 0.99},
        {"allocation": "successive_rejects", "budget": 600},
        {"allocation": "ocba", "stopping": "pcs_slep", "goal": "top", "survivors": 2},
    ],
    ids=str,
)
def test_no_design_meets_a_case_twice(keywords, workers):
    with ThreadPoolExecutor(workers) as pool:
        result = select_best(evaluate := Counted(), 6, cases=40, executor=pool, seed=0, **keywords)
    assert max(evaluate.met.values()) == 1 and evaluate.met.total() == result.counts.sum()
    assert result.reason != "max_samples"


@pytest.mark.filterwarnings("ignore:simulate has changed")  # in that it no longer fails
@pytest.mark.parametrize("fail_after", [1, 4, 100])
def test_nor_across_a_crash(tmp_path, fail_after):
    keywords = {"cases": range(120), "seed": 1, "checkpoint": tmp_path / "runs"}
    with pytest.raises(ConnectionError) as raised:
        select_best(evaluate := Counted(fail_after), 6, **keywords)
    assert "case " in raised.value.__notes__[0]
    evaluate.fail_after = None
    resumed = select_best(evaluate, 6, **keywords)
    assert resumed.counts.tolist() == select_best(Counted(), 6, cases=120, seed=1).counts.tolist()
    tighter = select_best(evaluate, 6, confidence=0.9999, **keywords)
    assert tighter.counts.sum() > resumed.counts.sum() and max(evaluate.met.values()) == 1


def test_a_checkpoint_knows_its_cases(tmp_path):
    keywords = {"seed": 1, "checkpoint": tmp_path / "runs"}
    select_best(OUTPUTS.item, 6, cases=list(range(120)), **keywords)
    for cases in (list(range(119)), list(range(120))[::-1]):
        with pytest.raises(InputError, match="other designs or cases"):
            select_best(OUTPUTS.item, 6, cases=cases, **keywords)
    with pytest.raises(InputError, match="other designs"):
        select_best(lambda i, rng: 0, 6, **keywords)


def test_processes_give_the_result_of_threads():
    def evaluate(design, case, rng):
        return OUTPUTS[design, case["row"]] + rng.normal(0, 0.1)

    keywords = {"cases": [{"row": row} for row in range(120)], "budget": 60, "seed": 1}
    with ThreadPoolExecutor(2) as pool:
        threads = select_best(evaluate, 6, executor=pool, **keywords)
    processes = select_best(evaluate, 6, workers=2, **keywords)
    assert processes.means.tolist() == threads.means.tolist() and not processes.warnings


@pytest.mark.parametrize(
    ("cases", "row"),
    [
        (lambda: 30, int),
        (lambda: (str(row) for row in range(30)), int),
        (lambda: {f"q{row}": [row] for row in range(30)}, lambda case: case[0]),
        (lambda: np.arange(60).reshape(30, 2), lambda case: case[0] // 2),
        (lambda: pd.DataFrame({"row": range(30)}), lambda case: case.row),
    ],
)
def test_the_forms_of_a_list(cases, row):
    result = select_best(lambda i, case: OUTPUTS[i, row(case)], 6, cases=cases(), seed=0)
    assert result.means.tolist() == select_best(OUTPUTS.item, 6, cases=30, seed=0).means.tolist()


def test_the_population_leaves_doubt_where_the_cases_leave_none():
    outputs = np.random.default_rng(0).normal(size=(4, 100)) + np.c_[[0, 0, -9, -9]]
    these = select_best(outputs.item, 4, cases=100, budget=400, seed=0)
    assert these.means == pytest.approx(outputs.mean(axis=1)) and not these.errors.any()
    assert these.variances == pytest.approx(outputs.var(axis=1, ddof=1)) and these.confidence == 1
    with pytest.warns(UserWarning, match="The cases ran out"):
        behind = select_best(outputs.item, 4, cases=100, generalize=True, seed=0)
    assert (behind.reason, behind.best, behind.generalize) == ("cases", these.best, True)
    assert behind.confidence < 0.9 and behind.counts[2:].max() < 60
    assert behind.errors[:2] == pytest.approx(0.1, rel=0.25)
    assert "about the population behind the 100 cases" in str(behind)


def test_a_budget_beside_a_confidence_is_a_cap():
    keywords = {"cases": 120, "confidence": 0.95, "seed": 0}
    with pytest.warns(UserWarning, match="The budget ran out"):
        short = select_best(OUTPUTS.item, 6, budget=30, **keywords)
    assert (short.reason, short.counts.sum()) == ("budget", 30) and short.confidence <= 0.9
    ample = select_best(OUTPUTS.item, 6, budget=700, **keywords)
    assert ample.counts.tolist() == select_best(OUTPUTS.item, 6, **keywords).counts.tolist()


@pytest.mark.parametrize("allocation", ["thrifty", "ocba_ll", "t_race"])
@pytest.mark.parametrize("count", [1, 2])
def test_one_or_two_cases_are_simply_run(count, allocation):
    result = select_best(lambda i, case: i * (case + 1), 3, cases=count, allocation=allocation)
    assert (result.best, result.counts.tolist(), result.confidence) == (2, [count] * 3, 1)
    assert "nan" not in str(result)


def test_equal_outputs_are_no_evidence():
    """All pass all but one case, so every design must be run until it has shown its failure."""
    outputs = np.ones((4, 300))
    outputs[[0, 1, 3], [5, 6, 7]] = 0
    assert {select_best(outputs.item, 4, cases=300, seed=seed).best for seed in range(10)} == {2}


def test_nor_are_they_for_the_papers_rules():
    outputs = np.ones((3, 300))
    outputs[1:, :9] = 0
    keywords = {"allocation": "ocba_ll", "stopping": "pgs_slep", "confidence": 0.999, "cases": 300}
    with warnings.catch_warnings(action="ignore"):
        assert {select_best(outputs.item, 3, seed=seed, **keywords).best for seed in range(8)} == {
            0
        }


def test_a_tie_at_the_top_spends_nothing_on_a_clear_loser():
    for seed in range(12):
        result = select_best(lambda skill, case: skill > case, [240, 240, 90], cases=300, seed=seed)
        assert result.counts[:2].tolist() == [300, 300] and result.counts[2] < 100


def test_a_long_tail_draws_a_warning():
    outputs = np.exp(2.5 * np.random.default_rng(2).normal(size=(8, 500)))
    with pytest.warns(UserWarning, match="long tail"):
        select_best(outputs.item, 8, cases=500, budget=1500, seed=0)


def test_an_exact_tie_is_named_and_drawn_by_lot():
    outputs = np.array([[0.1, 0.2, 0.4] * 10, [0.4, 0.3, 0.0] * 10, [0.0] * 30])
    results = [select_best(outputs.item, 3, cases=30, seed=seed) for seed in range(12)]
    assert {each.best for each in results} == {0, 1}
    assert all("2 designs tie" in str(each) and len(each.contenders) == 2 for each in results)


def test_a_design_that_fails_on_a_case_is_dropped_by_its_name():
    def evaluate(design, case):
        return np.nan if design == 0 and case == "q7" else OUTPUTS[design, int(case[1:])]

    keywords = {"cases": [f"q{row}" for row in range(10)], "seed": 0}
    with pytest.raises(OutputError) as raised:
        select_best(evaluate, 3, **keywords)
    assert "case 7 (q7)" in raised.value.__notes__[0]
    with pytest.warns(UserWarning, match="dropped"):
        result = select_best(evaluate, 3, on_error="drop", **keywords)
    assert result.dropped[0].startswith("case 7 (q7) failed") and result.best != 0


@pytest.mark.parametrize("designs", [6, list(range(6))])
def test_ask_and_tell_across_saves(tmp_path, designs):
    keywords = {"cases": [f"q{row}" for row in range(120)], "workers": 3, "seed": 2}
    again = {"cases": keywords["cases"]} | ({} if designs == 6 else {"designs": designs})
    selection, met = Selection(designs, **keywords), Counter()
    for turn in itertools.count():
        if not (runs := selection.ask_runs()):
            break
        for run in reversed(runs):
            assert run.case == f"q{run.case_index}"
            met[run.design, run.case] += 1
            selection.tell_run(run, OUTPUTS[run.design, run.case_index])
        if turn % 20 == 0:
            selection.save(tmp_path / "saved")
            selection = pickle.loads(pickle.dumps(Selection.load(tmp_path / "saved", **again)))
    with ThreadPoolExecutor(3) as pool:
        straight = select_best(OUTPUTS.item, 6, cases=120, executor=pool, seed=2)
    assert selection.result().means.tolist() == straight.means.tolist() and max(met.values()) == 1
    with pytest.raises(InputError, match="pass them again as cases="):
        Selection.load(tmp_path / "saved", designs=designs)
    with pytest.raises(InputError, match="other designs or cases"):
        Selection.load(tmp_path / "saved", **again | {"cases": keywords["cases"][1:]})
    with pytest.raises(InputError, match="use ask_runs"):
        selection.tell(0, 1.0)


def test_a_budget_can_be_raised_and_then_become_a_confidence():
    selection, evaluate = Selection(6, cases=120, budget=20, seed=0), Counted()
    selection.run(evaluate)
    selection.extend(budget=40)
    assert selection.run(evaluate).counts.sum() == 40
    selection.extend(confidence=0.99)
    assert selection.run(evaluate).confidence >= 0.99 and max(evaluate.met.values()) == 1


@pytest.mark.parametrize("key", ["budget", "max_samples"])
def test_a_cap_can_be_lifted(key):
    selection = Selection(6, cases=120, confidence=0.95, budget=30, seed=0)
    with pytest.warns(UserWarning, match="The budget ran out"):
        selection.run(evaluate := Counted())
    selection.extend(**{key: 720})
    assert selection.run(evaluate).reason == "threshold" and max(evaluate.met.values()) == 1


def test_the_first_files_with_cases(tmp_path):
    """Never regenerate them. Each output is 100 × design + case, so they fix the order of cases."""
    keywords = {"designs": ["a", "b", "c"], "cases": list(range(20))}
    selection = Selection.load(DATA / "selection-v4.json", **keywords)
    order = [int(output % 100) for output in max(selection.samples, key=len)]
    (tmp_path / "runs").write_bytes((DATA / "checkpoint-v2-cases.jsonl").read_bytes())
    met = []

    def evaluate(design, case):
        met.append((design, case))
        return 100 * "abc".index(design) + case

    with pytest.warns(UserWarning, match="simulate has changed"):
        result = select_best(evaluate, checkpoint=tmp_path / "runs", n0=20, **keywords)
    assert result.means == pytest.approx([9.5, 109.5, 209.5]) and len(met) == 60 - 12
    met.clear()
    assert selection.run(evaluate).best == 2 and len(order) == 4
    assert met and not {case for _, case in met} & set(order)


def test_a_users_rule_keeps_a_parameter_with_one_of_the_new_names():
    def mine(state, cases=0, budget=0.0, tolerance=0.0, confidence=0.0, generalize=False):
        return int(cases + budget + tolerance + confidence + generalize)

    own = {"cases": 1, "budget": 1, "tolerance": 1, "confidence": 1, "generalize": True}
    keywords = {"allocation": mine, "stopping": "budget", "threshold": 46}
    result = select_best(lambda i, rng: rng.random(), 6, **keywords, **own)
    assert result.counts.tolist() == [6] * 5 + [16] and result.cases is None


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"cases": []}, "cases is empty"),
        ({"cases": iter(())}, "a generator can be read only once"),
        ({"cases": itertools.repeat(0)}, "over 5,000,000 cases"),
        ({"cases": {1, 2}}, r"sorted\(cases\)"),
        ({"cases": "cases.csv"}, "Read them first"),
        ({"cases": sparse.eye(3)}, "Give them as a list"),
        ({"cases": 2, "generalize": True}, "at least 3 cases"),
        ({"cases": None, "generalize": True}, "Give cases"),
        ({"budget": 5}, r"below the first stage, which takes 6 .* Raise the budget\.$"),
        ({"budget": 5, "confidence": 0.9}, "cannot try each of 6 designs"),
        ({"budget": 0.1}, "budget must be a whole number"),
        ({"confidence": 95}, "For 95%, give 0.95"),
        ({"confidence": 0.9, "threshold": 0.1}, "confidence takes the place of threshold"),
        ({"confidence": 0.9, "stopping": "eoc_bonf"}, "does not stop at a confidence"),
        ({"tolerance": -1}, "tolerance must be"),
        ({"allocation": "successive_rejects"}, "Give budget"),
        ({"designs": 10_001}, "name an allocation"),
        ({"allocation": "ll", "prior": (0, 1, 2, 1)}, "takes no prior"),
        ({"vectorized": True}, "vectorized=True takes none"),
        ({"simulate": lambda design, rng: 0}, r"must take \(design, case\)"),
    ],
)
def test_bad_input(keywords, message):
    with pytest.raises(InputError, match=message):
        select_best(**{"simulate": OUTPUTS.item, "designs": 6, "cases": 120} | keywords)
