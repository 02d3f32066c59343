"""Claims about two-stage procedures. They need no simulation."""

import functools
from collections.abc import Iterator, Sequence
from typing import Any

import rands_core
from sweep.claims.claim import Check, Claim, Group, near, number, within
from sweep.claims.quantity import computed

# The first stage of Chick and Inoue's Table 2: five inventory policies, whose cost is minimised.
_N0, _BUDGET = 10, 100
_MEANS = (123.86, 122.70, 124.48, 132.36, 145.19)
_SDS = (4.11, 2.01, 2.54, 2.80, 3.03)
_SYSTEMS = range(len(_MEANS))


def _after_first_stage(systems: Sequence[int], **keys: Any) -> "rands_core.Selection":
    selection = rands_core.Selection(len(systems), n0=_N0, minimize=True, seed=0, **keys)
    for place, system in enumerate(systems):
        selection.tell_summary(place, _N0, _MEANS[system], _SDS[system])
    return selection


def _bayes(system: int) -> int:
    total = len(_SYSTEMS) * _N0 + _BUDGET
    keys = {"allocation": "zero_one_two_stage", "stopping": "budget", "threshold": total}
    return _after_first_stage(_SYSTEMS, **keys).ask().count(system)


def _bonferroni() -> float:
    best = _MEANS.index(min(_MEANS))
    pairs = (_after_first_stage((best, rival)) for rival in _SYSTEMS if rival != best)
    return 1 - sum(1 - pair.result().pcs for pair in pairs)


def _claims() -> Iterator[Claim]:
    checks = [
        Check(f"System {system + 1}", within(count, 0), computed(functools.partial(_bayes, system)))
        for system, count in enumerate((42, 30, 28, 0, 0))
    ]
    yield number("1998, table 2", "The second stage of the 0-1 procedure", *checks)
    yield number(
        "1998, table 3",
        "The PCS after the first stage",
        Check("Bonferroni's bound", near(0.6307), computed(_bonferroni)),
        refutation="The published value does not follow from the statistics in table 2.",
    )


GROUPS = [Group("two_stage", "Two-stage procedures, with a budget of 100", list(_claims()))]
