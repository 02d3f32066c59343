"""Objects that earlier releases pickled still load, wherever their classes now live."""

import importlib
import pickle
from pathlib import Path

import numpy as np
import pytest

import rands_core
from rands_core import evolution

DATA = Path(__file__).parent / "data"


@pytest.fixture(scope="module")
def released():
    return pickle.loads((DATA / "objects-0.1.pickle").read_bytes())


def simulate(i, rng):
    return rng.normal([10.0, 9.0, 9.4, 9.2][i])


def test_a_selection_goes_on_to_the_result_that_the_release_reached(released):
    found, expected = released["selection"].run(simulate), released["result"]
    assert isinstance(expected, rands_core.Result)
    assert found.counts.tolist() == expected.counts.tolist() == [6, 11, 16, 6]
    assert found.means.tolist() == expected.means.tolist()
    assert (found.best, found.eoc) == (expected.best, expected.eoc)
    assert found.pcs == pytest.approx(expected.pcs, rel=1e-14)
    assert str(expected).startswith("Best: 1, after 39 runs")


def test_errors_generations_and_operators(released):
    assert isinstance(released["error"], rands_core.OutputError)
    assert isinstance(released["error"].selection, rands_core.Selection)
    assert [each.genes for each in released["generation"].population] == [4, 3]
    assert released["operator"] == evolution.Tournament(2)


@pytest.fixture(scope="module")
def later():
    return pickle.loads((DATA / "objects-c160e86.pickle").read_bytes())


@pytest.mark.filterwarnings("ignore:.*were dropped")
def test_a_selection_with_designs_failures_and_runs_in_flight(later):
    selection, expected = later["selection"], later["result"]
    while runs := selection.ask_runs():
        for run in runs:
            selection.tell_run(run, run.rng.normal(run.design.mean))
    found = vars(selection.result())
    np.testing.assert_equal({key: found[key] for key in vars(expected)}, vars(expected))
    np.testing.assert_equal(expected.gap_intervals, selection.result().gap_intervals)
    assert expected.summary().startswith("Of 2 designs") and expected.cases is None
    assert list(expected.dropped.values()) == ["it broke", "so did this"]
    assert (later["run"].design, later["default"]) == ({"mean": 10.0}, "eoc_bonf")


def test_public_names_load_as_themselves(released, later):
    for name, loaded in (*released["names"].items(), *later["names"].items()):
        module, _, attribute = name.rpartition(".")
        assert loaded is getattr(importlib.import_module(module), attribute)
