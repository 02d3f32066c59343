"""The table regrouped by curve: parameters once per curve, statistics in flat arrays."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pyarrow as pa

from sweep.analysis import pairing
from sweep.analysis.loading import (
    BOOKKEEPING,
    COSTS,
    ELSEWHERE,
    FAILED,
    HERE,
    SHARPENED,
    STATISTICS,
    read_layout,
)

Key = tuple[Any, ...]


class CurveSet:
    """Curve c has the parameters `heads[c]` and the points `start[c]:start[c + 1]`, by mean cost.

    Every analysis goes by that cost, which is E[N] unless the grid sets `costs`. In `heads`, δ* is
    None for a procedure that ignores it, and a rule's own label is under a key such as
    "allocation label". `prefixes` holds the starts of curves that are longer than a rival.
    """

    def __init__(self, table: pa.Table) -> None:
        self.layout = read_layout(table)
        table, shorter = pairing.split(table)
        ids = table["curve"].cast(pa.string()).combine_chunks().dictionary_encode()
        owner = ids.indices.to_numpy()
        numbers = (*STATISTICS, *SHARPENED, *COSTS, "macroreps_planned")
        points = {name: _floats(table, name) for name in numbers}
        costs = _costs(table, np.unique(owner, return_index=True)[1])
        self.by_cost = any(costs)
        _fill_in_costs(points, np.array([max(each, default=np.nan) for each in costs])[owner])
        self._round_cost = list(map(sum, costs))
        order = np.lexsort((-points["threshold"], points["mean_cost"], owner))
        self.points = {name: values[order] for name, values in points.items()}
        self.pairing = pairing.from_table(table)[order]
        self.owner = owner[order]
        self.start = np.searchsorted(self.owner, np.arange(len(ids.dictionary) + 1))

        self.configuration = self.layout.configuration
        self.procedure = list(self.layout.procedure)
        names = [*self.configuration, *self.procedure, *BOOKKEEPING]
        present = [name for name in names if name in table.column_names]
        self.parameters = table.select(present).take(order[self.start[:-1]])
        self.heads: list[dict[str, Any]] = self.parameters.to_pylist()
        nested = [field.name for field in self.parameters.schema if pa.types.is_nested(field.type)]
        for head in self.heads:
            head.update({name: str(head[name]) for name in nested if head[name] is not None})
            head.setdefault("pbs_delta", head.get("delta_star"))
            if head.get("uses_delta_star") is False:
                head["delta_star"] = None
            for kind, labels in self.layout.labels.items():
                head[f"{kind} label"] = labels.get(head.get(kind, ""))
        self._tell_reruns_apart()

        marks = _texts(table, FAILED, order[self.start[:-1]])
        self.failed = np.array([mark == HERE for mark in marks], bool)
        self.failed_elsewhere = np.array([mark == ELSEWHERE for mark in marks], bool)
        self.prefixes, self.prefix_of = None, np.zeros(0, int)
        if shorter is not None:
            self.prefixes = CurveSet(shorter.drop_columns(pairing.PREFIX_OF))
            named = shorter.select(["curve", pairing.PREFIX_OF]).to_pydict().values()
            whole, place = dict(zip(*named, strict=True)), self.places()
            self.prefix_of = np.array([place[whole[head["curve"]]] for head in self.prefixes.heads])

    def _tell_reruns_apart(self) -> None:
        """Treat the seed or the cap as a setting where nothing else separates two curves."""
        for name in ("seed", "max_samples"):
            if len(self.values(name)) > 1:
                columns = [*self.configuration, *self.procedure, "pbs_delta"]
                if len(self.group([*columns, name])) > len(self.group(columns)):
                    self.procedure.append(name)

    def __len__(self) -> int:
        return len(self.heads)

    @property
    def settings(self) -> list[str]:
        """The layout's, and any that tell reruns apart."""
        return self.procedure[2:]

    def places(self) -> dict[str, int]:
        """By the name in the column `curve`."""
        return {head["curve"]: curve for curve, head in enumerate(self.heads)}

    def span(self, curve: int) -> slice:
        return slice(self.start[curve], self.start[curve + 1])

    def first_stage(self) -> np.ndarray:
        """The cost of each curve's first stage, or 0 if it has none."""
        rounds = zip(self._round_cost, self.heads, strict=True)
        return np.array([(c or h.get("k") or 0) * (h.get("n0") or 0) for c, h in rounds], float)

    def key(self, curve: int, columns: Sequence[str]) -> Key:
        return tuple(map(self.heads[curve].get, columns))

    def group(
        self, columns: Sequence[str], among: Iterable[int] | None = None
    ) -> dict[Key, list[int]]:
        """Group curves by their values in these columns, in order of first appearance."""
        groups: dict[Key, list[int]] = {}
        for curve in range(len(self)) if among is None else among:
            groups.setdefault(self.key(curve, columns), []).append(curve)
        return groups

    def values(self, column: str, among: Iterable[int] | None = None) -> list[Any]:
        """The sorted values that a column takes where it applies."""
        heads = self.heads if among is None else [self.heads[curve] for curve in among]
        return sorted({head.get(column) for head in heads} - {None})

    def contest_columns(self, measure: str) -> list[str]:
        """The columns on which curves must agree for their losses to be comparable."""
        return [*self.configuration, "pbs_delta"] if measure == "pbs" else self.configuration

    def distinct(self, measure: str) -> list[int]:
        """Leave out curves that repeat another in this measure, keeping the one with most data."""
        work = np.bincount(self.owner, self.points["macroreps"], len(self)).tolist()
        twins = self.group([*self.contest_columns(measure), *self.procedure])
        return [max(curves, key=work.__getitem__) for curves in twins.values()]

    def contests(self, measure: str) -> list[list[int]]:
        """The distinct curves, in groups that compete with each other."""
        return list(self.group(self.contest_columns(measure), self.distinct(measure)).values())


def _costs(table: pa.Table, rows: np.ndarray) -> list[list[float]]:
    """Of a sample of each system; none where samples are simply counted."""
    texts = _texts(table, "costs", rows) if "mean_cost" in table.column_names else [""] * len(rows)
    return [list(map(float, text.split())) if isinstance(text, str) else [] for text in texts]


def _fill_in_costs(points: dict[str, np.ndarray], dearest: np.ndarray) -> None:
    """Results from before store format 3 have no standard error of the cost, so err high."""
    counted, unsure = np.isnan(dearest), np.isnan(points["mean_cost_se"])
    error = np.where(unsure, dearest * points["mean_n_se"], points["mean_cost_se"])
    points["mean_cost"] = np.where(counted, points["mean_n"], points["mean_cost"])
    points["mean_cost_se"] = np.where(counted, points["mean_n_se"], error)


def _texts(table: pa.Table, name: str, rows: np.ndarray) -> list[Any]:
    return table[name].take(rows).to_pylist() if name in table.column_names else [None] * len(rows)


def _floats(table: pa.Table, name: str) -> np.ndarray:
    if name not in table.column_names:
        return np.full(len(table), np.nan)
    return table[name].cast(pa.float64(), safe=False).to_numpy()
