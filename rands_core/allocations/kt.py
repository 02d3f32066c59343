"""The knockout tournament (Zhong and Hong 2022).

Round r deals the survivors into groups at random. Each group runs KN at α*/2ʳ on fresh samples,
and its winner goes on. All groups share each stage, so there is one bracket for any number of
workers, and no final among their champions.

KN looks at its boundary after each sample. From 100 samples on, it looks here after each further
1% of them: that keeps the guarantee, and saves thousands of small stages.
"""

from typing import Annotated

from rands_core.basics.value_kinds import ErrorTarget, Number, Positive
from rands_core.engine.ranking import eliminate
from rands_core.engine.requests import REQUESTED, request
from rands_core.engine.state import State
from rands_core.jit.compile import inline
from rands_core.numerics.elementary import exp, log
from rands_core.registry.declaration import Settings, define
from rands_core.rule_parts.heap import Floats, list_survivors, outranks, shuffle
from rands_core.rule_parts.rounds import begin_round, round_mean

# The rule's memory: these five; marks; the draw; the groups still playing; each pair's reach.
_ROUND, _SAMPLES, _ENTRANTS, _GROUPS, _PLAYING, _MARKS = range(6)
_OUT = -1  # in the draw, for a system that is eliminated


def _memory(settings: Settings) -> int:
    k, size = settings["k"], settings["kt_group"]
    return _MARKS + 4 * k + -(-k // size) * size * (size - 1) // 2


@inline
def _group(memory: Floats, draw: Floats, g: int) -> Floats:
    entrants, groups = int(memory[_ENTRANTS]), int(memory[_GROUPS])
    return draw[g * entrants // groups : (g + 1) * entrants // groups]


@inline
def _set_reach(state: State, group: Floats, reach: Floats, alpha: float, delta_star: float) -> None:
    """h²S²/(2δ*) for each pair, from its last n₀ differences, whose means are in the scores."""
    n0, column = state.n0, state.width - 1
    h_squared = (exp(-2 * log(2 * alpha / (len(group) - 1)) / (n0 - 1)) - 1) * (n0 - 1)
    for a in range(len(group)):
        for b in range(a):
            i, j = int(group[a]), int(group[b])
            squares, gap = 0.0, state.scores[i] - state.scores[j]
            for back in range(1, n0 + 1):
                ours = state.recent[i, (state.count[i] - back) & column]
                squares += (ours - state.recent[j, (state.count[j] - back) & column] - gap) ** 2
            reach[a * (a - 1) // 2 + b] = h_squared * squares / (n0 - 1) / (2 * delta_star)


@inline
def _screen(state: State, group: Floats, reach: Floats, n: int, delta_star: float) -> int:
    """Eliminate as KN does, and count who is left."""
    score, seats, outrun, left = state.scores[:], state.work.members, state.work.weights, 0
    for a, i in enumerate(group):
        if i != _OUT:
            seats[left], outrun[a] = a, False
            for b in seats[:left]:
                bar = reach[a * (a - 1) // 2 + b] / n - delta_star / 2
                if abs(score[int(i)] - score[int(group[b])]) > bar:
                    outrun[b if outranks(state, score, i, group[b]) else a] = True
            left += 1
    for a in seats[:left]:
        if outrun[a]:
            eliminate(state, int(group[a]))
            group[a] = _OUT
            left -= 1
    return left


@inline
def _deal(state: State, memory: Floats, draw: Floats, playing: Floats, size: int) -> None:
    shuffle(state, list_survivors(state, draw))
    memory[_ROUND] += 1
    memory[_SAMPLES], memory[_ENTRANTS] = state.n0, state.survivor_count
    memory[_GROUPS], memory[_PLAYING] = (state.survivor_count + size - 1) // size, 0
    for g in range(int(memory[_GROUPS])):
        if len(_group(memory, draw, g)) > 1:
            playing[int(memory[_PLAYING])] = g
            memory[_PLAYING] += 1


@define("allocation", target="pbs", bayesian=False, needs_outputs=True, scales=True, memory=_memory)
def kt(
    state: State,
    threshold: ErrorTarget,
    delta_star: Positive,
    kt_group: Annotated[int, Number(2, 50, whole=True)] = 20,
) -> int:
    """KT: a knockout of small groups, each decided by KN."""
    if state.plan.censored:  # a group's counts may be unequal
        return REQUESTED
    k, memory = state.k, state.memory
    rest = memory[_MARKS:]
    marks, draw, playing = rest[: 2 * k], rest[2 * k : 3 * k], rest[3 * k : 4 * k]
    if state.stage == 1:
        _deal(state, memory, draw, playing, kt_group)
    n, undecided = int(memory[_SAMPLES]), 0
    for g in playing[: int(memory[_PLAYING])]:
        group = _group(memory, draw, int(g))
        reach = rest[4 * k + int(g) * kt_group * (kt_group - 1) // 2 :]
        for i in group:
            if i != _OUT:
                state.scores[int(i)] = round_mean(state, marks, int(i))
        if n == state.n0:
            _set_reach(state, group, reach, threshold / 2 ** int(memory[_ROUND]), delta_star)
        if _screen(state, group, reach, n, delta_star) > 1:
            playing[undecided], undecided = g, undecided + 1
    step = max(n // 100, 1)
    memory[_SAMPLES], memory[_PLAYING] = n + step, undecided
    if not undecided:
        _deal(state, memory, draw, playing, kt_group)
        step = state.n0
        for i in state.survivors:
            begin_round(state, marks, i)
    for g in playing[: int(memory[_PLAYING])]:
        for i in _group(memory, draw, int(g)):
            if i != _OUT:
                request(state, int(i), step)
    return REQUESTED
