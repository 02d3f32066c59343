"""Rules that work out each system's asymptotic share of the samples."""

from rands_core.engine.ranking import argmax
from rands_core.engine.state import State
from rands_core.jit.compile import inline


@inline
def squared_ratio(var: float, gap: float) -> float:
    """(s/gap)², which stays finite at a tie."""
    return var / max(gap * gap, 1e-12 * var) if var > 0 else 0.0


@inline
def furthest_below_share(state: State) -> int:
    """The shares are in `state.scores`, in any unit."""
    share = state.scores
    total = share.sum()
    scale = (state.n.sum() + state.tau) / total if total > 0 else 0.0
    for i in range(state.k):
        share[i] = scale * share[i] - state.n[i]
    return argmax(state, share)
