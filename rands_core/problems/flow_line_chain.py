"""A flow line's steady-state throughput, from its Markov chain.

In the state (i, j), i jobs have finished at station 1 but not at 2, and j at 2 but not at 3. A
finished job that finds no room blocks its station, so i ≤ b₂ + 1 and j ≤ b₃ + 1, but not both.
"""

import numpy as np

from rands_core.jit.compile import inline, kernel
from rands_core.jit.lanes import WIDTH, fma, load, store

MAX_TOTAL = 160  # of the rates and of the buffers
_UNIT = 1e-180  # at that size, two states' probabilities can differ by a factor of 1e356


@kernel
def throughput(r1: int, r2: int, r3: int, b2: int, b3: int) -> float:
    """By state reduction (Grassmann, Taksar and Heyman 1985), which never subtracts.

    Each state that is taken out hands its time and its departures to those that lead to it.
    """
    if b3 > b2:  # the mirror image has the same throughput, and a narrower band
        r1, r3, b2, b3 = r3, r1, b3, b2
    band = b3 + 2
    states, row = (b2 + 2) * band - 1, 2 * band + WIDTH
    rates = np.zeros((states + 1) * (row + 1))  # from p to q at p·row + band + q
    time, departures = np.full(states, _UNIT), np.zeros(states)
    for p in range(states):
        i, j = divmod(p, band)
        own = p * row + band + p
        rates[own + band] = r1 * (i + (j > b3) <= b2)
        rates[own - band + 1] = r2 * (i > 0 and j <= b3)
        rates[own - 1] = r3 * (j > 0)
        departures[p] = rates[own - 1] * _UNIT
    for q in range(states - 1):
        onward = q * row + band + q + 1
        leaving = rates[onward : onward + band].sum()
        for p in range(q + 1, min(q + band, states)):
            entering = p * row + band + q
            share = rates[entering] / leaving
            time[p] += share * time[q]
            departures[p] += share * departures[q]
            for step in range(0, band, WIDTH):
                to = entering + 1 + step
                store(rates, to, fma(share, load(rates, onward + step), load(rates, to)))
    return departures[-1] / time[-1]


@inline
def _two_stations(first: int, second: int, capacity: int) -> float:
    slow, load = min(first, second), min(first, second) / max(first, second)
    if first == second:
        return slow * (capacity + 1) / (capacity + 2)
    return slow * (1 - load ** (capacity + 1)) / (1 - load ** (capacity + 2))


@inline
def throughput_bound(r1: int, r2: int, r3: int, b2: int, b3: int) -> float:
    """An upper bound: the least throughput with one of the stations infinitely fast."""
    return min(_two_stations(r1, r2, b2), _two_stations(r2, r3, b3), _two_stations(r1, r3, b2 + b3))
