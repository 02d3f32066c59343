"""Where a macro-replication's true means and outputs come from."""

import math

import numpy as np

from rands_core.engine.next_stage import consult
from rands_core.engine.several_outputs import observe_run
from rands_core.engine.state import State
from rands_core.jit.calls import Call, enter, seldom
from rands_core.jit.compile import inline, kernel
from rands_core.jit.struct import Struct, field, part
from rands_core.macroreps.replay import Replay, deal, next_case, replayed
from rands_core.numerics.streams import COMMON, INSTANCE, address, move, to_normal, to_uniform

_COIN = -100  # in an output's sub-stream, a position that nothing else uses


class Model(Struct):
    """Where the outputs come from."""

    problem = field(Call)
    sampler = field(Call)  # no rule: normal noise
    simulates = field(np.int64)
    sign = field(np.float64)  # -1 to minimise
    own_weight = field(np.float64)  # of a system's own noise, and of the noise that all share
    common_weight = field(np.float64)
    output_correlation = field(np.float64)  # of the first output's noise with each other's
    generator_size = field(np.int64)
    generator = field(np.int64, "generator_size")
    system = field(np.int64)  # the one last simulated
    replay = part(Replay)  # of no cases, unless the outputs were recorded


@inline
def _check_truth(state: State, model: Model, mean: float, sd: float) -> None:
    left_out = math.isnan(sd) and model.simulates and not state.moments.known_variance
    if not (math.isfinite(mean) and (0.0 <= sd < 1e100 or left_out)):
        raise ValueError("every system needs a finite mean, and an sd from 0 to 1e100")


@inline
def draw_instance(state: State, model: Model, key: int) -> None:
    move(model.generator, address(key, INSTANCE))
    consult(state, model.problem)
    if model.replay.cases:
        deal(state, model.replay, key)
    if state.criteria == 1:
        for i in range(state.k):
            _check_truth(state, model, state.true_mean[i], state.true_sd[i])
            state.true_mean[i] *= model.sign
        return
    outputs = state.outputs
    for cell in range(state.cells):
        c, i = divmod(cell, state.k)
        mean, sd = outputs.true_means[outputs.source[c], i], outputs.true_sds[outputs.source[c], i]
        _check_truth(state, model, mean, sd)
        outputs.true_mean[cell] = outputs.sign[c] * mean


@inline
def _common(state: State, i: int) -> int:
    return address(address(state.streams.key, COMMON), state.count[i])


@inline
def _simulate(state: State, model: Model, i: int, bits: int) -> float:
    # Adding common noise would change the distribution. Taking the common random numbers
    # with probability √ρ keeps it, and two systems then share them with probability ρ.
    if model.common_weight and to_uniform(address(bits, _COIN)) < model.common_weight:
        bits = _common(state, i)
    move(model.generator, bits)
    model.system, state.work.running = i, model.sampler.slot
    return enter(model.sampler.entry, state, model.sampler, i)


@inline
def _check(output: float) -> None:
    if not abs(output) < 1e150:
        raise FloatingPointError("an output is NaN, infinite or beyond 1e150")


@inline
def draw_output(state: State, model: Model, i: int) -> float:
    bits = address(state.streams.of_system[i], state.count[i])
    if model.sampler.entry:
        noise = model.sign * _simulate(state, model, i, bits)
        _check(noise)
        if model.simulates:
            return noise
    elif model.replay.cases:
        return model.sign * replayed(model.replay, 0, i, next_case(state, model.replay, i))
    else:
        noise = to_normal(bits)
        if model.common_weight:
            noise = model.own_weight * noise + model.common_weight * to_normal(_common(state, i))
    return state.true_mean[i] + state.true_sd[i] * noise


@kernel
def sample_several(state: State, model: Model) -> None:
    """Draw and observe a stage, where a run has several outputs."""
    seldom()
    for i in state.plan.systems:
        for _ in range(state.plan.pending[i]):
            _draw_run(state, model, i)
            observe_run(state, i)


@inline
def _draw_run(state: State, model: Model, i: int) -> None:
    outputs, bits = state.outputs, address(state.streams.of_system[i], state.count[i])
    if model.sampler.entry:
        _simulate(state, model, i, bits)
        for output in outputs.run:
            _check(output)
    elif model.replay.cases:
        case = next_case(state, model.replay, i)
        for place in range(outputs.size):
            outputs.run[place] = replayed(model.replay, place, i, case)
    else:
        first, rho = 0.0, model.output_correlation
        for place in range(outputs.size):
            noise = model.own_weight * to_normal(address(bits, place))
            if model.common_weight:
                noise += model.common_weight * to_normal(address(_common(state, i), place))
            if place:
                noise = rho * first + math.sqrt(1.0 - rho * rho) * noise
            else:
                first = noise
            outputs.run[place] = outputs.true_means[place, i] + outputs.true_sds[place, i] * noise
