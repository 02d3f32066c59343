import json
import subprocess
import sys
from pathlib import Path

from cells import make_cell
from sweeps import ROOT

from rands_core.macroreps.cell_runner import Simulation
from rands_core.macroreps.tally import COUNTS
from workers import task

CELL = {"problem": "mdm", "k": 3, "delta": 0.5, "allocation": "equal"}

WORKER = f"""
import json, resource
from numba.core import event
from cells import make_cell
from workers import task

cell, peaks = make_cell({{"budget": [18, 24]}}, **{CELL}), []
with event.install_recorder("numba:compile") as compiled:
    for macroreps in (10_000, 1_000_000):
        (outcome,) = task.run([task.Work(cell, 0, macroreps)], 1e6)
        assert outcome.blocks[-1].stop == macroreps
        peaks.append(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)
print(json.dumps([peaks, [str(each.data["dispatcher"]) for _, each in compiled.buffer]]))
"""

RACER = """
import numba
from rands_core.jit.compile import compile_once, kernel

@kernel
def double(x):
    return 2 * x

compile_once(double, (numba.int64,))
print(len(double.stats.cache_misses), double(21))
"""


def test_a_task_out_of_time_returns_what_it_has_finished():
    cell = make_cell({"budget": [18, 24]}, **CELL)
    (outcome,) = task.run([task.Work(cell, 7, 10**9), task.Work(cell, 0, 7)], 0.05)
    reached = outcome.blocks[-1].stop
    assert outcome.blocks[0].start == 7 < reached < 10**9
    whole = Simulation(cell).run(7, reached)
    for name in COUNTS:
        assert (sum(block.tally[name] for block in outcome.blocks) == whole[name]).all()


def test_a_later_worker_compiles_nothing_and_its_memory_stays_flat(environment):
    Simulation(make_cell({"budget": [18]}, **CELL))
    folder = Path(ROOT, "tests", "support")
    output = subprocess.check_output([sys.executable, "-c", WORKER], cwd=folder, env=environment)
    (small, large), compiled = json.loads(output)
    assert compiled == []
    assert large < 1.02 * small  # a double for each macro-replication would add more


def test_of_workers_that_start_together_only_one_compiles(environment, tmp_path):
    (script := tmp_path / "racer.py").write_text(RACER)
    variables = environment | {"NUMBA_CACHE_DIR": str(tmp_path)}
    racers = [
        subprocess.Popen([sys.executable, script], env=variables, stdout=subprocess.PIPE, text=True)
        for _ in range(2)
    ]
    assert sorted(racer.communicate()[0] for racer in racers) == ["0 42\n", "1 42\n"]


def test_without_locks_each_compiles_for_itself(environment, tmp_path):
    no_locks = "import fcntl\ndef flock(*_): raise OSError(524, 'Unknown')\nfcntl.flock = flock"
    (script := tmp_path / "racer.py").write_text(no_locks + RACER)
    variables = environment | {"NUMBA_CACHE_DIR": str(tmp_path)}
    assert subprocess.check_output([sys.executable, script], env=variables) == b"1 42\n"
    # Saves that race must not pick the same file, as Numba's own numbering would have them do.
    (saved,) = tmp_path.rglob("*.nbc")
    assert not saved.name.endswith(".1.nbc")
