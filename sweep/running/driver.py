"""One run of a grid: resume from the store, compute what is missing, and merge."""

import contextlib
import json
import signal
from dataclasses import dataclass
from typing import Any

import pyarrow as pa
import yaml

from rands_core.macroreps.cells import RESULTS_VERSION
from storage import shard
from storage.folder import Folder
from storage.index import scan, set_aside
from storage.lock import exclusive
from storage.outbox import Outbox
from sweep.grid.compose import Config
from sweep.grid.expand import Grid
from sweep.report.findings import Findings, findings
from sweep.results import files, receipt
from sweep.results.plan_table import plan_table
from sweep.running.computing import compute, on_signals
from sweep.running.work_left import missing_work, size, total_size
from sweep.text.formatting import count_text
from sweep.text.terminal import percent, say, warn
from workers.remote import code


@dataclass(frozen=True)
class Finished:
    folder: Folder
    complete: bool
    findings: Findings
    merged: pa.Table | None = None  # unless the files were up to date

    def table(self) -> pa.Table:
        """With the pairing, which the files lack."""
        return files.current_curves(self.folder) if self.merged is None else self.merged

    def curves(self) -> pa.Table:
        if self.merged is None and (data := self.folder.read(files.CURVES)):
            return shard.from_parquet(data)
        return files.as_written(self.table())


def _set_aside(folder: Folder, damaged: dict[str, str]) -> None:
    for name, why in damaged.items():
        moved = set_aside(folder, name)
        warn(
            f"{folder.name}/{name} is damaged: {why}. It is now {moved}; its work is to be redone."
        )


def _warn_if_temporary(folder: Folder) -> None:
    if folder.is_local and "/runtime_resources/working_dir_files/" in folder.root:
        warn(
            f"{folder.name} is in Ray's copy of the job's working directory, which Ray deletes. "
            "To keep the results, give out an absolute path or an s3:// URI."
        )


def _typed(value: Any) -> Any:
    """A user's file is read as text, but other programs expect numbers in the record."""
    if isinstance(value, dict):
        return {key: _typed(each) for key, each in value.items()}
    if isinstance(value, list):
        return [_typed(each) for each in value]
    with contextlib.suppress(ValueError, TypeError):
        return json.loads(value)
    return value


def _describe(config: Config, grid: Grid) -> bytes:
    """The resolved configuration, for the record. It holds no location, so the folder can move."""
    rules = {rule for each in grid.planned for rule in each.rules.present if rule.source}
    record = {
        "name": config.name,
        "seed": config.seed,
        "grid": {"plugins": [path.name for path in config.plugins], "parts": _typed(config.parts)},
        "versions": {
            **files.versions(),
            "code": code(),
            "results": RESULTS_VERSION,
            "format": shard.FORMAT_VERSION,
            "plugins": {rule.name: rule.version for rule in rules},
        },
    }
    return yaml.safe_dump(
        record, sort_keys=False, allow_unicode=True, default_flow_style=None
    ).encode()


def run_grid(config: Config, grid: Grid) -> Finished:
    folder, plan, total = Folder(config.out), plan_table(config, grid), total_size(grid)
    planned = shard.to_parquet(plan)

    def begin(done: int) -> None:
        folder.write(files.PLAN, planned)
        folder.write(files.CONFIG, _describe(config, grid))
        files.write_failures(folder, [])
        say(f"{config.name}: {count_text(len(plan), 'curve')}, {percent(done / total)} stored.")

    _warn_if_temporary(folder)
    with on_signals(signal.default_int_handler), exclusive(folder):
        Outbox(folder).empty()
        if found := receipt.findings_if_current(folder, planned):
            begin(total)
            return Finished(folder, True, found)
        index = scan(folder, {each.curve.id for each in grid.planned})
        _set_aside(folder, index.damaged)
        work = missing_work(grid, index, config.seed)
        begin(done := total - sum(size(each.cell, each.size) for each in work))
        if work:
            compute(folder, work, done, total, config.cluster)
        table, index = files.merged(folder, plan, index)
        _set_aside(folder, index.damaged)
        written, found = files.write_curves(folder, table), findings(table)
        if complete := int(table["macroreps"].to_numpy().sum()) == total:
            receipt.write(folder, planned, index.shards, written, found)
        return Finished(folder, complete, found, table)
