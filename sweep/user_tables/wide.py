"""Tables with a column for each system."""

import re

import numpy as np

from rands_core.errors import InputError
from sweep.user_tables import settings
from sweep.user_tables.columns import Columns, option
from sweep.user_tables.layout import FEWEST, Layout
from sweep.user_tables.numbers import is_number
from sweep.user_tables.totals import refuse_labelled_totals
from sweep.user_tables.words import (
    differ_in_measure,
    is_aggregate,
    is_mean_and_error,
    measures,
    replication_of,
)

WHICH_WAY = "layout=rows if each row is a system, or layout=wide if each column is"

_DATE = re.compile(r"\d{1,4}[-/.]\d\d?[-/.]\d{1,4}")
_NAME_THEM = "To compare columns after all, name them: 'value=[COLUMN, COLUMN]'."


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
        _check_settings(columns, systems)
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
    if grouped and (columns.is_text(i) or settings.is_planned(columns, i, systems)):
        keep = option(f"where.{columns.name(i)}", columns[i].levels[np.argmax(sizes)].as_py())
        fix = f"Add {keep} to keep one" if sizes.max() >= FEWEST else "Give each more replications"
        raise columns.error(f"column '{columns.name(i)}' splits the rows into groups. {fix}.")


def _check_headings(columns: Columns, systems: list[int]) -> None:
    if found := [i for i in systems if is_aggregate(columns.table.names[i])]:
        raise columns.error(
            f"column {columns.listed(found)} is no system. Add {columns.ignoring(*found)}, or "
            "rename it."
        )
    if is_mean_and_error(columns.names(systems)):
        raise columns.error(
            f"the columns {columns.listed(systems)} seem to be a summary, which needs n, mean and "
            f"sd under those names. {_NAME_THEM}"
        )


def _check_measures(columns: Columns, systems: list[int]) -> None:
    named = [i for i in systems if measures(columns.name(i))]
    others = sorted(set(systems) - set(named))
    apart = others and any(settings.lies_apart(columns, i, others) for i in named)
    if apart or differ_in_measure(columns.names(systems)):
        raise columns.error(
            f"the columns {columns.listed(systems)} seem to be different measures, not systems. "
            f"Add system=COLUMN and value=COLUMN if a column names the systems. {_NAME_THEM}"
        )


def _check_is_no_clock(columns: Columns, i: int) -> None:
    if settings.is_clock(columns, i):
        raise columns.error(
            f"column '{columns.name(i)}' counts time, and the steps of one run are no independent "
            "replications. Give a row for each run."
        )


def _check_settings(columns: Columns, systems: list[int]) -> None:
    factors, swept = settings.factors(columns, systems), settings.swept(columns, systems)
    for i in list(filter(columns.varies, factors))[:1]:
        fix = f"Add {option('system', columns.name(i))} and value=COLUMN if it names the systems"
        raise _may_be_no_output(columns, i, fix)
    for i in systems:
        _check_is_no_clock(columns, i)
        if settings.is_counter(columns, i):
            fix = f"Add {columns.ignoring(i)} if it numbers independent replications"
            raise _may_be_no_output(columns, i, fix)
        if i in factors:
            raise _may_be_no_output(columns, i, f"Add {columns.ignoring(i)} if it is a constant")
        kind = columns.kind(i) if len(columns.name(i)) > 1 else None  # T may be a system
        if kind in ("parameter", "step") or i in swept:
            fix = "If it is a setting, give each of its values several rows, or n, mean and sd"
            raise _may_be_no_output(columns, i, fix)


def _may_be_no_output(columns: Columns, i: int, fix: str) -> InputError:
    return columns.error(
        f"column '{columns.name(i)}' may not be a system's outputs. {fix}. {_NAME_THEM}"
    )
