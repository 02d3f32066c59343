"""thrifty: the best design from few of the cases. docs/reference/thrifty.md has the formulas."""

import math

from rands_core.basics.value_kinds import PROBABILITY, NonNegative
from rands_core.engine.ranking import argmax
from rands_core.engine.requests import REQUESTED, ask, cases_left, planned
from rands_core.engine.running_statistics import seen, unseen_share
from rands_core.engine.state import State
from rands_core.errors import InputError
from rands_core.jit.compile import inline
from rands_core.numerics.elementary import exp, log
from rands_core.registry.assembly import longest_history
from rands_core.registry.cases import cases_of
from rands_core.registry.declaration import Settings, define
from rands_core.rule_parts.frugal_model.case_effects import Chain, chain_of, chain_size
from rands_core.rule_parts.frugal_model.fit import (
    LEADER,
    TOTAL,
    Fit,
    fit_of,
)
from rands_core.rule_parts.frugal_model.risks import (
    CERTAIN,
    GROWTH,
    assess,
    looked_at,
    noticed_by,
    risk_of,
)


@inline
def _score(
    state: State, fit: Fit, chain: Chain, leader: int, exploring: float, guarded: bool
) -> None:
    """Each system's claim to a sample, as a logarithm; and in `fit.weight`, how fast that falls."""
    scores, top = state.scores, -math.inf
    for i in range(state.k):
        evidence = CERTAIN if i == leader else chain.evidence[i]
        if guarded:
            evidence = min(evidence, noticed_by(state, i, leader))
            evidence = min(evidence, looked_at(state, i, leader) + 1.5)
        scores[i] = -0.5 * evidence - exploring * log(float(seen(state, i)))
        fit.weight[i] = 1.0 + 0.5 * min(evidence, 1e3)
        top = top if i == leader else max(top, scores[i])
    # The leader's samples serve every gap, as far as it is uncertain on the leader's account.
    claim, n = 0.0, seen(state, leader)
    for i in range(state.k):
        variance = chain.gap_var[i] + chain.gap_var[leader]
        if i != leader and variance:
            own = chain.gap_var[leader] or chain.reference_part[i]
            m = min(seen(state, i), n)
            ahead = m * unseen_share(state, m) / (n * max(unseen_share(state, n), 1e-9))
            claim += exp(scores[i] - top) * own / variance * ahead
    scores[leader], fit.weight[leader] = max(scores[leader], top + log(claim)), 1.5


def _check(settings: Settings) -> None:
    if settings["prior"]:
        raise InputError("thrifty takes no prior: it learns from the outputs. Leave out prior.")


def _alpha(settings: Settings) -> float:
    """A selection's own target. One trajectory of a sweep serves many."""
    return settings.get("threshold", 0.0) if settings["stopping"] == "thrifty" else 0.0


def _enough(settings: Settings) -> float:
    """Where the cases can run out before the best is clear, the rest need not all be used."""
    return 0.0 if cases_of(settings).are_all else _alpha(settings)


_SHARED = {
    "name": "thrifty",
    "label": "Thrifty",
    "memory": lambda settings: chain_size(settings["k"], longest_history(settings)),
    "shared_memory": "thrifty",
    "needs_history": True,
    "n0": 1,
    "check": _check,
}


@define(
    "allocation",
    bayesian=False,
    parallel=True,
    uses_budget=True,
    constants={"enough": _enough},
    **_SHARED,
)
def thrifty_allocation(state: State, enough: float, delta_star: NonNegative = 0.0) -> int:
    """thrifty: sample the rivals that are least surely behind, learning how hard each case is."""
    assess(state, delta_star, 0.0)
    fit, chain, leader = fit_of(state), chain_of(state), int(state.memory[LEADER])
    budgeted = state.budget < math.inf
    exploring = 0.3 + 2.5 * (1.0 - state.spent / state.budget) if budgeted else 0.3
    _score(state, fit, chain, leader, exploring, not budgeted)
    scores, settled = state.scores, bool(enough) and not cases_left(state, leader)
    for i in range(state.k):
        scores[i] -= fit.weight[i] * log(state.count[i] / seen(state, i)) + log(state.cost[i])
        if not cases_left(state, i) or (settled and risk_of(state, chain, i, leader) <= enough):
            scores[i] = -math.inf
    running = state.total > state.memory[TOTAL]
    size = state.tau if running else max(state.tau, int(GROWTH * state.total))
    while size > 0:
        i = argmax(state, scores)
        if scores[i] == -math.inf:
            break
        if planned(state, i) >= planned(state, leader):
            i = leader  # a case says little until the leader has met it too
        n = planned(state, i)
        ask(state, i, min(max(n // 16, 1), size))
        added = planned(state, i) - n
        scores[i], size = scores[i] - fit.weight[i] * added / n, size - added
        if not (added and cases_left(state, i)):
            scores[i] = -math.inf
        if not added and i == leader:  # the budget is spent, or too small for the leader
            break
    return REQUESTED


@define(
    "stopping",
    target="pbs",
    thresholds=PROBABILITY,
    constants={"alpha": _alpha},
    **_SHARED,
)
def thrifty_stopping(state: State, alpha: float, delta_star: NonNegative = 0.0) -> float:
    """Stop when every rival is so far behind that a bad selection has a chance of at most α*."""
    return assess(state, delta_star, 2.0 * alpha)
