"""Values that differ anywhere have different digests, and equal ones the same in every process."""

import os
import subprocess
import sys

import pytest
from hypothesis import given
from hypothesis import strategies as st
from sweeps import ROOT

from rands_core.selection.terms.content import Content

# Each kind holds x where its repr, or a look at its surface, would not show it.
KINDS = """
import collections, dataclasses, decimal, enum, functools, pathlib
import numpy as np, pandas as pd
from scipy import sparse, stats
from sklearn.linear_model import Ridge
from sklearn.pipeline import make_pipeline

class Policy:
    def __init__(self, levels):
        self.levels = levels
    def __call__(self):
        return sum(self.levels)
    def __repr__(self):
        return "Policy"

class Slotted:
    __slots__ = ("x",)
    def __init__(self, x):
        self.x = x

@dataclasses.dataclass(frozen=True)
class Layout:
    sites: object = dataclasses.field(repr=False)

Colour = enum.Enum("Colour", "red green blue")

def long(x):
    return np.where(np.arange(2000) == 1000, x, 0.0)

def ring(x):
    first = {"next": {"x": x}}
    first["next"]["next"] = first
    return first

def closure(x):
    held = [x]
    return lambda: held[0]

KINDS = {
    "callable": lambda x: Policy([x]),
    "method": lambda x: Policy([x]).__call__,
    "slots": Slotted,
    "long array": lambda x: Layout(long(x)),
    "long list": lambda x: long(x).tolist(),
    "last bit": lambda x: 1 + x * 2.0**-52,
    "set of text": lambda x: Layout(frozenset(["north", "east", "south", str(x)])),
    "set of objects": lambda x: {Layout("a"), Layout("b"), Layout(x)},
    "deep": lambda x: functools.reduce(lambda inner, _: [inner], range(30), x),
    "ring": ring,
    "closure": closure,
    "default": lambda x: lambda y=(x,): y,
    "partial": lambda x: functools.partial(max, [x]),
    "cached": lambda x: functools.cache(closure(x)),
    "order": lambda x: collections.OrderedDict.fromkeys([x, 3 - x]),
    "deque": lambda x: collections.deque([x]),
    "enum": Colour,
    "decimal": decimal.Decimal,
    "path": lambda x: pathlib.PurePosixPath(str(x)),
    "distribution": lambda x: stats.gamma(x),
    "sparse": lambda x: sparse.csr_array(long(x)[None]),
    "frame": lambda x: pd.DataFrame({"a": long(x), "b": "text"}),
    "frame's index": lambda x: pd.DataFrame({"a": [0]}, index=[x]),
    "times": lambda x: pd.Series(0, pd.date_range("2020", periods=2, tz=f"Etc/GMT+{x}")),
    "series' name": lambda x: pd.Series([0], name=x),
    "levels": lambda x: pd.MultiIndex.from_tuples([(0, x)]),
    "categories": lambda x: pd.Series(pd.Categorical([1], [x, 3 - x], ordered=True)),
    "fields": lambda x: np.zeros(1, [(f"f{x}", float)]),
    "unit": lambda x: np.ones(1, f"m8[{'.np'[x]}s]"),
    "estimator": lambda x: make_pipeline(Ridge(alpha=x)),
    "fitted": lambda x: Ridge().fit([[0], [1]], [0, x]),
}
"""
PRINT = """
from rands_core.selection.terms.content import Content
for name, make in KINDS.items():
    found = [Content(make(x)) for x in (1, 1, 2)]
    exact = [Content(make(x), exact=True).digest for x in (1, 1, 2)]
    assert exact[0] == exact[1] != exact[2], name
    print(name + exact[0], *(each.digest for each in found), len(found[0].unseen), sep=":")
"""


def test_every_kind_is_known_by_its_content_under_any_hash_seed(tmp_path):
    (tmp_path / "kinds.py").write_text(KINDS + PRINT)
    printed = {
        subprocess.check_output(
            [sys.executable, tmp_path / "kinds.py"],
            env=os.environ | {"PYTHONHASHSEED": seed, "PYTHONPATH": str(ROOT)},
            text=True,
        )
        for seed in ("1", "2")
    }
    assert len(printed) == 1
    rows = [line.split(":") for line in printed.pop().splitlines()]
    assert len(rows) == 31
    for name, one, again, other, unseen in rows:
        assert one == again != other and unseen == "0", name


@pytest.mark.parametrize("kind", [list, lambda rows: dict(enumerate(rows))])
def test_one_change_among_many_members_is_seen_without_a_hash_for_each(kind):
    class Order:
        size = 0

    value = kind([{"order": Order(), "rule": lambda: 0} for _ in range(5000)])
    before = Content(value, running=True)
    assert before.digest == Content(value, running=True).digest and len(before.sizes) <= 1
    value[3000]["order"].size = 1
    assert before.digest != Content(value, running=True).digest


PLAIN = st.recursive(
    st.none() | st.integers(0, 2) | st.text("01", max_size=2) | st.just(0.5),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text("01", max_size=1), inner),
    max_leaves=4,
)


@given(st.lists(PLAIN, min_size=8, max_size=8))
def test_plain_values_have_one_digest_only_if_they_are_equal(values):
    for one in values:
        for other in values:
            assert (Content(one).digest == Content(other).digest) == (one == other)


@pytest.mark.parametrize(
    ("make", "what"),
    [
        ("__import__('threading').Lock()", "type lock"),
        ("(x for x in 'ab')", "type generator"),
        ("__import__('random').Random()", "a random generator"),
        ("__import__('functools').reduce(lambda x, _: [x], range(5000), 0)", "nested too deeply"),
    ],
)
def test_what_cannot_be_read_is_named(make, what):
    (unseen,) = Content({"held": eval(make)}).unseen
    assert what in unseen
