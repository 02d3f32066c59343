"""The OCBA family (Schmidt 2007, section 2.2.4).

Each gives the stage to the system whose further samples would improve a bound the most, if the
means and variances stayed as they are.
"""

from rands_core.basics.value_kinds import Count, NonNegative
from rands_core.engine.evidence_tables import OPPORTUNITY_COST, PROBABILITY, table_of, update_gains
from rands_core.engine.pair_measures import (
    WELCH,
    Approximation,
    error_probability,
    opportunity_cost,
)
from rands_core.engine.private_state import Table
from rands_core.engine.ranking import argmax, tied_system
from rands_core.engine.requests import share_among_top, stage_cost
from rands_core.engine.state import State
from rands_core.errors import InputError
from rands_core.jit.compile import inline, kernel
from rands_core.jit.lanes import fma
from rands_core.registry.declaration import Settings, define


@inline
def _join(first: float, second: float, unit: float) -> float:
    """Two gains together: their sum, or for factors of a product (1 + a)(1 + b) − 1."""
    return fma(first, fma(second, unit, 1.0), second) if unit else first + second


@inline
def _score(state: State, table: Table, unit: float) -> None:
    """Each system's gain over all its comparisons, per unit of cost.

    For Slepian's product, `unit` is the table's and the gain is relative; for a sum it is zero.
    """
    scores = state.scores
    for i in range(state.k):
        scores[i] = 0.0
    upper, gain = state.pairs.upper[0], 0.0  # one system's run of comparisons stays in a register
    for p in range(state.pairs.size):
        if state.pairs.upper[p] != upper:
            scores[upper] = _join(scores[upper], gain, unit)
            upper, gain = state.pairs.upper[p], 0.0
        gain = _join(gain, table.gain_upper[p], unit)
        lower = state.pairs.lower[p]
        scores[lower] = _join(scores[lower], table.gain_lower[p], unit)
    scores[upper] = _join(scores[upper], gain, unit)
    if state.plan.unequal_costs:
        for i in range(state.k):
            scores[i] /= state.cost[i]


@inline
def _choose(state: State, q: int) -> int:
    if q == 1:
        return argmax(state, state.scores)
    return share_among_top(state, q, stage_cost(state))


@kernel
def _by_probability(
    state: State, slack: float, least_gap: float, q: int, approximation: int
) -> int:
    table = table_of(state, PROBABILITY, slack, least_gap, approximation)
    update_gains(state, table, error_probability)
    may_tie = not (slack or least_gap) and table.total * table.unit > 0.49  # a tie alone adds ½
    tied = tied_system(state) if may_tie else -1
    if tied >= 0:
        return tied
    _score(state, table, table.unit)
    return _choose(state, q)


def _check_q(settings: Settings) -> None:
    if settings["q"] > min(settings["tau"], settings["k"]):
        raise InputError(
            f"q = {settings['q']} systems a stage needs tau and k of at least q; "
            f"they are {settings['tau']} and {settings['k']}."
        )


@define("allocation", any_goal=True, check=_check_q)
def ocba(state: State, q: Count = 1, allocation_approximation: Approximation = WELCH) -> int:
    """OCBA: the largest gain in PCS_Slep."""
    return _by_probability(state, 0.0, 0.0, q, allocation_approximation)


@define("allocation", any_goal=True, check=_check_q, aliases=("OCBA_δ*", "OCBA_δ", "OCBA_delta*"))
def ocba_delta(
    state: State,
    delta_star: NonNegative = 0.0,
    q: Count = 1,
    allocation_approximation: Approximation = WELCH,
) -> int:
    """OCBA_δ*: the largest gain in PGS_Slep, where δ* is added to each gap."""
    return _by_probability(state, delta_star, 0.0, q, allocation_approximation)


@define("allocation", any_goal=True, check=_check_q, aliases=("OCBA_max,δ*",))
def ocba_max(
    state: State,
    delta_star: NonNegative = 0.0,
    q: Count = 1,
    allocation_approximation: Approximation = WELCH,
) -> int:
    """OCBA_max: the largest gain in PCS_Slep, where no gap counts as less than δ*."""
    return _by_probability(state, 0.0, delta_star, q, allocation_approximation)


@define("allocation", any_goal=True, check=_check_q)
def ocba_ll(state: State, q: Count = 1, allocation_approximation: Approximation = WELCH) -> int:
    """OCBA_LL: the largest fall in EOC_Bonf."""
    table = table_of(state, OPPORTUNITY_COST, 0.0, 0.0, allocation_approximation)
    update_gains(state, table, opportunity_cost)
    _score(state, table, 0.0)
    return _choose(state, q)
