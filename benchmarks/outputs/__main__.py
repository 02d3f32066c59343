"""python -m benchmarks.outputs [FOLDER of matrices] [tuning]"""

import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks.outputs import problems, runs
from benchmarks.outputs.intervals import coverage

RUNS, RIVAL_RUNS = 2000, 600
_PRINTED = (0, 0.3, 0.6, 0.8, 0.9, 0.95, 1)


class Row(NamedTuple):
    right: float  # at a confidence of 95%
    samples: float
    needs: float  # for a real error of 0.05
    on_budget: float
    rivals: dict[str, tuple[float, float]]  # on a budget, and under shrewd's stopping rule
    printed: np.ndarray
    covered: tuple[float, float]


def measure(problem: problems.Problem) -> Row:
    made = runs.simulation(problem, "shrewd", {"shrewd": runs.THRESHOLDS})
    curve, at, k = runs.curve(made, RUNS), runs.THRESHOLDS.index(runs.ERROR), made.state.k
    first, needs, samples = k * made.state.n0, curve.needs(), curve.samples[at]
    budgets = np.geomspace(max(needs / 2, first), 3 * needs, 6).astype(int)
    on_budget = runs.curve(runs.simulation(problem, "shrewd", {"budget": budgets}), RIVAL_RUNS)
    shares = (0.1, 0.2, 0.4, 0.6, 0.8)
    return Row(
        1 - curve.bad[at],
        samples,
        needs,
        on_budget.needs(),
        {
            name: runs.rival_needs(problem, name, needs, RIVAL_RUNS)
            for name in runs.rivals_of(problem)
        },
        np.concatenate(
            [runs.printed_and_right(problem, max(int(samples * x), first), 100) for x in shares]
        ),
        coverage(problem, int(np.clip(150_000 / samples, 10, 200))),
    )


def _ratios(row: Row) -> list[float]:
    equal, rivals = row.rivals["equal"], np.array(list(row.rivals.values()))
    ours = (row.needs / each for each in (*equal, rivals.min()))
    return [*ours, row.on_budget / rivals[:, 0].min()]


def main(words: list[str]) -> None:
    folder = next((Path(word) for word in words if word != "tuning"), None)
    panel = list((problems.tuning if "tuning" in words else problems.judging)(folder))
    print(
        "problem | right | samples | for an error of 0.05 | over equal on a budget | over equal "
        "with our stop | over the best rival | all on a budget | covered: answer, others | rivals"
    )
    rows = []
    with ProcessPoolExecutor() as pool:
        for problem, row in zip(panel, pool.map(measure, panel), strict=True):
            rivals = (f"{name} {a:,.0f}/{b:,.0f}" for name, (a, b) in row.rivals.items())
            cells = (
                *(problem.name, f"{row.right:.1%}", f"{row.samples:,.0f}", f"{row.needs:,.0f}"),
                *(f"{ratio:.2f}" for ratio in _ratios(row)),
                "{:.1%}, {:.1%}".format(*row.covered),
                ", ".join(rivals),
            )
            print(" | ".join(cells), flush=True)
            rows.append(row)
    means = np.exp(np.log([_ratios(row) for row in rows]).mean(axis=0))
    print("geometric means of the ratios:", *(f"{each:.2f}" for each in means))
    print("On budgets, the confidence that is printed, and how often the answer is right:")
    for name, these in (("all", rows), *((p.name, [r]) for p, r in zip(panel, rows, strict=True))):
        printed, right = np.concatenate([row.printed for row in these]).T
        bins = np.digitize(printed, _PRINTED[1:-1])
        pairs = [
            f"{printed[bins == b].mean():.2f}/{right[bins == b].mean():.2f}" if n >= 30 else "-"
            for b, n in enumerate(np.bincount(bins, minlength=len(_PRINTED) - 1))
        ]
        print(" | ".join([name, *pairs]))


if __name__ == "__main__":
    main(sys.argv[1:])
