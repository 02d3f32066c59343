"""Quantities to be read off a sweep. Each knows the curves that it needs."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import pyarrow as pa

from sweep.analysis.measures import Z95
from sweep.analysis.reach import samples_to_reach


class Estimate(NamedTuple):
    """A value and its 95% limits. NaN stands for unknown."""

    value: float
    low: float
    high: float


Tables = Mapping["Line", pa.Table]  # the rows of each line


@dataclass(frozen=True)
class Quantity:
    lines: tuple["Line", ...]
    estimate: Callable[[Tables], Estimate]

    def __truediv__(self, other: "Quantity") -> "Quantity":
        return derived(lambda a, b: a / b if b else math.nan, self, other)


def computed(function: Callable[[], float]) -> Quantity:
    """A quantity that needs no simulation."""
    return Quantity((), lambda _: Estimate(*[function()] * 3))


def derived(function: Callable[..., float], *inputs: Quantity, together: bool = False) -> Quantity:
    """A function of other quantities, whose errors add in quadrature; in full, if `together`.

    Common random numbers make errors move together. That narrows a ratio's interval, so
    quadrature is safe there, but it widens a sum's.
    """

    def estimate(tables: Tables) -> Estimate:
        found = [each.estimate(tables) for each in inputs]
        values = [each.value for each in found]
        value, falls, rises = function(*values), [], []
        for i, each in enumerate(found):
            moves = [function(*values[:i], end, *values[i + 1 :]) - value for end in each[1:]]
            if any(map(math.isnan, moves)):
                return Estimate(value, math.nan, math.nan)
            falls.append(-min(0, *moves))
            rises.append(max(0, *moves))
        fall, rise = (sum(moves) if together else math.hypot(*moves) for moves in (falls, rises))
        return Estimate(value, value - fall, value + rise)

    return Quantity(tuple(line for each in inputs for line in each.lines), estimate)


@dataclass(frozen=True, eq=False)
class Line:
    """One curve: a grid's keys with one value each, and one stopping rule's thresholds."""

    keys: Mapping[str, Any]
    allocation: str
    stopping: str
    thresholds: Any
    effort: float = 1  # its macro-replications, as a multiple of the run's

    def part(self, macroreps: int) -> dict[str, Any]:
        return {
            **self.keys,
            "allocation": self.allocation,
            "stopping": {self.stopping: self.thresholds},
            "macroreps": max(round(self.effort * macroreps), 10),
        }

    def samples(self, measure: str, loss: float) -> Quantity:
        """The mean number of samples at which the measure falls to `loss`."""

        def estimate(tables: Tables) -> Estimate:
            (row,) = samples_to_reach(tables[self], measure, loss).to_pylist()
            return _numbers(row["samples"], row["samples_low"], row["samples_high"])

        return Quantity((self,), estimate)

    def at(self, column: str) -> Quantity:
        """A column of the curves table, for a line with a single threshold."""

        def estimate(tables: Tables) -> Estimate:
            rows = tables[self].to_pylist()  # other lines may add thresholds to the same curve
            (row,) = (each for each in rows if each["threshold"] == self.thresholds)
            if f"{column}_low" in row:
                return _numbers(row[column], row[f"{column}_low"], row[f"{column}_high"])
            margin = Z95 * row[f"{column}_se"]
            return Estimate(row[column], row[column] - margin, row[column] + margin)

        return Quantity((self,), estimate)

    def delivery(self, measure: str) -> Quantity:
        """The loss as a multiple of the single threshold that is its target."""
        return derived(lambda loss: loss / self.thresholds, self.at(measure))


def _numbers(*values: float | None) -> Estimate:
    return Estimate(*(math.nan if value is None else value for value in values))


def targets(loosest: float, tightest: float, points: int = 16) -> dict[str, Any]:
    return {"from": loosest, "to": tightest, "points": points}


def budgets(largest: int) -> dict[str, Any]:
    return {"to": largest, "points": 20}
