"""Wald's sequential test for k hypotheses (Schmidt 2007, equation 2.16).

Hypothesis i says that system i leads all others by δ*. Its likelihood is taken to be

    fᵢ = Πⱼ φ(min(x̄ᵢ − x̄ⱼ − δ*, 0) / standard error).
"""

import numpy as np

from rands_core.basics.value_kinds import PROBABILITY, NonNegative
from rands_core.engine.pair_measures import WELCH, Approximation, standardise
from rands_core.engine.ranking import argmax, beats, tied_system
from rands_core.engine.state import State
from rands_core.jit.compile import inline, kernel
from rands_core.jit.lanes import lane, lanes, larger
from rands_core.numerics.elementary import exp, log
from rands_core.numerics.student import density
from rands_core.registry.declaration import Settings, define

_IMPOSSIBLE = -1e6  # a log factor; a finite floor lets running sums take it out again


@kernel
def _log_factors(
    state: State, i: int, j: int, delta_star: float, approximation: int
) -> tuple[float, float, float, float]:
    """The pair's log factors in fᵢ and in fⱼ; then both after a further stage for system i."""
    if not state.moments.error_var[i] + state.moments.error_var[j] > 0.0:
        own, other = (0.0, _IMPOSSIBLE) if beats(state, i, j) else (_IMPOSSIBLE, 0.0)
        return own, other, own, other
    lead, more = state.mean[i] - state.mean[j], lanes(0.0, 0.0, state.tau, state.tau)
    z, u, _ = standardise(
        larger(delta_star - lanes(lead, -lead, lead, -lead), 0.0),
        state.var[i] / (state.n[i] + more),
        state.moments.error_var[j],
        1.0 / (state.dof[i] + more),
        state.moments.inverse_dof[j],
        approximation,
    )
    exponent, factor = density(z, u)
    logs = larger(exponent + log(factor), _IMPOSSIBLE)
    return lane(logs, 0), lane(logs, 1), lane(logs, 2), lane(logs, 3)


@inline
def _update(state: State, delta_star: float, approximation: int) -> None:
    """Memory holds each log fᵢ, the count that it was computed at, and the k × k log factors."""
    memory, k = state.memory, state.k
    for i in range(k):
        if memory[k + i] != state.count[i] or state.moments.any_flat:
            memory[i], memory[k + i] = 0.0, state.count[i]
            for j in range(k):
                if j != i:
                    own, other, _, _ = _log_factors(state, i, j, delta_star, approximation)
                    memory[i] += own
                    memory[j] += other - memory[(2 + j) * k + i]
                    memory[(2 + i) * k + j], memory[(2 + j) * k + i] = own, other


@inline
def _log_odds_against_best(state: State, log_f: np.ndarray) -> float:
    top, total = -np.inf, 0.0
    for i in range(state.k):
        top = top if i == state.best else larger(log_f[i], top)
    for i in range(state.k):
        total += 0.0 if i == state.best else exp(log_f[i] - top)
    return top + log(total) - log_f[state.best]


def _memory(settings: Settings) -> int:
    return (2 + settings["k"]) * settings["k"]


@define("stopping", name="wald", target="pbs", thresholds=PROBABILITY, memory=_memory)
def wald_stopping(
    state: State, delta_star: NonNegative = 0.0, stopping_approximation: Approximation = WELCH
) -> float:
    """Stop when the best system's share of the likelihoods reaches 1 − α*."""
    _update(state, delta_star, stopping_approximation)
    odds = exp(_log_odds_against_best(state, state.memory))
    return odds / (1.0 + odds)


@define("allocation", name="wald", memory=_memory)
def wald_allocation(
    state: State, delta_star: NonNegative = 0.0, allocation_approximation: Approximation = WELCH
) -> int:
    """Like OCBA, but for the largest fall in the odds of Wald's test."""
    tied = tied_system(state)
    if tied >= 0:
        return tied
    _update(state, delta_star, allocation_approximation)
    log_f, later = state.memory, state.work.weights
    now = _log_odds_against_best(state, log_f)
    for i in range(state.k):
        later[i] = 0.0
        for j in range(state.k):
            if j != i:
                _, other, own_later, other_later = _log_factors(
                    state, i, j, delta_star, allocation_approximation
                )
                later[i] += own_later
                later[j] = log_f[j] + (other_later - other)
        state.scores[i] = (now - _log_odds_against_best(state, later)) / state.cost[i]
    return argmax(state, state.scores)
