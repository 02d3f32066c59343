"""Successive rejects (Audibert, Bubeck and Munos 2010), on shared cases as in Lyu et al. (2026).

With m survivors, each is brought to ⌈s/m⌉ samples and the worst mean is dropped, where

    s = (B − k)/(½ + Σ₂ᵏ 1/i).

If the cases cap the last phases, or n₀ lifts the first, s is chosen to spend as much as before.
"""

import math

from rands_core.engine.ranking import beats, eliminate
from rands_core.engine.requests import REQUESTED, request
from rands_core.engine.state import State
from rands_core.jit.compile import inline
from rands_core.registry.declaration import define


@inline
def _scale(state: State) -> float:
    """By bisection. Rounding up adds less than one sample for each system."""
    samples = state.budget / state.plan.mean_cost - state.k
    low, high = 0.0, 2.0 * state.k * (samples + 1.0)
    for _ in range(100):
        middle, total = 0.5 * (low + high), 0.0
        for m in range(1, state.k + 1):
            total += min(max(middle / max(m, 2), state.n0 - 1.0), float(state.cases))
        low, high = (low, middle) if total > samples else (middle, high)
    return low


@define(
    "allocation",
    label="Successive rejects",
    needs_budget=True,
    bayesian=False,
    keeps_pairs=True,
    n0=1,
    memory=lambda settings: 1,
    lasting_memory=True,
)
def successive_rejects(state: State) -> int:
    """Successive rejects: sample the survivors alike, drop the worst, and repeat."""
    state.memory[0] = state.memory[0] or _scale(state)
    while state.survivor_count > 1:
        each = min(math.ceil(state.memory[0] / state.survivor_count - 1e-9), state.cases)
        worst = state.survivors[0]
        for i in state.survivors:
            request(state, i, each - state.count[i])
            worst = i if beats(state, worst, i) else worst
        if state.plan.size:
            break
        eliminate(state, worst)
    return REQUESTED
