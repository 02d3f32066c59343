"""The files of a results folder, other than its shards."""

import importlib.metadata
import io
import json
import platform
from collections.abc import Iterator
from typing import Any, NamedTuple

import pyarrow as pa
import pyarrow.csv

from rands_core.errors import InputError
from storage import shard
from storage.errors import Damaged
from storage.folder import Folder
from storage.index import with_index
from storage.merge import Wanted, merge
from sweep.results.curves_table import curves_table
from sweep.text.formatting import spreadsheet_safe
from sweep.text.terminal import say, show_table

PLAN, FAILURES, CONFIG = "plan.parquet", "failures.json", "config.yaml"
CURVES, CSV, PAGE = "curves.parquet", "curves.csv", "report.html"


def versions() -> dict[str, str]:
    found = {"python": platform.python_version()}
    for name in ("rands-testbed", "numba", "numpy", "scipy", "pyarrow", "ray", "hydra-core"):
        try:
            found[name] = importlib.metadata.version(name)
        except importlib.metadata.PackageNotFoundError:
            found[name] = "not installed"
    return found


def named_folder(given: dict[str, Any]) -> Folder:
    """The folder of `status` and `report`: DIR, out=DIR, or a grid's default."""
    if location := given.get("directory") or given.get("out"):
        return Folder(location)
    if "grid" in given:
        from sweep.grid.compose import compose

        return Folder(compose({"grid": given["grid"]}).out)
    raise InputError("Name a results folder, such as results/quickstart.")


def read_plan(folder: Folder) -> pa.Table:
    if (data := folder.read(PLAN)) is None:
        raise InputError(f"{folder.name} holds no sweep: it has no {PLAN}.")
    try:
        plan = shard.from_parquet(data)
        shard.check_format(f"{folder.name}/{PLAN}", plan)
    except Damaged:
        raise InputError(
            f"{folder.name}/{PLAN} is damaged. Run the sweep's command again to rewrite it; "
            "stored results are kept."
        ) from None
    return plan


def wanted(plan: pa.Table) -> Iterator[Wanted]:
    for batch in plan.select(["curve", "threshold", "macroreps_planned"]).to_batches(1000):
        yield from zip(*batch.to_pydict().values(), strict=True)


def merged(folder: Folder, plan: pa.Table) -> tuple[pa.Table, dict[str, str]]:
    """The plan's curves from what is stored now, and the damaged shards that were left out."""
    sums, damaged = with_index(
        folder,
        set(plan["curve"].to_pylist()),
        lambda index: (merge(folder, index, wanted(plan)), index.damaged),
    )
    return curves_table(plan, sums), damaged


def write_curves(folder: Folder, table: pa.Table) -> None:
    from sweep.report.page import render_page

    folder.write(CURVES, shard.to_parquet(table))
    folder.write(CSV, _csv(table))
    folder.write(PAGE, render_page(table).encode())


def _csv(table: pa.Table) -> bytes:
    for position, column in enumerate(table.schema):
        if column.type == pa.string():
            coded = table.column(position).combine_chunks().dictionary_encode()
            safe = pa.array(map(spreadsheet_safe, coded.dictionary.to_pylist()), pa.string())
            table = table.set_column(position, column.name, safe.take(coded.indices))
    sink = io.BytesIO()
    pyarrow.csv.write_csv(table, sink)
    return sink.getvalue()


class Failure(NamedTuple):
    cell: str
    node: str
    error: str


def read_failures(folder: Folder) -> list[Failure]:
    """The cells that failed in the latest run. The file is only a note, so damage is no error."""
    try:
        return [Failure(**each) for each in json.loads(folder.read(FAILURES) or "[]")]
    except (ValueError, TypeError):
        return []


def write_failures(folder: Folder, failures: list[Failure]) -> None:
    if failures:
        folder.write(FAILURES, json.dumps([f._asdict() for f in failures], indent=1).encode())
    else:
        folder.delete(FAILURES)


def show_findings(
    table: pa.Table, folder: Folder, measure: str | None = None, loss: float | None = None
) -> None:
    from sweep.report.findings import findings

    found = findings(table, measure, loss)
    show_table(found.title, found.header, found.rows)
    for note in found.footnotes:
        say(note)
    say()
    say(f"Explore: {folder.name}/{PAGE}")
    say(f"Table:   {folder.name}/{CURVES} and {CSV}")
