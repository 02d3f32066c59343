"""Tables with a column for each system."""

import re

import numpy as np

from rands_core.errors import InputError
from sweep.user_tables.columns import Columns, option
from sweep.user_tables.layout import FEWEST, Layout
from sweep.user_tables.numbers import is_number
from sweep.user_tables.totals import refuse_labelled_totals
from sweep.user_tables.words import differ_in_measure, is_aggregate, measures, replication_of

WHICH_WAY = "layout=rows if each row is a system, or layout=wide if each column is"

_DATE = re.compile(r"\d{1,4}[-/.]\d\d?[-/.]\d{1,4}")
_PATTERN = 6  # rows from which a regular column is no chance


def labels_rows(columns: Columns, i: int) -> bool:
    if i in columns.named(columns.request.replication):
        return True
    return columns.is_index(i) and len(set(columns[i].sample)) == len(columns[i].sample)


def wide_layout(columns: Columns) -> Layout:
    request = columns.request
    given = columns.named(request.replication)
    index = [i for i in columns.kept if i in given or columns.is_index(i)]
    systems = columns.named(request.value) or [i for i in columns.kept if i not in index]
    refuse_labelled_totals(columns, [])
    if not (request.layout or request.value):
        for i in set(index) - set(given):
            _check_labels(columns, i, systems)
        _check_headings(columns, systems)
        for i in systems:
            _check_is_no_setting(columns, i, systems)
        _check_measures(columns, systems)
    for i in sorted(set(columns.kept) - {*systems, *index}):
        _check_does_not_split(columns, i, systems)
    marks = given or [i for i in index if columns.kind(i) == "replication"]
    for i in marks[:1]:
        filled = ~columns[i].missing
        if len(np.unique(columns.groups(marks)[filled])) < filled.sum():
            raise columns.error(
                f"the replication {columns.listed(marks)} repeats, so the rows are not those of "
                "one experiment. Add system=COLUMN and value=COLUMN if a column names the "
                "systems; or number the runs apart."
            )
    return Layout("wide", systems, replication=marks or index[:1])


def _check_labels(columns: Columns, i: int, systems: list[int]) -> None:
    if columns.table.names[i] in ("", "#", "id", "ID"):
        for label in columns.labels(i):
            numbered = replication_of(label) is not None or is_number(label.rstrip("%"))
            if not (numbered or _DATE.match(label)):
                _check_measures(columns, systems)
                raise columns.error(f"is '{label[:40]}' a system? Add {WHICH_WAY}.")


def _check_does_not_split(columns: Columns, i: int, systems: list[int]) -> None:
    """Of a column that is left over when the user names the systems."""
    _check_is_no_clock(columns, i)
    sizes = np.bincount(columns[i].codes)
    grouped = len(sizes) > 1 and np.sort(sizes)[-2] > 1
    if grouped and (columns.is_text(i) or _is_planned(columns, i, systems)):
        keep = option(f"where.{columns.name(i)}", columns[i].levels[np.argmax(sizes)].as_py())
        fix = f"Add {keep} to keep one" if sizes.max() >= FEWEST else "Give each more replications"
        raise columns.error(f"column '{columns.name(i)}' splits the rows into groups. {fix}.")


def _check_headings(columns: Columns, systems: list[int]) -> None:
    if found := [i for i in systems if is_aggregate(columns.table.names[i])]:
        raise columns.error(
            f"column {columns.listed(found)} is no system. Add {columns.ignoring(*found)}, or "
            "rename it."
        )


def _check_measures(columns: Columns, systems: list[int]) -> None:
    named = [i for i in systems if measures(columns.name(i))]
    others = sorted(set(systems) - set(named))
    apart = others and any(_lies_apart(columns, i, others) for i in named)
    if apart or differ_in_measure(columns.names(systems)):
        raise columns.error(
            f"the columns {columns.listed(systems)} seem to be different measures, not systems. "
            "Add system=COLUMN and value=COLUMN; or name those to compare, as "
            "'value=[COLUMN, COLUMN]'."
        )


def _check_is_no_clock(columns: Columns, i: int) -> None:
    if columns.kind(i) == "step" and len(x := _filled(columns, i)) > 2 and np.all(np.diff(x) > 0):
        raise columns.error(
            f"column '{columns.name(i)}' counts time, and the steps of one run are no independent "
            "replications. Give a row for each run."
        )


def _check_is_no_setting(columns: Columns, i: int, systems: list[int]) -> None:
    name, kind, values = columns.name(i), columns.kind(i), _filled(columns, i)
    steps = np.diff(values)
    counts = len(values) > 2 and columns.is_whole(i) and np.all(steps == 1)
    even = i == systems[0] and len(values) >= _PATTERN and np.allclose(steps, steps[0], 1e-9, 0)
    _check_is_no_clock(columns, i)
    if counts or (even and steps[0] > 0):
        raise _may_be_no_output(
            columns, i, f"{columns.ignoring(i)} if it numbers independent replications"
        )
    if _is_factor(columns, i, systems):
        fix = f"{option('system', name)} and value=COLUMN if it names the systems"
        raise _may_be_no_output(columns, i, fix)
    if kind == "parameter" or (kind == "step" and len(name) > 1):
        later = [j for j in systems if _is_factor(columns, j, systems)]
        system = option("system", columns.name(later[0])) if later else "system=COLUMN"
        raise _may_be_no_output(columns, i, f"{system} and value=COLUMN")


def _may_be_no_output(columns: Columns, i: int, fix: str) -> InputError:
    return columns.error(
        f"column '{columns.name(i)}' may not be a system's outputs. Add {fix}. To compare columns "
        "after all, name them: 'value=[COLUMN, COLUMN]'."
    )


def _filled(columns: Columns, i: int) -> np.ndarray:
    values = columns[i].values
    return values[np.isfinite(values)]


def _lies_apart(columns: Columns, i: int, others: list[int]) -> bool:
    own, rest = _filled(columns, i), (_filled(columns, j) for j in others if j != i)
    return bool(len(own)) and all(
        x.min() > own.max() or x.max() < own.min() for x in rest if len(x)
    )


def _is_factor(columns: Columns, i: int, systems: list[int]) -> bool:
    """Whether its few values recur as an experiment's settings do."""
    values = _filled(columns, i)
    if not len(values) or 2 * len(np.unique(values)) > len(values):
        return False
    if columns.is_whole(i) and (columns.headed("value") or not all(map(columns.is_whole, systems))):
        return True
    alike = (np.isin(_filled(columns, j), values).all() for j in systems)  # as 0 and 1 are
    return _is_planned(columns, i, systems) and not all(alike)


def _is_planned(columns: Columns, i: int, systems: list[int]) -> bool:
    values = _filled(columns, i)
    levels, sizes = np.unique(values, return_counts=True)
    if len(values) < _PATTERN or len(levels) < 2 or sizes.min() < 2:
        return False
    in_blocks = np.count_nonzero(np.diff(values)) + 1 == len(levels)
    in_turn = np.array_equal(values[len(levels) :], values[: -len(levels)])
    if np.ptp(sizes) == 0 and (in_blocks or in_turn):
        return True
    return bool(in_blocks or np.ptp(sizes) <= 1) and _lies_apart(columns, i, systems)
