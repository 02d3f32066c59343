"""Selecting the best of k simulated systems in one call."""

from typing import Any

from rands_core.selection.ask_tell import Selection, Simulator
from rands_core.selection.keywords import EOC_BONF, RuleLike
from rands_core.selection.result import Result


def select_best(
    simulate: Simulator,
    k: int,
    *,
    minimize: bool = False,
    n0: int = 6,
    allocation: RuleLike = "ocba_ll",
    stopping: RuleLike = EOC_BONF,
    threshold: float | None = None,
    delta_star: float = 0.0,
    seed: int | None = None,
    **settings: Any,
) -> Result:
    """Sample systems 0, ..., k - 1 by `simulate(i, rng)` until the stopping rule is satisfied.

    allocation, stopping: a name from `python -m sweep list`, or your own function. A procedure
        that stops itself, such as "knpp", needs no `stopping`.
    threshold: β*, α* or the budget. By default α* is 0.05, and β* is 1% of the outputs'
        standard deviation in the first stage.
    settings: costs, max_samples (100,000), variances (if known), prior (mean, eta, alpha, beta),
        common_random_numbers, goal, tau, and the rules' own parameters.

    If anything fails on the way, the exception's `.selection` holds the samples so far.

    >>> result = select_best(lambda i, rng: rng.normal(i / 2), 5, threshold=0.01, seed=1)
    >>> result.best, result.reason
    (4, 'threshold')
    """
    return Selection(
        k,
        minimize=minimize,
        n0=n0,
        allocation=allocation,
        stopping=stopping,
        threshold=threshold,
        delta_star=delta_star,
        seed=seed,
        **settings,
    ).run(simulate)
