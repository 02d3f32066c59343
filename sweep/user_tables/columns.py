"""A table's columns as the user names them, and the options that messages suggest."""

import itertools
import re
import shlex
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pyarrow as pa

from rands_core.errors import InputError, unknown
from sweep.user_tables.cells import Column, Table, tidy
from sweep.user_tables.numbers import has_unit, is_number, to_number
from sweep.user_tables.words import is_statistic, kind_of, name_outputs, plain

_HEADINGS = {
    "system": "system design alternative policy scenario configuration config variant name group "
    "params",
    "value": "value output result response observation y",
}
_ITEM = re.compile(r"""\s*("[^"]*"|'[^']*'|(?:\[[^\]]*\]|\([^)]*\)|[^,])*)\s*,""")


@dataclass(frozen=True)
class Request:
    """What the user said of the table, as typed: each text is a name, or a list of names."""

    layout: str | None = None
    system: str | None = None
    value: str | None = None
    replication: str | None = None
    n: str | None = None
    ignore: Sequence[str] = ()
    where: dict[str, str] = field(default_factory=dict)


def _unquoted(text: str) -> str:
    return text[1:-1] if len(text) > 1 and text[0] == text[-1] in "'\"" else text


def items(text: str, known: Collection[str]) -> list[str]:
    """One name if it is known as it stands, brackets and all; or else those of a list."""
    text = tidy(text)
    for whole in (text, _unquoted(text)):
        if whole.lower() in map(str.lower, known):
            return [whole]
    if text[:1] + text[-1:] != "[]":
        return [_unquoted(text)]
    return [_unquoted(item.strip()) for item in _ITEM.findall(text[1:-1] + ",") if item.strip()]


def option(key: str, *names: str) -> str:
    """An option as it must be typed in a shell."""
    quoted = [f'"{name}"' if "," in name else name for name in names]
    word = f"{key}={names[0]}" if len(names) == 1 else f"{key}=[{', '.join(quoted)}]"
    return shlex.quote(word) if "'" in word else f"'{word}'"


class Columns:
    """The columns of the rows that `where` keeps. `kept` has those still to be given a role."""

    def __init__(self, table: Table, request: Request) -> None:
        self.table, self.request = table, request
        self._whole: dict[Column, bool] = {}
        self.ignored = [i for text in request.ignore for i in self.named(text)]
        filters = [self._filter(name, text) for name, text in request.where.items()]
        self.spent = dict.fromkeys(self.ignored, "ignored")
        self.spent |= {i: "the filter" for i in filters if len(self[i].levels) == 1}
        self.kept = [
            i
            for i, name in enumerate(table.names)
            if i not in self.spent and (name or not self[i].missing.all())
        ]

    def __getitem__(self, i: int) -> Column:
        return self.table.columns[i]

    def name(self, i: int) -> str:
        """A column without a heading goes by its number."""
        return self.table.names[i] or str(i + 1)

    def names(self, found: Iterable[int]) -> list[str]:
        return list(map(self.name, found))

    def listed(self, found: Collection[int]) -> str:
        more = f" and {len(found) - 20:,} more" * (len(found) > 20)
        shown = (f"{'' if self.table.names[i] else 'unnamed '}'{self.name(i)}'" for i in found)
        return ", ".join(itertools.islice(shown, 20)) + more

    def kind(self, i: int) -> str | None:
        """What its heading or its labels say that it is: see `words.kind_of`."""
        unnamed = self.table.names[i] in ("", "#") and i == self.kept[0]
        if unnamed:
            return "row"
        heading, column = self.table.names[i], self[i]
        may_be_metric = (
            plain(heading) == "name" or plain(heading) not in _HEADINGS["system"].split()
        )
        if may_be_metric and not column.is_numeric and name_outputs(column.levels[:50].to_pylist()):
            return "metric"
        return kind_of(heading)

    def error(self, text: str) -> InputError:
        return InputError(f"{self.table.path}: {text}")

    def ignoring(self, *found: int) -> str:
        return option("ignore", *self.names([*self.ignored, *found]))

    def named(self, text: str | None) -> list[int]:
        if not text:
            return []
        names = self.names(range(len(self.table.names)))
        return list(dict.fromkeys(self._find(name, names) for name in items(text, names)))

    def _find(self, name: str, names: list[str]) -> int:
        for fold in (str, str.lower):
            found = [i for i, each in enumerate(names) if fold(each) == fold(name)]
            if len(found) > 1:
                raise InputError(f"{self.table.path} has two columns named '{name}'. Rename one.")
            if found:
                return found[0]
        raise unknown("column", name, names[:200])

    def _filter(self, name: str, text: str) -> int:
        i = self._find(tidy(name), self.names(range(len(self.table.names))))
        column = self[i]
        levels = column.levels.to_pylist()
        rows = np.zeros(len(self.table), bool)
        for wanted in items(text, levels):
            same = (
                [wanted] if wanted in levels else [x for x in levels if x.lower() == wanted.lower()]
            )
            found = np.isin(column.codes, [levels.index(level) for level in same])
            if column.is_numeric and (number := to_number(wanted, ".")) is not None:
                found |= (column.values == number) & (abs(number) < 2**53)
            if not found.any():
                raise self.error(f"no row is left. {unknown(self.name(i), wanted, levels[:50])}")
            rows |= found
        note = f"{np.sum(~rows):,} of {len(rows):,} rows, whose '{self.name(i)}' is not {text}"
        self.table = self.table.keep(rows, note)
        return i

    def headed(self, role: str) -> list[int]:
        """The columns under the first of a role's usual headings that the table has."""
        for heading in _HEADINGS[role].split():
            if found := [i for i in self.kept if plain(self.table.names[i]) == heading]:
                return found
        return []

    def is_index(self, i: int) -> bool:
        """Whether it numbers or labels the rows."""
        return self.kind(i) in ("row", "replication") and (self.is_text(i) or self.is_whole(i))

    def is_whole(self, i: int) -> bool:
        """Whether it holds whole numbers and nothing else, but for labels of totals."""
        if self[i] not in self._whole:
            numbers = (to_number(cell, ".") for cell in self.labels(i))
            self._whole[self[i]] = all(x is not None and x.is_integer() for x in numbers)
        return self._whole[self[i]] and bool(self[i].sample)

    def labels(self, i: int) -> Iterable[str]:
        return (cell for cell in self[i].sample if cell[-1].isdigit() or not is_statistic(cell))

    def varies(self, i: int) -> bool:
        return len(self.table) > 1 and not self[i].equals(self[i][0]).all()

    def is_text(self, i: int) -> bool:
        """Outputs with units are not: they are read, so that the error can name one."""
        if self[i].is_numeric:
            return False
        cells, name = self[i].sample, plain(self.table.names[i])
        if name in ("", *_HEADINGS["system"].split()) or self.kind(i) in ("row", "replication"):
            return True
        if 2 * sum(has_unit(c) or is_number(c) for c in cells) < len(cells):
            return True
        repeats = 3 * len(set(cells)) <= len(cells)  # as names such as '2 servers' would
        return repeats and self._has_outputs

    @cached_property
    def _has_outputs(self) -> bool:
        return any(self[i].is_numeric and not self.is_index(i) for i in self.kept)

    def groups(self, found: Sequence[int], within: np.ndarray | None = None) -> np.ndarray:
        """A number for each row, the same where these columns are, from 0 in the file's order."""
        if within is None and found:
            return self.groups(found[1:], self[found[0]].codes)
        groups = np.zeros(len(self.table), np.int64) if within is None else within
        for i in found:
            pairs = pa.array(groups * len(self[i].levels) + self[i].codes)
            groups = pairs.dictionary_encode().indices.to_numpy().astype(np.int64)
        return groups

    def label(self, found: Sequence[int], row: int | np.integer) -> str:
        """What these columns call a row: fifo, or (fifo, 2)."""
        cells = [(self[i][row], self[i].typed) for i in found]
        parts = [f"{float(cell):.15g}" if typed and cell else cell for cell, typed in cells]
        return parts[0] if len(parts) == 1 else f"({', '.join(parts)})"

    def name_columns(self, taken: Collection[int] = (), *, a_row_each: bool = False) -> list[int]:
        """The columns that name the systems: as the user says, by heading, or the only text."""
        if self.request.system:
            return self.named(self.request.system)
        free = [i for i in self.kept if i not in taken and self.kind(i) != "metric"]
        text = [i for i in free if self.is_text(i)]
        text = [i for i in text if not self.is_index(i)] or text
        text = [i for i in text if self.varies(i)] or text
        headed = [i for i in self.headed("system") if i in free]
        if text:  # a timer's `system` column holds seconds, beside `user`
            timer = "user" in map(plain, self.table.names)
            headed = [i for i in headed if self.is_text(i) or (self.is_whole(i) and not timer)]
        found = headed or text
        if len(found) > 1 and a_row_each:  # then any column that tells them apart will do
            found = [i for i in found if len(self[i].levels) == len(self.table)][:1] or found
        if len(found) > 1:
            raise self.ask_for_names(found)
        return found

    def check_names(self, names: list[int]) -> None:
        for i in names[:1]:  # a later part of a name may not apply to every design
            if (row := self[i].cells.index("").as_py()) >= 0:
                raise InputError(
                    f"{self.table.place(row)} names no system in column '{self.name(i)}'. Fill in "
                    "each row's name, or delete the row if it sums up the others."
                )

    def ask_for_names(self, found: Collection[int]) -> InputError:
        return self.error(
            f"which of {self.listed(found)} holds the systems' names? Add system=COLUMN, or "
            "'system=[COLUMN, COLUMN]' if several do."
        )


def count(groups: np.ndarray) -> int:
    return int(groups.max(initial=-1)) + 1


def first_rows(groups: np.ndarray) -> np.ndarray:
    """Of groups that are numbered in the file's order."""
    return np.flatnonzero(np.diff(np.maximum.accumulate(groups), prepend=-1))
