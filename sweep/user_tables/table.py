"""A CSV, TSV or Parquet file as named columns of cells."""

import csv
import decimal
import io
import itertools
import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from rands_core.errors import InputError
from sweep.text.decoding import decode, read_bytes
from sweep.user_tables.numbers import Value, has_unit, is_missing, is_number

MAX_BYTES = 100_000_000
MAX_CELLS = 5_000_000

_DELIMITERS = "\t;|,"  # the comma last, as it is also a decimal mark
_HEAD = 50  # rows in which the delimiter and the header are sought
_FOREIGN = {
    b"PK\x03\x04": "a workbook or a zip file",
    b"\xd0\xcf\x11\xe0": "a workbook",
    b"\x1f\x8b": "compressed",
}

Row = tuple[int, list[str]]  # its line number, and its cells up to the last that is not empty


@dataclass(frozen=True)
class Table:
    path: Path
    names: list[str]
    columns: list[list[Value]]
    lines: list[int] | None = None  # of each row in a text file
    usual_mark: str = "."

    def place(self, row: int) -> str:
        where = f"row {row + 1}" if self.lines is None else f"line {self.lines[row]}"
        return f"{self.path}, {where}"


def read_table(path: Path, encoding: str | None = None, header: bool | None = None) -> Table:
    """The kind of file is told from its contents, not from its name."""
    data = read_bytes(path, MAX_BYTES)
    if data.startswith(b"PAR1") and (data.endswith(b"PAR1") or b"\0" in data[:200]):
        return _read_parquet(path, data)
    for mark, kind in _FOREIGN.items():
        if data.startswith(mark):
            raise InputError(f"{path} is {kind}. Save the table as CSV, TSV or Parquet.")
    return _read_text(path, decode(path, data, encoding, ", or add encoding=cp1252"), header)


def _check_size(path: Path, cells: int) -> None:
    if cells > MAX_CELLS:
        raise InputError(
            f"{path} has over {MAX_CELLS:,} cells. Give each system's n, mean and sd instead."
        )


def _tidy(text: str) -> str:
    if not text.isascii():
        text = re.sub("[\u200b\ufeff]", "", re.sub("[\u00a0\u2009\u202f]", " ", text))
        text = unicodedata.normalize("NFC", text)
    return text.strip()


def _read_parquet(path: Path, data: bytes) -> Table:
    import pyarrow as pa
    import pyarrow.parquet as pq

    try:
        file = pq.ParquetFile(pa.BufferReader(data), page_checksum_verification=True)
        _check_size(path, file.metadata.num_rows * file.metadata.num_columns)
        table = file.read()
        columns = [list(map(_from_arrow, column.to_pylist())) for column in table.columns]
    except InputError:
        raise
    except (pa.ArrowException, OSError, ValueError, OverflowError) as error:
        raise InputError(f"{path} is not a whole Parquet file: {error}") from None
    return Table(path, list(map(_tidy, table.column_names)), columns)


def _from_arrow(value: object) -> Value:
    if isinstance(value, float | decimal.Decimal):
        return float(value)
    return "" if value is None else _tidy(str(value))  # an integer may be a name: keep its digits


def _rows(path: Path, text: str, delimiter: str) -> Iterator[Row]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        for row in reader:
            cells = list(map(_tidy, row))
            while cells and not cells[-1]:
                cells.pop()
            if cells:
                yield reader.line_num, cells
    except csv.Error as error:
        raise InputError(f"{path}, line {reader.line_num}: {error}. Is a quote open?") from None


def _find_delimiter(path: Path, text: str) -> str:
    for delimiter in _DELIMITERS:
        head = itertools.islice(_rows(path, text[:120_000], delimiter), _HEAD)
        split = [cells for _, cells in head if len(cells) > 1]
        if len(split) > 1 and any(is_number(c) or has_unit(c) for cells in split for c in cells):
            return delimiter
    raise InputError(
        f"{path} has no table of numbers. It needs two or more columns, separated by commas, "
        "semicolons or tabs."
    )


def _is_all_text(cells: list[str]) -> bool:
    return sum(not is_missing(cell) for cell in cells) > 1 and not any(map(is_number, cells))


def _count_titles(rows: list[Row]) -> int:
    """The rows above the header: narrower than it, or text that an empty line sets apart."""
    start = next((i for i, (_, cells) in enumerate(rows[:_HEAD]) if len(cells) > 1), 0)
    for i in range(start + 1, min(len(rows) - 1, _HEAD)):
        line, cells = rows[i]
        set_apart = rows[i - 1][0] + 1 < line == rows[i + 1][0] - 1
        titles = (
            len(above) < len(cells) or (set_apart and not any(map(is_number, above)))
            for _, above in rows[:i]
        )
        if _is_all_text(cells) and all(titles):
            start = i
    return start


def _has_header(path: Path, rows: list[Row]) -> bool:
    line, first = rows[0]
    over_numbers = (
        not is_missing(name) and not is_number(name) and is_number(cell)
        for _, cells in rows[1:_HEAD]
        for name, cell in zip(first, cells, strict=False)
    )
    if _is_all_text(first) or any(over_numbers):
        return True
    raise InputError(
        f"{path}, line {line} could be names or data. Add header=true or header=false."
    )


def _read_text(path: Path, text: str, header: bool | None) -> Table:
    hint = re.match(r'"?sep=(.)"?\n', text)  # Excel's
    if hint:
        text = text[hint.end() - 1 :]
    delimiter = hint[1] if hint and hint[1] in _DELIMITERS else _find_delimiter(path, text)
    _check_size(path, text.count(delimiter) + text.count("\n"))
    rows = list(_rows(path, text, delimiter))
    rows = [(line, cells) for line, cells in rows if len(cells) > 1 or cells[0][:2] != "# "]
    if not rows:
        raise InputError(f"{path} has no rows.")
    if header is not False:
        rows = rows[_count_titles(rows) :]
    if _has_header(path, rows) if header is None else header:
        first = rows[0][1]
        rows = [row for row in rows[1:] if header or row[1] != first]  # as files are joined
        names = [first[0].removeprefix("# "), *first[1:]]
    else:
        names = [str(i + 1) for i in range(max(len(cells) for _, cells in rows))]
    _check_size(path, len(rows) * len(names))
    for line, cells in rows:
        if len(cells) > len(names):
            raise InputError(
                f"{path}, line {line} has {len(cells)} cells, but the header has {len(names)}. "
                "Name every column; with decimal commas, separate the cells by semicolons."
            )
        cells += [""] * (len(names) - len(cells))
    columns: list[list[Value]] = [[cells[i] for _, cells in rows] for i in range(len(names))]
    return Table(path, names, columns, [line for line, _ in rows], "," if delimiter == ";" else ".")
