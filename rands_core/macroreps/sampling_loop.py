"""The sampling loop: one trajectory, watched by every threshold of every stopping rule."""

import math

import numpy as np
from numpy.typing import NDArray

from rands_core.engine.next_stage import Procedure, consult, decide, selected
from rands_core.engine.running_statistics import ask_first_stage, begin, observe
from rands_core.engine.state import State
from rands_core.jit.calls import Call, enter
from rands_core.jit.compile import inline, kernel
from rands_core.jit.struct import Struct, field, part
from rands_core.macroreps.control_variates import Posterior, sharpen, start_posterior
from rands_core.macroreps.replay import Replay, deal, replayed
from rands_core.macroreps.tally import NO_CV, TALLY, group_of, record
from rands_core.numerics.streams import (
    COMMON,
    INSTANCE,
    address,
    macrorep_key,
    move,
    to_normal,
    to_uniform,
)

_COIN = -100  # in an output's sub-stream, a position that nothing else uses


class Model(Struct):
    """Where the outputs come from."""

    problem = field(Call)
    sampler = field(Call)  # no rule: normal noise
    simulates = field(np.int64)
    sign = field(np.float64)  # -1 to minimise
    own_weight = field(np.float64)  # of a system's own noise, and of the noise that all share
    common_weight = field(np.float64)
    generator_size = field(np.int64)
    generator = field(np.int64, "generator_size")
    system = field(np.int64)  # the one last simulated
    replay = part(Replay)  # of no cases, unless the outputs were recorded


class Monitor(Struct):
    """A stopping rule and its thresholds, in the order in which they are passed."""

    rule = field(Call)  # no rule: wait for the procedure to end
    built_in = field(np.int64)  # a user's rule may rescale a measure, and so needs it exact
    sign = field(np.float64)  # -1 for a measure that rises
    tolerance = field(np.float64)  # a loss above it is bad
    size = field(np.int64)
    thresholds = field(np.float64, "size")
    tally = field(TALLY, "size")
    passed = field(np.int64)
    sharpened = field(np.int64)  # whether the control variates hold
    overshot = field(np.int64)  # whether an allocation's stage has leapt over a threshold


class Trial(Struct):
    state = field(State)
    model = field(Model)
    procedure = field(Procedure)
    monitor_count = field(np.int64)
    monitors = field(Monitor, "monitor_count")
    posterior = field(Posterior)
    seed = field(np.int64)
    macrorep = field(np.int64)
    drawn = field(np.int64)  # samples, over all macro-replications


@inline
def _draw_instance(state: State, model: Model, key: int) -> None:
    move(model.generator, address(key, INSTANCE))
    consult(state, model.problem)
    if model.replay.cases:
        deal(state, model.replay, key)
    for i in range(state.k):
        sd = state.true_sd[i]
        left_out = math.isnan(sd) and model.simulates and not state.moments.known_variance
        if not (math.isfinite(state.true_mean[i]) and (0.0 <= sd < 1e100 or left_out)):
            raise ValueError("every system needs a finite mean, and an sd from 0 to 1e100")
        state.true_mean[i] *= model.sign


@inline
def _common(state: State, i: int) -> int:
    return address(address(state.streams.key, COMMON), state.count[i])


@inline
def _output(state: State, model: Model, i: int) -> float:
    bits = address(state.streams.of_system[i], state.count[i])
    if model.sampler.entry:
        # Adding common noise would change the distribution. Taking the common random numbers
        # with probability √ρ keeps it, and two systems then share them with probability ρ.
        if model.common_weight and to_uniform(address(bits, _COIN)) < model.common_weight:
            bits = _common(state, i)
        move(model.generator, bits)
        model.system, state.work.running = i, model.sampler.slot
        noise = model.sign * enter(model.sampler.entry, state, model.sampler, i)
        if not abs(noise) < 1e150:
            raise FloatingPointError("an output is NaN, infinite or beyond 1e150")
        if model.simulates:
            return noise
    elif model.replay.cases:
        return model.sign * replayed(state, model.replay, i)
    else:
        noise = to_normal(bits)
        if model.common_weight:
            noise = model.own_weight * noise + model.common_weight * to_normal(_common(state, i))
    return state.true_mean[i] + state.true_sd[i] * noise


@inline
def _losses(state: State, procedure: Procedure, choice: int) -> tuple[float, float]:
    """The true opportunity cost of stopping now, and the largest gap that is misjudged."""
    truth, loss, worst = state.true_mean, 0.0, 0.0
    if procedure.goal.entry:
        for p in range(state.pairs.size):
            gap = max(truth[state.pairs.lower[p]] - truth[state.pairs.upper[p]], 0.0)
            loss, worst = loss + gap, max(worst, gap)
        return loss, worst
    for i in range(state.k):
        worst = max(worst, truth[i] - truth[choice])
    return worst, worst


@kernel
def record_stop(trial: Trial, monitor: Monitor, measure: float) -> None:
    """Record the thresholds that this stage passes; all that are left, if it is the last."""
    state, group = trial.state, group_of(trial.macrorep)
    choice = selected(state, trial.procedure, monitor.rule)
    loss, worst = _losses(state, trial.procedure, choice)
    wrong, bad = loss > 0.0, worst > monitor.tolerance
    sharp = sharpen(state, trial.posterior, choice, loss) if monitor.sharpened else NO_CV
    while monitor.passed < monitor.size:
        reached = measure <= monitor.sign * monitor.thresholds[monitor.passed]
        if state.plan.size and not reached:
            break
        leapt = measure < monitor.sign * monitor.thresholds[monitor.passed]
        monitor.overshot |= leapt and state.stage > 1
        row, censored = monitor.tally[monitor.passed], state.plan.censored != 0 and not reached
        record(row, group, state.total, state.spent, wrong, loss, bad, censored, sharp)
        monitor.passed += 1


@inline
def _watch(trial: Trial, monitor: Monitor) -> None:
    state, measure = trial.state, np.inf
    if monitor.rule.entry:
        state.work.bar = monitor.thresholds[monitor.passed] if monitor.built_in else np.inf
        measure = monitor.sign * consult(state, monitor.rule)
        state.work.bar = np.inf
        if math.isnan(measure):
            raise ValueError("a stopping rule returned NaN")
    if state.plan.size == 0 or measure <= monitor.sign * monitor.thresholds[monitor.passed]:
        record_stop(trial, monitor, measure)


@kernel
def start(trial: Trial, macrorep: int) -> None:
    """Draw a macro-replication's instance, and forget the last one."""
    trial.macrorep = macrorep
    key = macrorep_key(trial.seed, macrorep)
    _draw_instance(trial.state, trial.model, key)
    begin(trial.state, key)
    start_posterior(trial.posterior, key)


@inline
def sample(state: State, model: Model, output_sum: NDArray[np.float64], i: int) -> None:
    output = _output(state, model, i)
    observe(state, i, output)
    output_sum[i] += output


@inline
def sample_rounds(trial: Trial, rounds: int) -> None:
    """Of all survivors. Taken in turn, their updates overlap in the CPU."""
    for _ in range(rounds):
        for i in trial.state.survivors:
            sample(trial.state, trial.model, trial.posterior.output_sum, i)


@kernel
def run(trial: Trial, first: int, end: int) -> None:
    """Add macro-replications first, ..., end - 1 to the monitors' tallies.

    In the first, each monitor passes over the thresholds that it has `passed`.
    """
    state = trial.state
    for macrorep in range(first, end):
        start(trial, macrorep)
        ask_first_stage(state)
        watching = True
        while watching:
            for i in state.plan.systems:
                for _ in range(state.plan.pending[i]):
                    sample(state, trial.model, trial.posterior.output_sum, i)
            decide(state, trial.procedure)
            watching = False
            for monitor in trial.monitors:
                if monitor.passed < monitor.size:
                    _watch(trial, monitor)
                    watching |= monitor.passed < monitor.size
        trial.drawn += state.total
        for monitor in trial.monitors:
            monitor.passed = 0
