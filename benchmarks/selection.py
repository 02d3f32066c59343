"""`select_best` on a slow simulator, and the cost of its checkpoint."""

import os
import random
import tempfile
import time
import warnings
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np

from rands_core import select_best
from sweep.text.terminal import show_table

DESIGNS, WORKERS, TIMED, UNTIMED = 30, 16, 6, 200


def _sleeps(mean: float, rng: np.random.Generator) -> float:
    time.sleep(random.uniform(0.01, 0.03))
    return rng.normal(mean)


def _is_instant(mean: float, rng: np.random.Generator) -> float:
    return rng.normal(mean)


def _select(simulate: Any, seed: int, **keywords: Any) -> tuple[float, int, float]:
    """Seconds, samples and loss, on a random instance."""
    means = np.random.default_rng(seed).normal(size=DESIGNS)
    began = time.perf_counter()
    result = select_best(simulate, means, threshold=0.01, seed=seed, progress=False, **keywords)
    return time.perf_counter() - began, result.counts.sum(), means.max() - result.design


def workers() -> bool:
    """16 worker processes against one, on a simulator that sleeps 20 ms ± 50%"""
    warnings.simplefilter("ignore")
    _select(_is_instant, 0, workers=2)  # compiles
    seconds = [
        sum(_select(_sleeps, seed, workers=size)[0] for seed in range(TIMED)) / TIMED
        for size in (1, WORKERS)
    ]
    # Timing changes no decision, so samples and loss can be had from more seeds without the sleep.
    with ThreadPoolExecutor(1) as thread:
        one, many = (
            np.array([_select(_is_instant, seed, **keywords)[1:] for seed in range(UNTIMED)])
            for keywords in ({}, {"workers": WORKERS, "executor": thread})
        )
    speed, samples = seconds[0] / seconds[1], many[:, 0].sum() / one[:, 0].sum()
    more_loss = many[:, 1] - one[:, 1]
    error = more_loss.std(ddof=1) / UNTIMED**0.5
    show_table(
        f"{DESIGNS} designs; seconds from {TIMED} instances, the rest from {UNTIMED}",
        ("workers", "seconds", "samples", "loss"),
        [
            (1, f"{seconds[0]:.2f}", f"{one[:, 0].mean():.0f}", f"{one[:, 1].mean():.4f}"),
            (WORKERS, f"{seconds[1]:.2f}", f"{many[:, 0].mean():.0f}", f"{many[:, 1].mean():.4f}"),
            (
                "",
                f"{speed:.1f}x faster",
                f"{samples:.2f}x",
                f"{more_loss.mean():+.4f} ± {error:.4f}",
            ),
        ],
    )
    return speed >= 8 and samples <= 1.3 and more_loss.mean() <= 2 * error


def checkpoint() -> bool:
    """the CPU time of a sample in select_best, with and without a checkpoint"""

    def cost(budget: int, path: str | None) -> float:
        began = time.process_time()
        keywords = {"stopping": "budget", "threshold": budget, "checkpoint": path, "seed": 0}
        select_best(_is_instant, np.arange(10) / 10, **keywords)  # type: ignore[arg-type]
        return (time.process_time() - began) / budget * 1e6

    cost(100, None)  # compiles
    with tempfile.TemporaryDirectory() as folder:
        rows = [(n, cost(n, None), cost(n, os.path.join(folder, str(n)))) for n in (2000, 50_000)]
    show_table(
        "µs a sample, k = 10",
        ("samples", "no checkpoint", "checkpoint"),
        [(f"{n:,}", f"{plain:.0f}", f"{stored:.0f}") for n, plain, stored in rows],
    )
    return rows[1][2] < 1.5 * rows[0][2]
