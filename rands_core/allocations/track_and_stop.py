"""Track-and-Stop's allocation (Garivier and Kaufmann 2016), with direct tracking.

The shares that make the least Z largest give rival j some xⱼ samples for each of the best's, where

    every Zⱼ = d_b + xⱼdⱼ is the same,    and    Σⱼ (d_b/c_b) / (dⱼ/cⱼ) = 1.

They are solved for again when the best changes, or the samples have grown by a twentieth.
"""

import math

import numpy as np

from rands_core.basics.value_kinds import NonNegative
from rands_core.engine.separation import divergences, family_of
from rands_core.jit.compile import inline, kernel
from rands_core.plugin import State, allocation, argmax

_TINY = 1e-200  # keeps a ratio of divergences finite


@inline
def _balance(state: State, family: int, closest: int, x: np.ndarray, delta_star: float) -> float:
    """Give every rival the Z that the closest has, and return the sum that should be 1."""
    d_best, d = divergences(state, family, closest, 1.0, x[closest], delta_star)
    level, total = d_best + x[closest] * d, d_best / (d + _TINY) * state.cost[closest]
    for j in range(state.k):
        if j != state.best and j != closest:
            for _ in range(30):  # Newton's method: Z is concave in x, with slope d
                d_best, d = divergences(state, family, j, 1.0, x[j], delta_star)
                last, x[j] = x[j], min(max((level - d_best) / (d + _TINY), 1e-9), 1e6)
                if abs(x[j] - last) < 1e-3 * last:
                    break
            total += d_best / (d + _TINY) * state.cost[j]
    return total / state.cost[state.best]


@kernel
def _solve(state: State, x: np.ndarray, delta_star: float) -> bool:
    """Fill in x. At a tie for the best there is no solution: those that tie share alike."""
    best, ties = state.best, -1
    for j in range(state.k):
        gap = state.mean[best] - state.mean[j] + delta_star
        x[j] = j == best or gap * gap <= 1e-18 * (state.var[best] + state.var[j])
        state.scores[j] = -math.inf if j == best else state.mean[j]
        ties += int(x[j])
    if ties:
        return False
    family, closest, low, high = family_of(state), argmax(state, state.scores), 1e-4, 1e4
    for j in range(state.k):
        x[j] = 1.0
    for _ in range(14):
        x[closest] = math.sqrt(low * high)
        too_many = _balance(state, family, closest, x, delta_star) > 1
        low, high = (low, x[closest]) if too_many else (x[closest], high)
    return True


@allocation(label="Track-and-Stop", bayesian=False, memory=lambda k: k + 2)
def track_and_stop(state: State, delta_star: NonNegative = 0.0) -> int:
    """Track-and-Stop: the system furthest below its optimal share, once each has √t − k/2."""
    k, x, t = state.k, state.memory, 0.0
    for i in range(k):
        state.scores[i], t = -state.n[i], t + state.n[i]
    fewest = argmax(state, state.scores)
    if state.n[fewest] <= math.sqrt(t) - k / 2:
        return fewest
    solved_for, due = k, k + 1  # after x, in the memory
    if state.best != x[solved_for] or t >= x[due]:
        x[solved_for], x[due] = state.best, 1.05 * t if _solve(state, x, delta_star) else 0.0
    total = 0.0
    for i in range(k):
        total += x[i]
    for i in range(k):
        state.scores[i] = x[i] / total - state.n[i] / t
    return argmax(state, state.scores)
