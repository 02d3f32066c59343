"""irace and Optuna's WilcoxonPruner on the judging matrices, against thrifty.

python -m benchmarks.recorded.peers FOLDER [RUNS]

It needs `pip install optuna`, and R with irace (Debian's r-cran-irace).
"""

import math
import subprocess
import sys
import tempfile
import warnings
from pathlib import Path
from types import SimpleNamespace
from typing import Any
from unittest import mock

import numpy as np
from scipy import special, stats

from benchmarks.recorded.matrices import JUDGING, SEED, Matrix, samples_for
from sweep.text.terminal import show_table

Ends = np.ndarray  # for each run, the chosen system and the evaluations
_WILCOXON = stats.wilcoxon


def irace(matrix: Matrix, test: tuple[float, int], runs: int) -> Ends:
    """test: its confidence, and the cases before the first."""
    with tempfile.TemporaryDirectory() as folder:
        np.savetxt(costs := Path(folder, "costs.csv"), -matrix.gains.T, delimiter=",")
        words = [Path(__file__).with_name("race.R"), costs, *test, runs]
        printed = subprocess.check_output(["Rscript", *map(str, words)], cwd=folder, text=True)
    return np.array(printed.split(), int).reshape(-1, 2)


def _may_prune(differences: np.ndarray, p: float) -> bool:
    """The pruner takes milliseconds, so it is not asked where its test is far from its level."""
    size = np.sort(abs(differences))
    ranks = (
        size.searchsorted(abs(differences)) + size.searchsorted(abs(differences), "right") + 1
    ) / 2
    z = -(ranks @ np.sign(differences)) / math.sqrt(ranks @ ranks)
    return z > -special.ndtri(p) - (0.01 if len(ranks) > 50 else 1.0)  # SciPy's z, from there on


def _quick_wilcoxon(differences: np.ndarray, **options: Any) -> Any:
    """For up to 13 differences SciPy tries all signs in turn. This gives the same p at once."""
    if (n := len(differences)) > 13:
        return _WILCOXON(differences, **options)
    signed = stats.rankdata(abs(differences)) * np.sign(differences)
    sums = (1 - 2 * (np.arange(2**n)[:, None] >> np.arange(n) & 1)) @ signed
    return SimpleNamespace(pvalue=(sums <= signed.sum()).mean())


def _study(gains: np.ndarray, p: float, rng: np.random.Generator) -> tuple[int, int]:
    """As in Optuna's tutorial: each trial meets the cases in an order of its own."""
    import optuna

    optuna.logging.set_verbosity(optuna.logging.ERROR)
    pruner = optuna.pruners.WilcoxonPruner(p_threshold=p)
    study, systems = (
        optuna.create_study(direction="maximize", pruner=pruner),
        rng.permutation(len(gains)),
    )
    best, evaluations = None, 0
    for system in systems:
        trial, order = study.ask(), rng.permutation(gains.shape[1])
        outputs = gains[system, order]
        differences = outputs - gains[system if best is None else best, order]
        behind = outputs.cumsum() / np.arange(1, len(order) + 1) < gains[best].mean() + 1e-9
        for n, case in enumerate(order, 1):
            trial.report(outputs[n - 1], int(case))
            hopeful = best is None or not (behind[n - 1] and _may_prune(differences[:n], p))
            if not hopeful and trial.should_prune():
                break
        evaluations += n
        study.tell(trial, outputs[:n].mean())  # the tutorial returns the mean so far
        best = systems[study.best_trial.number]
    return int(systems[study.best_trial.number]), evaluations


def wilcoxon(matrix: Matrix, p: float, runs: int) -> Ends:
    with (
        mock.patch.object(stats, "wilcoxon", _quick_wilcoxon),
        warnings.catch_warnings(action="ignore"),
    ):
        rngs = (np.random.default_rng([SEED, run]) for run in range(runs))
        return np.array([_study(matrix.gains, p, rng) for rng in rngs])


PEERS: dict[str, tuple[Any, Any]] = {
    "irace, 0.95 from 5 cases (default)": (irace, (0.95, 5)),
    "irace, 0.99 from 20 cases": (irace, (0.99, 20)),
    "Optuna, p = 0.1 (default)": (wilcoxon, 0.1),
    "Optuna, p = 0.01": (wilcoxon, 0.01),
}


def main(folder: str, runs: str = "100") -> None:
    for name in JUDGING:
        matrix, rows = Matrix(Path(folder), name), []
        ours = matrix.curve(500, "thrifty", matrix.budgets(16, 0.4))
        for label, (peer, setting) in PEERS.items():
            chosen, evaluations = peer(matrix, setting, int(runs)).T
            losses = matrix.losses[chosen]
            error = losses.std(ddof=1) / math.sqrt(len(losses))
            # With no error seen, grant the peer half of the smallest one.
            loss = max(losses.mean(), matrix.losses[matrix.losses > 0].min() / 2 / len(losses))
            needed = [
                f"{samples_for(ours.samples, ours.loss, max(level, 0)):,.0f}"
                for level in (loss, loss + error, loss - error)
            ]
            rows.append(
                (
                    *(label, f"{evaluations.mean():,.0f}", f"{(losses == 0).mean():.2f}"),
                    *(f"{losses.mean():.3g} ± {error:.2g}", "{} ({} to {})".format(*needed)),
                )
            )
        header = ("peer", "evaluations", "right", "loss", "thrifty's budget for that loss")
        show_table(f"{name}: {matrix.cells:,} cells", header, rows)


if __name__ == "__main__":
    main(*sys.argv[1:])
