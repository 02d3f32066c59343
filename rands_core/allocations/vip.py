"""The value-of-information procedures LL and 0-1 (Schmidt 2007, section 2.2.3).

With the costs cᵢ of Chick and Inoue 1998, a stage that may spend B gives system i

    τᵢ = (B + Σ cⱼnⱼ)·wᵢ / Σ cⱼwⱼ − nᵢ,    wᵢ = √(sᵢ²γᵢ / cᵢ),

with sums over the systems in a set S. Those with τᵢ ≤ 0 leave S, and the rest try again.
"""

from typing import Any

import numpy as np

from rands_core.engine.evidence_tables import LL_WEIGHT, ZERO_ONE_WEIGHT, table_of, update_values
from rands_core.engine.pair_measures import WELCH, Approximation, enter_pairs, measure_batch
from rands_core.engine.ranking import argmax
from rands_core.engine.requests import REQUESTED, ask, share_among_top, stage_cost
from rands_core.engine.state import State
from rands_core.jit.calls import seldom
from rands_core.jit.compile import inline, kernel
from rands_core.jit.lanes import WIDTH, Lanes, four, gather, larger, where
from rands_core.numerics.elementary import exp
from rands_core.numerics.student import Scaled, density
from rands_core.registry.declaration import define

_TIE = 0.5  # in standard errors


@inline
def ll_gamma(z: Lanes, u: Lanes, error: Lanes, approximation: int) -> Scaled:
    """λ^½ · (ν + z²)/(ν − 1) · φ(z)"""
    exponent, factor = density(z, u)
    return exponent, factor * ((1.0 + z * z * u) / ((1.0 - u) * error))


@inline
def zero_one_gamma(z: Lanes, u: Lanes, error: Lanes, approximation: int) -> Scaled:
    """λ · z · φ(z). An exact tie would get no samples at all, so it counts as a near one."""
    exponent, factor = density(z, u)
    return exponent, factor * (where(z > 1e-9, z, _TIE) / (error * error))


@inline
def _weigh(state: State, i: int, gamma: float) -> None:
    """Set cᵢwᵢ."""
    state.work.weights[i] = np.sqrt(state.var[i] * state.cost[i] * gamma)


@inline
def _weigh_without_best(state: State, gamma: Any, rivals: int, approximation: int) -> None:
    """Once the best has left S, a rival's own uncertainty is all that a stage can reduce."""
    batch = state.evidence.batch
    for at in range(0, rivals, WIDTH):
        i = gather(state.work.members, four(at, rivals))
        gap = larger(state.mean[state.best] - gather(state.mean, i), 0.0)
        var, u = gather(state.moments.error_var, i), gather(state.moments.inverse_dof, i)
        enter_pairs(batch, at, gap, var, 0.0, u, 0.0, approximation)
    measure_batch(batch, gamma, rivals, approximation)
    top = -np.inf
    for m in range(rivals):
        top = larger(batch.exponent[m], top)
    for m in range(rivals):
        _weigh(state, state.work.members[m], exp(batch.exponent[m] - top) * batch.factor[m])


@inline
def _split(state: State, measure: int, gamma: Any, approximation: int, spend: float) -> int:
    table = table_of(state, measure, 0.0, 0.0, approximation)
    update_values(state, table, gamma)
    best, members, weights = state.best, state.work.members, state.work.weights
    rivals, with_best = state.pairs.size, True  # S is members[:rivals], and perhaps the best
    for p in range(rivals):
        members[p] = state.pairs.lower[p]
        _weigh(state, members[p], table.value[p])
    while rivals + with_best > 1:
        pool, total_weight, total_gamma = spend, 0.0, 0.0
        for m in range(rivals):
            i = members[m]
            pool += state.cost[i] * state.n[i]
            total_weight += weights[i]
            total_gamma += table.value[i - (i > best)]
        if with_best:
            _weigh(state, best, total_gamma)
            pool += state.cost[best] * state.n[best]
            total_weight += weights[best]
        if not total_weight > 0.0:
            return _spread(state, spend)
        kept = 0
        for m in range(rivals):
            i = members[kept] = members[m]
            kept += pool * weights[i] > total_weight * state.cost[i] * state.n[i]
        if with_best and not pool * weights[best] > total_weight * state.cost[best] * state.n[best]:
            with_best = False
            if kept > 1:
                _weigh_without_best(state, gamma, kept, approximation)
        elif kept == rivals:
            members[rivals] = best
            return _round(state, rivals + with_best, pool / total_weight, spend)
        rivals = kept
    i = best if with_best else members[0]
    ask(state, i, max(int(spend / state.cost[i] + 1e-9), 1))
    return REQUESTED


@kernel
def _spread(state: State, spend: float) -> int:
    """Nothing is uncertain, so no system has a claim: the least sampled get equal shares."""
    seldom()
    for i in range(state.k):
        state.scores[i] = 0.0
    return share_among_top(state, state.k, spend)


@kernel
def _round(state: State, size: int, scale: float, spend: float) -> int:
    """Ask for whole samples: each τᵢ rounded down, then up by largest remainder while it fits."""
    for i in range(state.k):
        state.scores[i] = -np.inf
    for m in range(size):
        i = state.work.members[m]
        share = scale * state.work.weights[i] / state.cost[i] - state.n[i]
        whole = max(int(share), 0)
        ask(state, i, whole)
        spend -= whole * state.cost[i]
        state.scores[i] = share - whole
    for _ in range(size):
        i = argmax(state, state.scores)
        if state.cost[i] <= spend * (1 + 1e-9) or state.plan.size == 0:
            ask(state, i, 1)
            spend -= state.cost[i] * (state.plan.pending[i] > 0)
        if spend <= 0.0:
            break
        state.scores[i] = -np.inf
    return REQUESTED


@kernel
def _split_ll(state: State, approximation: int, spend: float) -> int:
    return _split(state, LL_WEIGHT, ll_gamma, approximation, spend)


@kernel
def _split_zero_one(state: State, approximation: int, spend: float) -> int:
    return _split(state, ZERO_ONE_WEIGHT, zero_one_gamma, approximation, spend)


@define("allocation")
def ll(state: State, allocation_approximation: Approximation = WELCH) -> int:
    """LL: the split of a stage with the most value of information under linear loss."""
    return _split_ll(state, allocation_approximation, stage_cost(state))


@define("allocation", aliases=("0-1",))
def zero_one(state: State, allocation_approximation: Approximation = WELCH) -> int:
    """0-1: the split of a stage with the most value of information under 0-1 loss."""
    return _split_zero_one(state, allocation_approximation, stage_cost(state))


@define("allocation", needs_budget=True)
def ll_two_stage(state: State, allocation_approximation: Approximation = WELCH) -> int:
    """LL with the whole budget spent in a second stage (Chick and Inoue 1998)."""
    if state.stage > 1 or state.plan.budget_left <= 0.0:
        return REQUESTED
    return _split_ll(state, allocation_approximation, state.plan.budget_left)


@define("allocation", needs_budget=True, aliases=("0-1 two-stage",))
def zero_one_two_stage(state: State, allocation_approximation: Approximation = WELCH) -> int:
    """0-1 with the whole budget spent in a second stage (Chick and Inoue 1998)."""
    if state.stage > 1 or state.plan.budget_left <= 0.0:
        return REQUESTED
    return _split_zero_one(state, allocation_approximation, state.plan.budget_left)
