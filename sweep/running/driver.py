"""One run of a grid: resume from the store, compute what is missing, and merge."""

import signal
from dataclasses import dataclass

import pyarrow as pa

from storage import shard
from storage.folder import Folder
from storage.index import scan, set_aside
from storage.lock import exclusive
from storage.outbox import Outbox
from sweep.analysis.loading import read_layout
from sweep.grid.compose import Config
from sweep.grid.expand import Grid
from sweep.grid.plugin_note import PluginNote
from sweep.report.findings import Findings, findings
from sweep.results import config_record, failures, files, outdated, receipt
from sweep.results.plan_table import plan_table
from sweep.results.prefixes import shorter_lengths
from sweep.running.checks import checks_of, doubted_sources, held_values
from sweep.running.computing import compute, on_signals
from sweep.running.work_left import missing_work, size, total_size
from sweep.text.formatting import count_text
from sweep.text.terminal import percent, say, warn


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


def run_grid(config: Config, grid: Grid) -> Finished:
    folder, plan, total = Folder(config.out), plan_table(config, grid), total_size(grid)
    planned, curves = shard.to_parquet(plan), {each.curve.id for each in grid.planned}

    def begin(done: int) -> None:
        folder.write(files.PLAN, planned)
        folder.write(files.CONFIG, config_record.describe(config, grid))
        PluginNote(folder).begin(config.plugins, grid.sources)
        failures.write(folder, earlier)
        say(f"{config.name}: {count_text(len(plan), 'curve')}, {percent(done / total)} stored.")

    _warn_if_temporary(folder)
    with on_signals(signal.default_int_handler), exclusive(folder):
        Outbox(folder).empty()
        # The old files go before the new plan comes, however this run ends.
        outdated.retire(folder, stamp := outdated.stamp_when_done(plan))
        earlier = [each for each in failures.read(folder) if curves.intersection(each.curves)]
        changed = PluginNote(folder).changed(values := held_values(grid), stamp)
        if not (earlier or changed) and (found := receipt.findings_if_current(folder, planned)):
            begin(total)
            return Finished(folder, True, found)
        index = scan(folder, curves)
        _set_aside(folder, index.damaged)
        work = missing_work(grid, index, config.seed, shorter_lengths(plan))
        doubted = doubted_sources(grid, work, earlier) | changed
        checks = checks_of(folder, grid, index, config.seed, doubted)
        begin(done := max(total - sum(size(each.cell, each.size) for each in work), 0))
        failed = (
            compute(folder, checks + work, done, total, config.cluster) if checks + work else []
        )
        failures.write(folder, failed)
        PluginNote(folder).end(values, stamp, doubted_sources(grid, [], failed))
        table, index = files.merged(folder, plan, index)
        _set_aside(folder, index.damaged)
        written, found = files.write_curves(folder, table), findings(table)
        if complete := not (failed or read_layout(table).partial):
            receipt.write(folder, planned, index.shards, written, found)
        return Finished(folder, complete, found, table)
