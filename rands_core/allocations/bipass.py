"""Bisection parallel adaptive survivor selection (Pei, Nelson and Hunter 2024).

The standard μ̂ is the average of the survivors' means. With the first stage's S² and τ = n/S²,
system i is eliminated once

    τ·(μ̂ − x̄ᵢ) > √((c + log(τ + 1))·(τ + 1)).

The result is the survivors. The threshold limits the chance that a given best system is not among
them, whatever k is. That formula depends on the outputs' unit, which is taken here to be the
root of the average S².
"""

import functools
import math

import numpy as np

from rands_core.allocations.rinott import chi_square_nodes, first_stage_dof, rounded
from rands_core.basics.value_kinds import Count, ErrorTarget
from rands_core.engine.ranking import eliminate
from rands_core.engine.requests import REQUESTED, request
from rands_core.engine.state import State
from rands_core.jit.compile import inline
from rands_core.numerics.elementary import log1p
from rands_core.registry.declaration import Settings, define


def crossing_bound(c: float, dof: int, alpha: float) -> float:
    """Above the chance that a system whose mean is the standard is ever eliminated; near alpha.

    Given Q = S²/σ², that is Brownian motion crossing √Q·g(τ). As g is concave, the density of the
    first crossing is at most that for the tangent at τ. The integral is over s = log τ.
    """
    q, weights = chi_square_nodes(dof, alpha)
    s = np.sinh(np.linspace(-3.5, math.asinh(1000 * c), 1000))
    level, ratio = c + np.logaddexp(0, s), 1 + np.exp(-s)
    z = np.sqrt(q[:, None] * level * ratio)
    density = z * (1 - (level + 1) / (2 * level * ratio)) * np.exp(-z * z / 2)
    return np.minimum(np.trapezoid(density, s) / math.sqrt(2 * math.pi), 1) @ weights


@functools.cache
def boundary_constant(dof: int, alpha: float) -> float:
    from scipy import optimize

    def excess(log_c: float) -> float:
        return crossing_bound(math.exp(log_c), dof, alpha) - alpha

    return math.exp(optimize.brentq(excess, 0.0, 240.0, xtol=1e-10) if excess(0.0) > 0 else 0.0)


def _c(settings: Settings) -> float:
    return rounded(boundary_constant(first_stage_dof(settings), settings["threshold"]))


@inline
def _is_below(gap: float, n: int, var: float, unit: float, c: float) -> bool:
    """The test, in a form that allows S² = 0. `unit` is a variance."""
    tau = n * min(unit / var, 1e100) if var else 1.0
    return gap > math.sqrt(var / n * (c + log1p(tau)) * (1 + 1 / tau))


@define(
    "allocation",
    bayesian=False,
    keeps_pairs=True,
    scales=True,
    constants={"c": _c},
    memory=lambda settings: settings["k"] + 1,
)
def bipass(
    state: State,
    threshold: ErrorTarget,
    c: float,
    bipass_batch: Count = 10,
    bipass_samples: Count = 2000,
) -> int:
    """bi-PASS: eliminate what is clearly below the survivors' average, and return the rest."""
    k, var = state.k, state.memory
    if state.stage == 1:
        for i in range(k):
            var[i] = state.var[i]
            var[k] += state.var[i] / k
    top, shortfall = -math.inf, 0.0  # measured from the top, equal means give exactly zero
    for i in state.survivors:
        top = max(top, state.mean[i])
    noisy = var[k] > 0  # if not, the top is the standard at once
    for i in state.survivors:
        shortfall += noisy * (top - state.mean[i]) / state.survivor_count
    for position in range(state.survivor_count - 1, -1, -1):  # backwards, as the list shrinks
        i = state.survivors[position]
        if _is_below(top - state.mean[i] - shortfall, state.count[i], var[i], var[k], c):
            eliminate(state, i)
    if noisy and state.survivor_count > 1:
        for i in state.survivors:
            request(state, i, min(bipass_batch, bipass_samples - state.count[i]))
    return REQUESTED
