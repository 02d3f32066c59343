"""The β* of a selection that was given none: 1% of the outputs' standard deviation."""

import math

import numpy as np

from rands_core.engine.state import State

_SHARE = 0.01
_TOO_COARSE = 2.0  # chance seldom makes like systems differ by this factor


def from_all(state: State) -> float:
    return _SHARE * math.sqrt(state.var.mean())


def from_contenders(state: State, pooled: float) -> float:
    """The pooled threshold, unless the closest two systems are far less noisy than the rest.

    Otherwise one hopeless, noisy design would make any choice among the others seem good enough.
    """
    if not state.pairs.size:  # a goal that rests on no comparison
        return pooled
    varied = (state.moments.squares > 0) | bool(state.moments.known_variance)
    upper, lower = state.pairs.upper, state.pairs.lower
    gaps = np.where(varied[upper] | varied[lower], state.mean[upper] - state.mean[lower], np.inf)
    closest = gaps.argmin()
    variances = [state.var[i] for i in (upper[closest], lower[closest]) if varied[i]]
    own = _SHARE * math.sqrt(np.mean(variances)) if variances else 0.0
    return own if 0 < _TOO_COARSE * own < pooled else pooled
