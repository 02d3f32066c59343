"""Tables with a row for each replication."""

import numpy as np

from rands_core.errors import InputError
from sweep.user_tables.columns import Columns, count, option
from sweep.user_tables.layout import FEWEST, Layout
from sweep.user_tables.pooling import Pooling
from sweep.user_tables.totals import leave_out_averages, leave_out_suffixed, refuse_labelled_totals
from sweep.user_tables.words import differ_in_measure


def long_layout(columns: Columns) -> Layout:
    given = columns.named(columns.request.value)
    names = columns.name_columns([*given, *columns.named(columns.request.replication)])
    if not names:
        raise columns.ask_for_names([i for i in columns.kept if i not in given])
    if not any(map(columns.varies, names)):
        columns.check_names(names)
        raise _one_system(columns, names)
    found = given or _outputs(columns, names)
    if len(found) > 1 and given:
        raise columns.error("a row for each replication has one output. Give value= one column.")
    if len(found) != 1:
        raise _ask_for_output(columns, names, found)
    if found[0] in names:
        raise columns.error(f"column {columns.listed(found)} cannot be both name and output.")
    refuse_labelled_totals(columns, names)
    columns.check_names(names)
    leave_out_averages(columns, names, found[0])
    leave_out_suffixed(columns, names[0])
    return Layout("long", found, names, Pooling(columns, names, found[0]).replication())


def _outputs(columns: Columns, names: list[int]) -> list[int]:
    used = [*names, *columns.named(columns.request.replication)]
    others = [i for i in columns.kept if i not in used and not columns.is_index(i)]
    return columns.headed("value") or [i for i in others if not columns.is_text(i)] or others


def _one_system(columns: Columns, names: list[int]) -> InputError:
    others = [
        i
        for i in columns.kept
        if columns.kind(i) in (None, "parameter")
        and 1 < len(columns[i].levels) <= len(columns.table) / FEWEST
    ]
    fixes = [option("system", columns.name(i)) for i in others[:5]]
    if not (fixes or columns.request.system or columns.request.value):
        fixes = [f"{columns.ignoring(*names)}, if each other column is a system"]
    return columns.error(
        f"column {columns.listed(names)} was taken for the systems' names, but holds only "
        f"'{columns.label(names, 0)}', and advice needs two. "
        + (f"Add {' or '.join(fixes)}." if fixes else "Add the rows of another system.")
    )


def _ask_for_output(columns: Columns, names: list[int], found: list[int]) -> InputError:
    groups = columns.groups(names)
    if not found:
        return columns.error(f"there are no outputs beside the names in {columns.listed(names)}.")
    if count(groups) < len(groups) and np.bincount(groups).max() >= FEWEST:
        return columns.error(
            f"with the systems' names in {columns.listed(names)}, which of "
            f"{columns.listed(found)} holds the outputs? Add value=COLUMN."
        )
    fixes, otherwise = [], "Give a row for each run, or n, mean and sd."
    if not differ_in_measure(columns.names(found)):
        if len(found) >= FEWEST:
            fixes.append("layout=rows, if each row holds all of a system's replications")
        if not (columns.request.system or set(names) <= set(columns.headed("system"))):
            fixes.append(f"{columns.ignoring(*names)}, if each other column is a system")
    return columns.error(
        f"the systems that {columns.listed(names)} names have too few rows to be replicated. "
        + (f"Add {'; or '.join(fixes)}." if fixes else otherwise)
    )
