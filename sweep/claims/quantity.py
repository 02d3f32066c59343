"""Quantities to be read off a sweep. Each knows the curves that it needs."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from sweep.analysis import pairing
from sweep.analysis.curveset import CurveSet
from sweep.analysis.measures import Z95
from sweep.analysis.noise import Noise, joined
from sweep.analysis.ratios import mean_ratios
from sweep.analysis.reach import reach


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
    noise: Callable[[Tables], Noise] | None = None  # if it is read straight off a line
    factors: tuple[tuple["Quantity", "Quantity"], ...] = ()  # if it is a product of their ratios

    def __truediv__(self, other: "Quantity") -> "Quantity":
        if self.noise and other.noise:
            return _paired((self, other))
        if self.factors and other.factors:
            return _paired(*self.factors, *((below, above) for above, below in other.factors))
        return derived(lambda a, b: a / b if b else math.nan, self, other)


def _paired(*factors: tuple[Quantity, Quantity]) -> Quantity:
    """A product of ratios, with the interval that `compare` gives their geometric mean."""
    sides = [side for factor in factors for side in factor]

    def estimate(tables: Tables) -> Estimate:
        noise = joined(*(side.noise(tables) for side in sides if side.noise))
        found = mean_ratios(noise, [[(i, i + 1) for i in range(0, len(sides), 2)]])
        if 0 < found.counted[0] < len(factors):
            return Estimate(math.nan, math.nan, math.nan)
        return Estimate(
            *(float(x[0]) ** len(factors) for x in (found.value, found.low, found.high))
        )

    return Quantity(tuple(line for side in sides for line in side.lines), estimate, factors=factors)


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
            found = reach(CurveSet(tables[self]), measure, loss)
            return Estimate(
                float(found.noise.estimate[0]), float(found.low[0]), float(found.high[0])
            )

        return Quantity((self,), estimate, lambda t: reach(CurveSet(t[self]), measure, loss).noise)

    def at(self, column: str) -> Quantity:
        """A column of the curves table, for a line with a single threshold."""

        def point(tables: Tables) -> pa.Table:
            # Other lines may add thresholds to the same curve.
            return tables[self].filter(pc.field("threshold") == self.thresholds)

        def estimate(tables: Tables) -> Estimate:
            (row,) = point(tables).to_pylist()
            if f"{column}_low" in row:
                return Estimate(row[column], row[f"{column}_low"], row[f"{column}_high"])
            margin = Z95 * row[f"{column}_se"]
            return Estimate(row[column], row[column] - margin, row[column] + margin)

        def noise(tables: Tables) -> Noise:
            (value, low, high), rows = estimate(tables), point(tables)
            groups = pairing.from_table(rows)
            return Noise(*[np.zeros(1, int)] * len(Noise._fields))._replace(
                estimate=np.array([value or math.nan]),
                error=np.array([(high - low) / (2 * Z95 * (value or math.nan))]),
                deviations=pairing.deviations(groups, column.replace("mean_n", "mean_cost")),
                dof=pairing.whole_dof(groups),
                at_most=np.array([math.inf]),
                macroreps=rows["macroreps"].to_numpy(),
                prefix_of=np.array([-1]),
            )

        return Quantity((self,), estimate, noise)

    def delivery(self, measure: str) -> Quantity:
        """The loss as a multiple of the single threshold that is its target."""
        return derived(lambda loss: loss / self.thresholds, self.at(measure))


def targets(loosest: float, tightest: float, points: int = 16) -> dict[str, Any]:
    return {"from": loosest, "to": tightest, "points": points}


def budgets(largest: int) -> dict[str, Any]:
    return {"to": largest, "points": 20}
