"""A chain's next stage: samples for the systems whose place is least sure."""

import math

from rands_core.engine.ranking import argmax
from rands_core.engine.requests import ask, cases_left, planned
from rands_core.engine.running_statistics import seen, unseen_share
from rands_core.engine.state import State
from rands_core.jit.compile import inline, kernel
from rands_core.numerics.elementary import exp, log
from rands_core.rule_parts.frugal_model.case_effects import Chain, chain_of
from rands_core.rule_parts.frugal_model.caution import caution_of
from rands_core.rule_parts.frugal_model.comparisons import (
    CERTAIN,
    gap_error,
    seeks_best,
    z_of,
)
from rands_core.rule_parts.frugal_model.fit import LEADER, SLACK, TOTAL, Fit, fit_of
from rands_core.rule_parts.frugal_model.risks import GROWTH, looked_at, noticed_by, risk_of


@inline
def _within_reach(state: State, fit: Fit, chain: Chain) -> float:
    """The slack to plan with: δ*, or more while that is far off. A tie then starves no rival."""
    slack, reach = state.memory[SLACK], caution_of(state).reach
    for i in range(state.k if reach else 0):
        other = int(chain.opponent[i])
        if other != i:
            gap = abs(fit.mean[other] - fit.mean[i])
            slack = max(slack, reach * gap_error(chain, i, other) - gap)
    return slack


@inline
def _score(state: State, fit: Fit, chain: Chain) -> None:
    """Each system's claim to a sample, as a logarithm; and in `fit.weight`, how fast that falls."""
    slack, budgeted = _within_reach(state, fit, chain), state.budget < math.inf
    exploring = 0.3 + 2.5 * (1.0 - state.spent / state.budget) if budgeted else 0.3
    for i in range(state.k):
        evidence, other = CERTAIN, int(chain.opponent[i])
        if other != i:
            upper = other if fit.mean[other] >= fit.mean[i] else i
            evidence = z_of(fit, chain, upper, other + i - upper, slack) ** 2
        if not budgeted:
            evidence = min(evidence, noticed_by(state, chain, i), looked_at(state, chain, i) + 1.5)
        state.scores[i] = -0.5 * evidence - exploring * log(float(seen(state, i)))
        fit.weight[i] = 1.0 + 0.5 * min(evidence, 1e3)


@inline
def _score_leader(state: State, fit: Fit, chain: Chain, leader: int) -> None:
    """The leader's samples serve every gap, as far as it is uncertain on the leader's account."""
    scores, top, claim, n = state.scores, -math.inf, 0.0, seen(state, leader)
    for i in range(state.k):
        top = top if i == leader else max(top, scores[i])
    for i in range(state.k):
        variance = chain.gap_var[i] + chain.gap_var[leader]
        if i != leader and variance:
            own = chain.gap_var[leader] or chain.reference_part[i]
            m = min(seen(state, i), n)
            ahead = m * unseen_share(state, m) / (n * max(unseen_share(state, n), 1e-9))
            claim += exp(scores[i] - top) * own / variance * ahead
    scores[leader], fit.weight[leader] = max(scores[leader], top + log(claim)), 1.5


@kernel
def plan_stage(state: State, enough: float) -> None:
    """enough: once the leader has met all the cases, a rival with so little risk gets no more."""
    fit, chain, leader = fit_of(state), chain_of(state), int(state.memory[LEADER])
    _score(state, fit, chain)
    if seeks_best(state):
        _score_leader(state, fit, chain, leader)
    scores, settled = state.scores, bool(enough) and not cases_left(state, leader)
    for i in range(state.k):
        scores[i] -= fit.weight[i] * log(state.count[i] / seen(state, i)) + log(state.cost[i])
        if not cases_left(state, i) or (settled and risk_of(state, chain, i) <= enough):
            scores[i] = -math.inf
    running = state.total > state.memory[TOTAL]
    size = state.tau if running else max(state.tau, int(GROWTH * state.total))
    while size > 0:
        i = argmax(state, scores)
        if scores[i] == -math.inf:
            break
        if seeks_best(state) and planned(state, i) >= planned(state, leader):
            i = leader  # a case says little until the leader has met it too
        n = planned(state, i)
        ask(state, i, min(max(n // 16, 1), size))
        added = planned(state, i) - n
        scores[i], size = scores[i] - fit.weight[i] * added / n, size - added
        if not (added and cases_left(state, i)):
            scores[i] = -math.inf
        if not added and i == leader:  # the budget is spent, or too small for the leader
            break
