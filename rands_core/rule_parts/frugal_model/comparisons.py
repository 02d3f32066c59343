"""The comparisons that a chain's choice rests on: the leader's with each rival, or a goal's."""

import math

from rands_core.engine.running_statistics import seen
from rands_core.engine.state import State
from rands_core.jit.compile import inline
from rands_core.rule_parts.frugal_model.case_effects import Chain
from rands_core.rule_parts.frugal_model.caution import caution_of
from rands_core.rule_parts.frugal_model.fit import LEADER, Fit, has_left

CERTAIN = 1e6  # a z² that leaves no doubt


@inline
def seeks_best(state: State) -> bool:
    return not state.pairs.listed_size


@inline
def comparison(state: State, p: int) -> tuple[int, int]:
    """Number p of `state.pairs.size`: the system that is taken to be better, and the other."""
    if seeks_best(state):
        leader = int(state.memory[LEADER])
        return leader, p + (p >= leader)
    return state.pairs.upper[p], state.pairs.lower[p]


@inline
def gap_error(chain: Chain, i: int, j: int) -> float:
    """Exact if one of the two is the reference, and else a little too large."""
    return math.sqrt(chain.gap_var[i] + chain.gap_var[j])


@inline
def z_of(fit: Fit, chain: Chain, upper: int, lower: int, slack: float) -> float:
    error = gap_error(chain, lower, upper)
    z = (fit.mean[upper] - fit.mean[lower] + slack) / error if error else math.inf
    return min(z, math.sqrt(CERTAIN))


@inline
def is_open(state: State, upper: int, lower: int) -> bool:
    """Not once one has left the race, or the two have given the same outputs for long."""
    if has_left(state, lower):
        return False
    n = min(seen(state, upper), seen(state, lower), state.width)
    if n < caution_of(state).twins:
        return True
    equal = 0
    while equal < n and state.recent[upper, equal] == state.recent[lower, equal]:
        equal += 1
    return equal < n


@inline
def find_closest(state: State, fit: Fit, chain: Chain, slack: float) -> None:
    """Each system's closest open comparison. The leader's samples are reckoned apart."""
    for i in range(state.k):
        chain.evidence[i], chain.opponent[i], chain.leads[i] = CERTAIN, i, 0.0
    for p in range(state.pairs.size):
        upper, lower = comparison(state, p)
        chain.leads[upper] = 1.0
        if is_open(state, upper, lower):
            evidence = z_of(fit, chain, upper, lower, slack) ** 2
            if evidence <= chain.evidence[lower]:
                chain.evidence[lower], chain.opponent[lower] = evidence, upper
            if evidence <= chain.evidence[upper] and not seeks_best(state):
                chain.evidence[upper], chain.opponent[upper] = evidence, lower
