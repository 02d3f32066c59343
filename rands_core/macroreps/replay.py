"""Recorded outputs as a macro-replication meets them: which systems, and on which cases."""

import functools
import itertools
import math

import numpy as np
from numpy.typing import NDArray

from rands_core.basics.value_kinds import Recording
from rands_core.engine.state import State
from rands_core.jit.compile import inline, kernel
from rands_core.jit.struct import Struct, field
from rands_core.numerics.deck import Deck, below, card, new_deck, reshuffle
from rands_core.numerics.streams import CASE_ORDER, INSTANCE, address
from rands_core.registry.declaration import Settings

_ROUNDING = 1e-14  # means that differ by this share of the outputs' size are tied


class Replay(Struct):
    systems = field(np.int64)
    cases = field(np.int64)
    rows = field(np.int64)  # all systems on the first output, then on the next
    outputs = field(np.float64, "rows", "cases")
    mean = field(np.float64, "rows")
    sd = field(np.float64, "rows")
    replace = field(np.int64)
    paired = field(np.int64)
    lineup = field(Deck)  # its first k cards are the systems
    order = field(Deck)  # of the cases


@functools.lru_cache(maxsize=8)
def truth(recording: Recording) -> tuple[NDArray, NDArray]:
    """Each system's mean and standard deviation, with the same bits on every machine."""
    cases = recording.outputs.shape[-1]
    outputs = recording.outputs.reshape(-1, cases)
    mean = np.array([math.fsum(row.data) / cases for row in outputs])
    squares = [math.fsum(((row - m) ** 2).data) for row, m in zip(outputs, mean, strict=True)]
    size, order = np.abs(outputs).max(axis=1), np.argsort(mean, kind="stable")
    for lower, upper in itertools.pairwise(order):
        if mean[upper] - mean[lower] <= _ROUNDING * min(size[upper], size[lower]):
            mean[upper] = mean[lower]  # as for 0.1 and 0.2 against 0.3 and 0
    return mean, np.sqrt(np.array(squares) / cases)


def new_replay(recording: Recording | None, settings: Settings) -> Replay:
    outputs = recording.outputs if recording else np.zeros((0, 0))
    mean, sd = truth(recording) if recording else (np.zeros(0), np.zeros(0))
    systems, cases = outputs.shape[-2:]
    return Replay(
        systems=systems,
        cases=cases,
        rows=len(mean),
        outputs=outputs.reshape(len(mean), cases),
        mean=mean,
        sd=sd,
        replace=bool(recording and settings["replace"]),
        paired=bool(recording and settings["common_random_numbers"]),
        lineup=new_deck(systems),
        order=new_deck(cases),
    )


@kernel
def deal(state: State, replay: Replay, key: int) -> None:
    """Choose a macro-replication's systems, unless it has all, and the order of its cases."""
    reshuffle(replay.order, address(key, CASE_ORDER))
    reshuffle(replay.lineup, address(key, INSTANCE))
    for i in range(state.k):
        system = card(replay.lineup, i) if state.k < replay.systems else i
        state.true_mean[i], state.true_sd[i] = replay.mean[system], replay.sd[system]
        for place in range(state.outputs.size):
            state.outputs.true_means[place, i] = replay.mean[place * replay.systems + system]
            state.outputs.true_sds[place, i] = replay.sd[place * replay.systems + system]


@inline
def next_case(state: State, replay: Replay, i: int) -> int:
    if replay.replace:
        stream = replay.order.key if replay.paired else state.streams.of_system[i]
        return below(address(stream, state.count[i]), replay.cases)
    return card(replay.order, state.count[i])


@inline
def replayed(replay: Replay, place: int, i: int, case: int) -> float:
    return replay.outputs[place * replay.systems + replay.lineup.cards[i], case]
