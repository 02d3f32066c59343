"""The good selection procedure (Ni, Ciocan, Henderson and Hunter 2017).

The variances are those of the first stage. With V the variance of x̄ⱼ − x̄ᵢ now, and V̄ what it
would be after the last round, system i is eliminated if

    x̄ⱼ − x̄ᵢ > η·√(n₀ − 1)·V/√V̄.

The survivors end with Rinott's second stage. Screening and that stage have α*/2 each.
"""

import functools
import math

import numpy as np

from rands_core.allocations.rinott import (
    chi_square_nodes,
    first_stage_dof,
    rinott_h,
    rinott_size,
    rounded,
)
from rands_core.basics.value_kinds import Count, ErrorTarget, Positive
from rands_core.engine.ranking import eliminate
from rands_core.engine.requests import REQUESTED, request
from rands_core.engine.state import State
from rands_core.jit.compile import inline
from rands_core.registry.declaration import Settings, define
from rands_core.rule_parts.heap import Floats, list_survivors, sort

# All pairs would take time in k². The guarantee holds for any choice of rivals, and the strongest
# have a large mean for their variance: so each of this many classes of variance sends its leader.
_RIVALS = 256


@functools.cache
def screening_constant(k: int, dof: int, alpha: float) -> float:
    """η·√ν, where E[2Φ(−η√Q)] = 1 − (1 − α)^(1/(k − 1)) for Q the smaller of two χ²."""
    from scipy import optimize, special

    each = -math.expm1(math.log1p(-alpha) / (k - 1))
    x, weights = chi_square_nodes(dof, each)
    weights = weights * special.gammaincc(dof / 2, dof / 2 * x)
    weights /= weights.sum()

    def excess(log_constant: float) -> float:
        return 2 * special.ndtr(-math.exp(log_constant) * np.sqrt(x)) @ weights - each

    return math.exp(optimize.brentq(excess, -10.0, 300.0, xtol=1e-12))


def _width(settings: Settings) -> float:
    alpha = settings["threshold"] / 2
    return rounded(screening_constant(settings["k"], first_stage_dof(settings), alpha))


@inline
def _screen(state: State, var: Floats, last_count: Floats, room: Floats, width: float) -> None:
    by_variance = list_survivors(state, room)
    sort(state, var, by_variance)
    size = len(by_variance)
    rivals = state.work.members[: min(size, _RIVALS)]
    for place in range(size):
        j, group = int(by_variance[place]), place * len(rivals) // size
        first = (place - 1) * len(rivals) // size < group
        if first or state.mean[j] > state.mean[rivals[group]]:
            rivals[group] = j
    for system in by_variance:
        i = int(system)
        for j in rivals:
            lead = state.mean[j] - state.mean[i]
            if lead > 0:
                now = var[i] / state.count[i] + var[j] / state.count[j]
                last = var[i] / last_count[i] + var[j] / last_count[j]
                if now == 0 or lead * math.sqrt(last) > width * now:
                    eliminate(state, i)
                    break


@define(
    "allocation",
    target="pbs",
    bayesian=False,
    scales=True,
    constants={"width": _width, "h": lambda settings: rinott_h(settings, share=0.5)},
    memory=lambda settings: 3 * settings["k"],
)
def gsp(
    state: State,
    threshold: ErrorTarget,
    delta_star: Positive,
    width: float,
    h: float,
    gsp_batch: Count = 100,
    gsp_rounds: Count = 10,
) -> int:
    """GSP: screen in rounds, then bring the survivors to Rinott's sample sizes."""
    k, memory = state.k, state.memory
    var, last_count, room = memory[:k], memory[k : 2 * k], memory[2 * k :]
    if state.stage == 1:
        average = 0.0
        for i in range(k):
            var[i], state.scores[i] = state.var[i], math.sqrt(state.var[i] / state.cost[i])
            average += state.scores[i] / k
        for i in range(k):
            batch = np.ceil(gsp_batch * state.scores[i] / average - 1e-6) if average else 1.0
            last_count[i] = state.n0 + gsp_rounds * max(batch, 1.0)
    if state.stage > gsp_rounds + 1:
        return REQUESTED
    _screen(state, var, last_count, room, width)
    if state.survivor_count > 1:
        for i in state.survivors:
            if state.stage <= gsp_rounds:
                request(state, i, int(last_count[i] - state.n0) // gsp_rounds)
            else:
                request(state, i, rinott_size(h, var[i], delta_star) - state.count[i])
    return REQUESTED
