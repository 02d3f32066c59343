"""Putting a problem, a plan and an acceptance function together, for a sweep to run."""

from collections.abc import Callable
from typing import Annotated, Any

import numpy as np

from rands_core.basics.value_kinds import Number
from rands_core.evolution.tournaments.selector import Selector, Target
from rands_core.jit.compile import ready
from rands_core.macroreps.tally import TALLY, Tally
from rands_core.registry.combination import Rules
from rands_core.registry.declaration import Function, Settings, define

Gamma = Annotated[float, Number(0, 0.5)]
Select = Callable[[Target], Selector]
# A kernel of (seed, start, stop, tally, ...), and its further arguments.
Experiment = tuple[Any, tuple[Any, ...]]


def _prepare(rules: Rules, settings: Settings, seed: int) -> Callable[[int, int, Tally], None]:
    plan = rules.stopping.function(settings["threshold"], *rules.stopping.values(settings))
    assert rules.problem
    run, arguments = rules.problem.function(
        lambda target: rules.allocation.function((plan, target)), *rules.problem.values(settings)
    )
    ready(run, seed, 0, 0, np.zeros(1, TALLY), *arguments)
    return lambda start, stop, tally: run(seed, start, stop, tally, *arguments)


def experiment(**options: Any) -> Callable[[Function], Function]:
    """Marks a problem of this family."""
    return define("problem", family="tournament", runner=_prepare, k=lambda _: 2, **options)
