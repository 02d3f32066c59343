"""The time and memory that `select_best` adds to a vectorised simulator, at a million systems."""

import functools
import multiprocessing
import resource
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np

from rands_core import select_best
from sweep.text.terminal import show_table

MOST_NS, MOST_BYTES = 1000, 2e9
CASES: dict[str, dict[str, Any]] = {
    "sequential_halving": {"stopping": "budget"},
    "fbkt": {"stopping": "budget"},
    "efg": {"stopping": "budget"},
    "gsp": {"n0": 50, "delta_star": 0.2, "gsp_batch": 20},
    "kt": {"n0": 20, "delta_star": 0.2},
    "bipass": {"n0": 20, "threshold": 0.05},
    "sequential_halving, 2 workers, checkpoint": {"stopping": "budget", "workers": 2},
}


@functools.cache
def _means(k: int) -> np.ndarray:
    return np.random.default_rng(0).normal(0, 1, k)


class Normal:
    """A simulator that counts the CPU time that it takes in this process."""

    def __init__(self, k: int) -> None:
        self.k, self.seconds = k, 0.0

    def __call__(self, systems: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        began = time.process_time()
        outputs = _means(self.k)[systems] + rng.standard_normal(len(systems))
        self.seconds += time.process_time() - began
        return outputs


def _measure(case: str, k: int) -> tuple[int, float, float, float]:
    """In a process of its own: samples, ns for each, peak bytes, and the loss."""
    with tempfile.TemporaryDirectory() as folder:
        for size in (100, k):  # the first compiles
            keywords = {"allocation": case.split(",")[0], "vectorized": True, **CASES[case]}
            if "stopping" in keywords:
                keywords["threshold"] = 100 * size
            if "checkpoint" in case:
                keywords["checkpoint"] = Path(folder, str(size))
            simulate, began = Normal(size), time.process_time()
            result = select_best(simulate, size, seed=0, **keywords)
            seconds = time.process_time() - began - simulate.seconds
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    samples, loss = int(result.counts.sum()), _means(k).max() - _means(k)[result.best]
    return samples, seconds / samples * 1e9, peak * (1 if sys.platform == "darwin" else 1024), loss


def overhead(k: int = 1_000_000) -> bool:
    """select_best's own time for a sample, and its peak memory, at k = 1,000,000"""
    rows, passed = [], True
    for case in CASES:
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
            samples, ns, peak, loss = fresh.submit(_measure, case, k).result()
        rows.append((case, f"{samples:,}", f"{ns:,.0f}", f"{peak / 1e6:,.0f}", f"{loss:.3f}"))
        passed &= ns < MOST_NS and peak < MOST_BYTES
    header = ("allocation", "samples", "ns", "peak MB", "loss")
    show_table(f"select_best on {k:,} normal systems, without the simulator's time", header, rows)
    return passed
