"""The comparisons that operators depend on (Schmidt 2007, sections 3.3 and 3.4).

`ranked` is always an array of systems, the best first.
"""

import numpy as np
from numpy.typing import NDArray

from rands_core.engine.ranking import beats
from rands_core.engine.state import State
from rands_core.jit.compile import inline, kernel

Systems = NDArray[np.int64]


@inline
def _compare(state: State, better: int, worse: int) -> None:
    """Add a comparison to the set, unless another operator has done so."""
    if state.pairs.listed[better * state.k + worse] != state.pairs.listing:
        state.pairs.listed[better * state.k + worse] = state.pairs.listing
        state.pairs.size += 1
        state.pairs.upper[state.pairs.size - 1], state.pairs.lower[state.pairs.size - 1] = (
            better,
            worse,
        )


@kernel
def compare_top(state: State, ranked: Systems, top: int) -> None:
    """Which are the `top` best: each of them against each of the others."""
    for better in range(top):
        for worse in range(top, len(ranked)):
            _compare(state, ranked[better], ranked[worse])


@kernel
def compare_all(state: State, ranked: Systems) -> None:
    """A complete ranking."""
    for better in range(len(ranked)):
        for worse in range(better + 1, len(ranked)):
            _compare(state, ranked[better], ranked[worse])


@kernel
def compare_tournament(state: State, entrants: Systems) -> int:
    """The winner against each other entrant. Returns the winner."""
    winner = entrants[0]
    for i in entrants:
        if i != winner and beats(state, i, winner):
            winner = i
    for i in entrants:
        if i != winner:
            _compare(state, winner, i)
    return winner
