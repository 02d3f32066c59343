"""Files whose fields have names and types: Parquet, JSON Lines, and a JSON list of records."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from rands_core.errors import InputError
from sweep.user_tables.cells import Column, Table, check_size, tidy, tidy_all


def read_parquet(path: Path, data: bytes) -> Table:
    import pyarrow.parquet as pq

    try:
        file = pq.ParquetFile(pa.BufferReader(data), page_checksum_verification=True)
        check_size(path, file.metadata.num_rows * file.metadata.num_columns)
        return _from_arrow(path, file.read())
    except InputError:
        raise
    except (pa.ArrowException, OSError, ValueError, OverflowError) as error:
        raise InputError(f"{path} is not a whole Parquet file: {error}") from None


def read_json(path: Path, text: str) -> Table:
    import pyarrow.json

    try:
        table = pyarrow.json.read_json(pa.BufferReader(text.encode()))
    except pa.ArrowException:  # a list of records, a field of mixed types, or a fault to be named
        table = _from_records(path, text)
    if table.num_rows < 2:
        raise _no_table(path)
    check_size(path, table.num_rows * table.num_columns)
    return _from_arrow(path, table)


def _from_arrow(path: Path, table: pa.Table) -> Table:
    while any(pa.types.is_struct(kind) for kind in table.schema.types):
        table = table.flatten()  # to names such as config.servers
    columns = [_column(each.combine_chunks()) for each in table.columns]
    rows = np.arange(1, table.num_rows + 1)
    return Table(path, list(map(tidy, table.column_names)), columns, rows, "row")


def _column(values: pa.Array) -> Column:
    if pa.types.is_dictionary(values.type):
        values = values.dictionary_decode()
    kind = values.type
    if pa.types.is_floating(kind):
        return Column(tidy_all(values.cast(pa.float64())), typed=True)
    if pa.types.is_integer(kind) or pa.types.is_string(kind) or pa.types.is_large_string(kind):
        return Column(tidy_all(values))
    coded = values if pa.types.is_nested(kind) else values.dictionary_encode()
    levels = values if coded is values else coded.dictionary
    texts = tidy_all(["" if value is None else str(value) for value in levels.to_pylist()])
    cells = texts if coded is values else texts.take(coded.indices).fill_null("")
    return Column(cells, typed=pa.types.is_decimal(kind))


def _no_table(path: Path) -> InputError:
    return InputError(
        f"{path}: this JSON is not a table. Write an object for each replication, one a line, "
        "or export CSV."
    )


def _from_records(path: Path, text: str) -> pa.Table:
    decoder = json.JSONDecoder(parse_float=str, parse_int=str, parse_constant=str)
    records: list[Any] = []
    space, end = json.decoder.WHITESPACE, 0  # type: ignore[attr-defined]
    try:
        while (end := space.match(text, end).end()) < len(text):
            value, end = decoder.raw_decode(text, end)
            records += value if isinstance(value, list) else [value]
        if not all(isinstance(record, dict) for record in records):
            raise _no_table(path)
        rows = [dict(_fields(record)) for record in records]
        names = dict.fromkeys(name for row in rows for name in row)
        check_size(path, len(rows) * len(names))
        return pa.table({name: [row.get(name, "") for row in rows] for name in names})
    except json.JSONDecodeError as error:
        raise InputError(
            f"{path}, line {error.lineno}: this is not valid JSON: {error.msg}."
        ) from None
    except (RecursionError, UnicodeError):
        raise _no_table(path) from None


def _fields(record: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, str]]:
    for name, value in record.items():
        if isinstance(value, dict):
            yield from _fields(value, f"{prefix}{name}.")
        elif value is not None:
            yield prefix + name, str(value)
