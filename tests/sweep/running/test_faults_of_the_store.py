"""Faults of the driver and its disk, on real Ray. The same command must then finish the job."""

import os
import shutil
import signal
import sys

import psutil
import pyarrow as pa
import pytest
from sweeps import GATED, assert_same_curves, family, is_running, shards, stored_rows, wait_for

from storage import shard


def test_signals_lose_nothing_and_leave_nothing_running(start, run, gate, undisturbed, tmp_path):
    kept = set()
    for number, status in ((signal.SIGINT, 130), (signal.SIGTERM, 130), (signal.SIGKILL, -9)):
        gate.clear()
        gate.set("hold")
        sweep = start(*GATED, f"out={tmp_path}", "cluster.cpus=1")
        sweep.wait_for(lambda: gate.held() and kept < set(shards(tmp_path)), "more was stored")
        kept.update(shards(tmp_path))
        processes = family(sweep.process)
        # A terminal sends Ctrl-C to the whole group.
        (os.killpg if number == signal.SIGINT else os.kill)(sweep.process.pid, number)
        assert ("Interrupted" in sweep.finish(status)) == (status == 130)
        wait_for(lambda left=processes: not any(map(is_running, left)), "the local Ray to end")

    gate.clear()
    run().finish()
    assert kept < set(shards(tmp_path))
    assert_same_curves(tmp_path, undisturbed.curves)


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux can limit a running process")
def test_a_full_disk_stops_the_run_and_loses_nothing(
    held, run, command, gate, undisturbed, tmp_path
):
    psutil.Process(held.process.pid).rlimit(psutil.RLIMIT_FSIZE, (4000, 4000))
    gate.clear("hold")
    output = held.finish(1)
    assert f"Cannot write {tmp_path}/shards/" in output
    assert "What is stored is intact" in output
    assert not list(tmp_path.glob(".*unfinished"))
    assert "damaged" not in command("status", tmp_path, status=1)
    run().finish()
    assert_same_curves(tmp_path, undisturbed.curves)


def test_damaged_shards_are_named_set_aside_and_redone(store, run, command, undisturbed):
    rows = stored_rows(store)
    shutil.rmtree(store / "shards")
    (store / "shards").mkdir()
    sound, cut, flipped = (
        shard.encode(pa.Table.from_pylist(rows[first::3], shard.SCHEMA)) for first in range(3)
    )
    damaged = {
        cut[0]: cut[1][:-100],
        flipped[0]: flipped[1][:100] + bytes([flipped[1][100] ^ 1]) + flipped[1][101:],
    }
    for name, data in (sound, *damaged.items()):
        (store / name).write_bytes(data)
    outputs = command("status", store, status=1), command("report", store), run(out=store).finish()
    for name, data in damaged.items():
        assert all(f"{name} is damaged" in output for output in outputs)
        assert (store / name.replace("shards", "damaged")).read_bytes() == data
    assert_same_curves(store, undisturbed.curves)


def test_a_running_sweep_can_be_watched_but_not_doubled(held, command, gate, undisturbed, tmp_path):
    owner = f"process {held.process.pid} on "
    assert f"Another sweep ({owner}" in command(*GATED, f"out={tmp_path}", "seed=1", status=1)
    status = command("status", tmp_path, status=1)
    assert f"running ({owner}" in status
    assert "Stored work by node" in status
    assert "Partial" in command("report", tmp_path)
    gate.clear("hold")
    held.finish()
    assert_same_curves(tmp_path, undisturbed.curves)
