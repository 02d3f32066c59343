"""For rules that judge a round on its own samples. `marks` is 2k numbers of their memory."""

from rands_core.engine.state import State
from rands_core.jit.compile import inline
from rands_core.rule_parts.heap import Floats


@inline
def begin_round(state: State, marks: Floats, i: int) -> None:
    marks[2 * i], marks[2 * i + 1] = state.count[i], state.mean[i]


@inline
def round_mean(state: State, marks: Floats, i: int) -> float:
    """Of system i's outputs since its round began; of all, if it has none since or none to come."""
    before, mean_before = marks[2 * i], marks[2 * i + 1]
    if state.count[i] == before or state.count[i] == state.cases:
        return state.mean[i]
    return state.mean[i] + (state.mean[i] - mean_before) * before / (state.count[i] - before)


@inline
def cost_of(state: State, systems: Floats) -> float:
    """Of one sample of each."""
    cost = 0.0
    for i in systems:
        cost += state.cost[int(i)]
    return cost
