"""Writing finished work to the store within seconds, whatever the driver is busy with."""

import queue
import threading
from collections.abc import Iterable
from typing import Self

import pyarrow as pa

from storage import shard
from storage.folder import Folder
from storage.outbox import Outbox

FLUSH_SECONDS = 1.5
# Reading many tiny files is slow, so a run rewrites its own small shards as one.
COMPACT_SHARDS = 100
COMPACT_BYTES = 16 * 2**20


class Writer:
    """A context in which added records are published by a background thread."""

    def __init__(self, folder: Folder) -> None:
        self._folder, self._outbox = folder, Outbox(folder)
        self._records: queue.SimpleQueue[shard.Record] = queue.SimpleQueue()
        self._small: dict[str, pa.Table] = {}
        self._closing = threading.Event()
        self._error: Exception | None = None
        self._thread = threading.Thread(target=self._run)

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._closing.set()
        self._thread.join()
        if self._error:
            self._take_records()
            self._outbox.keep()
        self.check()

    def finish(self) -> None:
        """After the context: wait until all is in the store."""
        self._outbox.empty()

    def add(self, records: Iterable[shard.Record]) -> None:
        for record in records:
            self._records.put(record)

    def check(self) -> None:
        """Raise what stopped the writing, if anything has."""
        if self._error:
            raise self._error

    def _run(self) -> None:
        try:
            while not self._closing.wait(FLUSH_SECONDS):
                self.flush()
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
        if records := [self._records.get() for _ in range(self._records.qsize())]:
            table = shard.to_table(records)
            self._small[self._put(table)] = table

    def _put(self, table: pa.Table) -> str:
        name, data = shard.encode(table)
        self._outbox.put(name, data)
        return name
