"""A worker gives the outputs of one process, or the result says why it may not."""

import importlib
import sys
import warnings
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context

import numpy as np
import pytest
from scipy import stats

from rands_core import InputError, Selection

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")  # they are read from the result

MODEL = """
import dataclasses, enum, functools, importlib, random, sys, threading
import numpy as np
from users_searching import searches

SIGN, CALLS, MEMO, OWN = 1, [0], {}, np.random.default_rng(0)
Mode = enum.Enum("Mode", "low high")

@dataclasses.dataclass
class Plan:
    mode: Mode
    factor = 1

    @functools.cached_property
    def level(self):
        return 1

@functools.cache
def unbounded(i):
    return SIGN * i

@functools.lru_cache(maxsize=8)
def bounded(i, *, by):
    return SIGN * i * by

def plain(i, rng):
    return rng.normal(SIGN * i)

def cached(i, rng):
    return rng.normal(unbounded(i) + bounded(i, by=3))

def memoised(i, rng):
    return rng.normal(MEMO.setdefault(i, SIGN * i))

def imports_late(i, rng):
    from users_parts import settings
    return rng.normal(settings.LEVEL * i)

def imports_by_name(i, rng):
    return rng.normal(importlib.import_module("users_parts.settings").LEVEL * i)

def imports_first_in_a_worker(i, rng):
    import users_unloaded
    return rng.normal(users_unloaded.LEVEL * i)

def by_identity(plan, rng):
    return rng.normal(isinstance(plan, Plan) * plan.factor * (plan.mode is Mode.high))

def seeds_the_globals(i, rng):
    np.random.seed(rng.integers(2**31))
    random.seed(int(rng.integers(2**31)))
    return np.random.normal(i) + random.random()

def traps_errors(i, rng):
    try:
        return np.float64(1) / 0
    except FloatingPointError:
        return rng.normal(i)

def reads_its_data(i, rng):
    import importlib.resources, pkgutil, users_parts
    text = importlib.resources.files(users_parts).joinpath("settings.py").read_text()
    return rng.normal(i * len(text) * len(pkgutil.get_data("users_parts", "settings.py")))

def reads_arguments(i, rng):
    return rng.normal(i * len(" ".join(sys.argv)))

def counts(i, rng):
    CALLS[0] += 1
    return rng.normal(CALLS[0])

def uses_up(design, rng):
    design["stock"] -= 1
    return rng.normal(design["stock"])

def draws_its_own(i, rng):
    return OWN.normal()

def draws_globally(i, rng):
    return random.random()
"""
LOCKED = """
import threading
LOCK = threading.Lock()

def locked(i, rng):
    with LOCK:
        return rng.normal(i)
"""


@pytest.fixture
def model(tmp_path, monkeypatch):
    """A user's modules, on a path that was added, and changed since they were imported."""
    (tmp_path / "users_parts").mkdir()
    files = {"model": MODEL, "locked": LOCKED, "parts/__init__": ""}
    files |= dict.fromkeys(("parts/settings", "unloaded"), "LEVEL = 1")
    files["searching"] = "SIGN = -1\nsearches = lambda i, rng: globals().get('SIGN', 1) * i"
    files["unguarded"] = f"{LOCKED}import rands_core\nrands_core.select_best(locked, 2, workers=2)"
    for name, text in files.items():
        (tmp_path / f"users_{name}.py").write_text(text)
    monkeypatch.syspath_prepend(tmp_path)
    model = importlib.import_module("users_model")
    for i in (1, 2):  # these entries stay, from before the change
        model.unbounded(i), model.bounded(i, by=3)
    model.SIGN, model.Plan.factor = -1, 5
    importlib.import_module("users_parts.settings").LEVEL = -7
    yield model
    for name in [name for name in sys.modules if name.startswith("users_")]:
        del sys.modules[name]


def outputs(simulate, designs=3, workers=1, **how):
    selection = Selection(
        designs, allocation="equal", stopping="budget", threshold=18, seed=1, workers=workers
    )
    warned = selection.run(simulate, **how).warnings
    return selection.samples, [text for text in warned if "orker" in text]


@pytest.fixture(scope="module")
def executor():
    """Its process is older than the modules, and has never had their path."""
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        pool.submit(int).result()
        yield pool


@pytest.mark.parametrize(
    "name",
    [
        *("plain", "cached", "memoised", "by_identity", "seeds_the_globals", "traps_errors"),
        *("imports_late", "imports_by_name", "imports_first_in_a_worker"),
        *("searches", "reads_its_data", "reads_arguments"),
    ],
)
def test_the_outputs_are_those_of_one_process(model, executor, name, monkeypatch):
    monkeypatch.setattr(sys, "argv", ["study.py", "5"])
    designs = [model.Plan(mode) for mode in model.Mode] if name == "by_identity" else 3
    with np.errstate(divide="raise"), ThreadPoolExecutor(1) as threads:
        ways = ({"workers": 2}, {"executor": executor}, {"executor": threads}, {})
        *others, expected = (outputs(getattr(model, name), designs, **way) for way in ways)
    assert others == [expected] * 3


@pytest.mark.parametrize(
    ("name", "designs", "cause"),
    [
        ("counts", 3, "changes something that it holds"),
        ("uses_up", [{"stock": 10}, {"stock": 11}], "changes its design"),
        ("draws_its_own", 3, "generator of its own in simulate"),
        ("draws_globally", 3, "global random generator"),
    ],
)
def test_where_they_cannot_be_a_warning_names_the_cause(model, name, designs, cause):
    samples, (warning,) = outputs(getattr(model, name), designs, timeout=300)
    assert cause in warning
    assert len({x for each in samples for x in each}) == 18


@pytest.mark.parametrize(
    ("design", "draw", "cause"),
    [
        (stats.norm(), lambda d, rng: d.rvs(), "global random generator"),
        (np.random.default_rng(0), lambda d, rng: d.normal(), "generator of its own in a design"),
    ],
)
def test_a_generator_in_a_design_does_not_repeat_itself(design, draw, cause):
    samples, (warning,) = outputs(draw, [design, design], workers=2)
    assert cause in warning and len({*samples[0], *samples[1]}) == 18


def test_a_module_that_cannot_travel_is_imported_afresh(model):
    locked = importlib.import_module("users_locked").locked
    samples, (warning,) = outputs(locked, workers=2)
    assert "simulate afresh" in warning and samples == outputs(locked)[0]
    with warnings.catch_warnings(action="ignore"), pytest.raises(InputError, match="__main__"):
        importlib.import_module("users_unguarded")
