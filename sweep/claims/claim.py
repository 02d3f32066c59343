"""A published statement, and whether our estimates bear it out."""

import enum
import math
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from sweep.claims.quantity import Estimate, Quantity

PERCENT = 5  # the papers give no tolerances, so this one serves all


class Published(NamedTuple):
    """The range of values that agree with a statement."""

    text: str
    low: float
    high: float


def near(value: float) -> Published:
    margin = value * PERCENT / 100
    return Published(f"{value:g} ± {PERCENT}%", value - margin, value + margin)


def within(value: float, margin: float) -> Published:
    return Published(f"{value:g} ± {margin:g}", value - margin, value + margin)


def between(low: float, high: float) -> Published:
    return Published(f"{low:g} to {high:g}", low, high)


def below(limit: float) -> Published:
    return Published(f"< {limit:g}", -math.inf, math.nextafter(limit, -math.inf))


def above(limit: float) -> Published:
    return Published(f"> {limit:g}", math.nextafter(limit, math.inf), math.inf)


# What the papers' words stand for: in a ratio of samples, and in that of a loss to its target.
FEWER, ALIKE, MORE = below(1), near(1), above(1)
OVER_DELIVERS, MEETS = below(0.5), between(0.5, 2)


class Kind(enum.StrEnum):
    NUMBER = "numbers"
    ORDERING = "orderings"  # and other statements in words


class Verdict(enum.StrEnum):
    """From the best to the worst."""

    HOLDS = "holds"
    UNCONFIRMED = "unconfirmed"
    REFUTED = "refuted"
    MISS = "MISS"  # refuted, and not on record as such


class Check(NamedTuple):
    text: str
    published: Published
    quantity: Quantity

    def verdict(self, found: Estimate, *, reduced: bool) -> Verdict:
        _, low, high = self.published
        # An open end of the interval is NaN, and matters only if the claim has that end.
        if (low <= found.low or low == -math.inf) and (found.high <= high or high == math.inf):
            return Verdict.HOLDS
        if math.isnan(found.value) and not reduced:  # the thresholds no longer reach the loss
            return Verdict.MISS
        # Twice the interval is four standard errors: no check of a short run misses by chance.
        lowest, highest = (2 * end - found.value if reduced else end for end in found[1:])
        return Verdict.MISS if highest < low or lowest > high else Verdict.UNCONFIRMED


@dataclass(frozen=True)
class Claim:
    """One sentence or table of a paper, however many numbers it takes to check."""

    kind: Kind
    source: str
    text: str
    checks: tuple[Check, ...]
    reading: str = ""  # a choice that it rests on, made when the results were known
    refutation: str = ""  # what is known about it, if it does not hold

    def verdict(self, found: Iterable[Estimate], *, reduced: bool) -> Verdict:
        pairs = zip(self.checks, found, strict=True)
        verdicts = (check.verdict(each, reduced=reduced) for check, each in pairs)
        worst = max(verdicts, key=list(Verdict).index)
        return Verdict.REFUTED if worst is Verdict.MISS and self.refutation else worst


def number(source: str, text: str, *checks: Check, **notes: str) -> Claim:
    return Claim(Kind.NUMBER, source, text, checks, **notes)


def ordering(source: str, text: str, *checks: Check, **notes: str) -> Claim:
    return Claim(Kind.ORDERING, source, text, checks, **notes)


@dataclass(frozen=True)
class Group:
    name: str
    title: str
    claims: list[Claim]
