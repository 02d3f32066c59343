"""Procedure KN (Kim and Nelson 2001), with their c = 1.

Unlike KN++, it estimates the variance of each difference once, from the first stage. That gives
an exact guarantee, with or without common random numbers.
"""

from rands_core.basics.value_kinds import ErrorTarget, Positive
from rands_core.plugin import State, allocation, beats
from rands_core.rule_parts.races import next_round


@allocation(target="pbs", bayesian=False, needs_outputs=True, memory=lambda k: k * k)
def kn(state: State, threshold: ErrorTarget, delta_star: Positive) -> int:
    """KN: sample all survivors alike, and eliminate those that leave a triangular region."""
    k, n0, reach = state.k, state.n0, state.memory  # h²S²/(2δ*) for each pair
    if state.stage == 1:
        h_squared = ((2 * threshold / (k - 1)) ** (-2 / (n0 - 1)) - 1) * (n0 - 1)
        for i in range(k):
            for j in range(i):
                squares, gap = 0.0, state.mean[i] - state.mean[j]
                for r in range(n0):
                    squares += (state.recent[i, r] - state.recent[j, r] - gap) ** 2
                reach[i * k + j] = reach[j * k + i] = (
                    h_squared * squares / (n0 - 1) / (2 * delta_star)
                )
    n, outrun = state.count[state.best], state.scores
    for i in state.survivors:
        outrun[i] = False
        for j in state.survivors:
            lead = state.mean[j] - state.mean[i]
            if i != j and lead > reach[i * k + j] / n - delta_star / 2 and beats(state, j, i):
                outrun[i] = True
                break
    return next_round(state, False)
