"""Rows that sum up the others, as the last ones of a spreadsheet do. They are no replications."""

import math
from decimal import Decimal

import numpy as np

from rands_core.errors import InputError
from sweep.user_tables.cells import Table
from sweep.user_tables.columns import Columns, count
from sweep.user_tables.numbers import is_number, matches
from sweep.user_tables.words import is_aggregate, is_statistic, plain

_FOOT = 4  # rows at the end in which an unlabelled total is sought
_MAY_BE_LABEL = r"(?i)^\PL*\pL\D{0,40}$|total|mean|average|[(\[]"  # spares Python most cells


def refuse_transposed_summary(columns: Columns) -> None:
    for column in columns.table.columns[:2]:
        labels = column.cells[:3].to_pylist()
        spread = {"sd", "std", "stdev", "stddev", "variance", "var"} & set(map(plain, labels))
        if spread and len(set(labels)) == len(labels) > 1 and all(map(is_statistic, labels)):
            raise InputError(
                f"{columns.table.path} is a summary with the systems in columns. Give each system "
                "a row, as describe().T does."
            )


def refuse_aggregate_names(columns: Columns, names: list[int]) -> None:
    for i in names:
        for row, name in enumerate(columns.table.texts(i)):
            if is_aggregate(name) and (len(names) == 1 or "total" in name.lower()):
                raise InputError(
                    f"{columns.table.place(row)}: '{name}' is no system. Delete the row, or "
                    "rename it."
                )


def refuse_labelled_totals(columns: Columns, names: list[int]) -> None:
    """Among replications. The label may be in any column, an ignored one too."""
    table, systems = columns.table, count(columns.groups(names))
    for i, column in enumerate(table.columns):
        # In a column of text, a label that keeps coming back is a name or a category.
        most = 2 if i in names else max(min(systems, len(table) // 3), 1)
        texts = column.cells.filter(np.isnan(column.values)) if column.is_numeric else column.levels
        for label in filter(is_statistic, texts.filter(matches(texts, _MAY_BE_LABEL)).to_pylist()):
            rows = np.flatnonzero(column.equals(label))
            if len(rows) <= most or (i not in names and any(map(is_number, column.sample))):
                raise InputError(
                    f"{table.place(rows[0])}: '{label}' is no replication. Delete the row, and any "
                    "others that sum up the data."
                )


def leave_out_averages(columns: Columns, names: list[int], output: int) -> None:
    """Rows of a long table that have no replication, and hold the mean of their system's others."""
    marks = columns.named(columns.request.replication)
    for i in marks or [i for i in columns.kept if columns.kind(i) == "replication"]:
        if not 0 < 2 * (blank := columns[i].missing).sum() < len(blank):
            continue
        outputs = columns[output].values
        systems, known = columns.groups(names), ~blank & np.isfinite(outputs)
        counts = np.bincount(systems, known)
        means = np.bincount(systems, np.where(known, outputs, 0)) / np.maximum(counts, 1)
        for row in np.flatnonzero(blank & np.isfinite(outputs)):
            if not _rounds_to(means[systems[row]], outputs[row], _rounding(outputs[row])):
                raise InputError(
                    f"{columns.table.place(row)} has no '{columns.name(i)}'. Delete the row if it "
                    "sums up others; if it is a replication, number it."
                )
        places = columns.table.places(blank)
        note = f"{places} (summary rows: no '{columns.name(i)}', and the mean of the others)"
        columns.table = columns.table.keep(~blank, note)


def leave_out_suffixed(columns: Columns, names: int) -> None:
    """Single rows such as sort_mean and sort_stddev, which Google Benchmark puts under sort's."""
    column = columns[names]
    levels, sizes = column.levels.to_pylist(), np.bincount(column.codes)
    repeated = {level for level, size in zip(levels, sizes, strict=True) if size > 1}
    parts = (level.rpartition("_") for level in levels)
    found = [name in repeated and (end == "cv" or is_statistic(end)) for name, _, end in parts]
    if (rows := (np.array(found, bool) & (sizes == 1))[column.codes]).any():
        note = f"{columns.table.places(rows)} (summary rows such as '{column[np.argmax(rows)]}')"
        columns.table = columns.table.keep(~rows, note)


def check_last_rows(table: Table, outputs: dict[int, np.ndarray]) -> str | None:
    """Refuse an unlabelled total in a wide table, or return a warning if it may be chance."""
    rows = range(max(len(table) - _FOOT, 3), len(table))
    apart = {row: _is_set_apart(table, 0 not in outputs, row) for row in rows}
    for row in rows:
        filled = [values for values in outputs.values() if not np.isnan(values[row])]
        found = len(filled) > 1 and all(_sums_up(values, row, apart[row]) for values in filled)
        what = f"{table.place(row)} holds the totals or averages of the rows above"
        if found and apart[row]:
            raise InputError(f"{what}. Delete the row; if it is a replication, move it up.")
        if found:
            return f"{what}, and is counted as a replication. If it is none, delete the row."
    for row in filter(apart.get, rows):
        return (
            f"{table.place(row)} is set apart from the rows above, but is counted as a "
            "replication. If it sums them up, delete the row."
        )
    return None


def _is_set_apart(table: Table, labelled: bool, row: int) -> bool:
    """By the first empty line, or as the first row without a label."""
    lines = table.lines
    if lines[row] - 1 > lines[row - 1] == lines[0] + row - 1:
        return True
    return labelled and table.columns[0].cells.index("").as_py() == row


def _rounding(number: float) -> float:
    """Half a unit of the last digit that it shows."""
    exponent = Decimal(repr(float(number))).normalize().as_tuple().exponent
    return 0.5 * 10.0 ** min(int(exponent), 0)


def _rounds_to(exact: float, shown: float, rounding: float) -> bool:
    return abs(shown - exact) <= rounding + 1e-12 * abs(exact)


def _sums_up(values: np.ndarray, row: int, apart: bool) -> bool:
    """Whether this cell is the sum or mean of those above, to the digits that it shows."""
    above, last = values[:row][~np.isnan(values[:row])], values[row]
    if len(above) < 2 or not (apart or np.ptp(above)):
        return False
    rounding = _rounding(last)
    if not apart and rounding > np.std(above) / 20:  # too coarse to tell from chance
        rounding = 0.0
    total = math.fsum(above.data)
    return any(_rounds_to(x, last, rounding) for x in (total, total / len(above)))
