"""What races share: survivors are sampled in rounds, and compared by their paired differences.

A race needs the outputs, and k² numbers of memory.
"""

from rands_core.engine.ranking import eliminate
from rands_core.engine.requests import REQUESTED, ask_survivors
from rands_core.engine.state import State
from rands_core.jit.compile import inline, kernel


@inline
def squares(state: State, i: int, j: int) -> float:
    """The sum of squared deviations of Xᵢ − Xⱼ from its mean."""
    return state.memory[max(i, j) * state.k + min(i, j)]


@kernel
def follow_differences(state: State) -> int:
    """Add the last stage to each pair's squares, and return the samples of a survivor."""
    n, memory = state.count[state.best], state.memory
    first, weight = (0, 1.0) if state.stage == 1 else (n - 1, n / (n - 1))
    for r in range(first, n):
        for i in state.survivors:
            state.scores[i] = state.recent[i, r % state.width] - state.mean[i]
        for p, i in enumerate(state.survivors):
            for j in state.survivors[:p]:
                deviation = state.scores[i] - state.scores[j]
                memory[max(i, j) * state.k + min(i, j)] += weight * deviation * deviation
    return n


@kernel
def next_round(state: State, finished: bool) -> int:
    """Drop the survivors that `state.scores` marks, and sample the rest if the race goes on."""
    for position in range(state.survivor_count - 1, -1, -1):  # backwards, as the list shrinks
        if state.scores[state.survivors[position]]:
            eliminate(state, state.survivors[position])
    if state.survivor_count > 1 and not finished:
        ask_survivors(state, 1)
    return REQUESTED
