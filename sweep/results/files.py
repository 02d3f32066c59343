"""The files of a results folder, other than its shards."""

import importlib.metadata
import io
import math
import platform
import re
from collections.abc import Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
import pyarrow as pa
import pyarrow.csv

from rands_core.errors import InputError
from storage import shard
from storage.errors import Damaged
from storage.folder import Folder
from storage.index import Index, with_index
from storage.merge import Columns, Wanted, merge
from sweep.analysis import pairing
from sweep.analysis.filtering import left_out
from sweep.analysis.loading import read_layout
from sweep.results import failures, outdated, prefixes
from sweep.results.curves_table import condensed, curves_table
from sweep.results.outdated import CSV, CURVES, PAGE
from sweep.text.formatting import spreadsheet_safe
from sweep.text.terminal import say, show_table, warn

if TYPE_CHECKING:
    from sweep.report.findings import Findings

PLAN, CONFIG = "plan.parquet", "config.yaml"
_ROWS_AT_ONCE = 1_500_000  # merging takes 1 kB for each, and a pass over the shards for each lot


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
        from sweep.grid.compose import results_folder

        return Folder(results_folder(given["grid"]))
    raise InputError("Name a results folder, such as results/quickstart.")


def prefixed(given: Mapping[str, Any], prefix: str) -> dict[str, Any]:
    """The arguments such as where.k, by the rest of their keys."""
    return {key[len(prefix) :]: value for key, value in given.items() if key.startswith(prefix)}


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


def _sums(folder: Folder, index: Index, plan: pa.Table) -> Columns:
    points = sum(len(chunk.flatten()) for chunk in plan["threshold"].chunks)
    size = math.ceil(len(plan) / math.ceil(points / _ROWS_AT_ONCE))
    lots = [
        condensed(merge(folder, index, wanted(plan.slice(first, size))))
        for first in range(0, len(plan), size)
    ]
    return {name: np.concatenate([lot.pop(name) for lot in lots]) for name in list(lots[0])}


def merged(folder: Folder, plan: pa.Table, known: Index | None = None) -> tuple[pa.Table, Index]:
    """The plan's curves from what is stored now, and what that is. `known` is an earlier scan."""

    def merge_all(index: Index) -> tuple[pa.Table, Index]:
        table = curves_table(plan, _sums(folder, index, plan))
        table = failures.marked(table, plan, failures.read(folder))
        if shorter := prefixes.prefix_plan(plan, index, partial=read_layout(table).partial):
            table = prefixes.appended(table, curves_table(shorter, _sums(folder, index, shorter)))
        return table, index

    return with_index(folder, set(plan["curve"].to_pylist()), merge_all, known)


def current(folder: Folder) -> tuple[pa.Table, Index]:
    """The curves of a folder's latest grid, from the shards as they are now; and those."""
    table, index = merged(folder, read_plan(folder))
    for name, why in index.damaged.items():
        warn(f"{name} is damaged, and is left out: {why}. The sweep's command redoes its work.")
    warn_of_edits(folder)
    return table, index


def current_curves(folder: Folder) -> pa.Table:
    return current(folder)[0]


def as_written(table: pa.Table) -> pa.Table:
    """A merged table as users get it."""
    return pairing.split(table)[0].drop_columns(pairing.COLUMN)


def write_curves(folder: Folder, table: pa.Table, **opening: Any) -> dict[str, bytes]:
    """`opening` is the measure, loss and filter that the page opens with."""
    from sweep.report.page import render_page

    def write(name: str, data: bytes) -> tuple[str, bytes]:
        folder.write(name, data)
        return name, data

    curves = as_written(table)
    outdated.retire(folder, outdated.stamp(curves))
    return dict(
        [
            write(CURVES, shard.to_parquet(curves)),
            write(CSV, to_csv(curves)),
            write(PAGE, render_page(table, **opening).encode()),
        ]
    )


def keep(folder: Folder, subfolder: str, made: Iterable[tuple[str, bytes]]) -> str:
    """Write files, and copies that a report of something else leaves alone. Says where they are."""
    names = []
    for name, data in made:
        folder.write(name, data)
        folder.write(f"{subfolder}/{name}", data)
        names.append(name)
    more = f" and {len(names) - 6:,} more" if len(names) > 6 else ""
    return f"Also in {folder.name}, with copies in {subfolder}: {', '.join(names[:6])}{more}"


def to_csv(table: pa.Table) -> bytes:
    for position, column in enumerate(table.schema):
        if column.type == pa.string():
            coded = table.column(position).combine_chunks().dictionary_encode()
            safe = pa.array(map(spreadsheet_safe, coded.dictionary.to_pylist()), pa.string())
            table = table.set_column(position, column.name, safe.take(coded.indices))
    sink = io.BytesIO()
    pyarrow.csv.write_csv(table, sink)
    return sink.getvalue()


def warn_of_edits(folder: Folder) -> None:
    from sweep.grid.plugin_note import PluginNote

    note = PluginNote(folder)
    if not note.paths and re.search(rb"^  plugins: \[[^]]", folder.read(CONFIG) or b"", re.M):
        warn(
            "These curves of plug-ins may be from an earlier release, which missed edits to their "
            "data, mixed their noise under correlation and let their batches pass a budget. Run "
            "the sweep's command again: it recomputes what those faults touched."
        )
    if paths := note.edited():
        others = f" and {len(paths) - 1:,} more" * (len(paths) > 1)
        warn(
            f"These curves are from before the last change to {paths[0]}{others}. Run the sweep's "
            "command again to get the present ones."
        )


def warn_of_left_out(table: pa.Table, where: dict[str, Any]) -> None:
    if names := left_out(table, where):
        warn(f"The filter leaves out all of {', '.join(names)}, which did not run with its values.")


def show(found: "Findings") -> None:
    show_table(found.title, found.header, found.rows)
    for note in found.footnotes:
        say(note)
    if found.headline:
        say()
        say(found.headline)


def show_findings(found: "Findings", folder: Folder) -> None:
    show(found)
    say()
    say(f"Explore: {folder.name}/{PAGE}")
    say(f"Table:   {folder.name}/{CURVES} and {CSV}")
