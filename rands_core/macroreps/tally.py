"""Sums over macro-replications, which can be added up in any order and grouping.

Real sums are kept to twice the usual precision, as a rounded value and its residual, or are sums
of values so coarse that they are exact. So the result does not depend on how the work was cut
into blocks.

A few sums are also kept for each of some fixed groups of macro-replications. A macro-replication
has the same random numbers under every procedure, so these give paired intervals.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rands_core.jit.compile import inline

COUNTS = ("n", "incorrect", "bad", "censored")
REALS = ("n_squared", "cost", "loss", "loss_squared")
SQUARES_CV = ("incorrect_cv_squared", "loss_cv_squared")  # NaN without control variates
NO_CV = (math.nan, math.nan)
GROUPS = 20
# A group's sums. N is of the samples' cost. The last two are of the control-variate estimates,
# where there are any.
SIZE, N, BAD, INCORRECT, LOSS = range(5)
TALLY = np.dtype(
    [(name, np.int64) for name in COUNTS]
    + [(name + suffix, np.float64) for name in REALS for suffix in ("", "_residual")]
    + [(name, np.float64) for name in SQUARES_CV]
    + [("groups", np.float64, (GROUPS, 5))]
)
Tally = NDArray[np.void]  # one element for each threshold


@inline
def group_of(macrorep: int) -> int:
    """Part of the stored format. A block lies in few groups, and so takes little room; yet the
    groups that are in use are of about one size, wherever a run stops."""
    if macrorep < 1000:
        return macrorep % 10
    run = 200
    while macrorep >= 100 * run:
        run *= 10
    return (macrorep // run + 5) % GROUPS


@inline
def add(total: Any, residual: Any, value: Any) -> tuple[Any, Any]:
    """Knuth's two-sum."""
    rounded = total + value
    taken = rounded - total
    return rounded, residual + ((total - (rounded - taken)) + (value - taken))


@inline
def coarse(value: float, bits: int) -> float:
    """Rounded to so many significant bits, by Veltkamp's splitting."""
    stretched = value * ((1 << (53 - bits)) + 1.0)
    return stretched - (stretched - value)


@inline
def record(
    row: Any,
    group: int,
    n: int,
    cost: float,
    incorrect: bool,
    loss: float,
    bad: bool,
    censored: bool,
    sharp: tuple[float, float],
) -> None:
    """Count one macro-replication. `sharp` is its control-variate PICS and EOC, or NO_CV."""
    incorrect_cv, loss_cv = sharp
    row.n += n
    row.incorrect += incorrect
    row.bad += bad
    row.censored += censored
    row.n_squared, row.n_squared_residual = add(row.n_squared, row.n_squared_residual, float(n * n))
    row.cost, row.cost_residual = add(row.cost, row.cost_residual, cost)
    if loss > 0.0:
        row.loss, row.loss_residual = add(row.loss, row.loss_residual, loss)
        row.loss_squared, row.loss_squared_residual = add(
            row.loss_squared, row.loss_squared_residual, loss * loss
        )
    row.incorrect_cv_squared += incorrect_cv * incorrect_cv
    row.loss_cv_squared += loss_cv * loss_cv
    plain = math.isnan(loss_cv)
    row.groups[group, SIZE] += 1.0
    row.groups[group, N] += cost if cost == n else coarse(cost, 12)
    row.groups[group, BAD] += bad
    row.groups[group, INCORRECT] += 1.0 * incorrect if plain else incorrect_cv
    row.groups[group, LOSS] += coarse(loss, 4) if plain else loss_cv


def combine(first: Tally, second: Tally) -> Tally:
    both = np.empty_like(first)
    for name in (*COUNTS, *SQUARES_CV, "groups"):
        both[name] = first[name] + second[name]
    for name in REALS:
        residual = first[f"{name}_residual"] + second[f"{name}_residual"]
        both[name], both[f"{name}_residual"] = add(first[name], residual, second[name])
    return both
