"""Each criterion's variances, and how they would grow if a mean were elsewhere.

A skewed or rare output is wrongly sure when its sample lacks the tail. So a comparison is judged
with the variance that would go with closing its gap.
"""

import math

from rands_core.engine.running_statistics import seen
from rands_core.engine.state import State
from rands_core.jit.compile import inline
from rands_core.numerics.elementary import exp, log
from rands_core.rule_parts.frugal_model.fit import Fit
from rands_core.rule_parts.frugal_model.pooling import pool_variances
from rands_core.rule_parts.shrewd_model.cells import ODD, Cells

NEAR = 0.25  # of the whole range
_RARE = 0.12  # of an output that is a whole range away from the others
_ROUNDING = 1e-14  # a known quantity may still differ in its last bits
_BY_CHANCE = 12.0  # over n: twice the variance of the skewness of normal outputs
_POOLED_SKEW = 30.0  # outputs' worth of the other systems'
_ODD_SKEW = 0.3
_WILDER = 16.0  # times a system's variance
_JUMP_LIKE = 0.3  # of the wilder system's range
_NEIGHBOURS = 500  # that are searched, at most


@inline
def _read_shapes(state: State, fit: Fit, c: int) -> tuple[float, float, float]:
    """The typical range of a system's outputs, and the extremes of those that have varied.

    It leaves each system's skewness in `fit.slope`, its share of repeats in `fit.leverage`, and
    its least output and range in `fit.mean` and `fit.weight`.
    """
    logs, varied, low, high = 0.0, 0, math.inf, -math.inf
    for i in range(state.k):
        cell, n = c * state.k + i, min(seen(state, i), state.width)
        mean, squares = state.outputs.mean[cell], state.outputs.squares[cell]
        unit = math.sqrt(seen(state, i) / squares) if squares > 0.0 else 0.0
        least, most, cubes, same, last = math.inf, -math.inf, 0.0, 0, math.nan
        for r in range(n):
            x = state.recent[cell, r]
            z = (x - mean) * unit
            cubes, same, last = cubes + z * z * z, same + (x == last), x
            least, most = min(least, x), max(most, x)
        fit.slope[i], fit.leverage[i] = cubes / n, same / max(n - 1, 1)
        fit.mean[i], fit.weight[i] = least, most - least
        if most - least > _ROUNDING * abs(mean):
            logs, varied = logs + n * log(most - least), varied + n
            low, high = min(low, least), max(high, most)
    return exp(logs / varied) if varied else 0.0, low, high


@inline
def _pile_up(state: State, c: int, low: float, high: float) -> tuple[bool, bool]:
    """Whether each extreme holds most of the outputs near it, as 0, 1 or a time-out does."""
    near, at_low, at_high, near_low, near_high = NEAR * (high - low), 0, 0, 0, 0
    for i in range(state.k):
        cell = c * state.k + i
        for r in range(min(seen(state, i), state.width) * (state.outputs.squares[cell] > 0.0)):
            x = state.recent[cell, r]
            at_low, near_low = at_low + (x == low), near_low + (x < low + near)
            at_high, near_high = at_high + (x == high), near_high + (x > high - near)
    return 2 * at_low > max(near_low, 2), 2 * at_high > max(near_high, 2)


@inline
def _is_binary(state: State, c: int) -> bool:
    binary = True
    for i in range(state.k):
        binary &= state.outputs.mean[c * state.k + i] * state.outputs.sign[c] in (0.0, 1.0)
    return binary


@inline
def _pooled_skewness(state: State, fit: Fit, c: int) -> float:
    """What lies beyond chance of it."""
    total = weight = 0.0
    for i in range(state.k):
        n = seen(state, i)
        if state.outputs.squares[c * state.k + i] > 0.0 and n > 2:
            total += fit.slope[i] * n * math.sqrt(n * (n - 1.0)) / (n - 2)  # Fisher's
            weight += n
    if not weight:
        return 0.0
    beyond = math.sqrt(max((total / weight) ** 2 - _BY_CHANCE / weight, 0.0))
    return beyond if total > 0.0 else -beyond


@inline
def _jump_of_neighbour(state: State, fit: Fit, c: int, i: int, side: float) -> float:
    """The size of the jumps of the nearest far wilder system on this side, if it has any.

    It has, if its outputs start near system i's mean, and its variance is near that of two values.
    """
    mean, first, nearest, wild = state.outputs.mean, c * state.k, math.inf, i
    for j in range(0, state.k, 1 + state.k // _NEIGHBOURS):
        distance = side * (mean[first + j] - mean[first + i])
        if 0.0 < distance < nearest and fit.squares[j] > _WILDER * fit.var[i] * seen(state, j):
            nearest, wild = distance, j
    jump = state.outputs.squares[first + wild] / seen(state, wild) / nearest
    span, start = fit.weight[wild], fit.mean[wild] + (side < 0.0) * fit.weight[wild]
    is_jumpy = jump > _JUMP_LIKE * span and abs(mean[first + i] - start) < NEAR * span
    return min(jump, span) if is_jumpy else 0.0


@inline
def fit_shape(state: State, fit: Fit, cells: Cells, c: int) -> bool:
    """The variances, and how they would grow. False for a known quantity, which has none."""
    (jump, low, high), first = _read_shapes(state, fit, c), c * state.k
    has_floor, has_ceiling = _pile_up(state, c, low, high)
    if not jump:
        if not _is_binary(state, c):
            return False
        low = min(state.outputs.sign[c], 0.0)
        jump, high, has_floor, has_ceiling = 1.0, low + 1.0, True, True
    skewness = _pooled_skewness(state, fit, c)
    for i in range(state.k):
        fit.dof[i] = max(seen(state, i) - 1.0, 1.0)
        relative = state.outputs.squares[first + i] / jump / jump
        fit.squares[i] = max(relative + _RARE * fit.leverage[i], 1e-300)
    pool_variances(state, fit)
    wildest = 0.0
    for i in range(state.k):
        wildest = max(wildest, fit.squares[i] / seen(state, i))
    for i in range(state.k):
        n, mean = seen(state, i), state.outputs.mean[first + i]
        cells.var[first + i], cells.dof[first + i] = fit.var[i] * jump * jump, fit.dof[i]
        own = fit.slope[i]
        own = math.copysign(math.sqrt(max(own * own - _BY_CHANCE / n, 0.0)), own)
        skew = (n * own + _POOLED_SKEW * skewness) / (n + _POOLED_SKEW)
        # A sample shows less of a long tail than there is.
        hidden = 1.0 + abs(skew) * (1.0 - fit.leverage[i])
        lean = skew * hidden * math.sqrt(cells.var[first + i])
        up, down, room = max(lean, 0.0), max(-lean, 0.0), low + high - 2.0 * mean
        is_flat = not state.outputs.squares[first + i] > 0.0
        cells.is_flat[first + i] = is_flat and not (has_floor and has_ceiling)
        if fit.leverage[i] or abs(skewness) > _ODD_SKEW:
            state.memory[ODD] = 1.0
        if is_flat:
            up = 0.0 if has_ceiling and mean == high else jump
            down = 0.0 if has_floor and mean == low else jump
        if wildest > _WILDER * fit.var[i]:
            up = max(up, _jump_of_neighbour(state, fit, c, i, 1.0))
            down = max(down, _jump_of_neighbour(state, fit, c, i, -1.0))
        cells.up[first + i] = max(up, room) if has_ceiling else up
        cells.down[first + i] = max(down, -room) if has_floor else down
    return True
