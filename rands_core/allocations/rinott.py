"""Rinott's (1978) two-stage procedure."""

import functools
import math

import numpy as np

from rands_core.basics.value_kinds import ErrorTarget, Number, Positive
from rands_core.engine.requests import REQUESTED, ask
from rands_core.engine.state import State
from rands_core.errors import InputError
from rands_core.registry.declaration import Settings, define


def rinott_constant(k: int, n0: int, pcs: float) -> float:
    """Rinott's h for k systems, a first stage of n0, and a probability of correct selection.

    >>> round(rinott_constant(10, 20, 0.95), 3)
    3.875
    """
    k = int(Number(2, 1e9, whole=True).parse("k", k))
    n0 = int(Number(2, 1e9, whole=True).parse("n0", n0))
    pcs = Number(0, 1, above=True, below=True).parse("pcs", pcs)
    if pcs < 1 / k:
        raise InputError(f"pcs must be at least 1/k = {1 / k:g}, which guessing achieves.")
    return _solve(k, n0, 1 - pcs)


@functools.cache
def _solve(k: int, n0: int, alpha: float) -> float:
    """The h for which E[E[Φ(h/√(ν/X + ν/Y)) | Y]^(k − 1)] = 1 − α, with X and Y both χ²."""
    from scipy import optimize, special

    dof = n0 - 1
    # The trapezoidal rule in log X, where the integrand is smooth and falls off at both ends.
    low = 2 * special.gammaincinv(dof / 2, alpha / k * 1e-12)
    high = 2 * special.gammainccinv(dof / 2, 1e-16)
    span = math.log(high / low)
    x = np.geomspace(low / dof, high / dof, max(200, int(4 * span)))
    weights = np.exp(dof / 2 * (np.log(x) - x + 1))
    weights /= weights.sum()
    spread = np.sqrt(1 / x[:, None] + 1 / x)

    def excess(h: float) -> float:
        wrong = special.ndtr(-h / spread) @ weights
        return -np.expm1((k - 1) * np.log1p(-wrong)) @ weights - alpha

    if excess(0.0) <= 0:
        return 0.0
    upper = 1.0
    while excess(upper) > 0:
        upper *= 2
    return optimize.brentq(excess, 0.0, upper, xtol=1e-12)


def _h(settings: Settings) -> float:
    n0 = 10**9 if settings["known_variance"] else settings["n0"]
    # Rounded, so that nodes whose SciPy differs in the last bits still agree.
    return float(f"{_solve(settings['k'], n0, settings['threshold']):.7g}")


@define("allocation", target="pbs", bayesian=False, constants={"h": _h})
def rinott(state: State, threshold: ErrorTarget, delta_star: Positive, h: float) -> int:
    """Rinott: a second stage that brings system i to (h·sᵢ/δ*)² samples."""
    if state.stage == 1:
        for i in range(state.k):
            needed = min(np.ceil(h * h * state.var[i] / (delta_star * delta_star)), 1e15)
            ask(state, i, int(needed) - state.count[i])
    return REQUESTED
