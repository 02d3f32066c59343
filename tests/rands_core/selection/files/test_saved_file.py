"""A saved selection goes on as if it had never stopped."""

import copy
import json
import os
import pickle
from pathlib import Path

import numpy as np
import pytest

from rands_core import InputError, Selection

# Written by the first release. Never regenerate it: later releases must still read it.
VERSION_1 = Path(__file__).parents[3] / "data" / "selection-v1.json"


def simulate(i, rng):
    return (0.0, 0.4, 0.3)[i] + rng.standard_normal()


def test_a_version_1_file():
    selection = Selection.load(VERSION_1)
    assert selection.samples == [[5.0, 6.5, 4.0, 5.5], [4.5, 5.0, 6.0], []]
    result = selection.result()
    assert result.counts.tolist() == [4, 3, 10]
    assert result.means == pytest.approx([5.25, 15.5 / 3, 7.0])
    assert (result.best, result.cost, result.seed, result.threshold) == (1, 20, 7, 0.01)
    assert len(selection.ask()) > 0


@pytest.mark.parametrize(
    "keywords",
    [
        {},
        {"allocation": "ll", "tau": 7, "costs": np.array([1, 2, 1]), "minimize": True},
        {"allocation": "ttts", "stopping": "wald", "prior": (0, 1, 3, 2)},
        {"allocation": "knpp", "knpp_variance": "paired", "common_random_numbers": False},
        {"allocation": "rinott", "variances": [1, 1, 1]},
        {"allocation": "sequential_halving", "stopping": "budget", "threshold": 80},
        {"goal": "top", "survivors": 1},
    ],
    ids=lambda keywords: keywords.get("allocation", ""),
)
def test_saved_at_any_point_it_ends_the_same(tmp_path, keywords):
    keywords = {"delta_star": 0.3, "seed": np.int64(1), **keywords}
    straight, path = Selection(3, **keywords), tmp_path / "a b é.json"
    expected = straight.run(simulate)
    outputs, selection = list(map(iter, straight.samples)), Selection(3, **keywords)
    for told in range(expected.counts.sum()):
        i = selection.ask()[-1]
        selection.tell(i, next(outputs[i]))
        if told % 11 == 0:
            selection.save(path)
            selection = Selection.load(path)
    assert selection.done
    np.testing.assert_equal(vars(selection.result()), vars(expected))


@pytest.mark.parametrize("clone", [copy.copy, lambda each: pickle.loads(pickle.dumps(each))])
def test_copies_are_independent(clone):
    selection = Selection(3)
    selection.tell(0, [1, 2])
    other = clone(selection)
    assert other.run(simulate).counts.sum() >= 18
    assert selection.samples == [[1, 2], [], []]
    assert selection.run(simulate).means.tolist() == other.result().means.tolist()


def test_a_function_must_be_passed_again(tmp_path):
    def last(state, back=1):
        return state.k - back

    path = tmp_path / "a.json"
    Selection(3, allocation=last, back=2, stopping="budget", threshold=20).save(path)
    with pytest.raises(InputError, match="pass it again as allocation="):
        Selection.load(path)
    with pytest.raises(InputError, match="Leave stopping= out"):
        Selection.load(path, allocation=last, stopping=last)
    assert Selection.load(path, allocation=last).run(simulate).counts.tolist() == [6, 8, 6]


def test_a_failed_save_keeps_the_old_file(tmp_path, monkeypatch):
    path, selection = tmp_path / "a.json", Selection(2)
    selection.save(path)
    selection.tell(0, 1)

    def full(descriptor):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(OSError, match="No space"):
        selection.save(path)
    assert os.listdir(tmp_path) == ["a.json"] and Selection.load(path).samples == [[], []]


@pytest.mark.parametrize("name", ["missing/a.json", "file/a.json", "folder"])
def test_a_failed_save_names_the_path_that_was_given(tmp_path, name):
    (tmp_path / "file").touch()
    (tmp_path / "folder").mkdir()
    with pytest.raises((FileNotFoundError, NotADirectoryError, IsADirectoryError)) as raised:
        Selection(2).save(tmp_path / name)
    assert str(raised.value).endswith(f": '{tmp_path / name}'")
    assert sorted(os.listdir(tmp_path)) == ["file", "folder"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_saved_again_by_an_editor(tmp_path, encoding):
    text = json.dumps(json.loads(VERSION_1.read_text()), indent=2).replace("\n", "\r\n")
    (tmp_path / "a.json").write_text(text, encoding)
    assert Selection.load(tmp_path / "a.json").samples == Selection.load(VERSION_1).samples


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda text: text[:-9], "not a whole file"),
        (lambda text: "[]", "not a whole file"),
        (lambda text: text.replace("[0, 6.5]", "[0]"), "not a whole file"),
        (lambda text: text.replace('"functions": []', '"functions": [[]]'), "not a whole file"),
        (lambda text: text.replace('"version": 1', '"version": 6'), "later release"),
        (lambda text: text.replace('"version": 1', '"version": "1"'), "not a whole file"),
        (lambda text: text.replace('"tau"', '"note"'), "cannot be restored: Unknown"),
        (lambda text: text.replace("6.5", "NaN"), "cannot be restored: System 0 gave nan"),
        (lambda text: text.replace("[0, 6.5]", "[0, [6.5]]"), "not a whole file"),
        (lambda text: text.replace('"ll"', '"lll"'), "cannot be restored: Unknown allocation"),
    ],
)
def test_a_damaged_file(tmp_path, change, message):
    (tmp_path / "a.json").write_text(change(VERSION_1.read_text()))
    with pytest.raises(InputError, match=message):
        Selection.load(tmp_path / "a.json")
