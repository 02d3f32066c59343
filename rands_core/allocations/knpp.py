"""KN++ (Goldsman, Kim, Marshall and Nelson 2002; Schmidt 2007, section 2.2.2).

After n samples of each survivor, system i is eliminated if some j leads it by more than

    max(0, h²·Var(Xᵢ − Xⱼ) / (2nδ*) − δ*/2),    h² = 2η(n − 1).
"""

from typing import Annotated

import numpy as np

from rands_core.basics.value_kinds import Choice, Count, ErrorTarget, Positive
from rands_core.engine.ranking import beats, eliminate
from rands_core.engine.requests import REQUESTED, ask_survivors
from rands_core.engine.state import State
from rands_core.jit.calls import seldom
from rands_core.jit.compile import inline, kernel
from rands_core.jit.lanes import larger
from rands_core.numerics.elementary import exp, log, log1p
from rands_core.registry.declaration import Settings, define

PRODUCT, BONFERRONI = range(2)
POWER, LOGARITHM = range(2)
INDEPENDENT, PAIRED = range(2)

# The rule's memory: h²/(2nδ*) by n; then for paired variances a count and a k × k matrix.
_SLOPES = _PAIRS_SEEN = 4096
_MATRIX = _PAIRS_SEEN + 1


@kernel
def slope_at(n: int, alpha: float, delta_star: float, k: int, beta_form: int, limit: bool) -> float:
    """h²/(2nδ*). The logarithm is the `limit` of the other form of η as n grows."""
    seldom()
    beta = alpha / (k - 1)
    if beta_form == PRODUCT and alpha >= 1e-7:  # below that, the two agree and the product rounds
        beta = 1.0 - exp(log1p(-alpha) / (k - 1))
    exponent = -2.0 * log(2.0 * beta)
    h_squared = exponent if limit else (exp(exponent / (n - 1)) - 1.0) * (n - 1)
    return h_squared / (2 * n * delta_star)


@kernel
def _follow_differences(state: State, n: int) -> None:
    """Welford's update for each Xᵢ − Xⱼ: the mean above the diagonal, the squares below it."""
    seldom()
    memory, k = state.memory, state.k
    if state.stage == 1:
        for word in range(_PAIRS_SEEN, _MATRIX + k * k):
            memory[word] = 0.0
    for seen in range(int(memory[_PAIRS_SEEN]), n):
        column = seen % state.width
        for i in state.survivors:
            for j in state.survivors:
                if i < j:
                    mean, squares = _MATRIX + i * k + j, _MATRIX + j * k + i
                    difference = state.recent[i, column] - state.recent[j, column]
                    deviation = difference - memory[mean]
                    memory[mean] += deviation / (seen + 1)
                    memory[squares] += deviation * (difference - memory[mean])
    memory[_PAIRS_SEEN] = n


@kernel
def _is_outrun(state: State, i: int, slope: float, delta_star: float, paired: bool) -> bool:
    if not paired:  # the best is nearly always the one
        lead = state.mean[state.best] - state.mean[i]
        if lead > slope * (state.var[i] + state.var[state.best]) - delta_star / 2:
            return True
    for j in state.survivors:
        variance = state.var[i] + state.var[j]
        if paired:
            variance = state.memory[_MATRIX + max(i, j) * state.k + min(i, j)] / state.dof[i]
        lead = state.mean[j] - state.mean[i]
        if lead > slope * variance - delta_star / 2 and i != j and beats(state, j, i):
            return True
    return False


@inline
def _screen(state: State, slope: float, delta_star: float, paired: bool) -> None:
    # With independent variances the test splits into a term for each system, so one maximum
    # clears nearly all of them. Its margin only sends more systems to the full test.
    bar = -np.inf
    for j in state.survivors:
        bar = larger(state.mean[j] - slope * state.var[j], bar)
    bar += delta_star * 0.5001
    outrun = 0
    for i in state.survivors:
        at_risk = (paired | (state.mean[i] + slope * state.var[i] <= bar)) & (i != state.best)
        if at_risk and _is_outrun(state, i, slope, delta_star, paired):
            state.work.members[outrun] = i
            outrun += 1
    for m in range(outrun):  # afterwards, as all are judged on the same stage
        eliminate(state, state.work.members[m])


def _memory(settings: Settings) -> int:
    return _MATRIX + settings["k"] ** 2 * (settings["knpp_variance"] == "paired")


@define(
    "allocation",
    aliases=("KN++",),
    target="pbs",
    bayesian=False,
    needs_outputs=True,
    memory=_memory,
    lasting_memory=True,
)
def knpp(
    state: State,
    threshold: ErrorTarget,
    delta_star: Positive,
    xi: Count = 1,
    knpp_beta: Annotated[int, Choice(("product", "bonferroni"))] = PRODUCT,
    knpp_eta: Annotated[int, Choice(("power", "logarithm"))] = POWER,
    knpp_variance: Annotated[int, Choice(("independent", "paired"))] = INDEPENDENT,
) -> int:
    """KN++: sample all survivors alike, and eliminate those that fall too far behind."""
    n, memory = state.count[state.survivors[state.survivor_count - 1]], state.memory
    slope = memory[n] if n < _SLOPES else 0.0
    if not slope:
        limit = state.moments.known_variance or knpp_eta == LOGARITHM
        slope = slope_at(n, threshold, delta_star, state.k, knpp_beta, limit)
        if n < _SLOPES:
            memory[n] = slope
    paired = knpp_variance == PAIRED and not state.moments.known_variance
    if paired:
        _follow_differences(state, n)
    _screen(state, slope, delta_star, paired)
    if state.survivor_count > 1:
        ask_survivors(state, xi)
    return REQUESTED
