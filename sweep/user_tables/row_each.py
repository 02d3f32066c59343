"""Tables with a row for each system, which holds its replications."""

import re
from collections.abc import Callable, Collection

import numpy as np

from rands_core.errors import InputError
from sweep.user_tables.columns import Columns, count, first_rows, option
from sweep.user_tables.layout import FEWEST, Layout
from sweep.user_tables.settings import filled
from sweep.user_tables.totals import refuse_aggregate_names
from sweep.user_tables.wide import WHICH_WAY
from sweep.user_tables.words import (
    differ_in_measure,
    is_aggregate,
    is_statistic,
    replication_of,
    tokens,
)


def replication_sets(columns: Columns) -> dict[str, list[int]]:
    """The columns under headings such as rep1 and 'Run 2', by what they measure."""
    return _sets(columns, replication_of, 2)


def _sets(columns: Columns, stem: Callable[[str], str | None], fewest: int) -> dict[str, list[int]]:
    sets: dict[str, list[int]] = {}
    for i in columns.kept:
        if (key := stem(columns.table.names[i])) is not None:
            sets.setdefault(key, []).append(i)
    return {key: found for key, found in sets.items() if len(found) >= fewest}


def _numbered(heading: str) -> str | None:
    rest, found = re.subn(r"\d+", "", heading, count=1)
    return "_".join(tokens(rest)) if found else None


def rows_layout(columns: Columns) -> Layout:
    request = columns.request
    sets = replication_sets(columns)
    if not (sets or all(map(str.isdigit, columns.table.names))):
        sets = _sets(columns, _numbered, FEWEST)
    numbered = [i for found in sets.values() for i in found]
    given = (request.value and sets.get(request.value)) or columns.named(request.value)
    names = columns.name_columns([*numbered, *given], a_row_each=True)
    if not (request.layout or given):
        _check_rows_are_systems(columns, names, numbered)
    if len(sets) > 1 and not given:
        choices = [
            option("value", key) if key else f"layout=rows {option('value', *columns.names(found))}"
            for key, found in sets.items()
        ]
        raise columns.error(f"it has several sets of replications. Add {' or '.join(choices)}.")
    names = names or _numeric_names(columns, given or numbered)
    outputs = given or numbered or _all_but(columns, names)
    check_one_row_each(columns, names, [*outputs, *numbered])
    return Layout("rows", outputs, names)


def _sums_up(heading: str) -> bool:
    words = tokens(heading)
    return is_statistic(heading) or any(is_aggregate(word) or word == "rank" for word in words)


def _describes_row(columns: Columns, i: int) -> bool:
    """Whether it is a label, a parameter or a statistic."""
    label = columns.is_text(i) or columns.is_index(i)
    return label or columns.kind(i) == "parameter" or _sums_up(columns.table.names[i])


def _check_rows_are_systems(columns: Columns, names: list[int], numbered: list[int]) -> None:
    """Headings such as run1 may also name systems, so the rest of the table must agree."""
    labelled = any(replication_of(label) is None for i in names for label in columns.labels(i))
    if not (labelled or columns.request.system):
        raise columns.error(f"is '{columns.name(numbered[0])}' a system? Add {WHICH_WAY}.")
    others = [i for i in columns.kept if i not in (*names, *numbered)]
    if found := [i for i in others if not _describes_row(columns, i)]:
        raise columns.error(
            f"each row seems to be a system, but column {columns.listed(found)} no replication. "
            f"Add {columns.ignoring(*found)}."
        )


def _numeric_names(columns: Columns, outputs: list[int]) -> list[int]:
    others = [i for i in columns.kept if i not in outputs]
    if parameters := [i for i in others if columns.kind(i) == "parameter"]:
        return parameters
    if outputs:
        before = [i for i in others if i < min(outputs)]
        return [i for i in before if not _describes_row(columns, i)][:1] or before[:1]
    return [i for i in others[:1] if columns.is_index(i)]


def _all_but(columns: Columns, names: list[int]) -> list[int]:
    """The replications of a table whose headings do not number them."""
    found = [
        i
        for i in columns.kept
        if i not in names and not columns.is_index(i) and columns.kind(i) != "parameter"
    ]
    if statistics := [i for i in found if _sums_up(columns.table.names[i])]:
        raise columns.error(
            f"column {columns.listed(statistics)} is no replication. Add "
            f"{columns.ignoring(*statistics)}, or rename it."
        )
    name_them = "name the replications: 'value=[COLUMN, COLUMN, COLUMN]'"
    if differ_in_measure(columns.names(found)):
        raise columns.error(
            f"the columns {columns.listed(found)} seem to be different measures. If they are not, "
            f"{name_them}."
        )
    whole = [columns.is_whole(i) for i in found]
    if found and ((whole[0] and not (names and any(whole[1:]))) or _is_far(columns, found, 0)):
        raise columns.error(
            f"column '{columns.name(found[0])}' may be part of the systems' names. Add "
            f"{option('system', *columns.names([*names, found[0]]))}; or {name_them}."
        )
    if found and _is_far(columns, found, -1):
        raise columns.error(
            f"column '{columns.name(found[-1])}' is far from the replications before it. Add "
            f"{columns.ignoring(found[-1])}; or {name_them}."
        )
    return found


def _is_far(columns: Columns, found: list[int], end: int) -> bool:
    """Whether the first or last column lies further from the rest than chance would put it."""
    own = filled(columns, found[end])
    rest = np.concatenate([[], *(filled(columns, i) for i in found if i != found[end])])
    if len(own) < 2 or len(rest) < 2 * FEWEST:
        return False
    return bool(max(own.min() - rest.max(), rest.min() - own.max()) > np.ptp(rest) > 0)


def check_one_row_each(columns: Columns, names: list[int], outputs: Collection[int]) -> None:
    """For summaries too. The rows must be different systems, measured in the same way."""
    refuse_aggregate_names(columns, names)
    columns.check_names(names)
    others = [i for i in columns.kept if i not in (*names, *outputs) and columns.varies(i)]
    for i in others:
        if columns.kind(i) == "metric" and columns.is_text(i):
            raise columns.error(
                f"the rows differ in '{columns.name(i)}', so they cannot be compared. "
                + (f"Add {keep}." if (keep := _keep_one(columns, i)) else "Convert them to one.")
            )
    if names and count(groups := columns.groups(names)) < len(groups):
        raise _shared_name(columns, names, others, groups)


def _keep_one(columns: Columns, i: int) -> str | None:
    sizes = np.bincount(columns[i].codes)
    level = columns[i].levels[np.argmax(sizes)].as_py()
    return option(f"where.{columns.name(i)}", level) if sizes.max() > 1 and level else None


def _shared_name(
    columns: Columns, names: list[int], others: list[int], groups: np.ndarray
) -> InputError:
    most = np.argmax(sizes := np.bincount(groups))
    what = f"{sizes[most]} systems named '{columns.label(names, first_rows(groups)[most])}'"
    found: list[int] = []
    for i in sorted(others, key=lambda i: len(columns[i].levels)):
        setting = columns.kind(i) == "parameter" or columns.is_text(i)
        setting = setting or (
            len(columns[i].levels) < len(groups) and not _describes_row(columns, i)
        )
        if setting and count(finer := columns.groups([i], groups)) > count(groups):
            groups, found = finer, [*found, i]
    if count(groups) < len(groups):
        long = columns.request.value and sizes.min() >= FEWEST
        fix = "; or add 'layout=long' if each row is a replication" if long else ""
        return columns.error(f"it has {what}. Rename them{fix}.")
    fixes = [f"{keep} to keep one group" for keep in [_keep_one(columns, found[0])] if keep]
    if all(columns.kind(i) in (None, "parameter") for i in found):
        design = option("system", *columns.names([*names, *sorted(found)]))
        fixes.insert(0, f"{design} if that is part of the design")
    return columns.error(
        f"it has {what}: the rows are summaries of different designs, which differ in "
        f"{columns.listed(found)}. " + (f"Add {'; or '.join(fixes)}." if fixes else "Rename them.")
    )
