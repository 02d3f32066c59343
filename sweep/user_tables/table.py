"""Any user's table, as named columns of text."""

import re
from dataclasses import replace
from pathlib import Path

from rands_core.errors import InputError
from sweep.text.decoding import decode, read_bytes
from sweep.user_tables.cells import Table
from sweep.user_tables.header import to_table
from sweep.user_tables.records import read_json, read_parquet
from sweep.user_tables.rows import split_text
from sweep.user_tables.workbook import read_sheet

MAX_BYTES = 300_000_000

_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_COMPRESSED = (b"\x1f\x8b", b"\xfd7zXZ", b"\x28\xb5\x2f\xfd")
_FENCE = re.compile(r"```\w*(?=\n)")  # as a table is copied from Markdown
_JSON = re.compile(r'\s*(\[\s*)*\{\s*"(\\.|[^"\\\n])*"\s*:|\s*\[\s*\[')


def read_table(
    path: Path,
    encoding: str | None = None,
    header: bool | int | None = None,
    sheet: str | None = None,
) -> Table:
    """Read CSV, TSV, a workbook, Parquet or JSON Lines, told apart by their contents.

    `header` says whether there is one, or on which line; by default it is sought.
    """
    data = read_bytes(path, MAX_BYTES)
    if data.startswith(_WORKBOOKS):
        rows, others = read_sheet(path, data, sheet)
        table = to_table(rows, header)
        return replace(table, notes=(*table.notes, *(f"sheet '{name}'" for name in others)))
    if sheet:
        raise InputError(f"{path} is no workbook, so it has no sheet '{sheet}'.")
    if data.startswith(b"PAR1") and (data.endswith(b"PAR1") or b"\0" in data[:200]):
        return read_parquet(path, data)
    if data.startswith(_COMPRESSED):
        raise InputError(f"{path} is compressed. Unpack it first.")
    text = decode(path, data, encoding, ", or add encoding=cp1252")
    if fenced := _FENCE.match(text):
        text = text[fenced.end() :].rstrip().removesuffix("```")
    return read_json(path, text) if _JSON.match(text) else to_table(split_text(path, text), header)
