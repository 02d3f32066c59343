"""The coverage of paired intervals: python -m benchmarks.paired_coverage [SEEDS] [SIZE ...]

Each seed runs one small grid with SIZE macro-replications. The truth is the ratio in all seeds
together. `wrong` counts the seeds with any verdict that the truth contradicts.
"""

import functools
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import pyarrow as pa

from rands_core.macroreps.cell_runner import Simulation
from rands_core.macroreps.tally import SIZE, Tally, combine
from storage.index import Index
from sweep.analysis.comparison import Comparison, compare_curves
from sweep.analysis.curveset import CurveSet
from sweep.grid.compose import compose
from sweep.grid.expand import Grid, expand
from sweep.results.curves_table import condensed, curves_table
from sweep.results.plan_table import plan_table
from sweep.running.work_left import missing_work

GRID = """
allocation: [equal, ocba_ll, kg]
stopping:
  budget: {to: 60, per_system: true, points: 12, scale: log}
  eoc_bonf: {from: 0.2, to: 0.006, points: 12}
max_samples: 2000
macroreps: 1
k: 3
parts:
  - {problem: mdm, delta: 0.5}
  - {problem: rpi1, eta: 1, alpha: 100}
"""
QUESTIONS = (("eoc", 0.02), ("pics", 0.1))


def run(grid: Grid, seed: int, macroreps: int) -> Tally:
    """The tallies of the grid's curves, in the plan's order."""
    found = {}
    for work in missing_work(grid, Index(), 0):
        tally, row = Simulation(replace(work.cell, seed=seed)).run(0, macroreps), 0
        for curve in work.cell.curves:
            found[curve.id] = tally[row : (row := row + len(curve.thresholds))]
    return np.concatenate([found[each.curve.id] for each in grid.planned])


def table_of(plan: pa.Table, tally: Tally) -> pa.Table:
    sums = {name: tally[name] for name in tally.dtype.names or ()}
    sums["macroreps"] = tally["groups"][:, :, SIZE].sum(axis=1).astype(int)
    return curves_table(plan, condensed(sums))


def describe(found: list[Comparison], unpaired: list[Comparison], truth: Comparison) -> str:
    rivals = np.array([curve != base for curve, base in truth.baseline_of.items()])
    on_rpi = np.array([truth.curves.heads[c]["problem"] == "rpi1" for c in truth.baseline_of])
    texts, wrong = [], np.zeros(len(found), bool)
    parts = {"MDM": ("each", rivals & ~on_rpi), "RPI1": ("each", rivals & on_rpi)}
    for name, (kind, rows) in (parts | {"overall": ("overall", slice(None))}).items():
        true = getattr(truth, kind).value[rows]
        value, low, high, verdict, wide_low, wide_high = (
            np.array([getattr(getattr(each, kind), field)[rows] for each in runs])
            for runs, fields in ((found, "value low high verdict"), (unpaired, "low high"))
            for field in fields.split()
        )
        covered = np.mean(((low <= true) & (true <= high))[np.isfinite(value)])
        gain = np.nanmedian(np.log(wide_high / wide_low) / np.log(high / low))
        wrong |= (verdict * np.log(true) < 0).any(axis=1)
        texts.append(f"{name} {covered:.1%} ({gain:.1f} times narrower)")
    return f"{', '.join(texts)}; wrong {wrong.sum()}"


def main(seeds: int = 200, *sizes: int) -> None:
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "grid.yaml")).write_text(GRID)
        config = compose({"grid": str(path)})
        grid = expand(config)
    plan = plan_table(config, grid)
    for size in sizes or (100, 300, 1000):
        tallies = [run(grid, seed, size) for seed in range(seeds)]
        tables = [table_of(plan, each) for each in tallies]
        paired = list(map(CurveSet, tables))
        unpaired = [CurveSet(table.drop_columns("pairing")) for table in tables]
        pooled = CurveSet(table_of(plan, functools.reduce(combine, tallies)))
        for question in QUESTIONS:
            found, plain, (truth,) = (
                [compare_curves(curves, "ocba_ll", {}, *question) for curves in each]
                for each in (paired, unpaired, [pooled])
            )
            print(f"{seeds} × {size}, {question}: {describe(found, plain, truth)}", flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
