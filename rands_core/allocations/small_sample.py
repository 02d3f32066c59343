"""LL1 and 0-1_1: the whole stage goes to one system (Chick, Branke and Schmidt 2007).

Sampling system i moves only its own mean, which matters if it passes the best (or, for the best,
the second). That movement is a t variable with variance τsᵢ²/(nᵢ(nᵢ + τ)), so the value of the
information is exact.
"""

from typing import Any

import numpy as np

from rands_core.engine.pair_measures import (
    WELCH,
    Approximation,
    enter_pairs,
    error_probability,
    measure_batch,
    opportunity_cost,
)
from rands_core.engine.ranking import argmax
from rands_core.engine.state import State
from rands_core.jit.compile import inline
from rands_core.jit.lanes import WIDTH, larger, load, store, where
from rands_core.numerics.elementary import log
from rands_core.registry.declaration import define


@inline
def _most_informative(state: State, value: Any, approximation: int) -> int:
    gaps, nearest = state.work.weights, np.inf
    for i in range(state.k):
        gaps[i] = state.mean[state.best] - state.mean[i]
        nearest = min(nearest, np.inf if i == state.best else gaps[i])
    gaps[state.best] = nearest
    batch = state.evidence.batch
    for at in range(0, state.k, WIDTH):
        movement = load(state.moments.error_var, at) * (state.tau / (load(state.n, at) + state.tau))
        gap, u = larger(load(gaps, at), 0.0), load(state.moments.inverse_dof, at)
        enter_pairs(batch, at, gap, movement, 0.0, u, 0.0, approximation)
    measure_batch(batch, value, state.k, approximation)
    for at in range(0, state.k, WIDTH):
        factor = load(batch.factor, at)
        score = load(batch.exponent, at) + log(factor / load(state.cost, at))
        store(state.scores, at, where(factor > 0.0, score, -np.inf))
    return argmax(state, state.scores)


@define("allocation", aliases=("LL₁",))
def ll1(state: State, allocation_approximation: Approximation = WELCH) -> int:
    """LL1: the system whose next samples have the most value under linear loss."""
    return _most_informative(state, opportunity_cost, allocation_approximation)


@define("allocation", aliases=("0-1_1", "0-1₁"))
def zero_one1(state: State, allocation_approximation: Approximation = WELCH) -> int:
    """0-1_1: the system whose next samples are likeliest to change the selection."""
    return _most_informative(state, error_probability, allocation_approximation)
