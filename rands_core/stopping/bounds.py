"""Stopping on a budget, or on a bound on the posterior loss (Schmidt 2007, section 2.2.1)."""

from rands_core.basics.question import GOALS
from rands_core.basics.value_kinds import PROBABILITY, NonNegative, Number
from rands_core.engine.evidence_tables import (
    bonferroni_sum,
    opportunity_costs,
    probabilities,
    slepian_complement,
)
from rands_core.engine.pair_measures import WELCH, Approximation
from rands_core.engine.private_state import Table
from rands_core.engine.state import State
from rands_core.jit.compile import inline
from rands_core.registry.declaration import define

_ROUNDING = 1 - 1e-9  # allows for any order of adding a table up


@inline
def _bonferroni(state: State, table: Table) -> float:
    """Like `_slepian`, it takes k steps one after another only if it may reach the bar."""
    floor = table.total * table.unit * _ROUNDING
    return floor if floor > state.work.bar else bonferroni_sum(state, table)


@inline
def _slepian(state: State, table: Table) -> float:
    """With S = Σp, 1 − Π(1 − p) ≥ 1 − exp(−S) ≥ 1 − 1/(1 + S + S²/2)."""
    total = table.total * table.unit
    odds = total + 0.5 * total * total
    floor = odds / (1.0 + odds) * _ROUNDING
    return floor if floor > state.work.bar else slepian_complement(state, table)


@define("stopping", any_goal=True, goals=GOALS, rising=True, n0=1, aliases=("S",))
def budget(state: State) -> float:
    """Stop when the samples, or with costs their cost, reach the threshold."""
    return state.spent


@define("stopping", any_goal=True, target="eoc", thresholds=Number(1e-100), aliases=("EOC",))
def eoc_bonf(state: State, stopping_approximation: Approximation = WELCH) -> float:
    """Stop when Bonferroni's bound on the expected opportunity cost is at most β*."""
    return _bonferroni(state, opportunity_costs(state, stopping_approximation))


@define("stopping", any_goal=True, target="pbs", thresholds=PROBABILITY, aliases=("PGS_Slep,δ*",))
def pgs_slep(
    state: State, delta_star: NonNegative = 0.0, stopping_approximation: Approximation = WELCH
) -> float:
    """Stop when Slepian's bound on a good selection reaches 1 − α*; δ* is added to each gap."""
    return _slepian(state, probabilities(state, delta_star, 0.0, stopping_approximation))


@define("stopping", any_goal=True, target="pbs", thresholds=PROBABILITY, aliases=("PCS_Slep,δ*",))
def pcs_slep(
    state: State, delta_star: NonNegative = 0.0, stopping_approximation: Approximation = WELCH
) -> float:
    """Stop when Slepian's bound on a correct selection reaches 1 − α*; gaps are at least δ*."""
    return _slepian(state, probabilities(state, 0.0, delta_star, stopping_approximation))


@define("stopping", any_goal=True, target="pics", thresholds=PROBABILITY)
def pcs_bonf(state: State, stopping_approximation: Approximation = WELCH) -> float:
    """Stop when Bonferroni's bound on a correct selection reaches 1 − α*."""
    return _bonferroni(state, probabilities(state, 0.0, 0.0, stopping_approximation))
