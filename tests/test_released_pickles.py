"""Objects that release 0.1 pickled still load, wherever their classes now live."""

import importlib
import pickle
from pathlib import Path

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


def test_public_names_load_as_themselves(released):
    for name, loaded in released["names"].items():
        module, _, attribute = name.rpartition(".")
        assert loaded is getattr(importlib.import_module(module), attribute)
