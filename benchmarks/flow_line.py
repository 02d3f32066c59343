"""The flow line: the cost of a replication, and of selecting among its larger instances."""

import os
import random
import statistics
import subprocess
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np

from rands_core import FlowLine, select_best
from sweep.text.terminal import show_table

AGREEMENT = 4.5  # standard errors
GOOD = 0.1  # the published experiments' δ*


def _plain_python(r1: int, r2: int, r3: int, b2: int, b3: int) -> float:
    d1, d2, d3 = 0.0, [0.0] * b2, [0.0] * b3
    for _ in range(2050):
        d1 = max(d1 + random.expovariate(r1), d2[-b2])
        d2.append(max(max(d1, d2[-1]) + random.expovariate(r2), d3[-b3]))
        d3.append(max(d2[-1], d3[-1]) + random.expovariate(r3))
    return 50 / (d3[-1] - d3[-51])


def _build(folder: Path) -> Path:
    program, source = folder / "flow_line", Path(__file__).with_suffix(".c")
    try:
        subprocess.run(["cc", "-O2", source, "-o", program, "-lm"], check=True, capture_output=True)
    except (OSError, subprocess.CalledProcessError):
        raise SystemExit("This needs a C compiler. On Debian: apt-get install gcc") from None
    return program


def replication(rounds: int = 5) -> bool:
    """a replication of the flow line, beside plain C and plain Python"""
    line, rng = FlowLine(50, 50), np.random.default_rng(0)
    best = int(line.means.argmax())
    design, sd = line.design(best), line.simulate(np.full(1000, best), rng).std()
    random.seed(0)

    def ours(n: int) -> tuple[float, float]:
        began = time.process_time()
        mean = line.simulate(np.full(n, best), rng).mean()
        return time.process_time() - began, mean

    def in_c(n: int) -> tuple[float, float]:
        seconds, mean = subprocess.check_output([program, *map(str, (*design, n))]).split()
        return float(seconds), float(mean)

    def in_python(n: int) -> tuple[float, float]:
        began = time.process_time()
        mean = statistics.fmean(_plain_python(*design) for _ in range(n))
        return time.process_time() - began, mean

    sides = {"ours": (ours, 50_000), "plain C": (in_c, 10_000), "plain Python": (in_python, 200)}
    with tempfile.TemporaryDirectory() as folder:
        program = _build(Path(folder))
        # Turns share any drift in speed.
        found = np.array([[run(n) for run, n in sides.values()] for _ in range(rounds)])
    counts = np.array([n for _, n in sides.values()])
    cost, means = np.median(found[:, :, 0], 0) / counts * 1e6, found[0, :, 1]
    errors = abs(means - means[0]) / (sd * np.sqrt(1 / counts + 1 / counts[0]))
    rows = [
        (name, f"{us:,.1f}", f"{us / cost[0]:.1f}", f"{error:.1f}")
        for name, us, error in zip(sides, cost, errors, strict=True)
    ]
    show_table(f"A replication of {design}", ("", "µs", "ratio", "difference, s.e."), rows)
    return bool(errors.max() < AGREEMENT)


def _solve(line: FlowLine, allocation: str, per_system: int, **settings: Any) -> bool:
    how: dict[str, Any] = {
        "allocation": allocation,
        "stopping": "budget",
        "vectorized": True,
        "seed": 0,
    }
    select_best(line.simulate, 2, threshold=100, **how)  # compiles
    began = os.times()
    result = select_best(
        line.simulate, line.k, threshold=per_system * line.k, workers=2, **how, **settings
    )
    *cpu, wall = np.subtract(os.times(), began)
    loss = line.means.max() - line.means[result.best]
    row = (f"{result.counts.sum():,}", f"{wall:.1f}", f"{sum(cpu):.1f}", line.design(result.best))
    show_table(
        f"{allocation} on the flow line with k = {line.k:,}, on two workers",
        ("samples", "seconds", "CPU seconds", "choice", "loss"),
        [(*row, f"{loss:.4f}")],
    )
    return bool(loss <= GOOD)


def knockout() -> bool:
    """FBKT on the flow line with k = 57,624, at the settings that PyPRS publishes"""
    return _solve(FlowLine(50, 50), "fbkt", 88, n0=8, fbkt_brackets=48)


def million() -> bool:
    """sequential halving on the flow line with k = 1,016,127"""
    return _solve(FlowLine(128, 128), "sequential_halving", 25, n0=3)
