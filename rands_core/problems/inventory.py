"""77 (s, S) policies for the inventory of Koenig and Law (1985), whose true means are exact.

Stock starts at S. In each period, a stock below s is brought up to S at once; demand is then
Poisson, and is backlogged. The outputs are the mean cost, and the share of periods that end short.
"""

import functools
import math

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from rands_core.basics.value_kinds import Flag, Parameter
from rands_core.jit.compile import inline
from rands_core.registry.declaration import Rule, define

POLICIES, PERIODS = 77, 30
_DEMAND, _MOST_DEMAND = 25, 90  # more has a chance of 1e-23
_SET_UP, _UNIT, _HOLDING, _BACKLOG = 32.0, 3.0, 1.0, 5.0
_NAMES = ("cost", "short")

# In whole numbers up to the last step, and e^-25 as a constant: the same bits on every machine.
_CHANCES = np.array(
    [_DEMAND**d / math.factorial(d) * 1.3887943864964021e-11 for d in range(_MOST_DEMAND)]
)
_CUMULATIVE = np.cumsum(_CHANCES)


@inline
def policy(i: int) -> tuple[int, int]:
    """s = 20, 22, ..., 40 and S = 40, 50, ..., 100."""
    return 20 + 2 * (i // 7), 40 + 10 * (i % 7)


@inline
def simulate(i: int, rng: Generator) -> tuple[float, float]:
    low, full = policy(i)
    stock, cost, short = full, 0.0, 0
    for _ in range(PERIODS):
        if stock < low:
            stock, cost = full, cost + _SET_UP + _UNIT * (full - stock)
        chance, demand = rng.random(), 0
        for step in (32, 16, 8, 4, 2, 1):  # inversion by halving, up to a chance of 1e-10
            demand += step * (_CUMULATIVE[demand + step - 1] < chance)
        stock -= demand
        cost += _HOLDING * stock if stock > 0 else -_BACKLOG * stock
        short += stock < 0
    return cost / PERIODS, short / PERIODS


def _exact(low: int, full: int) -> tuple[float, float]:
    """By following the distribution of the stock from period to period."""
    stock = np.arange(full, low - _MOST_DEMAND, -1)
    ordering = np.where(stock < low, _SET_UP + _UNIT * (full - stock), 0.0)
    keeping = np.where(stock > 0, _HOLDING * stock, -_BACKLOG * stock)
    chances, cost, short = 1.0 * (stock == full), 0.0, 0.0
    for _ in range(PERIODS):
        cost += math.fsum(chances * ordering)
        start = chances[stock >= low]
        start[0] += math.fsum(chances[stock < low])
        chances = np.zeros(len(stock))
        for below, chance in enumerate(start):
            chances[below : below + _MOST_DEMAND] += chance * _CHANCES
        cost, short = cost + math.fsum(chances * keeping), short + math.fsum(chances[stock < 0])
    return cost / PERIODS, short / PERIODS


@functools.cache
def true_means() -> NDArray[np.float64]:
    return np.array([_exact(*policy(i)) for i in range(POLICIES)]).T


@define(
    "problem",
    label="Inventory policies",
    k=lambda settings: POLICIES,
    outputs=lambda settings: _NAMES,
    sampler=Rule("outputs_sampler", simulate),
    simulates=True,
    interpreted=True,  # so that the means are solved once in a process
    extra={"common_random_numbers": Parameter(Flag(), False)},
)
def inventory_policies(mean: np.ndarray, sd: np.ndarray, rng: Generator) -> None:
    """77 (s, S) policies, with the outputs cost and short: the share of periods that end short."""
    mean[:] = true_means()
