"""Timing the product as a worker runs it: a grid becomes a cell, and the cell a task."""

import functools
import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from rands_core.macroreps.cells import Cell
from rands_core.macroreps.tally import combine
from sweep.grid.compose import compose
from sweep.grid.expand import expand
from workers import task

DELTA = 0.5
GRID = str(Path(__file__).with_name("mdm.yaml"))


@dataclass(frozen=True)
class Run:
    """CPU seconds and samples drawn; then estimates for each threshold, in rising order."""

    macroreps: int
    seconds: float
    samples: int
    mean_n: NDArray
    mean_n_se: NDArray
    pics: NDArray

    @property
    def ns(self) -> float:
        return self.seconds / self.samples * 1e9


def cell_of(allocation: str, stopping: str, k: int = 10) -> Cell:
    """A procedure at the study's thresholds. KN++ has δ* = δ, and the others δ* = 0."""
    knpp = allocation == "knpp"
    keys = {
        "grid": GRID,
        "grid.k": k,
        "grid.allocation": allocation,
        "grid.stopping": {stopping: {"from": 0.5, "to": 0.001, "points": 10 if knpp else 20}},
        "grid.delta_star": DELTA if knpp else 0,
        "grid.macroreps": 1,
    }
    return Cell((expand(compose(keys)).planned[0].curve,), seed=0, fast=True)


def run(cell: Cell, macroreps: int) -> Run:
    (outcome,) = task.run([task.Work(cell, 0, macroreps)], math.inf)
    if outcome.error:
        raise RuntimeError(outcome.error)
    tally = functools.reduce(combine, (block.tally for block in outcome.blocks))
    mean = tally["n"] / macroreps
    own_passes = cell.curves[0].settings["allocation"] == "knpp"
    return Run(
        macroreps,
        sum(block.cpu_seconds for block in outcome.blocks),
        int(tally["n"].sum() if own_passes else tally["n"].max()),
        mean,
        np.sqrt(np.maximum(tally["n_squared"] / macroreps - mean * mean, 0) / macroreps),
        tally["incorrect"] / macroreps,
    )
