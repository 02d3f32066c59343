"""The economics of selection procedure, ESP (Chick and Frazier 2012), with sample variances.

A sample has a price c. Against a known standard, it pays to go on sampling system i while its
gap is below a·B(s), where a = (cσ²)^⅓ and s = (σ/c)^⅔/n. The best other mean is the standard.
"""

import math

from rands_core.basics.value_kinds import Positive
from rands_core.engine.ranking import argmax
from rands_core.engine.requests import REQUESTED
from rands_core.engine.state import State
from rands_core.jit.compile import inline
from rands_core.registry.declaration import define


@inline
def boundary(s: float) -> float:
    """B(s): the authors' fit to the solution of the free boundary problem."""
    if s <= 1:
        return 0.233 * s * s
    if s <= 3:
        return s * (-0.02326 + s * (0.3167 + s * (-0.06906 + s * 0.00537)))
    if s <= 40:
        return 0.705 * math.sqrt(s) * math.log(s)
    return math.sqrt(3 * s * math.log(s) - math.log(8 * math.pi) - 2 / math.log(s) - 170)


@define("allocation", aliases=("ESP",), memory=lambda settings: 3 * settings["k"])
def chick_frazier(state: State, threshold: Positive) -> int:
    """Chick and Frazier's rule: sample furthest inside the boundary. Thresholds are prices."""
    k, memory, second = state.k, state.memory, -math.inf
    known_at, units, boundaries = memory[:k], memory[k : 2 * k], memory[2 * k :]
    for i in range(k):
        if i != state.best:
            second = max(second, state.mean[i])
    for i in range(k):
        error_var, state.scores[i] = state.var[i] / state.n[i], -math.inf
        if error_var > 0:
            if error_var != known_at[i]:
                unit = (threshold * state.cost[i] * state.var[i]) ** (1 / 3)
                known_at[i], units[i], boundaries[i] = (
                    error_var,
                    unit,
                    boundary(error_var / unit**2),
                )
            gap = abs(state.mean[i] - (second if i == state.best else state.mean[state.best]))
            state.scores[i] = boundaries[i] - gap / units[i]
    i = argmax(state, state.scores)
    return i if state.scores[i] > 0 else REQUESTED
