"""Each system's outputs and statistics, from a table in any layout."""

import math
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial

import numpy as np
import pyarrow.compute as pc

from rands_core.basics.value_kinds import NON_NEGATIVE, POSITIVE, Number
from rands_core.errors import InputError
from rands_core.registry.combination import MAX_K
from rands_core.selection.terms.outputs import LARGEST_OUTPUT
from sweep.user_tables.cells import Column, Table
from sweep.user_tables.columns import Columns, count, first_rows
from sweep.user_tables.layout import FEWEST, Layout
from sweep.user_tables.numbers import has_unit, in_doubt, is_number, telling_mark, to_number
from sweep.user_tables.summary import BOTH, HALF_WIDTH, LEVEL, PLUS_MINUS
from sweep.user_tables.totals import check_last_rows

_SUMMARY = {
    "n": Number(0, 1e9, whole=True),
    "mean": Number(-LARGEST_OUTPUT, LARGEST_OUTPUT),
    "variance": NON_NEGATIVE,
    "cost": POSITIVE,
}
_SPREAD = Number(0, 1e100)


@dataclass(frozen=True, eq=False)
class System:
    name: str
    n: int
    mean: float
    sd: float
    cost: float | None = None  # of a run
    gaps: int = 0  # replications without an output
    outputs: np.ndarray | None = None  # None for a summary
    replications: np.ndarray | None = None  # of each output, numbered alike for all systems


def read_systems(
    columns: Columns, layout: Layout, mark: str | None = None
) -> tuple[list[System], str | None]:
    """The systems, and a warning if a row may not belong among the replications."""
    reader = _Reader(columns, layout, mark)
    systems: list[System] = getattr(reader, layout.kind)()
    _check(columns, layout, systems)
    if layout.kind != "wide":
        return systems, None
    return systems, check_last_rows(columns.table, reader.numbers)


def _check_count(table: Table, k: int) -> None:
    if not 2 <= k <= MAX_K:
        raise InputError(f"{table.path}: advice is for 2 to {MAX_K:,} systems, and it has {k:,}.")


def _check(columns: Columns, layout: Layout, systems: list[System]) -> None:
    for name, times in Counter(each.name for each in systems).items():
        if times > 1:
            raise columns.error(f"it has {times} systems named '{name}'. Rename them.")
    if short := [f"'{each.name}' has {each.n}" for each in systems if each.n < FEWEST]:
        named = f"with the names in {columns.listed(layout.names)}, " * bool(layout.names)
        raise columns.error(
            f"each system needs at least {FEWEST} replications, but {named}"
            f"{', '.join(short[:5])}{' and so on' * (len(short) > 5)}. Run more, or remove those."
        )


def _decimal_mark(table: Table, found: Iterable[Column]) -> str:
    texts = [column for column in found if not column.typed]
    for column in texts:
        if mark := telling_mark(column.cells):
            return mark
    for column in texts:
        if (doubtful := in_doubt(column.cells, table.usual_mark)).any():
            raise InputError(
                f"{table.place(row := np.argmax(doubtful))}: '{column[row]}' could be a decimal or "
                "thousands. Add decimal=point or decimal=comma."
            )
    return table.usual_mark


def _system(
    name: str, outputs: np.ndarray, replications: np.ndarray | None, *, ragged: bool
) -> System:
    """NaN is a missing output. Those that only pad a ragged table are no gaps."""
    there = np.flatnonzero(~np.isnan(outputs))
    if len(there) < FEWEST:
        return System(name, len(there), math.nan, math.nan)
    gaps, outputs = int(there[-1] + 1 if ragged else len(outputs)) - len(there), outputs[there]
    shifted = outputs - outputs[0]  # so that equal outputs have an sd of exactly 0
    mean, sd = math.fsum(outputs.data) / len(outputs), float(shifted.std(ddof=1))
    numbered = None if replications is None else replications[there]
    return System(name, len(outputs), mean, sd, None, gaps, outputs, numbered)


def _replication(system: str, before: int) -> str:
    return f"replication {before + 1} of system '{system}'"


class _Reader:
    def __init__(self, columns: Columns, layout: Layout, mark: str | None) -> None:
        self._columns, self._table, self._layout = columns, columns.table, layout
        self._statistics = {role: columns[i] for role, i in layout.roles.items()}
        if both := self._statistics.pop(BOTH, None):
            halves = pc.extract_regex(both.cells, f"^(?P<mean>.*?)(?:{PLUS_MINUS}(?P<sd>.*))?$")
            self._statistics |= {role: Column(halves.field(role)) for role in ("mean", "sd")}
        found = self._statistics.values() or [columns[i] for i in layout.outputs]
        self._mark = mark or _decimal_mark(self._table, found)
        self.numbers: dict[int, np.ndarray] = {}  # of a wide table's columns

    def _numbers(self, column: Column, what: Callable[[int], str]) -> np.ndarray:
        """NaN for a missing output. `what` describes a row's cell."""
        numbers, summary = column.numbers(self._mark), self._layout.kind == "summary"
        bad = ~(abs(numbers) < LARGEST_OUTPUT) & (summary | ~column.missing)
        if not bad.any():
            return numbers
        cell = column[row := int(np.argmax(bad))]
        fix = "a finite number below 1e150, with no unit"
        if not summary:
            fix += ". Correct it, or leave the cell empty"
        if has_unit(cell):
            fix = "a plain number. Take the unit or currency out of every cell"
        if to_number(cell, self._mark) is None and is_number(cell):
            fix = f"a number with the decimal mark '{self._mark}', as the others are"
        raise InputError(
            f"{self._table.place(row)}: {what(row)} is '{cell[:40]}'. It must be {fix}."
        )

    def _name(self, row: int) -> str:
        names = self._layout.names
        return self._columns.label(names, row) if names else str(row + 1)

    def _cell(self, what: str, row: int) -> str:
        return f"{what} of system '{self._name(row)}'"

    def wide(self) -> list[System]:
        _check_count(self._table, len(self._layout.outputs))
        systems, rows = [], np.arange(len(self._table))
        for i in self._layout.outputs:
            name = self._columns.name(i)
            self.numbers[i] = self._numbers(self._columns[i], partial(_replication, name))
            systems.append(_system(name, self.numbers[i], rows, ragged=True))
        return systems

    def rows(self) -> list[System]:
        _check_count(self._table, len(self._table))
        outputs = np.empty((len(self._table), len(self._layout.outputs)))
        for j, i in enumerate(self._layout.outputs):
            what = partial(self._cell, f"replication {j + 1}")
            outputs[:, j] = self._numbers(self._columns[i], what)
        places = np.arange(outputs.shape[1])
        return [_system(self._name(row), x, places, ragged=True) for row, x in enumerate(outputs)]

    def long(self) -> list[System]:
        columns, layout = self._columns, self._layout
        groups = columns.groups(layout.names)
        _check_count(self._table, count(groups))

        def what(row: int) -> str:
            return _replication(self._name(row), int(np.sum(groups[:row] == groups[row])))

        outputs = self._numbers(columns[layout.outputs[0]], what)
        runs = columns.groups(layout.replication) if layout.replication else None
        # There are few systems, and NumPy sorts short integers fastest.
        each = np.split(
            np.argsort(groups.astype(np.int16), kind="stable"), np.cumsum(np.bincount(groups))[:-1]
        )
        return [
            _system(
                self._name(row), outputs[rows], runs if runs is None else runs[rows], ragged=False
            )
            for row, rows in zip(first_rows(groups), each, strict=True)
        ]

    def summary(self) -> list[System]:
        _check_count(self._table, len(self._table))
        found = {
            role: self._numbers(column, partial(self._cell, f"the {role}"))
            for role, column in self._statistics.items()
        }
        systems = []
        for row in range(len(self._table)):
            place = self._table.place(row)
            given = {
                role: _SUMMARY.get(role, _SPREAD).parse(f"{place}: {role}", float(values[row]))
                for role, values in found.items()
            }
            n = self._layout.n or int(given["n"])
            sd = self._sd(given, n)
            systems.append(System(self._name(row), n, given["mean"], sd, given.get("cost")))
        return systems

    def _sd(self, given: dict[str, float], n: int) -> float:
        if "variance" in given:
            return math.sqrt(given["variance"])
        if "standard error" in given:
            return given["standard error"] * math.sqrt(n)
        if HALF_WIDTH in given:
            from scipy.special import stdtrit

            (percent,) = LEVEL.findall(self._table.names[self._layout.roles[HALF_WIDTH]])
            quantile = stdtrit(n - 1, 0.5 + float(percent.replace(",", ".")) / 200)
            return given[HALF_WIDTH] * math.sqrt(n) / float(quantile)
        return given["sd"]
