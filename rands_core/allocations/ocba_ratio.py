"""OCBA's closed-form ratios (Chen, Lin, Yücesan and Chick 2000), one stage at a time.

Rivals get shares Nᵢ ∝ (sᵢ/gapᵢ)², and the best gets s·√(Σ Nᵢ²/sᵢ²).
"""

import math

from rands_core.plugin import State, allocation, tied_system
from rands_core.rule_parts.shares import furthest_below_share


@allocation
def ocba_ratio(state: State) -> int:
    """OCBA's ratio rule: the system furthest below its asymptotic share."""
    tied = tied_system(state)
    if tied >= 0:
        return tied
    share, best, squares = state.scores, state.best, 0.0
    for i in range(state.k):
        gap, share[i] = state.mean[best] - state.mean[i], 0.0
        if i != best and state.var[i] > 0:
            share[i] = state.var[i] / (gap * gap)
            squares += share[i] * share[i] / state.var[i]
    share[best] = math.sqrt(state.var[best] * squares)
    return furthest_below_share(state)
