"""Going on when an allocation asks only for systems that have met all the cases."""

import numpy as np

from rands_core.engine.ranking import find_best, less_sampled
from rands_core.engine.requests import ask, cases_left
from rands_core.engine.state import State
from rands_core.jit.calls import seldom
from rands_core.jit.compile import inline, kernel


@inline
def _closer(state: State, i: int, j: int, found: tuple[float, int]) -> tuple[float, int]:
    """This comparison's squared z and its system with more cases left, unless `found` is closer."""
    system, variance = less_sampled(state, i, j), state.moments.error_var[i]
    squared = (state.mean[i] - state.mean[j]) ** 2 / (
        variance + state.moments.error_var[j] + 1e-300
    )
    squared = min(squared, 1e300)
    if i == j or not cases_left(state, system) or squared > found[0]:
        return found
    return squared, less_sampled(state, system, found[1]) if squared == found[0] else system


@kernel
def redirect(state: State) -> None:
    """Give the stage to the comparison that is most in doubt, of those that can still change."""
    seldom()
    found = np.inf, -1
    if state.criteria > 1:
        for p in range(state.pairs.size):
            system = less_sampled(state, state.pairs.upper[p], state.pairs.lower[p])
            if cases_left(state, system) and state.pairs.z[p] < found[0]:
                found = state.pairs.z[p], system
    elif state.pairs.listed_size:
        for p in range(state.pairs.size):
            found = _closer(state, state.pairs.upper[p], state.pairs.lower[p], found)
    else:
        best = find_best(state)
        for j in state.survivors:
            found = _closer(state, best, j, found)
    if found[1] >= 0:
        ask(state, found[1], state.tau)
