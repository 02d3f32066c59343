"""One tournament between two individuals at a known standardised difference."""

import math
from typing import Annotated

from rands_core.basics.value_kinds import Number, Positive
from rands_core.evolution.tournaments.experiment import Experiment, Gamma, Select, experiment
from rands_core.evolution.tournaments.selector import Selector, Target, hold
from rands_core.jit.compile import kernel
from rands_core.macroreps.tally import NO_CV, Tally, group_of, record
from rands_core.numerics.streams import macrorep_key

Difference = Annotated[float, Number(-1e6, 1e6)]


@kernel
def _run(
    seed: int, start: int, stop: int, tally: Tally, selector: Selector, gap: float, rho: float
) -> None:
    """Incorrect: the worse one wins. Bad: it looked better. Of two equals, the second is worse."""
    row, sd_a, sd_b = tally[0], math.sqrt(rho / (1.0 + rho)), math.sqrt(1.0 / (1.0 + rho))
    for macrorep in range(start, stop):
        first_wins, observed, n = hold(selector, macrorep_key(seed, macrorep), gap, sd_a, sd_b)
        worse_wins, misjudged = first_wins != (gap >= 0.0), (observed >= 0.0) != (gap >= 0.0)
        loss = abs(gap) * worse_wins
        record(row, group_of(macrorep), n, float(n), worse_wins, loss, misjudged, False, NO_CV)


@experiment()
def tournament(
    select: Select, difference: Difference, gamma: Gamma = 0.2, rho: Positive = 1
) -> Experiment:
    """One stochastic tournament, which the worse individual should win with probability γ."""
    return _run, (select(Target(gamma=gamma)), difference, rho)


@experiment()
def metropolis(
    select: Select, difference: Difference, temperature: Positive, rho: Positive = 1
) -> Experiment:
    """One step of simulated annealing, whose candidate leads by `difference`."""
    return _run, (select(Target(temperature=temperature)), difference, rho)
