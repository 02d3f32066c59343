"""Signs that a column of numbers holds a setting or another measure, unlike those beside it."""

import numpy as np

from sweep.user_tables.columns import Columns

_PATTERN = 6  # rows from which a regular column is no chance


def filled(columns: Columns, i: int) -> np.ndarray:
    values = columns[i].values
    return values[abs(values) < 1e150]


def lies_apart(columns: Columns, i: int, others: list[int]) -> bool:
    """Whether its range meets none of theirs."""
    own, rest = filled(columns, i), (filled(columns, j) for j in others if j != i)
    apart = (x.min() > own.max() or x.max() < own.min() for x in rest if len(x))
    return bool(len(own)) and all(apart)


def _digits(columns: Columns, i: int) -> float:
    """The mean number of significant digits."""
    digits = [f"{abs(x):.9e}"[:11].replace(".", "").rstrip("0") for x in filled(columns, i)[:50]]
    return sum(map(len, digits)) / max(len(digits), 1)


def _is_round(columns: Columns, i: int, others: list[int]) -> bool:
    """Whether its numbers are short, as chosen ones are, and the others' are not."""
    own = _digits(columns, i)
    return own <= 2 and all(_digits(columns, j) >= own + 0.75 for j in others if j != i)


def is_counter(columns: Columns, i: int) -> bool:
    values = filled(columns, i)
    return len(values) > 2 and columns.is_whole(i) and bool(np.all(np.diff(values) == 1))


def is_clock(columns: Columns, i: int) -> bool:
    if columns.kind(i) != "step":
        return False
    return len(values := filled(columns, i)) > 2 and bool(np.all(np.diff(values) > 0))


def is_swept(columns: Columns, i: int, others: list[int]) -> bool:
    """Whether it takes a new value in each row, as a parameter that is swept or searched does."""
    values, beside = filled(columns, i), [j for j in others if j != i]
    steps = np.diff(values)
    if len(values) < 3 or not beside:
        return False
    if i == others[0] and np.all(steps > 0):
        even = len(values) >= _PATTERN and np.allclose(steps, steps[0], 1e-9, 0)
        counts = all(map(columns.is_whole, others)) and not lies_apart(columns, i, beside)
        if (even or _is_round(columns, i, others)) and not counts:
            return True
    alone = len(values) > 3 and columns.is_whole(i) and not any(map(columns.is_whole, beside))
    return alone and lies_apart(columns, i, beside)


def is_factor(columns: Columns, i: int, others: list[int]) -> bool:
    """Whether its few values recur as an experiment's settings do."""
    values = filled(columns, i)
    if not len(values) or 2 * len(np.unique(values)) > len(values):
        return False
    if columns.is_whole(i) and (columns.headed("value") or not all(map(columns.is_whole, others))):
        return True
    alike = (np.isin(filled(columns, j), values).all() for j in others)  # as 0 and 1 are
    return is_planned(columns, i, others) and not all(alike)


def is_planned(columns: Columns, i: int, others: list[int]) -> bool:
    values = filled(columns, i)
    levels, sizes = np.unique(values, return_counts=True)
    if len(values) < _PATTERN or len(levels) < 2 or sizes.min() < 2:
        return False
    in_blocks = np.count_nonzero(np.diff(values)) + 1 == len(levels)
    in_turn = np.array_equal(values[len(levels) :], values[: -len(levels)])
    even = np.ptp(sizes) == 0 and (in_blocks or in_turn)
    if even or (_is_round(columns, i, others) and i == others[0] and sizes.min() > 2):
        return True
    return bool(in_blocks or np.ptp(sizes) <= 1) and lies_apart(columns, i, others)
