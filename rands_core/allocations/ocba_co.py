"""OCBA for a constrained optimum (Lee, Pujowidianto, Li, Chen and Yap 2012).

A rival that is more surely infeasible than worse gets a share ∝ (s/violation)², and any other
∝ (s/gap)². The best gets the larger of s·√(Σ Nᵢ²/sᵢ²), over the latter, and (s/margin)².
"""

import math

from rands_core.plugin import State, allocation, comparisons
from rands_core.rule_parts.shares import furthest_below_share, squared_ratio


@allocation(goals="constrained", label="OCBA-CO")
def ocba_co(state: State) -> int:
    """OCBA-CO: the system furthest below its asymptotic share, for the best feasible one."""
    chosen, share, best, squares = comparisons(state)[0], state.scores, -1, 0.0
    for i in range(state.k):
        best = i if chosen[i] else best
    for i in range(state.k):
        share[i] = 0.0 if i == best else math.inf
        for c in range(1, state.criteria):
            gap = state.means[c, i] - state.limits[c]
            if i == best:
                share[i] = max(share[i], squared_ratio(state.variances[c, i], gap))
            elif gap < 0:
                share[i] = min(share[i], squared_ratio(state.variances[c, i], gap))
        if best >= 0 and i != best and state.mean[i] <= state.mean[best]:
            worse = squared_ratio(state.var[i], state.mean[best] - state.mean[i])
            if worse <= share[i]:
                share[i] = worse
                squares += worse * (worse / state.var[i]) if worse else 0.0
    if best >= 0:
        share[best] = max(share[best], math.sqrt(state.var[best] * squares))
    return furthest_below_share(state)
