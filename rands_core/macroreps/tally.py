"""Sums over macro-replications, which can be added up in any order and grouping.

Real sums are kept to twice the usual precision, as a rounded value and its residual. So the
result does not depend on how the work was cut into blocks.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from rands_core.jit.compile import inline

COUNTS = ("n", "incorrect", "bad", "censored")
REALS = ("n_squared", "cost", "loss", "loss_squared")
TALLY = np.dtype(
    [(name, np.int64) for name in COUNTS]
    + [(name + suffix, np.float64) for name in REALS for suffix in ("", "_residual")]
)
Tally = NDArray[np.void]  # one element for each threshold


@inline
def add(total: Any, residual: Any, value: Any) -> tuple[Any, Any]:
    """Knuth's two-sum."""
    rounded = total + value
    taken = rounded - total
    return rounded, residual + ((total - (rounded - taken)) + (value - taken))


@inline
def record(row: Any, n: int, cost: float, loss: float, bad: bool, censored: bool) -> None:
    """Count one macro-replication. A selection is incorrect if it has any loss."""
    row.n += n
    row.bad += bad
    row.censored += censored
    row.n_squared, row.n_squared_residual = add(row.n_squared, row.n_squared_residual, float(n * n))
    row.cost, row.cost_residual = add(row.cost, row.cost_residual, cost)
    if loss > 0.0:
        row.incorrect += 1
        row.loss, row.loss_residual = add(row.loss, row.loss_residual, loss)
        row.loss_squared, row.loss_squared_residual = add(
            row.loss_squared, row.loss_squared_residual, loss * loss
        )


def combine(first: Tally, second: Tally) -> Tally:
    both = np.empty_like(first)
    for name in COUNTS:
        both[name] = first[name] + second[name]
    for name in REALS:
        residual = first[f"{name}_residual"] + second[f"{name}_residual"]
        both[name], both[f"{name}_residual"] = add(first[name], residual, second[name])
    return both
