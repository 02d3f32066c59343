"""A rule that names its own selection, in a sweep."""

import cells
import pytest

from rands_core.registry.user_files import Source

SOURCE = Source(
    "contrary.py",
    """
from rands_core.plugin import allocation, select, stopping
from rands_core.registry.declaration import define

@define("allocation", interpreted=True)
def says_last(state):
    if state.stage > 1:
        select(state, state.k - 1)
    return 0

@stopping(rising=True)
def says_second(state):
    select(state, 1)
    return state.stage
""",
)


def test_the_stopping_rule_comes_first_then_the_allocation_then_the_largest_mean():
    """The systems are 100 standard deviations apart, so the loss tells which was selected."""
    stopping = {"budget": [18, 19], "says_second": [2]}
    given = {"problem": "mdm", "k": 3, "delta": 100, "sources": (SOURCE,)}
    found = cells.simulate(5, stopping, allocation="says_last", **given)
    assert list(found["eoc"]) == pytest.approx([0, 200, 100])
