"""Judging an answer on several outputs by the true means."""

from typing import Any

from rands_core.engine.front import lead
from rands_core.engine.state import State
from rands_core.jit.calls import seldom
from rands_core.jit.compile import inline, kernel


@inline
def _meets(state: State, i: int, slack: float) -> bool:
    """Whether system i meets all limits, once each is eased by `slack` tolerances."""
    meets = True
    for c in range(state.objectives, state.criteria):
        gap = lead(state.outputs.true_mean[c * state.k + i], state.limits[c])
        meets &= gap + slack * state.tolerances[c] >= 0.0
    return meets


@inline
def _leads(state: State, i: int, j: int, slack: float) -> tuple[float, float]:
    """The least and the most by which i leads j on an objective, given `slack` tolerances."""
    truth, least, most = state.outputs.true_mean, 1.0, -1.0
    for c in range(state.objectives):
        gap = lead(truth[c * state.k + i], truth[c * state.k + j]) + slack * state.tolerances[c]
        least, most = min(least, gap), max(most, gap)
    return least, most


@kernel
def misjudged(state: State, chosen: Any, slack: float) -> int:
    """The systems that are wrongly in the answer or out of it, beyond `slack` tolerances."""
    seldom()
    count = 0
    for i in range(state.k):
        wrong = not _meets(state, i, slack) if chosen[i] else _meets(state, i, -slack)
        for j in range(state.k):
            least, most = _leads(state, j, i, -slack if chosen[i] else slack)
            if chosen[i]:
                wrong |= least >= 0.0 and most > 0.0 and _meets(state, j, -slack)
            elif chosen[j] and least >= 0.0:
                wrong = False
        count += wrong
    return count
