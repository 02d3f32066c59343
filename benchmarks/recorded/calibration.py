"""What `select_best` prints on the judging matrices, against how often it comes true.

python -m benchmarks.recorded.calibration FOLDER [RUNS]

Each run draws 3, 10 or 30 of a matrix's systems. To test `generalize`, the matrix is the
population, and the run is given 300 cases that are drawn from it with replacement.
"""

import sys
import warnings
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.recorded.matrices import JUDGING, SEED, Matrix
from rands_core import select_best
from sweep.text.terminal import show_table

_EDGES = [0.4, 0.6, 0.8, 0.9, 0.95, 0.99]


def _run(matrix: Matrix, way: str, rng: np.random.Generator) -> list[float]:
    """The confidence, whether it held, two coverages, and the printed and the real loss in sds."""
    gains = matrix.gains[rng.permutation(matrix.k)[: rng.choice([3, 10, 30])]]
    means, sd, cases = gains.mean(axis=1), gains.std(axis=1).mean(), np.arange(gains.shape[1])
    keywords: dict[str, Any] = {"tolerance": 0.05 * sd} if "tolerance" in way else {}
    if way == "budget":
        keywords["budget"] = int(gains.size * rng.choice([0.02, 0.05, 0.1, 0.2]))
    if "generalize" in way:
        keywords["generalize"], cases = True, rng.choice(cases, 300)
    seed = int(rng.integers(2**31))
    result = select_best(
        lambda i, case: gains[i, case], len(gains), cases=cases, seed=seed, **keywords
    )
    (low, high), loss = result.intervals.T, means.max() - means[result.best]
    covered = (abs(np.clip(means, low, high) - means) <= 1e-9 * sd)[result.ranking]
    held = loss <= result.tolerance + 1e-9 * sd
    return [result.confidence, held, covered[0], covered[1:].mean(), result.eoc / sd, loss / sd]


def main(folder: str, runs: str = "300") -> None:
    warnings.simplefilter("ignore")
    matrices, rows, bins = [Matrix(Path(folder), name) for name in JUDGING], [], []
    for way in ("confidence", "tolerance", "budget", "generalize", "generalize, tolerance"):
        rng = np.random.default_rng(SEED)
        each = np.array([[_run(m, way, rng) for _ in range(int(runs))] for m in matrices])
        found = each.reshape(-1, each.shape[2])
        *shares, printed, real = found.mean(axis=0)
        worst = (each[:, :, 1] - each[:, :, 0]).mean(axis=1).min()
        rows.append((way, *(f"{x:.3f}" for x in shares), f"{worst:+.3f}", f"{real / printed:.2f}"))
        places = np.digitize(found[:, 0], _EDGES)
        for place in np.unique(places):
            some = found[places == place]
            bins.append((way, len(some), f"{some[:, 0].mean():.3f}", f"{some[:, 1].mean():.3f}"))
    header = (
        "printed",
        "true",
        "the winner's interval covers",
        "the others'",
        "true − printed, worst matrix",
    )
    show_table("In all", ("call", *header, "real / printed loss"), rows)
    show_table("By the printed confidence", ("call", "runs", "printed", "true"), bins)


if __name__ == "__main__":
    main(*sys.argv[1:])
