"""Explore first, then greedy (Li, Fan and Hong 2024).

All but `efg_greedy` of the budget is shared equally. The rest goes, a sample at a time, to the
largest mean; or to the `efg_batch` largest, so that a stage is worth sending to a simulator.

With `efg_seeding` it is EFG+. That share only ranks the systems, into G groups of sizes 1, 2,
4, ... in proportion. Each group then has 1/G of the exploration.
"""

from typing import Annotated

from numba import int64

from rands_core.basics.value_kinds import Number
from rands_core.engine.conclusions import select
from rands_core.engine.requests import REQUESTED, request
from rands_core.engine.state import State
from rands_core.errors import InputError
from rands_core.jit.compile import inline
from rands_core.registry.declaration import Settings, define
from rands_core.rule_parts.heap import Floats, heapify, list_survivors, outranks, sift, sort
from rands_core.rule_parts.rounds import begin_round, cost_of, round_mean

Share = Annotated[float, Number(0, 1)]

_SEED, _EXPLORE, _RANK, _GREEDY = range(4)
_MOST_GROUPS = 11  # as in the paper's experiments


def _batch(settings: Settings) -> int:
    k = settings["k"]
    return min(settings["efg_batch"], k - 1) or (1 if k <= 10_000 else k // 100)


def _check(settings: Settings) -> None:
    if settings["efg_seeding"] and settings["efg_seeding"] + settings["efg_greedy"] >= 1:
        raise InputError("efg_seeding and efg_greedy leave nothing to explore with. Lower one.")


@inline
def _raise_all(state: State, samples: float) -> None:
    for i in range(state.k):
        request(state, i, int(samples + 1e-9) - state.count[i])


@inline
def _explore_by_seed(state: State, marks: Floats, order: Floats, average: float) -> None:
    sort(state, state.mean[:], order)
    groups = 1
    while groups < _MOST_GROUPS and 2 ** (groups + 1) - 1 <= state.k:
        groups += 1
    parts, end = 2**groups - 1, state.k
    for g in range(groups):
        start = end - 2**g * state.k // parts if g < groups - 1 else 0
        for i in order[start:end]:
            begin_round(state, marks, int(i))
            request(state, int(i), int(average * parts / (groups * 2**g) + 1e-9))
        end = start


@define(
    "allocation",
    needs_budget=True,
    bayesian=False,
    scales=True,
    check=_check,
    constants={"batch": _batch},
    memory=lambda settings: 4 * settings["k"] + 1,
)
def efg(
    state: State,
    efg_greedy: Share = 0.2,
    efg_seeding: Share = 0,
    efg_batch: Annotated[int, Number(0, 1_000_000, whole=True)] = 0,
    batch: int = 1,
) -> int:
    """EFG: sample all alike for most of the budget, then always the largest mean."""
    k, memory = state.k, state.memory
    marks, order, score = memory[: 2 * k], memory[2 * k : 3 * k], memory[3 * k : 4 * k]
    leaders, others = order[:batch], order[batch:]
    for phase in range(int(memory[4 * k]), _GREEDY):
        memory[4 * k] = phase + 1
        each = state.budget / cost_of(state, list_survivors(state, order))
        if phase == _SEED:
            _raise_all(state, efg_seeding * each)
        elif phase == _EXPLORE and efg_seeding:
            _explore_by_seed(state, marks, order, (1 - efg_seeding - efg_greedy) * each)
        elif phase == _EXPLORE:
            _raise_all(state, (1 - efg_greedy) * each)
        else:
            for i in range(k):
                score[i] = round_mean(state, marks, i)
            heapify(state, score, others)
        if state.plan.size:
            return REQUESTED
    for place, leader in enumerate(leaders):
        score[int(leader)] = round_mean(state, marks, int(leader))
        if outranks(state, score, others[0], leader):
            leaders[place], others[0] = others[0], leader
            sift(state, score, others, int64(0), len(others))
        request(state, int(leaders[place]), 1)
    if state.plan.size == 0:
        best = 0
        for i in range(k):  # afresh, as a user may have told outputs that were not asked for
            state.scores[i] = round_mean(state, marks, i)
            best = i if outranks(state, state.scores[:], i, best) else best
        select(state, best)
    return REQUESTED
