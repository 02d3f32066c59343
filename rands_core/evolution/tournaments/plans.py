"""How long a tournament samples (Schmidt 2007, section 4.2.4)."""

from itertools import count, takewhile
from typing import Annotated

from rands_core.basics.value_kinds import Number
from rands_core.evolution.tournaments.calibration import constant_error_limits
from rands_core.evolution.tournaments.pair import FIRST_STAGE, MAX_SAMPLES, Plan
from rands_core.registry.declaration import define

# Within these ranges, MAX_SAMPLES is enough.
Reference = Annotated[float, Number(0.1, 10)]
_ERROR = Number(0.01, 0.5, below=True)


@define("stopping", family="tournament", thresholds=Number(1, MAX_SAMPLES, whole=True))
def fixed(threshold: float) -> Plan:
    """Sample each of the two individuals as often as the threshold says."""
    return Plan(int(threshold), (0.0,))


@define("stopping", family="tournament", thresholds=_ERROR)
def constant_error(threshold: float, reference: Reference) -> Plan:
    """The same error at each stage; α in all at the standardised difference `reference`."""
    return Plan(FIRST_STAGE, constant_error_limits(threshold, reference))


@define("stopping", family="tournament", thresholds=_ERROR)
def kim_nelson(threshold: float, reference: Reference) -> Plan:
    """Kim and Nelson's region, for an error of α at the difference `reference`."""

    def limit(n: int) -> float:
        h_squared = (n - 1) * ((2 * threshold) ** (-2 / (n - 1)) - 1)  # as in KN++
        return round(h_squared / (2 * n * reference) - reference / 2, 9)  # alike on all nodes

    limits = takewhile(lambda each: each > 0, map(limit, count(FIRST_STAGE)))
    return Plan(FIRST_STAGE, (*limits, 0.0))
