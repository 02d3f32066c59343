"""The fit's numbers, which lie in the memory that an allocation and its stopping rule share."""

from typing import Any, NamedTuple

from rands_core.engine.ranking import beats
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
TOTAL, CORRELATION, SKEW, REPEATS, USUAL_SD, LEADER, MEASURE, ORIGIN, UNIT, CROWD = range(10)
_HEAD = 10


def fit_size(k: int) -> int:
    return _HEAD + len(Fit._fields) * (k + WIDTH)


@inline
def row_start(state: State, row: int) -> int:
    return _HEAD + row * (state.k + WIDTH)


@inline
def row_of(state: State, row: int) -> Any:
    return state.memory[row_start(state, row) : row_start(state, row + 1)]


@inline
def fit_of(state: State) -> Fit:
    return Fit(
        row_of(state, 0),
        row_of(state, 1),
        row_of(state, 2),
        row_of(state, 3),
        row_of(state, 4),
        row_of(state, 5),
        row_of(state, 6),
        row_of(state, 7),
        row_of(state, 8),
        row_of(state, 9),
        row_of(state, 10),
    )


@inline
def top_of(state: State, fit: Fit, besides: int) -> int:
    """The system with the largest fitted mean."""
    top = -1
    for i in range(state.k):
        if i != besides and (
            top < 0
            or fit.mean[i] > fit.mean[top]
            or (fit.mean[i] == fit.mean[top] and beats(state, i, top))
        ):
            top = i
    return top
