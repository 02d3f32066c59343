"""Signs that the outputs are far from normal: values that repeat, and skewness."""

import math

from rands_core.engine.running_statistics import seen
from rands_core.engine.state import State
from rands_core.jit.compile import inline
from rands_core.numerics.elementary import exp, log
from rands_core.rule_parts.frugal_model.fit import Fit

_SURE = 2.2  # standard errors
_FAR = 2.0  # of the reference's range


@inline
def read_shape(state: State, fit: Fit) -> tuple[float, float]:
    """The squared skewness beyond chance, and the share of outputs that repeat the one before.

    It leaves each system's share of such repeats in the scratch space.
    """
    repeats, total, dof, share = fit.a, 0.0, 0.0, 0.0
    for i in range(state.k):
        n, squares = min(seen(state, i), state.width), state.moments.squares[i]
        unit = math.sqrt((seen(state, i) - 1) / squares) if squares > 0.0 else 0.0
        cubes, same, last = 0.0, 0, math.nan
        for r in range(n):
            z = (state.recent[i, r] - state.mean[i]) * unit
            cubes, same = cubes + z * z * z, same + (state.recent[i, r] == last)
            last = state.recent[i, r]
        repeats[i] = same / (n - 1)
        share += repeats[i]
        if squares > 0.0:
            total, dof = total + cubes * n / (n - 2), dof + n - 1
    # For normal outputs the skewness has a variance of about 6/dof.
    return (max((total / dof) ** 2 - 2.0 * 6.0 / dof, 0.0) if dof else 0.0), share / state.k


@inline
def _extremes(state: State, i: int) -> tuple[float, float]:
    low, high = math.inf, -math.inf
    for r in range(min(seen(state, i), state.width)):
        low, high = min(low, state.recent[i, r]), max(high, state.recent[i, r])
    return low, high


@inline
def looks_normal(state: State, reference: int) -> bool:
    """No output repeats the one before, none is far out, and together they show no skew."""
    low, high = _extremes(state, reference)
    cubes = fourths = total = 0.0
    for i in range(state.k):
        n, squares = min(seen(state, i), state.width), state.moments.squares[i]
        if n < 3 or not squares > 0.0:
            return False
        unit, last, third, fourth = math.sqrt(seen(state, i) / squares), math.nan, 0.0, 0.0
        for r in range(n):
            deviation = state.recent[i, r] - state.mean[i]
            if state.recent[i, r] == last or abs(deviation) > _FAR * (high - low):
                return False
            z, last = deviation * unit, state.recent[i, r]
            third, fourth = third + z * z * z, fourth + z * z * z * z
        # The exact mean of the fourth moment, and about the variances of both, for normal outputs.
        cubes, fourths = cubes + third, fourths + fourth - 3.0 * n * (n - 1) / (n + 1)
        total += n * n * (n - 2) / ((n + 1) * (n + 3))
    return cubes * cubes < _SURE**2 * 6.0 * total and fourths < _SURE * math.sqrt(24.0 * total)


@inline
def jumpiness(state: State, i: int) -> float:
    """Near 1 if a system's mean comes from jumps up, and under 0.1 for normal outputs.

    Two values have the largest variance that their range and mean allow (Bhatia and Davis 2000).
    With a long upper tail, nearly all the range lies above the mean.
    """
    low, high = _extremes(state, i)
    below, above = state.mean[i] - low, high - state.mean[i]
    if not below * above > 0.0:
        return 1.0
    two_valued = state.moments.squares[i] / seen(state, i) / (below * above)
    return min(max(two_valued, above / (high - low)), 1.0) ** 4


@inline
def overhang(state: State, i: int) -> float:
    """How much further a system's outputs reach above their mean than below it.

    Zero if that end has come twice, and so is a limit and no tail.
    """
    low, high = _extremes(state, i)
    reach = high + low - 2.0 * state.mean[i]
    end, times = high if reach > 0.0 else low, 0
    for r in range(min(seen(state, i), state.width)):
        times += state.recent[i, r] == end
    return reach if times == 1 else 0.0


@inline
def typical_range(state: State, by_outputs: bool) -> float:
    """The geometric mean of the systems' ranges. If none varies, the leader's lead.

    by_outputs: each system counts as often as it has outputs, so the contenders have most say.
    """
    logs, varied, lead = 0.0, 0, math.inf
    for i in range(state.k):
        low, high = _extremes(state, i)
        if high > low:
            weight = seen(state, i) if by_outputs else 1
            logs, varied = logs + weight * log(high - low), varied + weight
        if state.mean[i] < state.mean[state.best]:
            lead = min(lead, state.mean[state.best] - state.mean[i])
    if varied:
        return exp(logs / varied)
    return lead if lead < math.inf else 0.0


@inline
def allow_for_rare_outputs(state: State, fit: Fit) -> bool:
    """Outputs that repeat may hide a rare one: add it to the squares, as far as they repeat.

    Returns whether the outputs have any scale. They have none while all are equal.
    """
    repeats, jump = fit.a, typical_range(state, False)
    for i in range(state.k):
        fit.squares[i] += repeats[i] * jump * jump
    return jump > 0.0
