"""Two published rules for the Pareto set. Neither has a form for constraints."""

import math

from rands_core.basics.value_kinds import ErrorTarget
from rands_core.engine.front import comparisons
from rands_core.engine.ranking import argmax, less_sampled
from rands_core.engine.state import State
from rands_core.errors import InputError
from rands_core.jit.compile import inline
from rands_core.numerics.elementary import log
from rands_core.registry.declaration import Settings, define
from rands_core.rule_parts.shares import furthest_below_share, squared_ratio


def _check(settings: Settings) -> None:
    if settings["question"].constraints:
        raise InputError(f"{settings['allocation']} takes no constraints. Use shrewd or equal.")


@inline
def _deciding(state: State, i: int, j: int) -> tuple[float, int]:
    """The objective on which i is furthest ahead of j, and that lead: squared, with its sign."""
    found = -math.inf, 0
    for c in range(state.objectives):
        gap = state.means[c, i] - state.means[c, j]
        lead = gap * abs(gap) / (state.variances[c, i] + state.variances[c, j] + 1e-300)
        found = (lead, c) if lead > found[0] else found
    return found


@define(
    "allocation",
    label="MOCBA",
    goals=("pareto",),
    check=_check,
    memory=lambda settings: 4 * settings["k"],
)
def mocba(state: State) -> int:
    """MOCBA (Chen and Lee 2010): the system furthest below its share, for the Pareto set."""
    k, memory, share = state.k, state.memory, state.scores
    rival, objective, lead, squares = (
        memory[:k],
        memory[k : 2 * k],
        memory[2 * k :],
        memory[3 * k :],
    )
    for i in range(k):  # its likeliest dominator
        lead[i], squares[i], share[i] = math.inf, 0.0, math.inf
        for j in range(k):
            found, c = _deciding(state, i, j)
            if j != i and found <= lead[i]:
                lead[i], rival[i], objective[i] = found, j, c
    for i in range(k):
        share[int(rival[i])] = min(share[int(rival[i])], abs(lead[i]))
    for i in range(k):
        j, c, is_dominated = int(rival[i]), int(objective[i]), abs(lead[i]) < share[i]
        var, share[i] = state.variances[c, i], -1.0
        if is_dominated:
            share[i] = squared_ratio(var, state.means[c, i] - state.means[c, j])
            squares[j] += share[i] ** 2 * (state.variances[c, j] / var) if var else 0.0
    for i in range(k):
        share[i] = math.sqrt(squares[i]) if share[i] < 0 else share[i]
    return furthest_below_share(state)


@inline
def _bounds(state: State, i: int, j: int, with_own: bool) -> tuple[float, float]:
    """Lower bounds on how far i is ahead of j on some objective, and behind it on all."""
    width, unit = state.memory, state.memory[state.cells :]
    ahead, behind = -math.inf, math.inf
    for c in range(state.objectives):
        gap = state.means[c, i] - state.means[c, j]
        doubt = with_own * width[c * state.k + i] + width[c * state.k + j] - state.tolerances[c]
        ahead, behind = max(ahead, (gap - doubt) / unit[c]), min(behind, (-gap - doubt) / unit[c])
    return ahead, behind


@define(
    "allocation",
    label="APE",
    goals=("pareto",),
    check=_check,
    memory=lambda settings: (settings["k"] + 1) * len(settings["question"].objectives),
)
def ape(state: State, ape_delta: ErrorTarget = 0.1) -> int:
    """APE (Kone, Kaufmann and Richert 2023): the least sure system, or its closest rival."""
    chosen, level, k = comparisons(state)[0], -log(ape_delta), state.k
    level = 2.0 * level + 3.0 * max(log(level), 0.0)
    for c in range(state.objectives):
        total = 0.0
        for i in range(k):
            bonus = (level + log(1.0 + log(state.n[i]))) / state.n[i]
            state.memory[c * k + i] = math.sqrt(bonus * state.variances[c, i])
            total += state.variances[c, i]
        state.memory[state.cells + c] = math.sqrt(total / k) or 1e-100
    for i in range(k):
        index = math.inf if chosen[i] else -math.inf
        for j in range(k):
            if j != i:
                ahead, behind = _bounds(state, i, j, True)
                index = min(index, ahead) if chosen[i] else max(index, behind)
        state.scores[i] = -index
    least_sure = argmax(state, state.scores)
    for j in range(k):
        state.scores[j] = -math.inf if j == least_sure else -_bounds(state, least_sure, j, False)[0]
    return less_sampled(state, least_sure, argmax(state, state.scores))
