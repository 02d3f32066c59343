"""Building and running baseline.c."""

import subprocess
from pathlib import Path

import numpy as np

from benchmarks.product import Run
from rands_core.macroreps.cells import Cell


def build(folder: Path) -> Path:
    program, source = folder / "baseline", Path(__file__).with_name("baseline.c")
    try:
        subprocess.run(
            ["cc", "-O2", source, "-o", program, "-lgsl", "-lgslcblas", "-lm"],
            check=True,
            capture_output=True,
        )
    except (OSError, subprocess.CalledProcessError):
        raise SystemExit(
            "The baseline needs a C compiler and GSL. On Debian: apt-get install gcc libgsl-dev"
        ) from None
    return program


def run(program: Path, cell: Cell, macroreps: int) -> Run:
    (curve,) = cell.curves
    given = [curve.settings[key] for key in ("allocation", "stopping", "k", "delta", "delta_star")]
    words = map(str, [program, *given, macroreps, *reversed(curve.thresholds)])
    head, *rows = subprocess.check_output(list(words), text=True).splitlines()
    seconds, samples = head.split()
    return Run(macroreps, float(seconds), int(samples), *np.loadtxt(rows[::-1]).T)


def largest_difference(ours: Run, theirs: Run) -> float:
    """Of E[N] and PICS over all thresholds, in combined standard errors."""
    counts = np.array([[ours.macroreps], [theirs.macroreps]])
    pooled = (counts * [ours.pics, theirs.pics]).sum(0) / counts.sum()
    differences = np.array([ours.mean_n - theirs.mean_n, ours.pics - theirs.pics])
    # Both estimate one variance, and the longer run does so better.
    n_error = ours.mean_n_se * np.sqrt(1 + ours.macroreps / theirs.macroreps)
    errors = np.array([n_error, np.sqrt(pooled * (1 - pooled) * (1 / counts).sum())])
    return float(np.max(np.abs(differences) / np.maximum(errors, 1e-9)))
