"""Rows that sum up the others, as the last ones of a spreadsheet do. They are no replications."""

import math
from collections import Counter
from decimal import Decimal

import numpy as np

from rands_core.errors import InputError
from sweep.user_tables.layout import Layout
from sweep.user_tables.numbers import Value, is_missing, is_number, to_number
from sweep.user_tables.table import Table
from sweep.user_tables.words import is_aggregate, is_statistic

_FOOT = 4  # rows at the end in which an unlabelled total is sought


def refuse_labelled_totals(table: Table, layout: Layout) -> None:
    """The label may be in any column, an ignored one too."""
    if layout.kind in ("rows", "summary"):
        for row, name in enumerate([] if layout.system is None else table.columns[layout.system]):
            if is_aggregate(name):
                raise InputError(
                    f"{table.place(row)}: '{name}' is no system. Delete the row, or rename it."
                )
        return
    systems = 1 if layout.system is None else len(set(table.columns[layout.system]))
    for i, cells in enumerate(table.columns):
        if cells[:3] == ["count", "mean", "std"]:
            raise InputError(
                f"{table.path} is a summary with the systems in columns. Give each system a row, "
                "as describe().T does."
            )
        counts = Counter(cells)
        # In a column of text, a label that keeps coming back is a name or a category.
        most = 2 if i == layout.system else min(systems, len(cells) // 3)
        for label in filter(is_statistic, counts):
            if counts[label] <= max(most, 1) or any(map(is_number, counts)):
                raise InputError(
                    f"{table.place(cells.index(label))}: '{label}' is no replication. Delete the "
                    "row, and any others that sum up the data."
                )


def check_last_rows(table: Table, layout: Layout, mark: str) -> str | None:
    """Refuse an unlabelled total in a wide table, or return a warning if it may be chance."""
    length = len(table.columns[0])
    start = max(length - _FOOT, 3)
    for row in range(start, length):
        apart = _is_set_apart(table, layout, row)
        columns = (table.columns[i] for i in layout.numbers)
        filled = [cells for cells in columns if not is_missing(cells[row])]
        found = len(filled) > 1 and all(_sums_up(cells, row, mark, apart) for cells in filled)
        what = f"{table.place(row)} holds the totals or averages of the rows above"
        if found and apart:
            raise InputError(f"{what}. Delete the row; if it is a replication, move it up.")
        if found:
            return f"{what}, and is counted as a replication. If it is none, delete the row."
    for row in range(start, length):
        if _is_set_apart(table, layout, row):
            return (
                f"{table.place(row)} is set apart from the rows above, but is counted as a "
                "replication. If it sums them up, delete the row."
            )
    return None


def _is_set_apart(table: Table, layout: Layout, row: int) -> bool:
    """By the first empty line, or as the first row without a label."""
    if (lines := table.lines) and lines[row] - 1 > lines[row - 1] == lines[0] + row - 1:
        return True
    first = table.columns[0]
    return 0 not in layout.numbers and first[row] == "" and "" not in first[:row]


def _sums_up(cells: list[Value], row: int, mark: str, apart: bool) -> bool:
    """Whether this cell is the sum or mean of those above, to the digits that it shows."""
    *above, last = (to_number(c, mark) or 0.0 for c in cells[: row + 1] if not is_missing(c))
    if len(above) < 2 or not (apart or min(above) < max(above)):
        return False
    rounding = 0.5 * 10.0 ** min(int(Decimal(repr(last)).normalize().as_tuple().exponent), 0)
    if not apart and rounding > np.std(above) / 20:  # too coarse to tell from chance
        rounding = 0.0
    total = math.fsum(above)
    return any(abs(last - x) <= rounding + 1e-14 * abs(x) for x in (total, total / len(above)))
