"""How often `decide=true` errs: python -m benchmarks.wrong_verdicts [SEEDS] [FIRST] [CAP]

Five twins of a baseline have its curves exactly, so their true ratios are known. Two are made to
pay just over the margin more, or less, for each sample. Any `better` or `worse` for the others is
wrong, and so is `equal` for those two. For contrast, a plain `compare` is run at each look until it
gives a verdict.
"""

import functools
import math
import sys
from collections import Counter
from dataclasses import replace
from pathlib import Path
from unittest import mock

import numpy as np
import pyarrow as pa

from benchmarks.paired_coverage import table_of
from rands_core.macroreps.cell_runner import Simulation
from rands_core.macroreps.tally import N, Tally, combine
from storage.index import Index
from sweep.analysis.comparison import Comparison, Question, compare_curves
from sweep.analysis.curveset import CurveSet
from sweep.analysis.ratios import BETTER, EQUAL, UNDECIDED, WORSE
from sweep.grid.compose import compose
from sweep.grid.expand import expand
from sweep.results.plan_table import plan_table
from sweep.running import deciding
from sweep.running.work_left import missing_work

GRID = {
    "plugins": str(Path(__file__).with_name("twins.py")),
    "allocation": "twin",
    "copy": list(range(6)),
    "stopping": {"budget": {"to": 24, "per_system": True, "points": 10}},
    "k": 2,
    "parts": [{"problem": "sc", "delta": 0.7}, {"problem": "rpi1", "eta": 1, "alpha": 100}],
}
EDGE = 1 + deciding.MARGIN * 1.001
PRICES = {3: EDGE, 4: 1 / EDGE}  # by copy
QUESTIONS = (
    Question("eoc", 0.035, margin=deciding.MARGIN),
    Question("pics", 0.09, margin=deciding.MARGIN),
    Question("pics", 0.09),  # with no margin, twins are looked at all the way to the cap
    Question("pics", None, budget=24, margin=deciding.MARGIN),
)


class Sweep:
    """One seed's curves at any length, in memory."""

    def __init__(self, seed: int, first: int) -> None:
        config = compose({"grid": GRID | {"macroreps": first}, "seed": seed})
        grid = expand(config)
        self._plan = plan_table(config, grid)
        cells = {work.cell.curves[0].id: work.cell for work in missing_work(grid, Index(), seed)}
        self._runs = [Simulation(replace(cells[p.curve.id], fast=False)) for p in grid.planned]
        prices = [PRICES.get(each.curve.settings["copy"], 1) for each in grid.planned]
        self._prices = np.repeat(prices, [run.rows for run in self._runs])
        self._tallies: dict[int, Tally] = {}

    def _tally(self, macroreps: int) -> Tally:
        if macroreps not in self._tallies:
            done = max((n for n in self._tallies if n < macroreps), default=0)
            more = np.concatenate([run.run(done, macroreps) for run in self._runs])
            self._tallies[macroreps] = combine(self._tallies[done], more) if done else more
        return self._tallies[macroreps]

    def table(self, wanted: deciding.Wanted | None, macroreps: int, *, priced: bool) -> pa.Table:
        tally = self._tally(macroreps).copy()
        if priced:
            tally["n"] = tally["cost"] = np.rint(tally["n"] * self._prices)
            tally["n_squared"] *= self._prices**2
            tally["groups"][:, :, N] *= self._prices[:, None]
        table = table_of(self._plan, tally)
        rows = zip(table["curve"].to_pylist(), table["threshold"].to_pylist(), strict=True)
        if wanted is None:
            return table
        return table.filter([c in wanted and t in (wanted[c] or [t]) for c, t in rows])


def verdicts(found: Comparison) -> list[tuple[int, float]]:
    """Each with the true ratio."""
    singles = [[pair] for pair in found.baseline_of.items()]
    both = zip(
        singles + found.procedures, [*found.each.verdict, *found.overall.verdict], strict=True
    )
    prices = PRICES if found.question.loss else {}
    return [
        (verdict, prices.get(found.curves.heads[pairs[0][0]]["copy"], 1))
        for pairs, verdict in both
        if pairs[0][0] != pairs[0][1]
    ]


def is_wrong(verdict: int, truth: float) -> bool:
    right = {BETTER: truth < 1, WORSE: truth > 1, EQUAL: truth == 1, UNDECIDED: True}
    return not right[verdict]


def trial(seed: int, first: int, cap: int) -> Counter[tuple[Question, str]]:
    sweep, counts = Sweep(seed, first), Counter[tuple[Question, str]]()
    for question in QUESTIONS:
        extend = functools.partial(sweep.table, priced=question.loss is not None)
        start = compare_curves(CurveSet(extend(None, first)), "twin", {"copy": 0}, *question)
        found = verdicts(deciding.decide(start, cap, extend, lambda _: None))
        with mock.patch.object(deciding, "share", lambda _: 1):
            naive = verdicts(deciding.decide(start, cap, extend, lambda _: None))
        counts[question, "wrong"] += any(is_wrong(*each) for each in found)
        counts[question, "naive"] += any(is_wrong(*each) for each in naive)
        counts[question, "decided"] += sum(verdict != UNDECIDED for verdict, _ in found)
        counts[question, "all"] += len(found)
    return counts


def main(seeds: int = 400, first: int = 500, cap: int = 50_000) -> None:
    counts = sum((trial(seed, first, cap) for seed in range(seeds)), Counter())
    for question in QUESTIONS:
        wrong, naive = (counts[question, name] / seeds for name in ("wrong", "naive"))
        print(
            f"{question}: a wrong verdict in {wrong:.1%} of {seeds} seeds "
            f"(s.e. {math.sqrt(wrong * (1 - wrong) / seeds):.1%}), and in {naive:.1%} by plain "
            f"looks; {counts[question, 'decided'] / counts[question, 'all']:.0%} decided"
        )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
