"""thrifty: the best design from few of the cases. docs/reference/thrifty.md has the formulas."""

import math

from rands_core.basics.value_kinds import PROBABILITY, NonNegative
from rands_core.engine.conclusions import estimate, estimate_whole_error, judge, select
from rands_core.engine.ranking import argmax
from rands_core.engine.requests import REQUESTED, ask, cases_left
from rands_core.engine.running_statistics import seen, unseen_share
from rands_core.engine.separation import outputs_are_binary
from rands_core.engine.state import State
from rands_core.errors import InputError
from rands_core.jit.compile import inline, kernel
from rands_core.jit.lanes import WIDTH, fma, load, smaller, store
from rands_core.numerics.elementary import exp, log
from rands_core.numerics.student import NORMAL, psi, tail
from rands_core.registry.assembly import longest_history
from rands_core.registry.cases import cases_of
from rands_core.registry.declaration import Settings, define
from rands_core.rule_parts.frugal_model import case_effects, gaps
from rands_core.rule_parts.frugal_model.case_effects import Chain, chain_of, chain_size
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

_GROWTH = 0.03  # of the samples, in a stage
_EVENT = 0.05  # the share of the cases that must not go unnoticed
_CERTAIN = 1e6  # a z² that leaves no doubt
_EVENT_ODDS = 0.1  # that there is such an event, and that it changes the answer
_TRUST = 0.95  # of a z, in the chances that a result reports


@inline
def _noticing(state: State, samples: int) -> float:
    """−2 ln of the chance that so many samples all miss an event on 5% of the cases."""
    population = state.moments.population
    if not population:
        return 2.0 * _EVENT * samples
    if samples >= population:
        return _CERTAIN
    return -2.0 * _EVENT * population * log(unseen_share(state, samples))


@inline
def _noticed_by(state: State, i: int, leader: int) -> float:
    """The leader must look for such an event by itself, and its rivals between them."""
    return _noticing(state, seen(state, i) * (1 if i == leader else state.k - 1))


@inline
def _looked_at(state: State, i: int, leader: int) -> float:
    """As `_noticed_by`; but a rival may be the best by a minority of the cases.

    So each gets a share of the mean number of samples, until it would notice an event on 15%.
    """
    level = _noticed_by(state, i, leader)
    if i == leader:
        return level
    fair = 26.0 * seen(state, i) * state.k / state.memory[TOTAL]
    return min(level, max(fair, 3.0 * _noticing(state, seen(state, i))))


@inline
def _risk(state: State, chain: Chain, i: int, leader: int) -> float:
    """The least α* at which system i needs no more samples."""
    level = _looked_at(state, i, leader)
    if i != leader:
        looks = log(float(min(seen(state, i), seen(state, leader)))) + 200.0 / seen(state, leader)
        level = min(level, chain.evidence[i] - looks - state.memory[CROWD] + 5.1)
    return exp(-0.5 * max(level, 0.0))


@inline
def _z(fit: Fit, chain: Chain, i: int, leader: int, slack: float) -> float:
    error = gaps.gap_error(chain, i, leader)
    z = (fit.mean[leader] - fit.mean[i] + slack) / error if error else math.inf
    return min(z, math.sqrt(_CERTAIN))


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
        risk = max(risk, _risk(state, chain, i, leader))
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
    odds, loss, noticed = 0.0, 0.0, _CERTAIN
    for i in range(state.k):
        noticed = min(noticed, _noticed_by(state, i, leader))
        if i != leader:
            weight = math.sqrt(min(seen(state, i) / seen(state, leader), 1.0)) / (1.0 - fit.b[i])
            odds += weight * fit.b[i]
            loss += weight * fit.c[i] * gaps.gap_error(chain, i, leader)
    return max(odds / (1.0 + odds), _EVENT_ODDS * exp(-0.5 * noticed)), loss / (1.0 + odds)


@kernel
def _assess(state: State, delta_star: float, doubt: float) -> float:
    """Fit any new outputs, and conclude. Returns the least α* at which to stop.

    doubt: a result admits to the risk that stopping goes by, up to this.
    """
    fit, chain, memory, outputs = fit_of(state), chain_of(state), state.memory, 0
    for i in range(state.k):
        outputs += seen(state, i)
    # Another allocation has planned its stage by now. Fit only as often as thrifty's own would.
    if outputs > memory[TOTAL] * (1.0 + _GROWTH if state.plan.size else 1.0):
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


@inline
def _score(
    state: State, fit: Fit, chain: Chain, leader: int, exploring: float, guarded: bool
) -> None:
    """Each system's claim to a sample, as a logarithm; and in `fit.weight`, how fast that falls."""
    scores, top = state.scores, -math.inf
    for i in range(state.k):
        evidence = _CERTAIN if i == leader else chain.evidence[i]
        if guarded:
            evidence = min(evidence, _noticed_by(state, i, leader))
            evidence = min(evidence, _looked_at(state, i, leader) + 1.5)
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


@inline
def _planned(state: State, i: int) -> int:
    return state.count[i] + state.plan.pending[i]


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
    _assess(state, delta_star, 0.0)
    fit, chain, leader = fit_of(state), chain_of(state), int(state.memory[LEADER])
    budgeted = state.budget < math.inf
    exploring = 0.3 + 2.5 * (1.0 - state.spent / state.budget) if budgeted else 0.3
    _score(state, fit, chain, leader, exploring, not budgeted)
    scores, settled = state.scores, bool(enough) and not cases_left(state, leader)
    for i in range(state.k):
        scores[i] -= fit.weight[i] * log(state.count[i] / seen(state, i)) + log(state.cost[i])
        if not cases_left(state, i) or (settled and _risk(state, chain, i, leader) <= enough):
            scores[i] = -math.inf
    running = state.total > state.memory[TOTAL]
    size = state.tau if running else max(state.tau, int(_GROWTH * state.total))
    while size > 0:
        i = argmax(state, scores)
        if scores[i] == -math.inf:
            break
        if _planned(state, i) >= _planned(state, leader):
            i = leader  # a case says little until the leader has met it too
        n = _planned(state, i)
        ask(state, i, min(max(n // 16, 1), size))
        added = _planned(state, i) - n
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
    return _assess(state, delta_star, 2.0 * alpha)
