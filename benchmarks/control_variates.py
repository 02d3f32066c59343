"""What RPI1's control variates gain and cost: python -m benchmarks.control_variates

The gain is for OCBA_LL with η = 1 and α = 100, at the threshold whose EOC is nearest to 0.01. The
cost is the CPU time of a cell of +grid=rpi1 over that of the same cell with them switched off.
"""

import time

import numpy as np

from rands_core.macroreps.cell_runner import Simulation
from rands_core.macroreps.tally import INCORRECT, LOSS
from storage.index import Index
from sweep.grid.compose import compose
from sweep.grid.expand import expand
from sweep.running.work_left import missing_work

MACROREPS, REPEATS = 10_000, 7


def simulation(k: int, **keys: object) -> Simulation:
    given = {"k": k, "eta": 1, "alpha": 100, "allocation": "ocba_ll", **keys}
    grid = expand(compose({"grid": "rpi1"} | {f"grid.{key}": v for key, v in given.items()}))
    (work,) = missing_work(grid, Index(), 0)
    return Simulation(work.cell)


def gains(k: int, stopping: dict[str, object]) -> str:
    tally = simulation(k, stopping=stopping).run(0, MACROREPS)
    sharp = tally["groups"].sum(axis=1) / MACROREPS
    at = np.argmin(abs(sharp[:, LOSS] - 0.01))
    pics, eoc, square, cv_square, pics_cv_square = (
        tally[name][at] / MACROREPS
        for name in ("incorrect", "loss", "loss_squared", "loss_cv_squared", "incorrect_cv_squared")
    )
    of_eoc = (square - eoc**2) / (cv_square - sharp[at, LOSS] ** 2)
    of_pics = pics * (1 - pics) / (pics_cv_square - sharp[at, INCORRECT] ** 2)
    return f"{of_eoc:.1f} for EOC and {of_pics:.1f} for PICS, at {sharp[at, LOSS]:.4f}"


def cost(k: int) -> float:
    cell, seconds = simulation(k), np.zeros((REPEATS, 2))
    for repeat, on in np.ndindex(seconds.shape):
        for monitor in cell._passes[0].trial.monitors:
            monitor.sharpened = on
        began = time.process_time()
        cell.run(0, 2000 // k)
        seconds[repeat, on] = time.process_time() - began
    return float(np.median(seconds[:, 1] / seconds[:, 0]))


if __name__ == "__main__":
    for k in (2, 5, 10, 20):
        budgets = {"from": 20 * k, "to": 36 * k, "points": 5}
        print(f"k = {k}: {cost(k):.3f} times the time. Times less variance:")
        print("  on eoc_bonf", gains(k, {"eoc_bonf": [0.016, 0.014, 0.012]}))
        print("  on a budget", gains(k, {"budget": budgets}), flush=True)
