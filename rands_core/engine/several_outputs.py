"""The means and variances of several outputs. Cell c·k + i is system i on criterion c."""

from rands_core.engine.ranking import find_best
from rands_core.engine.running_statistics import is_exact, observe, seen, unseen_share
from rands_core.engine.state import State
from rands_core.jit.calls import seldom
from rands_core.jit.compile import inline, kernel


@inline
def observe_run(state: State, i: int) -> None:
    """Take in `state.outputs.run`. The first criterion is the engine's single output."""
    outputs, count = state.outputs, state.count[i]
    for c in range(1, state.criteria):
        cell, value = c * state.k + i, outputs.sign[c] * outputs.run[outputs.source[c]]
        if not count:
            outputs.mean[cell] = outputs.squares[cell] = 0.0
        deviation = value - outputs.mean[cell]
        outputs.mean[cell] += deviation / (count + 1)
        outputs.squares[cell] += deviation * (value - outputs.mean[cell])
        if state.width > 1:
            state.recent[cell, count & (state.width - 1)] = value
    observe(state, i, outputs.sign[0] * outputs.run[outputs.source[0]])


@kernel
def update_variances(state: State) -> None:
    """Equal outputs are doubted, as by `doubt_flat_systems`, unless no system's have varied."""
    seldom()
    outputs, state.best = state.outputs, find_best(state)
    for c in range(state.criteria):
        largest, first = 0.0, c * state.k
        for i in range(state.k):
            outputs.var[first + i] = outputs.squares[first + i] / max(seen(state, i) - 1, 1)
            largest = max(largest, outputs.var[first + i])
        for i in range(state.k):
            var = outputs.var[first + i] or largest / state.n[i]
            outputs.var[first + i] = 0.0 if is_exact(state, i) else var
            outputs.error_var[first + i] = var * unseen_share(state, state.count[i]) / state.n[i]
