"""The same call goes on from its checkpoint, and ends as an undisturbed one."""

import dataclasses
import json
import shutil
import subprocess
import sys
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np
import pytest
from sweeps import ROOT, family, is_running, wait_for

from rands_core import InputError, OutputError, Selection, select_best

pytestmark = pytest.mark.filterwarnings("ignore:.*were dropped", "ignore:simulate has changed")

# Written by the release that brought each format. Never regenerate them.
DATA = Path(__file__).parents[3] / "data"
MEANS = np.array([0.0, 0.5, 0.3, -1.0])


class Counted:
    def __init__(self, limit=None):
        self.calls, self.limit = 0, limit

    def __call__(self, i, rng):
        if self.calls == self.limit:
            raise KeyboardInterrupt
        self.calls += 1
        return rng.normal(MEANS[i])


def same(one, other):
    np.testing.assert_equal(vars(one), vars(other))


KILLED = """
import os, sys, time
from rands_core import select_best

def simulate(i, rng):
    output = rng.normal({means}[i])
    if output == {stuck!r}:
        time.sleep(600)
    return output

select_best(simulate, 4, workers=3, threshold=0.002, seed=1, checkpoint=sys.argv[1])
"""


def test_after_a_kill_only_the_run_in_flight_is_repeated(tmp_path):
    """One run hangs, so those that end after it are stored before their turn."""
    path, keywords = tmp_path / "run.json", {"threshold": 0.002, "seed": 1}
    straight = Selection(4, workers=3, **keywords)
    with ThreadPoolExecutor(3) as threads:
        expected = straight.run(Counted(), executor=threads)
        script = KILLED.format(means=MEANS.tolist(), stuck=straight.samples[1][1])
        process = subprocess.Popen([sys.executable, "-c", script, path], cwd=ROOT)
        try:
            wait_for(lambda: path.exists() and path.read_text().count("\n") == 24, "23 runs")
            with pytest.raises(InputError, match="Another process"):
                select_best(Counted(), 4, checkpoint=path)
            started = family(process)
        finally:
            process.kill()
            process.wait()
        wait_for(lambda: not any(map(is_running, started)), "the workers to end")
        same(select_best(Counted(), 4, executor=threads, checkpoint=path, **keywords), expected)
    assert path.read_text().count("\n") == expected.counts.sum() + 1


@pytest.mark.parametrize("keywords", [{}, {"allocation": "knpp", "delta_star": 0.5}])
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_an_unseeded_run_resumes_past_a_torn_and_a_damaged_line(tmp_path, keywords):
    path, keywords = tmp_path / "a b" / "run.json", {"threshold": 1e-4, **keywords}
    with pytest.raises(KeyboardInterrupt):
        select_best(Counted(limit=20), 4, checkpoint=path, **keywords)
    lines = path.read_bytes().splitlines(keepends=True)
    lines[3], lines[4] = b"\0" * 9 + b"\n", b"[[0, 3], NaN]\n"
    path.write_bytes(b"".join(lines)[:-4])
    simulate, keywords["max_samples"] = Counted(), 80
    found = select_best(simulate, 4, checkpoint=path, **keywords)
    same(found, select_best(Counted(), 4, seed=found.seed, **keywords))
    same(found, select_best(Counted(limit=0), 4, checkpoint=path, **keywords))
    assert simulate.calls == found.counts.sum() - 17


@pytest.mark.parametrize(
    ("keywords", "tighter"),
    [({"threshold": 0.05}, 0.002), ({"stopping": "budget", "threshold": 40}, 70)],
)
def test_a_finished_selection_is_tightened(tmp_path, keywords, tighter):
    keywords = {"seed": 1, **keywords}
    first = select_best(Counted(), 4, checkpoint=tmp_path / "a", **keywords)
    simulate, keywords["threshold"] = Counted(), tighter
    second = select_best(simulate, 4, checkpoint=tmp_path / "a", **keywords)
    same(second, select_best(Counted(), 4, **keywords))
    assert simulate.calls == second.counts.sum() - first.counts.sum() > 0


def test_a_dropped_design_stays_dropped_until_errors_are_raised_again(tmp_path):
    def simulate(i, rng):
        return rng.normal(MEANS[i]) / (i != broken)

    broken, keywords = 1, {"seed": 1, "checkpoint": tmp_path / "a"}
    first = select_best(simulate, 4, on_error="drop", **keywords)
    broken = None
    same(select_best(simulate, 4, on_error="drop", **keywords), first)
    same(select_best(simulate, 4, **keywords), select_best(simulate, 4, seed=1))


def test_a_callback_is_asked_again_only_at_the_end_of_what_is_stored(tmp_path):
    def stop(result):
        seen.append(result.counts.sum())
        return seen[-1] >= 30

    for _ in range(2):
        seen = []
        result = select_best(Counted(), 4, threshold=1e-9, callback=stop, checkpoint=tmp_path / "a")
    assert seen == [30] and result.reason == "callback"


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"designs": [0, 1, 3, 2]}, "other designs"),
        ({"seed": 2}, "another seed"),
        ({"common_random_numbers": True}, "common_random_numbers"),
        ({"vectorized": True}, "vectorized"),
    ],
)
def test_another_selections_outputs_are_refused(tmp_path, change, message):
    keywords = {"designs": [0, 1, 2, 3], "seed": 1, "allocation": "equal", "threshold": 0.1}
    select_best(Counted(), checkpoint=tmp_path / "a", **keywords)
    before = (tmp_path / "a").read_bytes()
    with pytest.raises(InputError, match=message):
        select_best(Counted(), checkpoint=tmp_path / "a", **keywords | change)
    assert (tmp_path / "a").read_bytes() == before


def scaled(i, rng, factor):
    return rng.normal(factor * i)


def closure(factor):
    return lambda i, rng: rng.normal(factor * i)


@pytest.mark.parametrize(
    ("first", "second"),
    [
        (lambda i, rng: rng.normal(i), lambda i, rng: rng.normal(-i)),
        (partial(scaled, factor=1), partial(scaled, factor=-1)),
        (closure(1), closure(-1)),
    ],
)
def test_a_changed_simulator_draws_a_warning(tmp_path, first, second):
    for _ in range(2):
        with warnings.catch_warnings():
            warnings.filterwarnings("error", "simulate has changed")
            select_best(first, 2, checkpoint=tmp_path / "a")
    with pytest.warns(UserWarning, match="simulate has changed"):
        select_best(second, 2, checkpoint=tmp_path / "a")


@pytest.mark.parametrize(
    "designs",
    [{"slow": 1, "fast": 1}, [lambda x: x + 1, lambda x: x - 1], [closure(1), closure(2)]],
)
def test_designs_in_another_order_are_refused_however_alike_they_look(tmp_path, designs):
    keywords = {"stopping": "budget", "threshold": 12, "checkpoint": tmp_path / "a"}
    select_best(lambda design, rng: rng.normal(), designs, **keywords)
    swapped = designs[::-1] if isinstance(designs, list) else dict(reversed(designs.items()))
    with pytest.raises(InputError, match="another order"):
        select_best(lambda design, rng: rng.normal(), swapped, **keywords)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("my,own,data", "is no checkpoint"),
        ('{"format": "rands-checkpoint", "version": 4}\n', "later release"),
        ('{"format": "rands-checkpoint", "vers\n[[0, 0], 1.0]\n', "damaged"),
    ],
)
def test_a_file_that_is_not_ours_is_left_alone(tmp_path, text, message):
    (tmp_path / "a").write_text(text)
    with pytest.raises(InputError, match=message):
        select_best(Counted(), 4, checkpoint=tmp_path / "a")
    assert (tmp_path / "a").read_text() == text


def test_a_version_1_checkpoint(tmp_path):
    path = shutil.copy(DATA / "checkpoint-v1.jsonl", tmp_path)
    stored = [json.loads(line) for line in Path(path).read_text().splitlines()[1:]]
    keywords = {"allocation": "equal", "stopping": "budget", "threshold": 9, "n0": 3}
    designs = {"a": {"x": 1}, "b": {"x": 2.5}, "c": {"x": None}}
    result = select_best(Counted(limit=0), designs, on_error="drop", checkpoint=path, **keywords)
    assert (result.name, list(result.dropped), result.seed) == ("b", ["c"], 7)
    assert result.means[1] == pytest.approx(np.mean([x for (i, _), x in stored if i == 1]))


def stock(extra=0):
    return {
        "a": Store({"north", "east"}, np.arange(2000)),
        "b": Store({"west"}, np.arange(3 + extra)),
    }


@dataclasses.dataclass
class Store:
    sites: set
    levels: np.ndarray

    def sell(self, rng):
        self.levels[0] -= 1
        return rng.normal(len(self.sites))


SIX = {"allocation": "equal", "stopping": "budget", "threshold": 6, "n0": 3}


def sold_out():
    designs = stock()
    for each in designs.values():
        each.levels[0] -= 3
    return designs


@pytest.mark.parametrize("designs", [stock, sold_out])
def test_a_version_2_checkpoint_knows_its_designs_before_and_after_their_runs(tmp_path, designs):
    path = shutil.copy(DATA / "checkpoint-v2.jsonl", tmp_path)
    stored = [json.loads(line) for line in Path(path).read_text().splitlines()[1:-1]]
    result = select_best(Counted(limit=0), designs(), checkpoint=path, **SIX)
    assert result.means[0] == pytest.approx(np.mean([x for (i, _), x in stored if i == 0]))
    assert not any("designs" in text for text in result.warnings)
    with pytest.raises(InputError, match="other designs"):
        select_best(Counted(limit=0), stock(extra=1), checkpoint=path, **SIX)


@pytest.mark.parametrize("designs", [stock, sold_out])
def test_a_version_3_saved_selection(designs):
    selection = Selection.load(DATA / "selection-v3.json", designs=designs())
    assert selection.result().counts.tolist() == [3, 3] and selection.done
    with pytest.raises(InputError, match="other designs"):
        Selection.load(DATA / "selection-v3.json", designs=stock(extra=1))


def test_designs_that_cannot_be_compared_draw_a_warning(tmp_path):
    designs = [{"lock": threading.Lock()}, {}]
    with pytest.warns(UserWarning, match="type lock, which cannot be compared"):
        result = select_best(lambda _, rng: rng.normal(), designs, checkpoint=tmp_path / "a", **SIX)
    assert any("cannot tell these designs" in text for text in result.warnings)


def policies(order):
    held = {"__name__": "__main__"}
    exec(f"class Policy:\n    def order(self):\n        return {order}", held)
    return [held["Policy"](), None]


@pytest.mark.parametrize(
    "make", [policies, lambda x: [dict.fromkeys([x, 3 - x]), dict.fromkeys([3 - x, x])]]
)
def test_another_method_or_order_of_keys_draws_a_warning_each_time(tmp_path, make):
    def run(x):
        return select_best(simulate, make(x), checkpoint=tmp_path / "a", **SIX).warnings

    def simulate(_, rng):
        return rng.normal()

    assert run(1) == run(1) == ()
    for _ in range(2):
        with pytest.warns(UserWarning, match="order of a dictionary or the code of a method"):
            assert "stored outputs are being used" in run(2)[0]


def test_a_version_2_saved_selection():
    selection = Selection.load(DATA / "selection-v2.json", designs=["a", "b", "c"])
    assert selection.samples == [[1.0, 2.0], [5.0], []]
    runs = selection.ask_runs()
    assert [(run.design, run.replication) for run in runs] == [("b", 2), ("b", 3)]
    for run in runs:
        selection.tell_run(run, 3.0 + run.replication)
    result = selection.result()
    assert result.means[:2].tolist() == pytest.approx([2.0, 16 / 3])
    assert result.dropped == {"c": "it broke"}


HALVING = {"allocation": "sequential_halving", "stopping": "budget", "threshold": 3000, "seed": 1}


def test_a_vectorised_simulator_resumes_with_any_number_of_workers(tmp_path):
    with ThreadPoolExecutor(2) as threads:
        keywords = {"vectorized": True, **HALVING}
        straight = Selection(4, workers=2, **HALVING)
        expected = straight.run(Counted(), executor=threads, vectorized=True)
        select_best(Counted(), 4, executor=threads, checkpoint=tmp_path / "a", **keywords)
    lines = (tmp_path / "a").read_text().splitlines(keepends=True)
    (tmp_path / "a").write_text("".join(lines[:-3]))
    simulate = Counted()
    same(select_best(simulate, 4, checkpoint=tmp_path / "a", **keywords), expected)
    assert simulate.calls == 3 and expected.best == 1
    outputs = [x for each in straight.samples for x in each]
    assert len(set(outputs)) == len(outputs) == expected.counts.sum() > 2990
    assert expected.means == pytest.approx([np.mean(each) for each in straight.samples])


def test_a_vectorised_simulators_faults_are_named():
    with pytest.raises(InputError, match="one number for each of the 24 systems"):
        select_best(lambda systems, rng: 1.0, 4, vectorized=True)
    with pytest.raises(OutputError, match="System 2 gave nan in its replication 3"):
        select_best(lambda s, rng: np.where(np.arange(24) == 14, np.nan, 0), 4, vectorized=True)
