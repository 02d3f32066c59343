"""Taking what the workers report to the store and the screen."""

import time

from rands_core.macroreps.cells import Cell
from storage import shard
from storage.folder import Folder
from storage.writer import Writer
from sweep.grid.plugin_note import PluginNote
from sweep.results import failures
from sweep.running.work_left import size
from sweep.text.terminal import Meter
from workers.remote import code
from workers.task import Block


def records(cell: Cell, block: Block, node: str) -> list[shard.Record]:
    """One for each curve. The curves share a trajectory, and so its CPU time and samples."""
    made, row = [], 0
    cpu, samples = block.cpu_seconds / len(cell.curves), block.samples / len(cell.curves)
    for curve in cell.curves:
        sums = block.tally[row : (row := row + len(curve.thresholds))]
        where = (curve.id, curve.identity, block.start, block.stop)
        made.append(shard.Record(*where, node, cpu, code(), curve.thresholds, sums, samples))
    return made


class Recorder:
    """A dispatcher's listener. `done` and `total` are amounts of work, as in work_left.py."""

    def __init__(self, folder: Folder, writer: Writer, meter: Meter, done: int, total: int) -> None:
        self._folder, self._writer, self._meter = folder, writer, meter
        self._done, self._total = done, total
        self._said: set[str] = set()
        self._failures_saved, self._saved_at = 0, 0.0
        self._earlier, self._plugins = failures.read(folder), PluginNote(folder)
        self.failures: list[failures.Failure] = []
        self.interrupted = False

    def finished(self, cell: Cell, block: Block, node: str) -> None:
        self._writer.add(records(cell, block, node))
        self._done += size(cell, block.stop - block.start)

    def failed(self, cell: Cell, error: str, node: str) -> None:
        self._meter.note(f"Failed on {node}: {cell.label}: {error}")
        curves = [curve.id for curve in cell.curves]
        self.failures.append(failures.Failure(cell.label, node, error, curves))

    def objection(self, cell: Cell, loaded: list[dict[str, str]]) -> str | None:
        return next(filter(None, map(self._plugins.take_in, cell.sources, loaded)), None)

    def notice(self, text: str) -> None:
        if text not in self._said:
            self._said.add(text)
            self._meter.note(text)

    def tick(self, seconds_left: float) -> bool:
        self._writer.check()
        if time.monotonic() - self._saved_at > 1.0:  # a broken plug-in can fail thousands of cells
            self.save_failures()
        self._meter.show(min(self._done / self._total, 1), seconds_left)
        return not self.interrupted

    def save_failures(self) -> None:
        if len(self.failures) > self._failures_saved:
            failures.write(self._folder, self._earlier + self.failures)
            self._failures_saved, self._saved_at = len(self.failures), time.monotonic()

    def interrupt(self, *_: object) -> None:
        """The first signal ends the run between two results; a second does not wait."""
        if self.interrupted:
            raise KeyboardInterrupt
        self.interrupted = True
