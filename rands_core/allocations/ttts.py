"""Top-two Thompson sampling (Russo 2016), with normal posteriors.

The challenger is the best of a posterior draw in which the leader is not. Drawing until that
happens takes ever longer, so such a draw is made directly: choose a rival by its probability of
passing the leader, draw given that it does, and accept with probability 1/(rivals that pass).
"""

import math
from typing import Annotated

from rands_core.basics.value_kinds import Number
from rands_core.jit.compile import inline
from rands_core.plugin import State, allocation, argmax, log_t_tail, normal, uniform


@inline
def _draw(state: State, i: int) -> float:
    return state.mean[i] + math.sqrt(state.var[i] / state.n[i]) * normal(state)


@inline
def _normal_above(state: State, z: float) -> float:
    """A standard normal variate, given that it exceeds z; far out by Marsaglia's method."""
    while True:
        x = normal(state) if z < 0.5 else math.sqrt(z * z - 2 * math.log(uniform(state)))
        if x > z if z < 0.5 else uniform(state) * x <= z:
            return x


@inline
def _standardised(state: State, leader: int, i: int) -> tuple[float, float]:
    error = math.sqrt(state.var[leader] / state.n[leader] + state.var[i] / state.n[i])
    return (state.mean[leader] - state.mean[i]) / error if error > 0 else math.inf, error


@inline
def _challenger(state: State, leader: int) -> int:
    log_chance, draws = state.memory, state.scores
    for i in range(state.k):
        z = _standardised(state, leader, i)[0]
        log_chance[i] = log_t_tail(z, math.inf) if i != leader and z < 1e100 else -math.inf
    while True:
        for i in range(state.k):  # Gumbel noise makes the maximum a choice by probability
            draws[i] = log_chance[i] - math.log(-math.log(uniform(state)))
        rival = argmax(state, draws)
        if log_chance[rival] == -math.inf:  # nothing is uncertain
            return rival
        z, error = _standardised(state, leader, rival)
        lead = error * (_normal_above(state, z) - z)  # the rival's, in this draw
        for i in range(state.k):
            draws[i] = _draw(state, i)
        # Move both draws to that difference, each by its share of the variance.
        share = state.var[leader] / state.n[leader] / (error * error)
        draws[leader] += share * (draws[rival] - draws[leader] - lead)
        draws[rival] = draws[leader] + lead
        passing = 0
        for i in range(state.k):
            passing += draws[i] > draws[leader]
        if uniform(state) * passing <= 1:
            draws[leader] = -math.inf
            return argmax(state, draws)


@allocation(memory=lambda k: k)
def ttts(state: State, ttts_beta: Annotated[float, Number(0, 1)] = 0.5) -> int:
    """Top-two Thompson: a posterior draw's leader with probability β, else its challenger."""
    for i in range(state.k):
        state.scores[i] = _draw(state, i)
    leader = argmax(state, state.scores)
    return leader if uniform(state) < ttts_beta else _challenger(state, leader)
