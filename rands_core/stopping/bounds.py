"""Stopping on a budget, or on a bound on the posterior loss (Schmidt 2007, section 2.2.1)."""

from rands_core.basics.value_kinds import PROBABILITY, NonNegative, Number
from rands_core.engine.evidence_tables import (
    probabilities,
    slepian_complement,
    total_opportunity_cost,
)
from rands_core.engine.pair_measures import WELCH, Approximation
from rands_core.engine.state import State
from rands_core.registry.declaration import define


@define("stopping", any_goal=True, rising=True, aliases=("S",))
def budget(state: State) -> float:
    """Stop when the samples, or with costs their cost, reach the threshold."""
    return state.spent


@define("stopping", any_goal=True, target="eoc", thresholds=Number(1e-100), aliases=("EOC",))
def eoc_bonf(state: State, stopping_approximation: Approximation = WELCH) -> float:
    """Stop when Bonferroni's bound on the expected opportunity cost is at most β*."""
    return total_opportunity_cost(state, stopping_approximation)


@define("stopping", any_goal=True, target="pbs", thresholds=PROBABILITY, aliases=("PGS_Slep,δ*",))
def pgs_slep(
    state: State, delta_star: NonNegative = 0.0, stopping_approximation: Approximation = WELCH
) -> float:
    """Stop when Slepian's bound on a good selection reaches 1 − α*; δ* is added to each gap."""
    return slepian_complement(state, probabilities(state, delta_star, 0.0, stopping_approximation))


@define("stopping", any_goal=True, target="pbs", thresholds=PROBABILITY, aliases=("PCS_Slep,δ*",))
def pcs_slep(
    state: State, delta_star: NonNegative = 0.0, stopping_approximation: Approximation = WELCH
) -> float:
    """Stop when Slepian's bound on a correct selection reaches 1 − α*; gaps are at least δ*."""
    return slepian_complement(state, probabilities(state, 0.0, delta_star, stopping_approximation))


@define("stopping", any_goal=True, target="pics", thresholds=PROBABILITY)
def pcs_bonf(state: State, stopping_approximation: Approximation = WELCH) -> float:
    """Stop when Bonferroni's bound on a correct selection reaches 1 − α*."""
    table = probabilities(state, 0.0, 0.0, stopping_approximation)
    return table.total * table.unit
