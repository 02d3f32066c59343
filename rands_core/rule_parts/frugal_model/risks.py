"""What thrifty concludes from its fit: the leader, the risk in stopping, and what to report."""

import math

from rands_core.engine.conclusions import estimate, estimate_whole_error, judge, select
from rands_core.engine.running_statistics import seen, unseen_share
from rands_core.engine.separation import outputs_are_binary
from rands_core.engine.state import State
from rands_core.jit.compile import inline, kernel
from rands_core.jit.lanes import WIDTH, fma, load, smaller, store
from rands_core.numerics.elementary import exp, log
from rands_core.numerics.student import NORMAL, psi, tail
from rands_core.rule_parts.frugal_model import case_effects, gaps
from rands_core.rule_parts.frugal_model.case_effects import Chain, chain_of
from rands_core.rule_parts.frugal_model.fit import (
    CROWD,
    LEADER,
    MEASURE,
    ORIGIN,
    TOTAL,
    UNIT,
    Fit,
    fit_of,
    top_of,
)
from rands_core.rule_parts.frugal_model.shape import typical_range

GROWTH = 0.03  # of the samples, in a stage
_EVENT = 0.05  # the share of the cases that must not go unnoticed
CERTAIN = 1e6  # a z² that leaves no doubt
_FAIR = 26.0  # at 95%, a rival gets 6/26 of the mean number of samples
_EARLY, _OFFSET = 200.0, 5.1  # of the boundary for z²
_EVENT_ODDS = 0.1  # that there is such an event, and that it changes the answer
_TRUST = 0.95  # of a z, in the chances that a result reports


@inline
def _noticing(state: State, samples: int) -> float:
    """−2 ln of the chance that so many samples all miss an event on 5% of the cases."""
    population = state.moments.population
    if not population:
        return 2.0 * _EVENT * samples
    if samples >= population:
        return CERTAIN
    return -2.0 * _EVENT * population * log(unseen_share(state, samples))


@inline
def noticed_by(state: State, i: int, leader: int) -> float:
    """The leader must look for such an event by itself, and its rivals between them."""
    return _noticing(state, seen(state, i) * (1 if i == leader else state.k - 1))


@inline
def looked_at(state: State, i: int, leader: int) -> float:
    """As `noticed_by`; but a rival may be the best by a minority of the cases.

    So each gets a share of the mean number of samples, until it would notice an event on 15%.
    """
    level = noticed_by(state, i, leader)
    if i == leader:
        return level
    fair = _FAIR * seen(state, i) * state.k / state.memory[TOTAL]
    return min(level, max(fair, 3.0 * _noticing(state, seen(state, i))))


@inline
def risk_of(state: State, chain: Chain, i: int, leader: int) -> float:
    """The least α* at which system i needs no more samples."""
    level = looked_at(state, i, leader)
    if i != leader:
        looks = log(float(min(seen(state, i), seen(state, leader)))) + _EARLY / seen(state, leader)
        level = min(level, chain.evidence[i] - looks - state.memory[CROWD] + _OFFSET)
    return exp(-0.5 * max(level, 0.0))


@inline
def _z(fit: Fit, chain: Chain, i: int, leader: int, slack: float) -> float:
    error = gaps.gap_error(chain, i, leader)
    z = (fit.mean[leader] - fit.mean[i] + slack) / error if error else math.inf
    return min(z, math.sqrt(CERTAIN))


@inline
def _fit(state: State, outputs: int, delta_star: float) -> None:
    fit, chain, memory = fit_of(state), chain_of(state), state.memory
    case_effects.line_up(state, fit, chain, not memory[TOTAL])
    # While all outputs are equal, only 0s or 1s say how far off another could be.
    unit = typical_range(state, True)
    slack = delta_star / (unit or 1.0) if unit or outputs_are_binary(state) else 0.0
    memory[UNIT] = unit = min(max(unit or 1.0, 1e-150), 1e150)
    memory[ORIGIN] = state.mean[int(chain.order[0])]
    case_effects.regress_in_turn(state, fit, chain, unit)
    gaps.find_errors(state, fit, chain, unit, min(slack, 1.0))
    leader, risk, crowd = top_of(state, fit, -1), 0.0, 1.0
    for i in range(state.k):
        chain.evidence[i] = _z(fit, chain, i, leader, slack) ** 2
        # Any rival that only δ* puts behind might have been the lucky leader instead.
        if slack and i != leader:
            plain = _z(fit, chain, i, leader, 0.0) ** 2
            crowd += exp(-0.25 * plain) - exp(-0.25 * chain.evidence[i])
    memory[TOTAL], memory[CROWD] = outputs, 1.5 * log(crowd)
    for i in range(state.k):
        risk = max(risk, risk_of(state, chain, i, leader))
    memory[LEADER], memory[MEASURE] = leader, risk


@inline
def _chances(state: State, fit: Fit, chain: Chain, leader: int) -> tuple[float, float]:
    """The chance that some rival is better, and the loss to expect, given each z in `fit.a`.

    A rival with few outputs has them because it looked bad, so its odds count for less.
    """
    for at in range(0, state.k, WIDTH):
        z = smaller(load(fit.a, at) * _TRUST, 30.0)
        exponent, factor = tail(z, fma(z, 0.0, NORMAL))
        store(fit.b, at, exp(exponent) * factor)
        exponent, factor = psi(z, fma(z, 0.0, NORMAL))
        store(fit.c, at, exp(exponent) * factor)
    odds, loss, noticed = 0.0, 0.0, CERTAIN
    for i in range(state.k):
        noticed = min(noticed, noticed_by(state, i, leader))
        if i != leader:
            weight = math.sqrt(min(seen(state, i) / seen(state, leader), 1.0)) / (1.0 - fit.b[i])
            odds += weight * fit.b[i]
            loss += weight * fit.c[i] * gaps.gap_error(chain, i, leader)
    return max(odds / (1.0 + odds), _EVENT_ODDS * exp(-0.5 * noticed)), loss / (1.0 + odds)


@kernel
def assess(state: State, delta_star: float, doubt: float) -> float:
    """Fit any new outputs, and conclude. Returns the least α* at which to stop.

    doubt: a result admits to the risk that stopping goes by, up to this.
    """
    fit, chain, memory, outputs = fit_of(state), chain_of(state), state.memory, 0
    for i in range(state.k):
        outputs += seen(state, i)
    # Another allocation has planned its stage by now. Fit only as often as thrifty's own would.
    if outputs > memory[TOTAL] * (1.0 + GROWTH if state.plan.size else 1.0):
        _fit(state, outputs, delta_star)
    leader, unit = int(memory[LEADER]), memory[UNIT]
    select(state, leader)
    for i in range(state.k):
        mean, error = memory[ORIGIN] + fit.mean[i] * unit, math.sqrt(chain.gap_var[i])
        estimate(state, i, mean if fit.leverage[i] else state.mean[i], error * unit, fit.dof[i])
        estimate_whole_error(state, i, math.sqrt(fit.error_var[i]) * unit)
        fit.a[i] = _z(fit, chain, i, leader, 0.0)
    wrong, loss = _chances(state, fit, chain, leader)
    bad = wrong
    if delta_star:
        for i in range(state.k):
            fit.a[i] = math.sqrt(chain.evidence[i])
        bad = _chances(state, fit, chain, leader)[0]
    admitted = max(bad, min(memory[MEASURE], doubt))
    judge(state, max(wrong, admitted), admitted, loss * unit)
    return max(memory[MEASURE], bad)
