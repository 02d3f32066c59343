"""Each criterion's means and their errors, allowing for pairing."""

import math

from rands_core.engine.running_statistics import seen, unseen_share
from rands_core.engine.state import State
from rands_core.jit.compile import inline, kernel
from rands_core.rule_parts.frugal_model.fit import fit_of
from rands_core.rule_parts.shrewd_model.cells import REFERENCE, Cells, cells_of
from rands_core.rule_parts.shrewd_model.shape import fit_shape

UNPAIRED = 3.0  # runs' worth of doubt that two systems go together


@inline
def leverage(state: State, n: int) -> float:
    """A mean's variance, over that of an output."""
    return unseen_share(state, n) / n


@inline
def _regress(state: State, cells: Cells, cell: int, base: int, n: int) -> None:
    """Take out of a mean the luck that the reference is known to have had in the same runs."""
    x_sum = xx = xy = 0.0
    unit, squares = math.sqrt(cells.var[base]), state.outputs.squares[cell]
    for r in range(n):
        x = (state.recent[base, r] - state.outputs.mean[base]) / unit
        x_sum, xx = x_sum + x, xx + x * x
        xy += x * (state.recent[cell, r] - state.outputs.mean[cell])
    xx -= x_sum * x_sum / n
    slope = xy / (xx + 1.0)
    left = max(squares - slope * (2.0 * xy - slope * xx), 0.0)
    cells.mean[cell] -= slope * x_sum / n
    cells.slope[cell] = slope / unit
    cells.residual[cell] = (left + UNPAIRED * cells.var[cell]) / (n - 2 + UNPAIRED)


@kernel
def fit_criterion(state: State, c: int) -> None:
    fit, cells, reference = fit_of(state), cells_of(state), int(state.memory[REFERENCE])
    is_noisy, first = fit_shape(state, fit, cells, c), c * state.k
    for i in range(state.k):
        cell, n, shared = first + i, seen(state, i), 0.0
        if not is_noisy:
            cells.var[cell] = cells.up[cell] = cells.down[cell] = cells.is_flat[cell] = 0.0
            cells.dof[cell] = max(n - 1.0, 2.0)
        cells.mean[cell], cells.slope[cell] = state.outputs.mean[cell], 0.0
        cells.residual[cell], own = cells.var[cell], leverage(state, n)
        if is_noisy and reference >= 0 and own:
            shared = leverage(state, seen(state, reference))
            _regress(state, cells, cell, first + reference, n)
            if i == reference:
                cells.mean[cell], cells.slope[cell] = state.outputs.mean[cell], 1.0
        cells.own[cell] = cells.residual[cell] * own
        cells.whole[cell] = cells.var[cell] * shared + cells.residual[cell] * (own - shared)
