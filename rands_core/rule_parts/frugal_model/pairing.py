"""Learning common random numbers: each system is regressed on the one with the most outputs.

Output r of every system belongs to replication r, so the reference has all the replications of
any other. Its luck in those replications is then known, and is taken out of the other's mean.
"""

import math

from rands_core.engine.ranking import beats
from rands_core.engine.running_statistics import seen
from rands_core.engine.state import State
from rands_core.jit.compile import inline
from rands_core.numerics.elementary import exp, log
from rands_core.rule_parts.frugal_model.fit import Fit

_ODDS_AGAINST = 10.0  # of pairing, before any output
_LEAST = 0.1  # a lower correlation would save under a tenth of the samples
_SLOPE_VAR = 0.1  # of the systems' slopes about the common correlation, over its square
_ROUNDING = 1e-12  # residuals below this share of a sum of squares are rounding errors


@inline
def find_reference(state: State) -> int:
    """The system with the most outputs; of several, the best."""
    reference = 0
    for i in range(1, state.k):
        more = seen(state, i) - seen(state, reference)
        if more > 0 or (more == 0 and beats(state, i, reference)):
            reference = i
    return reference


@inline
def common_correlation(state: State, fit: Fit, reference: int) -> float:
    """The mean correlation with the reference, times the probability that it is real.

    It leaves the sums that `regress` needs in the scratch space.
    """
    luck, reference_squares, products = fit.a, fit.b, fit.c
    total = dof = 0.0
    for i in range(state.k):
        if i == reference:
            continue
        n, first, second, cross = seen(state, i), 0.0, 0.0, 0.0
        for r in range(n):
            x = state.recent[reference, r] - state.mean[reference]
            first, second = first + x, second + x * x
            cross += x * (state.recent[i, r] - state.mean[i])
        luck[i], reference_squares[i], products[i] = first / n, second - first * (first / n), cross
        if reference_squares[i] > _ROUNDING * second and fit.squares[i] > 0.0:
            total += (n - 1) * cross / (math.sqrt(reference_squares[i]) * math.sqrt(fit.squares[i]))
            dof += n - 1
        else:
            reference_squares[i] = products[i] = 0.0
    if total <= _LEAST * dof:
        return 0.0
    mean = min(total / dof, 0.9999)
    # Bayes' factor against pairing, less two degrees of freedom: three points often lie in line.
    against = math.sqrt(dof) * exp(0.5 * max(dof - 3.0, 0.0) * log(1.0 - mean * mean))
    correlation = mean / (1.0 + _ODDS_AGAINST * against)
    return correlation if correlation >= _LEAST else 0.0


@inline
def regress(state: State, fit: Fit, reference: int, correlation: float) -> None:
    """Ridge regression of each system on the reference, with slopes drawn towards `correlation`."""
    luck, reference_squares, products = fit.a, fit.b, fit.c
    unexplained = 1.0 - correlation * correlation
    for i in range(state.k):
        squares = fit.squares[i]
        if i != reference and squares > 0.0:
            ridge = squares / fit.dof[i] * unexplained / (_SLOPE_VAR * correlation * correlation)
            precision = reference_squares[i] + ridge
            slope = fit.slope[i] = (products[i] + ridge * correlation) / precision
            explained = slope * (2.0 * products[i] - slope * reference_squares[i])
            fit.mean[i] -= slope * luck[i]
            fit.squares[i] = max(squares - explained, _ROUNDING * squares)
            fit.dof[i] -= reference_squares[i] / precision
            fit.leverage[i] += luck[i] * luck[i] / precision
    fit.squares[reference] *= unexplained  # to be pooled with the others' residuals


@inline
def share_reference_error(state: State, fit: Fit, reference: int, correlation: float) -> None:
    """The reference's error enters its gap to system i times 1 − slope.

    The part that is in all these gaps stays with the reference, and the rest goes to each system.
    """
    whole, least = fit.error_var[reference] / (1.0 - correlation * correlation), math.inf
    for i in range(state.k):
        if i != reference:
            least = min(least, (1.0 - fit.slope[i]) ** 2)
    for i in range(state.k):
        fit.error_var[i] += ((1.0 - fit.slope[i]) ** 2 - least) * whole
    fit.error_var[reference] = least * whole


@inline
def common_error(state: State, fit: Fit, reference: int, correlation: float) -> float:
    """The variance that the others' errors owe to the reference's own noise, at the least.

    A result shows it as the reference's, which changes no gap to the reference.
    """
    least = math.inf
    for i in range(state.k if correlation else 0):
        if i != reference:
            least = min(least, fit.error_var[i])
    return least * correlation / (1.0 + correlation) if correlation else 0.0


@inline
def whole_error(state: State, fit: Fit, reference: int, i: int) -> float:
    """Of system i's mean by itself, in which the reference's error counts whole."""
    variance = state.moments.squares[reference] / (seen(state, reference) - 1.0)
    shared = max(variance, fit.var[reference]) * fit.leverage[reference]
    own = fit.var[i] * fit.leverage[i]
    return math.sqrt(shared if i == reference else own + fit.slope[i] ** 2 * shared)
