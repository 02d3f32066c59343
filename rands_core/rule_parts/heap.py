"""Putting many systems in order, within a rule's memory, where indices are floats."""

import numpy as np
from numpy.typing import NDArray

from rands_core.engine.ranking import beats
from rands_core.engine.rule_randomness import uniform
from rands_core.engine.state import State
from rands_core.jit.compile import inline, kernel

Floats = NDArray[np.float64]


@inline
def outranks(state: State, score: Floats, i: float, j: float) -> bool:
    """Ties in the score go to the larger mean, then to chance."""
    if score[int(i)] == score[int(j)]:
        return beats(state, int(i), int(j))
    return score[int(i)] > score[int(j)]


@kernel
def sift(state: State, score: Floats, heap: Floats, place: int, size: int) -> None:
    """Let the system at `place` sink in heap[:size], which has its best at the top."""
    i = heap[place]
    while 2 * place + 1 < size:
        child = 2 * place + 1
        if child + 1 < size:
            child += outranks(state, score, heap[child + 1], heap[child])
        if not outranks(state, score, heap[child], i):
            break
        heap[place] = heap[child]
        place = child
    heap[place] = i


@inline
def heapify(state: State, score: Floats, systems: Floats) -> None:
    for place in range(len(systems) // 2 - 1, -1, -1):
        sift(state, score, systems, place, len(systems))


@kernel
def sort(state: State, score: Floats, systems: Floats) -> None:
    """Worst first."""
    heapify(state, score, systems)
    for size in range(len(systems) - 1, 0, -1):
        systems[0], systems[size] = systems[size], systems[0]
        sift(state, score, systems, 0, size)


@kernel
def shuffle(state: State, systems: Floats) -> None:
    for place in range(1, len(systems)):
        other = int(uniform(state) * (place + 1))
        systems[place], systems[other] = systems[other], systems[place]


@inline
def list_survivors(state: State, room: Floats) -> Floats:
    for place, i in enumerate(state.survivors):
        room[place] = i
    return room[: state.survivor_count]
