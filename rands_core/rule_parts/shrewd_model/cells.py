"""The fit's numbers. They follow a `Fit` in the memory, whose arrays serve for scratch."""

from typing import Any, NamedTuple

from rands_core.engine.state import State
from rands_core.jit.compile import inline
from rands_core.rule_parts.frugal_model.fit import fit_size


class Cells(NamedTuple):
    """Arrays with an element for each criterion and system."""

    mean: Any
    var: Any  # of one output, moderated
    dof: Any
    slope: Any  # on the reference's outputs; zero without pairing
    residual: Any  # the variance that this leaves
    own: Any  # the mean's error variance, less what it shares with the reference
    whole: Any
    up: Any  # how fast the variance would grow, were the mean higher; or lower
    down: Any
    is_flat: Any  # its outputs have all been equal, unlike others', and none is known to bound them


# Single numbers, beside TOTAL and MEASURE. ODD: whether some output looks far from normal.
REFERENCE, CHANCE, STRICT_CHANCE, STUCK, ODD = range(3, 8)


def cells_size(k: int, criteria: int) -> int:
    return fit_size(k) + len(Cells._fields) * criteria * k


@inline
def _row(state: State, row: int) -> Any:
    start = len(state.memory) - (row + 1) * state.cells
    return state.memory[start : start + state.cells]


@inline
def cells_of(state: State) -> Cells:
    return Cells(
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
    )
