"""Selecting the best of some simulated designs in one call."""

import contextlib
import os
from collections.abc import Callable
from concurrent.futures import Executor
from typing import Any

from rands_core.errors import InputError
from rands_core.selection.results.result import Result
from rands_core.selection.terms.signatures import (
    EOC_BONF,
    OCBA_LL,
    Names,
    RuleLike,
    Simulator,
    Tolerance,
)


def select_best(
    simulate: Simulator,
    designs: Any = None,
    *,
    cases: Any = None,
    generalize: bool | None = None,
    confidence: float | None = None,
    tolerance: Tolerance | None = None,
    expected_loss: float | None = None,
    budget: float | None = None,
    minimize: bool | Names = False,
    maximize: Names | None = None,
    subject_to: Names | None = None,
    n0: int | None = None,
    allocation: RuleLike = OCBA_LL,
    stopping: RuleLike = EOC_BONF,
    threshold: float | None = None,
    delta_star: float = 0.0,
    seed: int | None = None,
    workers: int | None = None,
    executor: Executor | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    progress: bool | None = None,
    callback: Callable[[Result], Any] | None = None,
    timeout: float | None = None,
    retries: int = 0,
    on_error: str = "raise",
    vectorized: bool = False,
    **settings: Any,
) -> Result:
    """Sample the designs by `simulate(design, rng)` until the stopping rule is satisfied.

    designs: a sequence, a mapping or a data frame; or a number k, for the designs 0, ..., k - 1.
    cases: a finite list of test cases, in any of those forms. The function is then called as
        `evaluate(design, case)`, with `rng=` if it names that, and at most once for each pair.
    generalize: the answer is to be about the population behind the cases, and not about these.
    confidence, tolerance: stop once the choice is within `tolerance` (0) of the best with this
        probability (0.95). With these or the next two, the procedure is chosen for you.
    expected_loss: stop once the choice falls short of the best by at most this, on average.
    budget: stop after so many runs. Beside a confidence or an expected loss, it is a cap.
    minimize: True if a smaller output is better.
    minimize, maximize: if `simulate` returns a mapping, the names of the objectives. With two to
        five of them, the answer is the Pareto set. `tolerance` is then a mapping by name.
    subject_to: limits on the outputs' means, such as ["wait <= 3"].
    allocation, stopping: a name from `python -m sweep list`, or your own function. A procedure
        that stops itself, such as "knpp", needs no `stopping`.
    threshold: β*, α* or the budget. By default α* is 0.05, and β* is 1% of the standard
        deviation of the contenders' outputs.
    workers, executor: how many runs are made at once, and where; by default in local processes,
        or for an `async def` on an event loop.
    checkpoint: a file that keeps every output. The same call goes on from it.
    progress, callback: a status line; a function of the result so far, which returns True to stop.
    timeout, retries, on_error: seconds for a run; further tries; then "raise" or "drop".
    vectorized: `simulate(systems, rng)` takes an array of indices, and returns an output for each.
    settings: costs, max_samples (100,000), variances (if known), prior (mean, eta, alpha, beta),
        common_random_numbers, goal, tau, and the rules' own parameters.

    If anything fails on the way, the exception's `.selection` holds the samples so far.

    >>> result = select_best(lambda i, rng: rng.normal(i / 2), 5, confidence=0.95, seed=1)
    >>> result.best, result.reason
    (4, 'threshold')
    """
    # Not at the top: each worker imports the simulator's module, and should not wait for Numba.
    from rands_core.selection.ask_tell import Selection
    from rands_core.selection.files.checkpoint import Checkpoint
    from rands_core.selection.runs.runner import Running

    how = Running(executor, progress, callback, timeout, retries, on_error, vectorized)
    with contextlib.nullcontext() if checkpoint is None else Checkpoint(checkpoint) as stored:
        selection = Selection(
            designs,
            cases=cases,
            generalize=generalize,
            confidence=confidence,
            tolerance=tolerance,
            expected_loss=expected_loss,
            budget=budget,
            minimize=minimize,
            maximize=maximize,
            subject_to=subject_to,
            n0=n0,
            allocation=allocation,
            stopping=stopping,
            threshold=threshold,
            delta_star=delta_star,
            seed=stored.header.get("seed") if stored and seed is None else seed,
            workers=_workers_of(executor) if workers is None else workers,
            **settings,
        )
        return selection._run(simulate, how, stored)


def _workers_of(executor: Executor | None) -> int:
    if executor is None:
        return 1
    for name in ("workers", "_max_workers"):
        if isinstance(size := getattr(executor, name, None), int) and size > 0:
            return size
    raise InputError("This executor does not say how many runs it can make at once. Give workers.")
