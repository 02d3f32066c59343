"""Writing finished work to the store within seconds, whatever the driver is busy with."""

import threading
from collections import deque
from collections.abc import Sequence
from typing import Self

import pyarrow as pa

from storage import shard
from storage.folder import Folder
from storage.outbox import Outbox

FLUSH_SECONDS = 1.5
# Reading many tiny files is slow, so a run rewrites its own small shards as one.
COMPACT_SHARDS = 100
COMPACT_BYTES = 16 * 2**20
# Sums, as they arrive, that make a shard large enough to be written at once and left alone.
LOT_BYTES = 16 * 2**20
MOST_LOTS = 8  # beyond this `add` waits, or a large cluster would fill the memory


class Writer:
    """A context in which added records are published by a background thread."""

    def __init__(self, folder: Folder) -> None:
        self._folder, self._outbox = folder, Outbox(folder)
        self._changed = threading.Condition()
        self._lots: deque[list[shard.Record]] = deque()  # full ones
        self._records: list[shard.Record] = []
        self._bytes = 0
        self._small: dict[str, pa.Table] = {}
        self._closing = False
        self._error: Exception | None = None
        self._thread = threading.Thread(target=self._run)

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        with self._changed:
            self._closing = True
            self._changed.notify_all()
        self._thread.join()
        if self._error:
            self._take_records()
            self._outbox.keep()
        self.check()

    def finish(self) -> None:
        """After the context: wait until all is in the store."""
        self._outbox.empty()

    def add(self, records: Sequence[shard.Record]) -> None:
        with self._changed:
            self._records += records
            self._bytes += sum(record.sums.nbytes for record in records)
            if self._bytes >= LOT_BYTES:
                self._lots.append(self._records)
                self._records, self._bytes = [], 0
                self._changed.notify_all()
            while len(self._lots) > MOST_LOTS and self._thread.is_alive():
                self._changed.wait(0.1)

    def check(self) -> None:
        """Raise what stopped the writing, if anything has."""
        if self._error:
            raise self._error

    def _run(self) -> None:
        try:
            closing = False
            while not closing:
                with self._changed:
                    self._changed.wait_for(lambda: self._closing or self._lots, FLUSH_SECONDS)
                    closing = self._closing
                self.flush()
        except Exception as error:
            self._error = error

    def flush(self) -> None:
        self._take_records()
        if not self._outbox.send():
            return
        size = sum(each.nbytes for each in self._small.values())
        if len(self._small) >= COMPACT_SHARDS or size >= COMPACT_BYTES:
            # The whole comes before its parts go; a crash in between only leaves duplicates.
            whole = self._put(pa.concat_tables(self._small.values()).combine_chunks())
            if self._outbox.send():
                for name in self._small.keys() - {whole}:
                    self._folder.delete(name)
            self._small.clear()

    def _take_records(self) -> None:
        """The full lots; and the rest too, if there is none or the run is ending."""
        with self._changed:
            lots, rest = len(self._lots), []
            if not lots or self._closing:
                rest, self._records, self._bytes = self._records, [], 0
        for _ in range(lots):
            self._put(shard.to_table(self._lots[0]))
            with self._changed:
                self._lots.popleft()
                self._changed.notify_all()
        if rest:
            table = shard.to_table(rest)
            self._small[self._put(table)] = table

    def _put(self, table: pa.Table) -> str:
        name, data = shard.encode(table)
        self._outbox.put(name, data)
        return name
