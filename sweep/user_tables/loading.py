"""From a file and what the user says of it, to its systems."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from rands_core.basics.safe_text import one_line
from rands_core.basics.value_kinds import Choice, Flag
from rands_core.errors import InputError
from sweep.user_tables.columns import Columns, Request
from sweep.user_tables.layout import LAYOUTS
from sweep.user_tables.omnet import is_omnet, scalars
from sweep.user_tables.reading import find_layout
from sweep.user_tables.systems import System, read_systems
from sweep.user_tables.table import read_table

DECIMAL = Choice(("point", "comma"))


class Loaded(NamedTuple):
    systems: list[System]
    reading: list[str]  # lines that say how the file was read
    doubt: str | None


def parse_header(text: str) -> int | bool:
    """The line that it is on, or whether there is one."""
    return int(text) if text.isdecimal() and len(text) < 10 else Flag().parse("header", text)


def parse_layout(text: str) -> str:
    return Choice(tuple(LAYOUTS)).parse("layout", text.strip("'\""))


def load(options: Mapping[str, Any], request: Request) -> Loaded:
    """options: the file, and its encoding, header, sheet and decimal mark if they are given."""
    get = options.get
    try:
        path = Path(options["file"]).expanduser()
        table = read_table(path, get("encoding"), get("header"), get("sheet"))
        columns = Columns(scalars(table) if is_omnet(table) else table, request)
        layout = find_layout(columns)
        mark = {"point": ".", "comma": ","}.get(get("decimal", ""))
        systems, doubt = read_systems(columns, layout, mark)
    except InputError as error:  # it quotes the file
        raise InputError(one_line(str(error))) from None
    reading, sizes = layout.describe(columns), [abs(each.mean) for each in systems]
    if (
        layout.kind == "wide"
        and not (request.layout or request.value)
        and max(sizes) > 5 * min(sizes) > 0
    ):
        reading.append("  check: the means are far apart. Does every column hold the same measure?")
    return Loaded(systems, reading, doubt)
