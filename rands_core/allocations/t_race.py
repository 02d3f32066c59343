"""irace's t-race: a paired, two-sided t-test of each survivor against the best, after every round.

Nothing corrects for the many rivals or the repeated looks, so α* is a test's level and no promise.
"""

import math

from rands_core.basics.value_kinds import ErrorTarget
from rands_core.numerics.elementary import log
from rands_core.plugin import REQUESTED, State, allocation, log_t_tail
from rands_core.rule_parts.races import follow_differences, next_round, squares


@allocation(
    label="t-race", target="pics", bayesian=False, needs_outputs=True, memory=lambda k: k * k
)
def t_race(state: State, threshold: ErrorTarget) -> int:
    """t-race, a yardstick with no guarantee: drop those that a t-test finds worse than the best."""
    if state.plan.censored:  # the last round was cut short
        return REQUESTED
    n, best, exact = follow_differences(state), state.best, True
    for j in state.survivors:
        gap = state.mean[best] - state.mean[j]
        error = math.sqrt(squares(state, best, j) / (n - 1) / n)
        state.scores[j] = gap > 0 and log_t_tail(gap / error, n - 1.0) < log(threshold / 2)
        exact &= state.var[j] == 0
    return next_round(state, exact)
