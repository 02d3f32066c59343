"""The optimal static allocation with known means and variances (Schmidt 2007, section 2.2.5)."""

import math

import numpy as np

from rands_core.engine.state import State
from rands_core.jit.compile import inline, kernel
from rands_core.registry.declaration import define

_NODES = np.linspace(-12.0, 6.0, 121)  # errors come from the best's mean falling short
_REMEMBERED = 100_000  # stages


@inline
def _overtakes(state: State, i: int, samples: int, level: float) -> float:
    """The probability that system i's sample mean exceeds a level."""
    error = max(state.true_sd[i], 1e-150) / math.sqrt(samples)
    return 0.5 * math.erfc((level - state.true_mean[i]) / (error * math.sqrt(2.0)))


@kernel
def _score(state: State) -> None:
    """What a stage for each system adds to PCS = ∫ Π Fᵢ(x) f(x) dx, up to a constant factor."""
    best, tail = np.argmax(state.true_mean), state.work.weights
    for i in range(state.k):
        state.scores[i] = 0.0
    for node in _NODES:
        weight, offset = math.exp(-node * node / 2), node * state.true_sd[best]
        level = state.true_mean[best] + offset / math.sqrt(state.count[best])
        steadier = state.true_mean[best] + offset / math.sqrt(state.count[best] + state.tau)
        wrong = wrong_later = 0.0
        for i in range(state.k):
            if i != best:
                tail[i] = _overtakes(state, i, state.count[i], level)
                wrong += (1.0 - wrong) * tail[i]
                wrong_later += (1.0 - wrong_later) * _overtakes(state, i, state.count[i], steadier)
        state.scores[best] += weight * (wrong - wrong_later) / state.cost[best]
        for i in range(state.k):
            if i != best and tail[i] < 1.0:
                gain = tail[i] - _overtakes(state, i, state.count[i] + state.tau, level)
                state.scores[i] += weight * gain * (1.0 - wrong) / (1.0 - tail[i]) / state.cost[i]


@inline
def _forget_other_instances(state: State) -> None:
    """Memory holds the means, the sds, the number of stages worked out, and their choices."""
    memory, k = state.memory, state.k
    for i in range(k):
        if math.isnan(state.true_sd[i]):
            raise ValueError("it needs each system's true sd, which this problem leaves out")
        if memory[i] != state.true_mean[i] or memory[k + i] != state.true_sd[i]:
            memory[i], memory[k + i], memory[2 * k] = state.true_mean[i], state.true_sd[i], 0.0


@define(
    "allocation",
    needs_truth=True,
    lasting_memory=True,
    memory=lambda settings: 2 * settings["k"] + 1 + _REMEMBERED,
)
def optimal(state: State) -> int:
    """A yardstick: greedy on the true PCS, knowing the truth and ignoring the outputs."""
    if state.stage == 1:
        _forget_other_instances(state)
    memory, known = state.memory, 2 * state.k
    if state.stage <= memory[known]:
        return int(memory[known + state.stage])
    _score(state)
    choice = 0  # no toss on a tie: a choice that is remembered must not depend on chance
    for i in range(1, state.k):
        if (state.scores[i], -state.count[i]) > (state.scores[choice], -state.count[choice]):
            choice = i
    if state.stage <= _REMEMBERED:
        memory[known], memory[known + state.stage] = state.stage, choice
    return choice
