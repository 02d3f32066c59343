"""A table as named columns of text, whatever file it came from."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from rands_core.errors import InputError
from sweep.user_tables.numbers import MISSING, is_number, telling_mark, to_numbers

MAX_CELLS = 20_000_000
_SAMPLE = 200  # cells from which a column's kind is judged


def check_size(path: Path, cells: int) -> None:
    if cells > MAX_CELLS:
        raise InputError(
            f"{path} has over {MAX_CELLS:,} cells. Keep only the columns that matter, or give each "
            "system's n, mean and sd instead."
        )


def tidy(text: str) -> str:
    """Without the differences that cannot be seen."""
    text = re.sub("[\u200b\ufeff]", "", re.sub("[\u00a0\u2009\u202f]", " ", text))
    return unicodedata.normalize("NFC", text).strip()


def tidy_all(texts: pa.Array | Sequence[str]) -> pa.Array:
    cells = texts if isinstance(texts, pa.Array) else pa.array(texts, pa.string())
    cells = pc.ascii_trim_whitespace(cells.cast(pa.string()).fill_null(""))
    unusual = pc.invert(pc.string_is_ascii(cells))
    if not unusual.true_count:
        return cells
    coded = cells.filter(unusual).dictionary_encode()
    tidied = pa.array(map(tidy, coded.dictionary.to_pylist()), pa.string())
    return pc.replace_with_mask(cells, unusual, tidied.take(coded.indices))


@dataclass(frozen=True, eq=False)
class Column:
    cells: pa.Array  # of text
    typed: bool = False  # the file held floats, so the decimal mark is a point

    def __getitem__(self, row: int | np.integer) -> str:
        return self.cells[int(row)].as_py()

    @cached_property
    def _coded(self) -> pa.DictionaryArray:
        return self.cells.dictionary_encode()

    @property
    def levels(self) -> pa.Array:
        """The distinct cells, in the file's order."""
        return self._coded.dictionary

    @cached_property
    def codes(self) -> np.ndarray:
        """Each cell's place among the levels."""
        return self._coded.indices.to_numpy().astype(np.int64)

    @cached_property
    def missing(self) -> np.ndarray:
        found = pc.is_in(pc.ascii_lower(self.cells), pa.array(MISSING, pa.string()))
        return found.to_numpy(zero_copy_only=False)

    @cached_property
    def sample(self) -> list[str]:
        """The first cells that are not missing."""
        return self.cells.take(np.flatnonzero(~self.missing)[:_SAMPLE]).to_pylist()

    @cached_property
    def is_numeric(self) -> bool:
        return 2 * sum(map(is_number, self.sample)) >= len(self.sample)

    @cached_property
    def values(self) -> np.ndarray:
        """Its numbers under the likeliest mark: enough to judge the column, but not for results."""
        return self.numbers(telling_mark(self.cells[:_SAMPLE]) or ".")

    @cached_property
    def _plain_numbers(self) -> np.ndarray | None:
        """The quick way, if every cell is missing or a number as programs write them."""
        try:
            filled = (
                pc.if_else(self.missing, None, self.cells) if self.missing.any() else self.cells
            )
            return filled.cast(pa.float64()).to_numpy(zero_copy_only=False)
        except pa.ArrowInvalid:
            return None

    def numbers(self, mark: str) -> np.ndarray:
        """NaN where a cell is no number."""
        if (self.typed or mark == ".") and self._plain_numbers is not None:
            return self._plain_numbers
        return to_numbers(self.levels, mark)[self.codes]

    def equals(self, text: str) -> np.ndarray:
        return pc.equal(self.cells, text).to_numpy(zero_copy_only=False)


@dataclass(frozen=True, eq=False)
class Table:
    path: Path
    names: list[str]  # as the file spells them; empty for a column without a heading
    columns: list[Column]
    lines: np.ndarray  # of each row in the file
    unit: str = "line"  # or row
    usual_mark: str = "."
    notes: tuple[str, ...] = ()  # on what was left out

    def __len__(self) -> int:
        return len(self.lines)

    def texts(self, column: int) -> list[str]:
        return self.columns[column].cells.to_pylist()

    def place(self, row: int | np.integer) -> str:
        return f"{self.path}, {self.unit} {self.lines[row]}"

    def keep(self, rows: np.ndarray, note: str) -> "Table":
        """The table of the rows that a mask marks."""
        columns = [Column(each.cells.filter(rows), each.typed) for each in self.columns]
        return replace(self, columns=columns, lines=self.lines[rows], notes=(*self.notes, note))

    def places(self, rows: np.ndarray) -> str:
        """As in 'lines 6, 11', of the rows that a mask marks."""
        lines = self.lines[rows]
        more = f" and {len(lines) - 10:,} more" * (len(lines) > 10)
        return f"{self.unit}{'s' * (len(lines) > 1)} {', '.join(map(str, lines[:10]))}{more}"
