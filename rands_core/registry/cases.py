"""A finite list of cases, as the settings hold it. Sample j of every system is on case j."""

from dataclasses import dataclass

from rands_core.engine.state import ENDLESS
from rands_core.registry.declaration import Settings

CASES = "list of cases"  # a key that no rule's parameter can have


@dataclass(frozen=True)
class Cases:
    count: int
    are_all: bool  # their own mean is sought, and not that of a population behind them


def cases_of(settings: Settings) -> Cases:
    return settings.get(CASES, Cases(ENDLESS, are_all=False))


def is_paired(settings: Settings) -> bool:
    """Whether the systems are known to share their replications' luck."""
    return bool(settings.get("common_random_numbers") or settings.get("correlation"))
