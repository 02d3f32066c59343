"""A chain's fit, and the risk in stopping on it."""

from rands_core.engine.running_statistics import seen, unseen_share
from rands_core.engine.separation import outputs_are_binary
from rands_core.engine.state import State
from rands_core.jit.compile import inline, kernel
from rands_core.numerics.elementary import exp, log
from rands_core.rule_parts.frugal_model import case_effects, gaps
from rands_core.rule_parts.frugal_model.case_effects import Chain, chain_of
from rands_core.rule_parts.frugal_model.caution import NORMAL_LOOKING, ODD, caution_of
from rands_core.rule_parts.frugal_model.comparisons import CERTAIN, find_closest, seeks_best, z_of
from rands_core.rule_parts.frugal_model.fit import (
    CAUTION,
    CROWD,
    LEADER,
    MEASURE,
    ORIGIN,
    SLACK,
    TOTAL,
    UNIT,
    Fit,
    fit_of,
    has_left,
    top_of,
)
from rands_core.rule_parts.frugal_model.shape import looks_normal, typical_range

GROWTH = 0.03  # of the samples, in a stage
_FAIR = 26.0  # at 95%, a rival gets 6/26 of the mean number of samples


@inline
def _noticing(state: State, samples: float) -> float:
    """−2 ln of the chance that so many samples all miss a rare event."""
    population, event = state.moments.population, caution_of(state).event
    if not population:
        return 2.0 * event * samples
    if samples >= population:
        return CERTAIN
    return -2.0 * event * population * log(unseen_share(state, int(samples)))


@inline
def noticed_by(state: State, chain: Chain, i: int) -> float:
    """A leader must look for such an event by itself, and its rivals between them."""
    sharers = 1.0 if chain.leads[i] else state.k + caution_of(state).sharers
    return CERTAIN if has_left(state, i) else _noticing(state, seen(state, i) * sharers)


@inline
def looked_at(state: State, chain: Chain, i: int) -> float:
    """As `noticed_by`; but a rival may be the best by a minority of the cases.

    So each gets a share of the mean number of samples, until it would notice an event that is
    three times as common.
    """
    level = noticed_by(state, chain, i)
    if chain.leads[i] or has_left(state, i):
        return level
    fair = _FAIR * seen(state, i) * state.k / state.memory[TOTAL]
    return min(level, max(fair, 3.0 * _noticing(state, seen(state, i))))


@inline
def risk_of(state: State, chain: Chain, i: int) -> float:
    """The least α* at which system i needs no more samples."""
    level, other, caution = looked_at(state, chain, i), int(chain.opponent[i]), caution_of(state)
    if other != i:
        looks = caution.looks * log(float(min(seen(state, i), seen(state, other))))
        looks += caution.early / seen(state, other)
        level = min(level, chain.evidence[i] - looks - state.memory[CROWD] + caution.offset)
    return exp(-0.5 * max(level, 0.0))


@inline
def _crowding(state: State, fit: Fit, chain: Chain, slack: float) -> float:
    """Any rival that only δ* puts behind might have been the lucky leader instead.

    And where several must lead, any of them may be the one that has fallen behind.
    """
    crowd, leaders = 1.0, 0.0
    for i in range(state.k):
        leaders, other = leaders + chain.leads[i], int(chain.opponent[i])
        if slack and other != i:
            plain = z_of(fit, chain, other, i, 0.0) ** 2
            crowd += exp(-0.25 * plain) - exp(-0.25 * chain.evidence[i])
    return 1.5 * log(crowd) + (0.0 if seeks_best(state) else log(leaders))


@kernel
def _fit(state: State, outputs: int, delta_star: float) -> None:
    fit, chain, memory = fit_of(state), chain_of(state), state.memory
    case_effects.line_up(state, fit, chain, not memory[TOTAL])
    reference = int(chain.order[0])
    if memory[CAUTION] in (ODD, NORMAL_LOOKING):
        memory[CAUTION] = NORMAL_LOOKING if looks_normal(state, reference) else ODD
    # While all outputs are equal, only 0s or 1s say how far off another could be.
    unit = typical_range(state, True)
    slack = delta_star / (unit or 1.0) if unit or outputs_are_binary(state) else 0.0
    memory[UNIT] = unit = min(max(unit or 1.0, 1e-150), 1e150)
    memory[ORIGIN], memory[SLACK] = state.mean[reference], slack
    case_effects.regress_in_turn(state, fit, chain, unit)
    memory[LEADER] = top_of(state, fit, -1) if seeks_best(state) else state.best
    gaps.find_errors(state, fit, chain, unit, min(slack, 1.0))
    find_closest(state, fit, chain, slack)
    memory[TOTAL], memory[CROWD], memory[MEASURE] = (
        outputs,
        _crowding(state, fit, chain, slack),
        0.0,
    )
    for i in range(state.k):
        memory[MEASURE] = max(memory[MEASURE], risk_of(state, chain, i))


@inline
def refit(state: State, delta_star: float) -> None:
    """Fit any new outputs. The least α* at which to stop is then in the memory."""
    outputs = 0
    for i in range(state.k):
        outputs += seen(state, i)
    # Another allocation has planned its stage by now. Fit only as often as our own would.
    lag = GROWTH if state.plan.size and seeks_best(state) else 0.0
    if outputs > state.memory[TOTAL] * (1.0 + lag):
        _fit(state, outputs, delta_star)
