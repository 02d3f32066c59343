"""UCB-E (Audibert, Bubeck and Munos 2010). Its a = 1 is the usual value for outputs in [0, 1]."""

import math

from rands_core.basics.value_kinds import Positive
from rands_core.engine.ranking import argmax
from rands_core.engine.state import State
from rands_core.registry.declaration import define


@define("allocation", label="UCB-E", bayesian=False, n0=1)
def ucb_e(state: State, ucb_e_a: Positive = 1) -> int:
    """UCB-E: the largest x̄ + √(a/n), of the systems that have a case left."""
    for i in range(state.k):
        bound = state.mean[i] + math.sqrt(ucb_e_a / state.n[i])
        state.scores[i] = bound if state.count[i] < state.cases else -math.inf
    return argmax(state, state.scores)
