"""Each system's statistics, from a table in any layout."""

import math
from collections import Counter
from dataclasses import dataclass

import numpy as np

from rands_core.basics.value_kinds import NON_NEGATIVE, POSITIVE, Number
from rands_core.errors import InputError
from rands_core.registry.combination import MAX_K
from rands_core.selection.ask_tell import LARGEST_OUTPUT
from sweep.user_tables.layout import Layout
from sweep.user_tables.numbers import decimal_mark, has_unit, is_missing, is_number, to_number
from sweep.user_tables.table import Table
from sweep.user_tables.totals import check_last_rows, refuse_labelled_totals

FEWEST = 3  # replications; with fewer, the expected opportunity cost is infinite
_SUMMARY = {
    "n": Number(0, 1e9, whole=True),
    "mean": Number(-LARGEST_OUTPUT, LARGEST_OUTPUT),
    "sd": Number(0, 1e100),
    "variance": NON_NEGATIVE,
    "cost": POSITIVE,
}


@dataclass(frozen=True)
class System:
    name: str
    n: int
    mean: float
    sd: float
    cost: float | None = None  # of a run
    gaps: int = 0  # replications without an output


def read_systems(
    table: Table, layout: Layout, mark: str | None = None
) -> tuple[list[System], str | None]:
    """The systems, and a warning if a row may not belong among the replications."""
    refuse_labelled_totals(table, layout)
    cells = (
        (table.place(row), cell)
        for i in layout.numbers
        for row, cell in enumerate(table.columns[i])
        if isinstance(cell, str)
    )
    mark = mark or decimal_mark(cells, table.usual_mark)
    systems: list[System] = getattr(_Reader(table, layout, mark), layout.kind)()
    _check(table, systems)
    return systems, check_last_rows(table, layout, mark) if layout.kind == "wide" else None


def _check(table: Table, systems: list[System]) -> None:
    for name, count in Counter(each.name for each in systems).items():
        if count > 1:
            raise InputError(f"{table.path} has {count} systems named '{name}'. Rename them.")
    if not 2 <= len(systems) <= MAX_K:
        raise InputError(
            f"{table.path}: advice is for 2 to {MAX_K:,} systems, and it has {len(systems):,}."
        )
    if short := [f"'{each.name}' has {each.n}" for each in systems if each.n < FEWEST]:
        raise InputError(
            f"{table.path}: each system needs at least {FEWEST} replications, but "
            f"{', '.join(short[:5])}{' and so on' * (len(short) > 5)}. Run more, or remove those."
        )


class _Reader:
    def __init__(self, table: Table, layout: Layout, mark: str) -> None:
        self._table, self._layout, self._mark = table, layout, mark
        self._rows = range(len(table.columns[0]) if table.columns else 0)

    def _number(self, column: int, row: int, what: str) -> float:
        cell = self._table.columns[column][row]
        number = to_number(cell, self._mark)
        if number is not None and abs(number) < LARGEST_OUTPUT:
            return number
        fix = "a finite number below 1e150, with no unit"
        if self._layout.kind != "summary":
            fix += ". Correct it, or leave the cell empty"
        if has_unit(cell):
            fix = "a plain number. Take the unit or currency out of every cell"
        if number is None and is_number(cell):
            fix = f"a number with the decimal mark '{self._mark}', as the others are"
        raise InputError(
            f"{self._table.place(row)}: {what} is '{str(cell)[:40]}'. It must be {fix}."
        )

    def _name(self, row: int) -> str:
        if self._layout.system is None:
            return str(row + 1)
        cell = self._table.columns[self._layout.system][row]
        if cell == "":
            raise InputError(
                f"{self._table.place(row)} names no system. Fill in each row's name, or delete "
                "the row if it sums up the others."
            )
        return cell if isinstance(cell, str) else f"{cell:.15g}"

    def _system(self, name: str, places: list[tuple[int, int]], *, ragged: bool) -> System:
        """From the (column, row) of each replication. Ragged ones may end in empty cells."""
        missing = [is_missing(self._table.columns[column][row]) for column, row in places]
        while ragged and missing and missing[-1]:
            missing.pop()
        outputs = np.array(
            [
                self._number(column, row, f"replication {count} of system '{name}'")
                for count, ((column, row), gap) in enumerate(zip(places, missing, strict=False), 1)
                if not gap
            ]
        )
        if len(outputs) < FEWEST:
            return System(name, len(outputs), math.nan, math.nan)
        shifted = outputs - outputs[0]  # so that equal outputs have an sd of exactly 0
        mean, sd = math.fsum(outputs) / len(outputs), float(shifted.std(ddof=1))
        return System(name, len(outputs), mean, sd, gaps=sum(missing))

    def wide(self) -> list[System]:
        return [
            self._system(
                self._table.names[i] or str(i + 1), [(i, row) for row in self._rows], ragged=True
            )
            for i in self._layout.numbers
        ]

    def rows(self) -> list[System]:
        return [
            self._system(self._name(row), [(i, row) for i in self._layout.numbers], ragged=True)
            for row in self._rows
        ]

    def long(self) -> list[System]:
        places: dict[str, list[tuple[int, int]]] = {}
        for row in self._rows:
            places.setdefault(self._name(row), []).append((self._layout.numbers[0], row))
        return [self._system(name, each, ragged=False) for name, each in places.items()]

    def summary(self) -> list[System]:
        systems = []
        for row in self._rows:
            name, place = self._name(row), self._table.place(row)
            found = {
                role: _SUMMARY[role].parse(
                    f"{place}: {role}", self._number(i, row, f"the {role} of '{name}'")
                )
                for role, i in self._layout.roles.items()
            }
            sd = found["sd"] if "sd" in found else math.sqrt(found["variance"])
            systems.append(System(name, int(found["n"]), found["mean"], sd, found.get("cost")))
        return systems
