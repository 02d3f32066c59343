"""The process that compiles while Ray starts."""

import psutil
import pytest
from sweeps import wait_for

from rands_core.macroreps import cell_runner
from rands_core.macroreps.cells import Cell
from sweep.grid.compose import compose
from sweep.grid.expand import expand
from workers import head_start


def cell_of(grid):
    return Cell((expand(compose({"grid": grid})).planned[0].curve,), 0)


def helpers():
    return [each for each in psutil.Process().children() if "compile_loop" in str(each.cmdline())]


def test_once_it_has_compiled_the_loop_no_later_run_starts_it():
    cell = cell_of("smoke")
    cell_runner.compile_loop()
    with head_start.head_start(cell):
        assert not helpers()


@pytest.mark.parametrize(("grid", "count"), [("smoke", 1), ("thesis/fig4.3", 0)])
def test_it_starts_if_the_loop_is_needed_and_ends_with_the_run(grid, count, monkeypatch, tmp_path):
    monkeypatch.setattr(head_start, "kernel_folder", lambda _: tmp_path)
    with head_start.head_start(cell_of(grid)):
        wait_for(lambda: len(helpers()) == count, "its command line")
        assert len(started := helpers()) == count
    assert not any(each.is_running() for each in started)


def test_it_runs_from_any_folder(monkeypatch, tmp_path):
    started, popen = [], head_start.subprocess.Popen
    (tmp_path / "workers.py").write_text("raise SystemExit('a file of the user')")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(head_start, "kernel_folder", lambda _: tmp_path)
    monkeypatch.setattr(
        head_start.subprocess, "Popen", lambda *a, **k: started.append(popen(*a, **k)) or started[0]
    )
    with head_start.head_start(cell_of("smoke")):
        wait_for(lambda: started[0].poll() is not None, "the loop to compile")
    assert started[0].returncode == 0
