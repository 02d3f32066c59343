"""The fit's numbers, which lie in the memory that frugal's two rules share."""

from typing import Any, NamedTuple

from rands_core.engine.state import State
from rands_core.jit.compile import inline
from rands_core.jit.lanes import WIDTH


class Fit(NamedTuple):
    """Arrays with an element for each system, then padding for the vector lanes."""

    mean: Any
    squares: Any  # of the residuals
    dof: Any
    slope: Any  # on the reference's outputs; zero without pairing
    leverage: Any  # the mean's variance, over the residuals'
    var: Any  # of a residual
    error_var: Any  # of the mean, less what all systems share
    weight: Any  # the fall in loss for a relative fall in error_var
    a: Any  # scratch space for each step
    b: Any
    c: Any


# Single numbers come first in the memory.
TOTAL, CORRELATION, SKEW, REPEATS, USUAL_SD, LEADER, MEASURE = range(7)
_HEAD = 7


def fit_size(k: int) -> int:
    return _HEAD + len(Fit._fields) * (k + WIDTH)


@inline
def _row(state: State, row: int) -> Any:
    start = _HEAD + row * (state.k + WIDTH)
    return state.memory[start : start + state.k + WIDTH]


@inline
def fit_of(state: State) -> Fit:
    return Fit(
        _row(state, 0),
        _row(state, 1),
        _row(state, 2),
        _row(state, 3),
        _row(state, 4),
        _row(state, 5),
        _row(state, 6),
        _row(state, 7),
        _row(state, 8),
        _row(state, 9),
        _row(state, 10),
    )
