"""Faults on a three-node cluster. Each run must give the curves of an undisturbed one."""

import os
import shutil
import signal

import pytest
from sweeps import GATED, ROOT, assert_same_curves, curves, stored_rows


def nodes(out):
    return {row["node"] for row in stored_rows(out)}


def test_a_killed_worker_costs_only_its_task(held, gate, undisturbed, tmp_path):
    os.kill(gate.held("big")[0], signal.SIGKILL)
    held.wait_for_text("A worker on big died")
    gate.clear("hold")
    held.finish()
    assert_same_curves(tmp_path, undisturbed.curves)
    assert nodes(tmp_path) == {"small", "big"}


@pytest.mark.slow
def test_the_work_of_a_straggler_is_reissued(held, gate, undisturbed, tmp_path):
    """Its node stays healthy, so only the driver can notice."""
    gate.set("hold-small")
    gate.clear("hold")
    assert "is gone" not in held.finish()
    assert_same_curves(tmp_path, undisturbed.curves)


@pytest.mark.slow
def test_cells_that_raise_or_crash_are_reported_and_retried(
    run, command, gate, undisturbed, tmp_path
):
    gate.set("raise-0.5")
    gate.set("hold")
    sweep = run()
    sweep.wait_for_text("ValueError: told to fail")  # while the others are still at work
    gate.clear("hold")
    output = sweep.finish(1)
    assert "problem=gated allocation=ocba_ll" in output
    assert "gated.py, line" in output
    assert "2 cells failed" in output
    rows = undisturbed.curves.to_pylist()
    sound = [row | {"cell_failed": "elsewhere"} for row in rows if row["gap"] != 0.5]
    assert curves(tmp_path).to_pylist() == sound
    status = command("status", tmp_path, status=1)
    assert "Failed: 2 cells" in status
    assert "told to fail" in status

    gate.clear()
    gate.set("crash-0.5")
    assert "its worker died 3 times" in run("grid.allocation=equal").finish(1)
    assert curves(tmp_path).to_pylist() == [row for row in sound if row["allocation"] == "equal"]

    gate.clear()
    run().finish()
    assert_same_curves(tmp_path, undisturbed.curves)
    assert not (tmp_path / "failures.json").exists()


def test_a_run_in_which_nothing_finishes_says_so(run, gate, command, tmp_path):
    gate.set("hold")
    output = run("cluster.timeout=1").finish(1)
    assert "No task has finished for 1 s" in output
    assert "problem=" in output
    assert "it gave no result for 1 s" in command("status", tmp_path, status=1)


@pytest.mark.slow
def test_a_frozen_node_holds_nothing_up(held, gate, cluster, undisturbed, tmp_path):
    cluster.freeze("small")
    try:
        gate.clear("hold")
        held.finish()
    finally:
        cluster.kill("small")
    assert_same_curves(tmp_path, undisturbed.curves)


def test_a_node_is_killed_and_another_joins(held, gate, cluster, undisturbed, tmp_path):
    cluster.kill("big")
    held.wait_for_text("Node big is gone")
    cluster.add("late", 1)
    held.wait_for(lambda: gate.held("late"), "the new node had work")
    gate.clear("hold")
    held.finish()
    assert_same_curves(tmp_path, undisturbed.curves)
    assert {"small", "late"} <= nodes(tmp_path)


@pytest.mark.slow
def test_only_a_node_with_the_same_code_is_usable(start, shared_cluster, undisturbed, tmp_path):
    other, out = tmp_path / "other", tmp_path / "out"
    for package in ("rands_core", "workers"):
        shutil.copytree(ROOT / package, other / package)
    with open(other / "rands_core" / "allocations" / "equal.py", "a") as file:
        file.write("CHANGED = True\n")
    shared_cluster.keep()
    shared_cluster.add("odd", 1, PYTHONPATH=str(other), XDG_CACHE_HOME=str(other))
    plugin = shutil.copy(ROOT / "tests" / "support" / "gated.py", tmp_path)
    arguments = (*GATED, f"grid.plugins={plugin}", f"out={out}", "cluster.address=auto")

    output = start(*arguments, "cluster.wait=1").finish(1)
    assert "no usable node with a CPU for 1 s. odd is refused" in output
    assert not stored_rows(out)

    sweep = start(*arguments)
    sweep.wait_for_text("Node odd is refused: its procedure code")
    sweep.wait_for_text("No usable node has a CPU. Waiting")
    os.remove(plugin)  # the next node can get it only from the driver
    shared_cluster.add("small", 1)
    sweep.finish()
    assert_same_curves(out, undisturbed.curves)
    assert nodes(out) == {"small"}


@pytest.mark.slow
def test_the_loss_of_the_head_is_named_and_loses_nothing(
    held, run, gate, cluster, undisturbed, tmp_path
):
    try:
        cluster.kill("head")
        held.wait_for_text("The cluster's head does not answer")
    finally:
        held.kill()  # as Ray does, but only after a minute
        cluster.restart()
    gate.clear()
    cluster.keep(small=1)
    run().finish()
    assert_same_curves(tmp_path, undisturbed.curves)
