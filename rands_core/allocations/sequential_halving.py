"""Sequential halving (Karnin, Koren and Somekh 2013).

The budget is divided among ⌈log₂ k⌉ rounds, and the first stage counts towards the first. As
in the paper, a round is judged on its own samples; with `halving_reuse`, on all so far.
"""

import math

from rands_core.engine.ranking import eliminate
from rands_core.engine.requests import REQUESTED, request
from rands_core.engine.state import State
from rands_core.registry.declaration import define
from rands_core.rule_parts.heap import list_survivors, sort
from rands_core.rule_parts.rounds import begin_round, cost_of, round_mean


@define(
    "allocation",
    needs_budget=True,
    bayesian=False,
    keeps_pairs=True,
    scales=True,
    memory=lambda settings: 3 * settings["k"],
)
def sequential_halving(state: State, halving_reuse: bool = False) -> int:
    """Sequential halving: sample the survivors alike, drop the worse half, and repeat."""
    marks, room, score = state.memory[: 2 * state.k], state.memory[2 * state.k :], state.scores[:]
    first_round = state.stage == 1
    while True:
        if not first_round:
            for i in state.survivors:
                score[i] = state.mean[i] if halving_reuse else round_mean(state, marks, i)
                begin_round(state, marks, i)
            ranked = list_survivors(state, room)
            sort(state, score, ranked)
            for worst in ranked[: len(ranked) // 2]:
                eliminate(state, int(worst))
        if len(state.survivors) == 1:
            return REQUESTED
        cost = cost_of(state, list_survivors(state, room))
        rounds = math.ceil(math.log2(len(state.survivors)) - 1e-9)
        counted = state.spent if first_round else 0.0
        each = int(((state.budget - state.spent + counted) / rounds - counted) / cost + 1e-9)
        if each > 0:
            for i in state.survivors:
                request(state, i, each)
            return REQUESTED
        first_round = False
