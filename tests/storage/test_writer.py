import random
import subprocess
import sys
import time

import pytest
from stores import record, totals
from sweeps import ROOT, wait_for

from storage import shard, writer
from storage.errors import StoreError
from storage.folder import Folder
from storage.index import scan
from storage.lock import exclusive

# Spends all its time publishing and compacting, and says how far it has got.
BUSY = """
import itertools, sys
from stores import record
from storage import folder, lock, writer

writer.COMPACT_SHARDS, store = 3, folder.Folder(sys.argv[1])
with lock.exclusive(store):
    output = writer.Writer(store)
    for r in itertools.count():
        output.add([record(r, r + 1)])
        output.flush()
        print(r + 1, flush=True)
"""


def test_records_reach_the_store_while_the_driver_does_something_else(folder):
    with writer.Writer(folder) as output:
        output.add([record(0, 10)])
        wait_for(lambda: folder.files("shards"), "a shard")
        output.add([record(10, 20)])
    assert totals(folder, 20)["n"].tolist() == [190, 380]


def test_small_shards_are_compacted(folder, monkeypatch):
    monkeypatch.setattr(writer, "COMPACT_SHARDS", 10)
    output = writer.Writer(folder)
    for r in range(23):
        output.add([record(r, r + 1)])
        output.flush()
    assert len(folder.files("shards")) == 2 + 3
    assert totals(folder, 23)["n"].tolist() == [253, 506]


def test_a_kill_at_any_moment_keeps_all_that_was_published(environment, tmp_path):
    chance = random.Random(0)
    for attempt in range(5):
        folder = Folder(str(path := tmp_path / str(attempt)))
        process = subprocess.Popen(
            [sys.executable, "-c", BUSY, path],
            cwd=ROOT / "tests" / "support",
            env=environment,
            stdout=subprocess.PIPE,
        )
        first = process.stdout.readline()
        time.sleep(chance.uniform(0, 0.05))
        process.kill()
        published = int((first + process.communicate()[0]).split()[-1])
        with exclusive(folder):
            assert not list(path.glob(".*unfinished"))
            assert not scan(folder, {"c"}).damaged
            merged = totals(folder, 10**6)
        count = merged["macroreps"][0]
        assert count in (published, published + 1)
        assert merged["n"][0] == sum(range(count))


def test_a_flood_waits_for_the_disk_and_is_stored_once_in_bounded_shards(folder, monkeypatch):
    monkeypatch.setattr(writer, "LOT_BYTES", 5 * record(0, 1).sums.nbytes)
    added, written, ahead, write = [0], [0], [], folder.write

    def slowly(name, data, **options):
        time.sleep(0.002)
        written[0] += len(shard.from_parquet(data))
        ahead.append(added[0] - written[0])
        write(name, data, **options)

    monkeypatch.setattr(folder, "write", slowly)
    with writer.Writer(folder) as output:
        for r in range(403):
            output.add([record(r, r + 1)])
            added[0] += 1
    assert max(ahead) <= 2 * 5 * (writer.MOST_LOTS + 1)
    assert written[0] == 403
    assert len(folder.files("shards")) >= 81
    assert totals(folder, 403)["n"].tolist() == [81_003, 162_006]


def test_a_flood_does_not_wait_for_a_writer_that_has_failed(folder, monkeypatch):
    def full(*_, **__):
        raise StoreError("the disk is full")

    monkeypatch.setattr(writer, "LOT_BYTES", 1)
    monkeypatch.setattr(folder, "write", full)
    with pytest.raises(StoreError, match="full"), writer.Writer(folder) as output:
        for r in range(100):
            output.add([record(r, r + 1)])
