"""Which columns of a table hold what. Where that is in doubt, the user is asked."""

import re
from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from functools import cached_property

from rands_core.errors import InputError, unknown
from sweep.user_tables.numbers import Value, has_unit, is_missing, is_number, to_number
from sweep.user_tables.table import Table
from sweep.user_tables.words import is_aggregate, is_statistic, plain

LAYOUTS = ("wide", "rows", "long", "summary")

_HEADINGS = {
    "system": "system design alternative policy scenario configuration config variant name group",
    "value": "value output result response observation y",
    "index": "replication replicate rep run trial seed index id obs row no nr unnamed0 indexlevel0",
    "n": "n count runs replications reps samples size",
    "mean": "mean average avg xbar",
    "sd": "sd std stdev stddev standarddeviation s",
    "variance": "variance var",
    "cost": "cost runcost",
}
_REPLICATION = re.compile(
    r"(replication|replicate|repl?|repeat|run|trial|seed|obs|observation|sample)(no|nr)?\d+"
)
_DATE = re.compile(r"\d{1,4}[-/.]\d\d?[-/.]\d{1,4}")
_WHICH_WAY = "layout=rows if each row is a system, or layout=wide if each column is"


@dataclass(frozen=True)
class Layout:
    kind: str
    numbers: list[int]  # the columns to read as numbers; for a wide table, one for each system
    system: int | None = None
    roles: dict[str, int] = field(default_factory=dict)  # of a summary's columns


def _is_replication(label: Value) -> bool:
    return bool(_REPLICATION.fullmatch(plain(str(label))))


class _Columns:
    def __init__(self, table: Table, ignore: list[str]) -> None:
        self.table = table
        ignored = {self.named(name) for name in ignore}
        self.kept = [
            i
            for i, name in enumerate(table.names)
            if i not in ignored and (name or not all(map(is_missing, table.columns[i])))
        ]

    def named(self, name: str) -> int:
        for fold in (str, str.lower):
            found = [i for i, each in enumerate(self.table.names) if fold(each) == fold(name)]
            if len(found) > 1:
                raise InputError(f"{self.table.path} has two columns named '{name}'. Rename one.")
            if found:
                return found[0]
        raise unknown("column", name, self.table.names)

    def headed(self, role: str) -> list[int]:
        """The columns under the first of a role's usual headings that the table has."""
        for heading in _HEADINGS[role].split():
            if found := [i for i in self.kept if plain(self.table.names[i]) == heading]:
                return found
        return []

    def is_index(self, i: int) -> bool:
        name = self.table.names[i]
        unnamed = name in ("", "#") and i == self.kept[0]
        headed = plain(name) in _HEADINGS["index"].split()
        return (unnamed or headed) and (self.is_text(i) or bool(self.whole_numbers(i)))

    def filled(self, i: int) -> list[Value]:
        return [cell for cell in self.table.columns[i][:1000] if not is_missing(cell)]

    def is_text(self, i: int) -> bool:
        """Outputs with units are not: they are read, so that the error can name one."""
        if self._is_numeric(i):
            return False
        cells, name = self.filled(i), plain(self.table.names[i])
        labels = ["", *_HEADINGS["system"].split(), *_HEADINGS["index"].split()]
        if name in labels or 2 * sum(has_unit(c) or is_number(c) for c in cells) < len(cells):
            return True
        repeats = 3 * len(set(cells)) <= len(cells)  # as names such as '2 servers' would
        return repeats and self._has_outputs

    def _is_numeric(self, i: int) -> bool:
        cells = self.filled(i)
        return 2 * sum(map(is_number, cells)) >= len(cells)

    @cached_property
    def _has_outputs(self) -> bool:
        return any(self._is_numeric(i) and not self.is_index(i) for i in self.kept)

    def replications(self) -> list[int]:
        """The columns under headings such as rep1 and 'Run 2'."""
        return [i for i in self.kept if _is_replication(self.table.names[i])]

    def labels(self, i: int) -> list[str]:
        return [str(cell) for cell in self.filled(i) if not is_statistic(cell)]

    def whole_numbers(self, i: int) -> list[float]:
        """Empty unless the column holds nothing else, but for labels of totals."""
        values = [to_number(cell, ".") for cell in self.filled(i) if not is_statistic(cell)]
        whole = [value for value in values if value is not None and value.is_integer()]
        return whole if len(whole) == len(values) else []

    def one_of(self, found: Collection[int], what: str, fix: str) -> int:
        if len(found) != 1:
            names = ", ".join(f"'{self.table.names[i]}'" for i in list(found or self.kept)[:20])
            raise InputError(f"{self.table.path}: which of {names} holds {what}? {fix}.")
        return next(iter(found))

    def system(self, name: str | None) -> int | None:
        if name:
            return self.named(name)
        found = self.headed("system") or [i for i in self.kept if self.is_text(i)]
        if len(found) > 1:
            found = [i for i in found if not self.is_index(i)] or found
        return self.one_of(found, "the systems' names", "Add system=COLUMN") if found else None


def find_layout(
    table: Table, kind: str | None, system: str | None, value: str | None, ignore: list[str]
) -> Layout:
    columns = _Columns(table, ignore)
    if kind == "wide":
        return _wide(columns, sure=True)
    names = columns.system(system)
    if kind == "rows":
        return _rows(columns, names)
    if kind == "summary" or (not kind and not value and columns.headed("mean")):
        return _summary(columns, names)
    if not (kind or value or columns.headed("value")) and len(columns.replications()) > 1:
        _check_rows_are_systems(columns, names, sure=bool(system))
        return _rows(columns, names)
    if not (kind or system or value) and (names is None or _labels_rows(columns, names)):
        if names is not None and table.names[names] in ("", "#", "id", "ID"):
            _check_rows_are_replications(columns, names)
        return _wide(columns, sure=False)
    if names is None:
        names = columns.one_of([], "the systems' names", "Add system=COLUMN")
    others = [i for i in columns.kept if i != names and not columns.is_index(i)]
    found = columns.headed("value") or [i for i in others if not columns.is_text(i)] or others
    label = table.names[names]
    fix = "Add value=COLUMN; or layout=rows, if each row holds all of a system's replications"
    if names not in columns.headed("system"):
        fix += f"; or, if '{label}' does not name the systems, 'ignore={label}'"
    outputs = columns.named(value) if value else columns.one_of(found, "the outputs", fix)
    return Layout("long", [outputs], names)


def _labels_rows(columns: _Columns, i: int) -> bool:
    return columns.is_index(i) and len(set(columns.filled(i))) == len(columns.filled(i))


def _check_rows_are_systems(columns: _Columns, names: int | None, *, sure: bool) -> None:
    """Headings such as run1 may also name systems, so the rest of the table must agree."""
    table, replications = columns.table, columns.replications()
    numbered = names is None or all(map(_is_replication, columns.labels(names)))
    if numbered and not sure:
        heading = table.names[replications[0]]
        raise InputError(f"{table.path}: is '{heading}' a system? Add {_WHICH_WAY}.")
    for i in sorted(set(columns.kept) - {names, *replications}):
        name = table.names[i]
        raise InputError(
            f"{table.path}: each row seems to be a system, but column '{name}' no replication. "
            f"Add 'ignore={name}'; or {_WHICH_WAY}."
        )


def _check_rows_are_replications(columns: _Columns, names: int) -> None:
    for label in columns.labels(names):
        if not (_is_replication(label) or _DATE.match(label) or is_number(label.rstrip("%"))):
            raise InputError(f"{columns.table.path}: is '{label[:40]}' a system? Add {_WHICH_WAY}.")


def _rows(columns: _Columns, names: int | None) -> Layout:
    if names is None:  # they may be numbers
        first = [i for i in columns.kept[:1] if i not in columns.replications()]
        if first and (columns.is_index(first[0]) or columns.replications()):
            names = first[0]
        elif first and columns.whole_numbers(first[0]):
            name = columns.table.names[first[0]]
            raise InputError(
                f"{columns.table.path}: column '{name}' may name the systems. Add 'system={name}', "
                "or put a column of names before it."
            )
    outputs = [i for i in columns.kept if i != names]
    _check_headings(columns, outputs, is_statistic, "replication")
    return Layout("rows", outputs, names)


def _check_headings(
    columns: _Columns, found: list[int], sums_up: Callable[[str], bool], what: str
) -> None:
    for name in filter(sums_up, (columns.table.names[i] for i in found)):
        raise InputError(
            f"{columns.table.path}: column '{name}' is no {what}. Add 'ignore={name}', or "
            "rename it."
        )


def _summary(columns: _Columns, names: int | None) -> Layout:
    spread = "variance" if columns.headed("variance") and not columns.headed("sd") else "sd"
    roles = {}
    for role in ("n", "mean", spread, "cost"):
        if found := columns.headed(role):
            roles[role] = columns.one_of(found, f"the {role}", "Add ignore=COLUMN for the others")
        elif role != "cost":
            raise InputError(
                f"{columns.table.path} has no column '{role}'. A summary needs n, mean and sd; "
                "for replications, add value=COLUMN or ignore=mean."
            )
    if names is None and columns.kept[0] not in roles.values():
        names = columns.kept[0]
    return Layout("summary", list(roles.values()), names, roles)


def _wide(columns: _Columns, *, sure: bool) -> Layout:
    table = columns.table
    systems = [i for i in columns.kept if not columns.is_index(i)]
    if not sure:
        _check_headings(columns, systems, is_aggregate, "system")
    wholes = {i: columns.whole_numbers(i) for i in ([] if sure else systems)}
    for i, values in wholes.items():
        counts = len(values) > 2 and values == [values[0] + step for step in range(len(values))]
        repeats = values and 2 * len(set(values)) <= len(values)
        if counts or (repeats and (columns.headed("value") or not all(wholes.values()))):
            name = table.names[i]
            raise InputError(
                f"{table.path}: column '{name}' may not be a system's outputs. Add 'ignore={name}' "
                f"if it numbers the rows, 'system={name}' if it names the systems, or layout=wide."
            )
    return Layout("wide", systems)
