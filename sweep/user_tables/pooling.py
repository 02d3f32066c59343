"""Whether a system's rows are all replications of one thing. If a column says not, stop."""

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from rands_core.errors import InputError
from sweep.user_tables.columns import Columns, count, first_rows, option
from sweep.user_tables.layout import FEWEST

_FEW_LEVELS = 12
_CHANCE = 0.01  # below this, an effect on the outputs counts as seen


class Pooling:
    """The rows of a long table, grouped into systems by the columns `names`."""

    def __init__(self, columns: Columns, names: list[int], output: int) -> None:
        self._columns, self._names, self._output = columns, names, output
        self._systems = columns.groups(names)
        self._rows, self._k = len(self._systems), count(self._systems)
        self._found: dict[tuple[int, ...], np.ndarray] = {}
        others = [i for i in columns.kept if i not in (*names, output)]
        self._varying = [i for i in others if self._count(i) > self._k]
        self._fixed = [i for i in others if i not in self._varying and columns.varies(i)]

    def replication(self) -> list[int]:
        """The columns that tell a system's rows apart, once no other column objects."""
        columns = self._columns
        if found := columns.named(columns.request.replication):
            marks, repeating = found, found if self._count(*found) < self._rows else []
        else:
            marks = [i for i in self._varying if self._marks_runs(i)]
            own = [i for i in self._varying if self._count(i) == self._rows]
            own = [i for i in own if i in marks or self._is_occasion(i)]
            found = sorted(own, key=lambda i: len(columns[i].levels))[:1]  # shared, if any is
            repeating = [i for i in marks if i not in own]
            if not (marks or found) and self._k < self._rows:  # one run for each system?
                repeating = [i for i in self._fixed if self._marks_runs(i)][:1]
        others = [i for i in self._varying if i not in marks + found and columns.kind(i) != "row"]
        splitting = [i for i in others if self._splits(i, [] if repeating else found)]
        splitting = splitting or [i for i in others if self._is_clock(i, repeating or found)]
        if splitting:
            raise self._split_error(splitting, repeating)
        if repeating:
            raise self._repeat_error(repeating, marks)
        return found

    def _groups(self, *found: int) -> np.ndarray:
        if found not in self._found:
            self._found[found] = self._columns.groups(found, self._systems)
        return self._found[found]

    def _count(self, *found: int) -> int:
        if any(len(self._columns[i].levels) == self._rows for i in found):
            return self._rows
        return count(self._groups(*found))

    @cached_property
    def _order(self) -> np.ndarray:
        return np.argsort(self._systems, kind="stable")

    def _marks_runs(self, i: int) -> bool:
        return self._columns.kind(i) == "replication" and self._columns.is_index(i)

    def _is_occasion(self, i: int) -> bool:
        """As days or iterations are, unless the outputs drift along them."""
        columns = self._columns
        if columns.kind(i) != "occasion" or not (columns.is_text(i) or columns.is_whole(i)):
            return False
        return columns.is_text(i) or not self._has_trend(i)

    def _splits(self, i: int, replication: list[int]) -> bool:
        """Whether it is a setting or a category, and not a further output or a note."""
        columns, column = self._columns, self._columns[i]
        if columns.kind(i) == "parameter" or (columns.kind(i) == "metric" and columns.is_text(i)):
            return True
        if len(column.levels) > 0.8 * self._rows:
            return False
        groups = self._groups(i)
        sizes, system = np.bincount(groups), self._systems[first_rows(groups)]
        levels = np.bincount(system)
        runs = columns.groups(replication)
        shared = bool(replication) and 4 * count(runs) <= 3 * self._rows
        divided = levels[system] > 1
        sizes, system = sizes[divided], system[divided]
        if 2 * len(sizes) > sizes.sum():  # most values stand alone, so do the systems share them?
            of_the_run = shared and count(columns.groups([i], runs)) == count(runs)
            crossed = levels.max() == len(column.levels) and 4 * len(sizes) >= 3 * sizes.sum()
            return crossed and (levels > 1).sum() > 1 and not of_the_run
        if not column.is_numeric and len(set(column.sample)) > 1:
            return True
        if np.bincount(system, sizes > 1).max() < 2:
            return False
        balanced = np.all(abs(sizes - (np.bincount(system, sizes)[system] / levels[system])) < 0.7)
        in_blocks = np.count_nonzero(np.diff(groups[self._order])) + 1 == count(groups)
        if not column.is_numeric or (sizes.min() > 1 and (balanced or in_blocks)):
            return True
        # Irregular groups may be those of a count. A setting would make shared run numbers repeat.
        few = len(column.levels) <= _FEW_LEVELS and np.median(sizes) >= FEWEST
        return bool(few and not shared and (i < self._output or self._has_effect([i])))

    def _is_clock(self, i: int, replication: list[int]) -> bool:
        """Whether it is headed as time, and only ever rises within a run."""
        if self._columns.kind(i) not in ("step", "occasion") or not self._columns[i].is_numeric:
            return False
        runs = self._groups(*replication)
        order = np.argsort(runs, kind="stable")
        steps = np.diff(self._columns[i].values[order])[np.diff(runs[order]) == 0]
        return len(steps) >= (1 if replication else 6) and bool(np.all(steps > 0))

    def _residuals(self, values: np.ndarray, groups: np.ndarray) -> np.ndarray:
        known = np.isfinite(values) & (abs(values) < 1e100)
        values = np.where(known, values, 0.0)
        means = np.bincount(groups, values) / np.maximum(np.bincount(groups, known), 1)
        return (values - means[groups]) * known

    def _is_seen(self, before: float, after: float, terms: int) -> bool:
        """The F test of a fall in the sum of squares, for so many terms beside the systems."""
        from scipy.special import fdtrc

        left = self._rows - self._k - terms
        if left < 1 or after <= 0:
            return before > 0
        return bool(fdtrc(terms, left, max(before - after, 0) / terms / (after / left)) < _CHANCE)

    def _has_trend(self, i: int) -> bool:
        x, y = (self._residuals(self._columns[j].values, self._systems) for j in (i, self._output))
        slopes = np.bincount(self._systems, x * y) / np.maximum(
            np.bincount(self._systems, x * x), 1e-9
        )
        return self._is_seen(y @ y, math.fsum((y - slopes[self._systems] * x) ** 2), self._k)

    def _has_effect(self, found: Sequence[int]) -> bool:
        outputs, groups = self._columns[self._output].values, self._groups(*found)
        before, after = (self._residuals(outputs, each) for each in (self._systems, groups))
        return self._is_seen(before @ before, after @ after, count(groups) - self._k)

    def _split_error(self, found: list[int], repeating: list[int]) -> InputError:
        """It offers only the options that fit this table."""
        columns = self._columns
        no_designs = [i for i in found if columns.kind(i) in ("step", "metric", "occasion")]
        found = no_designs[:1] or found
        i, groups = found[0], self._groups(*found)
        starts = first_rows(self._groups(i))
        system = np.argmax(np.bincount(self._systems[starts]) > 1)
        starts = starts[self._systems[starts] == system]
        shown = ", ".join(columns[i][row][:30] for row in starts[:4]) + ", …" * (len(starts) > 4)
        fixes = []
        if not no_designs and np.median(np.bincount(groups)) >= FEWEST:
            design = option("system", *columns.names(self._names + found))
            fixes.append(f"{design} if that is part of the design")
        if level := self._common_level(i, repeating):
            fixes.append(f"{option(f'where.{columns.name(i)}', level)} to keep one group")
        harmless = all(columns.kind(j) not in ("step", "metric", "parameter") for j in found)
        if harmless and not repeating:
            fixes += self._ways_to_pool(found)
        fix = "Give one row for each independent run, and each design several runs."
        fix = f"Add {'; or '.join(fixes)}." if fixes else fix
        also = f" So does {columns.listed(found[1:])}." * (len(found) > 1)
        also += f" The replication {columns.listed(repeating)} repeats." * bool(repeating)
        return columns.error(
            f"column '{columns.name(i)}' splits the rows of system "
            f"'{columns.label(self._names, starts[0])}' into groups ({shown}), which may not be "
            f"replications of one thing.{also} {fix}"
        )

    def _ways_to_pool(self, found: list[int]) -> list[str]:
        """None if the groups were planned and their outputs differ, unless they are test cases."""
        columns, sizes = self._columns, np.bincount(self._groups(*found))
        if sizes.max() > 1:
            fix = f"{columns.ignoring(*found)} if it is no setting, but an output or a note"
            return [fix] if np.ptp(sizes) > 1 or not self._has_effect(found) else []
        runs = option("replication", *columns.names(found))
        values = columns[found[0]].values
        counts = np.ptp(values) + 1 == len(columns[found[0]].levels)
        cases = all(map(columns.is_text, found)) or (counts and not self._has_trend(found[0]))
        return [f"{runs} if those are replications or test cases"] if cases else []

    def _common_level(self, i: int, replication: list[int]) -> str | None:
        """The last value that leaves each system enough rows; of steps, the last of all runs."""
        column = self._columns[i]
        if self._columns.kind(i) in ("step", "occasion") and column.is_numeric:
            rows = column.values == np.fmax.reduce(column.values)
            runs = self._groups(*replication)
            whole = len(np.unique(runs[rows])) == count(runs) or not replication
            enough = np.bincount(self._systems[rows], minlength=self._k).min() >= FEWEST
            return column[np.argmax(rows)] if whole and enough else None
        groups = self._groups(i)
        codes = column.codes[first_rows(groups)][np.bincount(groups) >= FEWEST]
        common = np.flatnonzero(np.bincount(codes) == self._k)
        return column.levels[common[-1]].as_py() if len(common) else None

    def _repeat_error(self, repeating: list[int], marks: list[int]) -> InputError:
        columns, table = self._columns, self._columns.table
        found = repeating if columns.request.replication else repeating[:1]
        groups = self._groups(*found)
        row = np.argmax(np.diff(np.maximum.accumulate(groups), prepend=-1) == 0)
        first = first_rows(groups)[groups[row]]
        fix = "Add a column that says how the rows differ, or number the runs apart"
        if count(columns.groups([self._output], groups)) == count(groups):
            fix = "The outputs are the same too: delete the copies"
        elif len(marks) > 1 and self._count(*marks) == self._rows:
            fix = f"Add {option('replication', *columns.names(marks))} if together they mark a run"
        elif not columns.request.replication:
            fix += (
                f"; if they are independent runs of one design, add {columns.ignoring(*repeating)}"
            )
        return InputError(
            f"{table.place(row)}: {columns.listed(found)} {columns.label(found, row)} of system "
            f"'{columns.label(self._names, row)}' repeats that of {table.unit} "
            f"{table.lines[first]}. {fix}."
        )
