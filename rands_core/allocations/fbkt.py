"""The fixed-budget knockout tournament (Hong, Jiang and Zhong 2022).

Round r shares r/(φ(φ − 1))·((φ − 1)/φ)ʳ of the budget equally, and a match is judged on that
round's samples. With seeding, the first stage is set aside for it, and the best so far meets the
worst. With m brackets, each has 1/m of the budget, and their champions meet in one last round.
"""

from typing import Annotated

from rands_core.basics.value_kinds import Count, Number
from rands_core.engine.ranking import eliminate
from rands_core.engine.requests import REQUESTED, request
from rands_core.engine.state import State
from rands_core.jit.compile import inline
from rands_core.registry.declaration import define
from rands_core.rule_parts.heap import Floats, list_survivors, outranks, shuffle, sort
from rands_core.rule_parts.rounds import begin_round, cost_of, round_mean


@inline
def _bracket(draw: Floats, b: int, brackets: int, r: int) -> Floats:
    """Those who enter round r. The best seed is last, and has a bye if their number is odd."""
    start, end = b * len(draw) // brackets, (b + 1) * len(draw) // brackets
    return draw[start : start + ((end - start - 1) >> (r - 1)) + 1]


@inline
def _play(state: State, marks: Floats, i: float, j: float) -> float:
    """Eliminate the loser, and return the winner."""
    for player in (int(i), int(j)):
        state.scores[player] = round_mean(state, marks, player)
    winner, loser = (i, j) if outranks(state, state.scores[:], i, j) else (j, i)
    eliminate(state, int(loser))
    return winner


@inline
def _settle(state: State, marks: Floats, bracket: Floats) -> None:
    matches = len(bracket) // 2
    for p in range(matches):
        bracket[p] = _play(state, marks, bracket[p], bracket[2 * matches - 1 - p])
    if len(bracket) % 2:
        bracket[matches] = bracket[-1]


@define(
    "allocation",
    needs_budget=True,
    bayesian=False,
    scales=True,
    memory=lambda settings: 3 * settings["k"] + 2,
)
def fbkt(
    state: State,
    fbkt_phi: Annotated[float, Number(2, 1000)] = 3,
    fbkt_seeding: bool = True,
    fbkt_brackets: Count = 1,
) -> int:
    """FBKT: a knockout of pairs on a budget, with more samples for each later round."""
    k, phi, brackets = state.k, fbkt_phi, min(fbkt_brackets, state.k)
    marks, draw, own = state.memory[: 2 * k], state.memory[2 * k : 3 * k], state.memory[3 * k :]
    if state.stage == 1:
        shuffle(state, list_survivors(state, draw))
        own[1] = state.budget - state.spent * fbkt_seeding
    r, purse = int(own[0]), own[1]
    while state.plan.size == 0:
        if r and state.survivor_count <= brackets:
            champion = draw[0]
            for b in range(1, brackets):
                champion = _play(state, marks, champion, draw[b * k // brackets])
        elif r:
            for b in range(brackets):
                _settle(state, marks, _bracket(draw, b, brackets, r))
        if state.survivor_count == 1:
            break
        r += 1
        fresh, final = fbkt_seeding or r > 1, state.survivor_count == brackets
        left = state.budget - state.spent * fresh
        share = min(purse * r / (phi * (phi - 1)) * ((phi - 1) / phi) ** r, left) / brackets
        for b in range(brackets):
            bracket = _bracket(draw, b, brackets, r)
            if fbkt_seeding:
                sort(state, state.mean[:], bracket)
            else:
                shuffle(state, bracket)
            each = int(share / cost_of(state, bracket) + 1e-9)
            for i in bracket[: 1 if final else len(bracket) // 2 * 2]:
                if fresh:
                    begin_round(state, marks, int(i))
                request(state, int(i), each if fresh else each - state.count[int(i)])
    own[0] = r
    return REQUESTED
