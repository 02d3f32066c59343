"""The fitted constants in which thrifty and prudent differ. Their references have the formulas."""

import math
from typing import NamedTuple

from rands_core.engine.state import State
from rands_core.jit.compile import inline
from rands_core.rule_parts.frugal_model.fit import CAUTION


class Caution(NamedTuple):
    # Of the variances
    first_guess: float  # of the correlation
    borrowed: float  # degrees of freedom, from the other systems
    rare: float  # of an output that is a whole range away from the others
    of_slack: float  # the least variance, over δ* times the range
    of_tails: float  # 1 to allow for long tails
    # Of stopping
    event: float  # the share of the runs that must not go unnoticed
    sharers: float  # how many more than k a rival shares that search with
    looks: float  # these three make the boundary for z²
    early: float
    offset: float
    twins: float  # after so many equal outputs, two systems are taken to tie
    # Of planning
    reach: float  # the least z that it plans with


THRIFTY, ODD, NORMAL_LOOKING, TIMES = range(4)

_THRIFTY = Caution(
    first_guess=0.9,
    borrowed=50.0,
    rare=0.12,
    of_slack=0.5,
    of_tails=0.0,
    event=0.05,
    sharers=-1.0,
    looks=1.0,
    early=200.0,
    offset=5.1,
    twins=math.inf,
    reach=0.0,
)
_ODD = _THRIFTY._replace(
    first_guess=0.5,
    borrowed=5.0,
    of_tails=1.0,
    looks=0.8,
    early=30.0,
    offset=3.0,
    twins=1000.0,
    reach=2.5,
)
_NORMAL_LOOKING = _ODD._replace(rare=0.0, of_slack=0.0, event=0.1, sharers=0.0, offset=3.3)
_TIMES = _ODD._replace(of_slack=0.15, event=0.3, sharers=0.0)
_ALL = (_THRIFTY, _ODD, _NORMAL_LOOKING, _TIMES)


@inline
def caution_of(state: State) -> Caution:
    return _ALL[int(state.memory[CAUTION])]
