"""How well the outputs separate the best from a rival, by the generalised likelihood ratio.

The outputs themselves choose the family of distributions, so no setting can contradict them.
"""

import numpy as np

from rands_core.engine.running_statistics import is_exact, seen
from rands_core.engine.state import State
from rands_core.jit.compile import inline, kernel
from rands_core.numerics import likelihood_ratio

BERNOULLI, KNOWN_VARIANCE, UNKNOWN_VARIANCE = range(3)


@kernel
def outputs_are_binary(state: State) -> bool:
    """Whether the sums and squares are those of 0s and 1s; or, as when minimising, 0s and −1s."""
    lowest = highest = 0.0
    for i in range(state.k):
        n = seen(state, i)
        total = n * abs(state.mean[i])
        ones = np.floor(total + 0.5)
        squares = ones * (n - ones) / n
        if abs(total - ones) > 1e-6 * ones:
            return False
        if abs(state.moments.squares[i] - squares) > 1e-6 * squares:
            return False
        lowest, highest = min(lowest, state.mean[i]), max(highest, state.mean[i])
    return lowest == 0.0 or highest == 0.0


@inline
def family_of(state: State) -> int:
    if outputs_are_binary(state):
        return BERNOULLI
    return KNOWN_VARIANCE if state.moments.known_variance else UNKNOWN_VARIANCE


@inline
def lacks_scale(state: State, j: int, binary: bool, delta_star: float) -> bool:
    """Whether j ties with the best, and nothing yet shows how large a rare output could be."""
    flat = state.var[j] == 0 and not state.moments.known_variance
    return flat and state.mean[j] == state.mean[state.best] and not (binary and delta_star < 1)


@inline
def _relative_variance(state: State, i: int, gap: float) -> float:
    variance = state.var[i]
    if not state.moments.known_variance:
        # Equal outputs may be luck, so they get the largest variance seen.
        squares = state.moments.squares[i]
        variance = squares / seen(state, i) if squares > 0 else state.moments.largest_var
    return min(max(variance / gap / gap, 1e-100), 1e100)


@kernel
def divergences(
    state: State, family: int, j: int, w_best: float, w_rival: float, delta_star: float
) -> tuple[float, float]:
    """What a sample of the best and one of rival j each tell against j leading by δ*.

    With w samples of each, the log likelihood ratio is Z = w_best·d_best + w_rival·d_rival.
    """
    best, rival = state.mean[state.best], state.mean[j]
    gap = best - rival + delta_star
    if not gap > 0 or lacks_scale(state, j, family == BERNOULLI, delta_star):
        return 0.0, 0.0
    if family == BERNOULLI:
        # Negated outputs are moved up by 1. Zeros alone could be either: take the smaller Z.
        shift = 1.0 if min(best, rival) < 0 or (best == rival == 0 and w_best < w_rival) else 0.0
        slack = min(delta_star, 1 - 1e-9)
        return likelihood_ratio.proportions(best + shift, rival + shift, w_best, w_rival, slack)
    v_best, v_rival = _relative_variance(state, state.best, gap), _relative_variance(state, j, gap)
    if family == KNOWN_VARIANCE:
        return likelihood_ratio.known_variances(v_best, v_rival, w_best, w_rival)
    return likelihood_ratio.unknown_variances(v_best, v_rival, w_best, w_rival)


@inline
def _weight(state: State, i: int, unused: float) -> float:
    """An exact mean counts as a million times its samples."""
    return (state.n[i] - unused) * (1e6 if is_exact(state, i) else 1.0)


@inline
def log_ratio(state: State, family: int, j: int, delta_star: float, unused: float) -> float:
    """Z for rival j, from all but `unused` of each system's samples."""
    if is_exact(state, state.best) and is_exact(state, j):
        return np.inf
    w_best, w_rival = _weight(state, state.best, unused), _weight(state, j, unused)
    d_best, d_rival = divergences(state, family, j, w_best, w_rival, delta_star)
    return w_best * d_best + w_rival * d_rival
