"""The cost of a sample on one core: against the baseline and the peers, and as k grows."""

import math
import statistics
import tempfile
import time
from collections import defaultdict
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numba
import numpy as np

from benchmarks import baseline, peers, product
from benchmarks.product import Run
from rands_core.macroreps.cell_runner import Simulation
from rands_core.macroreps.cells import Cell
from rands_core.numerics.streams import address, to_normal
from sweep.grid.compose import compose
from sweep.grid.expand import expand
from sweep.running.work_left import by_trajectory
from sweep.text.terminal import show_table

ROUNDS = 5
AGREEMENT = 4.5  # standard errors
PROCEDURES = {  # with the least ratio to the baseline that is aimed at
    ("ocba_ll", "eoc_bonf"): 85,
    ("ocba", "pgs_slep"): 65,
    ("ll", "eoc_bonf"): 34,
    ("ll1", "eoc_bonf"): 50,
    ("equal", "eoc_bonf"): 45,
    ("knpp", "knpp"): 4.5,
}


def _macroreps_in(seconds: float, run: Callable[[int], Run]) -> int:
    count = 16
    while (trial := run(count)).seconds < seconds / 20:
        count *= 4
    return math.ceil(count * seconds / trial.seconds)


@numba.njit
def _sum_normals(count: int) -> float:
    total = 0.0
    for position in range(count):
        total += to_normal(address(1, position))
    return total


def _floor(count: int = 50_000_000) -> float:
    _sum_normals(1)
    began = time.process_time()
    _sum_normals(count)
    return (time.process_time() - began) / count * 1e9


def _against(program: Path, allocation: str, stopping: str) -> tuple[float, float, float]:
    """Our ns, the baseline's, and their largest difference. Turns share any drift in speed."""
    cell = product.cell_of(allocation, stopping)
    sides = [lambda n: product.run(cell, n), lambda n: baseline.run(program, cell, n)]
    counts = [_macroreps_in(seconds, side) for seconds, side in zip((1, 2), sides, strict=True)]
    rounds = [[side(n) for side, n in zip(sides, counts, strict=True)] for _ in range(ROUNDS)]
    ours, theirs = (statistics.median(run.ns for run in runs) for runs in zip(*rounds, strict=True))
    return ours, theirs, baseline.largest_difference(*rounds[0])


def compare() -> bool:
    """the product, plain C, sim-tools and the normal variates alone"""
    rows, agreed, peer = [], True, dict(peers.nanoseconds(3))
    with tempfile.TemporaryDirectory() as folder:
        program = baseline.build(Path(folder))
        for (allocation, stopping), target in PROCEDURES.items():
            ours, theirs, difference = _against(program, allocation, stopping)
            agreed &= difference < AGREEMENT
            rows.append(
                (
                    *(f"{allocation}({stopping})", f"{ours:.1f}", f"{theirs:,.1f}"),
                    *(f"{theirs / ours:.2f}", f"{target}", f"{difference:.1f}"),
                    f"{peer[allocation]:,.0f}" if allocation in peer else "",
                )
            )
    rows.append(("a normal variate", f"{_floor():.1f}", "", "", "", "", ""))
    header = ("procedure", "ns", "C, ns", "ratio", "target", "difference, s.e.", "sim-tools, ns")
    show_table("A sample on MDM, k = 10", header, rows)
    if not agreed:
        print(f"The baseline's results differ from ours by over {AGREEMENT} standard errors.")
    return agreed


def scaling(sizes: tuple[int, ...] = (2, 10, 50, 500)) -> bool:
    """the cost of a sample as k grows"""
    rows = []
    for allocation, stopping in PROCEDURES:
        runs = [partial(product.run, product.cell_of(allocation, stopping, k)) for k in sizes]
        counts = [_macroreps_in(0.4, run) for run in runs]
        turns = [[run(n).ns for run, n in zip(runs, counts, strict=True)] for _ in range(ROUNDS)]
        medians = map(statistics.median, zip(*turns, strict=True))
        rows.append([f"{allocation}({stopping})", *(f"{ns:,.0f}" for ns in medians)])
    show_table("A sample on MDM, in ns", ("procedure", *(f"k = {k}" for k in sizes)), rows)
    return True


def fast_forms(macroreps: int = 1000) -> bool:
    """all cells of +grid=rpi1 in the plain loop and in the fast ones, turn by turn"""
    seconds: dict[str, np.ndarray] = defaultdict(lambda: np.zeros(2))
    same = True
    for group in by_trajectory(expand(compose({"grid": "rpi1"}))):
        curves, tallies = tuple(each.curve for each in group), []
        for fast in False, True:
            simulation = Simulation(Cell(curves, seed=0, fast=fast))
            began = time.process_time()
            tallies.append(simulation.run(0, macroreps))
            seconds[curves[0].settings["allocation"]][int(fast)] += time.process_time() - began
        same &= np.array_equal(tallies[0]["groups"], tallies[1]["groups"])
    seconds["all"] = np.sum(list(seconds.values()), axis=0)
    rows = [(name, f"{a:.1f}", f"{b:.1f}", f"{a / b:.2f}") for name, (a, b) in seconds.items()]
    header = ("allocation", "plain, CPU seconds", "fast", "ratio")
    show_table(f"+grid=rpi1 grid.macroreps={macroreps}", header, rows)
    print(f"The tallies {'agree' if same else 'DIFFER'}.")
    return same
