"""Time resuming and merging at scale: python -m benchmarks.store_scale [CURVES|study ...]

The store is laid out as a run of 100,000 macro-replications leaves it, with 20 thresholds and 15
blocks a curve. Its sums are random numbers, which compress no better than real ones. Each step
runs in a new process, whose start counts. 200,000 curves need 5 GB in the temporary folder.
"""

import functools
import itertools
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import yaml

from rands_core.macroreps.tally import BAD, GROUPS, INCORRECT, LOSS, SIZE, TALLY, N, group_of
from storage import shard
from storage.folder import Folder
from storage.index import scan
from storage.writer import COMPACT_BYTES
from sweep.grid.compose import Config, compose
from sweep.grid.expand import Grid, expand
from sweep.results import files
from sweep.results.plan_table import plan_table
from sweep.running.work_left import missing_work
from workers.blocks import split

POINTS, MACROREPS = 20, 100_000
TASK_ENDS = [0, 1000, *range(10_000, MACROREPS + 1, 10_000)]  # a probe, and then ten tasks
BLOCKS = [block for ends in itertools.pairwise(TASK_ENDS) for block in split(*ends)]


def write_grid(folder: Path, curves: str) -> None:
    if curves == "study":
        parts = compose({"grid": "study"}).parts
        (folder / "grid.yaml").write_text(yaml.safe_dump({"parts": parts}))
        return
    targets = {"from": 0.5, "to": 0.001, "points": POINTS}
    grid = {
        "problem": "mdm",
        "k": list(range(2, 12)),
        "delta": [number / 1000 for number in range(1, max(int(curves) // 200, 1) + 1)],
        "allocation": ["equal", "ocba", "ocba_ll", "ll", "zero_one"],
        "stopping": {
            "budget": [100 * number for number in range(1, POINTS + 1)],
            **{rule: dict(targets) for rule in ("eoc_bonf", "pgs_slep", "pcs_slep")},
        },
        "macroreps": MACROREPS,
    }
    (folder / "grid.yaml").write_text(yaml.safe_dump(grid))


def read_grid(folder: Path) -> tuple[Config, Grid]:
    config = compose({"grid": str(folder / "grid.yaml")})
    return config, expand(config)


@functools.cache
def group_sizes(start: int, stop: int) -> np.ndarray:
    return np.bincount([group_of(r) for r in range(start, stop)], minlength=GROUPS)


def made_up_sums(generator: np.random.Generator, curves: int, start: int, stop: int) -> np.ndarray:
    steps, size = np.arange(1, POINTS + 1), stop - start
    sums = np.zeros(shape := (curves, POINTS), TALLY)
    sums["n"] = sums["cost"] = generator.poisson(100 * steps * size, shape)
    sums["n_squared"] = np.round(1.5 * sums["cost"] ** 2 / size)
    sums["incorrect"] = sums["bad"] = generator.poisson(0.3 * 0.75**steps * size, shape)
    for name in ("loss", "loss_squared"):
        sums[name] = sums["incorrect"] * generator.uniform(0.2, 0.3, shape)
        sums[f"{name}_residual"] = sums[name] * generator.normal(0, 1e-16, shape)
    sums["incorrect_cv_squared"] = sums["loss_cv_squared"] = np.nan
    sizes, groups = group_sizes(start, stop), sums["groups"]
    groups[..., SIZE] = sizes
    groups[..., N] = generator.multinomial(sums["n"], sizes / size)
    wrong = generator.multinomial(sums["incorrect"], sizes / size)
    groups[..., BAD] = groups[..., INCORRECT] = wrong
    groups[..., LOSS] = wrong / 4
    return sums


def made_up_records(grid: Grid) -> Iterator[shard.Record]:
    generator = np.random.default_rng(0)
    for (start, stop), first in itertools.product(BLOCKS, range(0, len(grid.planned), 1000)):
        curves = [each.curve for each in grid.planned[first : first + 1000]]
        sums = made_up_sums(generator, len(curves), start, stop)
        for curve, row in zip(curves, sums, strict=True):
            where = (curve.id, curve.identity, start, stop)
            some = row.take(range(len(curve.thresholds)), mode="wrap")
            yield shard.Record(*where, "node", generator.random(), "code", curve.thresholds, some)


def fill(path: Path) -> None:
    (config, grid), folder = read_grid(path), Folder(str(path))
    folder.write(files.PLAN, shard.to_parquet(plan_table(config, grid)))
    records = made_up_records(grid)
    while some := list(itertools.islice(records, COMPACT_BYTES // (POINTS * TALLY.itemsize))):
        folder.write(*shard.encode(shard.to_table(some)))


def plan(path: Path) -> None:
    config, grid = read_grid(path)
    plan_table(config, grid)
    index = scan(Folder(str(path)), {each.curve.id for each in grid.planned})
    assert not missing_work(grid, index, config.seed)


def merge(path: Path) -> None:
    folder = Folder(str(path))
    table, _ = files.merged(folder, files.read_plan(folder))
    assert set(table["macroreps"].unique().to_pylist()) == {MACROREPS}
    folder.write(files.CURVES, shard.to_parquet(files.as_written(table)))


def measure(name: str, *arguments: str) -> None:
    began = time.perf_counter()
    process = subprocess.Popen([sys.executable, *arguments], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"{name} failed")
    peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e9
    wall, cpu = time.perf_counter() - began, usage.ru_utime + usage.ru_stime
    print(f"  {name:<28} {wall:6.1f} s, {cpu:6.1f} CPU s, {peak:5.2f} GB", flush=True)


def step(name: str, folder: str) -> tuple[str, str, str]:
    call = f"import sys, benchmarks.store_scale as b; b.{name}(b.Path(sys.argv[1]))"
    return "-c", call, folder


def main(sizes: list[str]) -> None:
    for curves in sizes:
        with tempfile.TemporaryDirectory() as folder:
            write_grid(Path(folder), curves)
            subprocess.run([sys.executable, *step("fill", folder)], check=True)
            files = [path.stat().st_size for path in Path(folder, shard.SUBFOLDER).iterdir()]
            print(f"{curves}: {len(files):,} shards, {sum(files) / 1e9:.2f} GB")
            measure("resume planning", *step("plan", folder))
            measure("merging", *step("merge", folder))
            whole = ("-m", "sweep", f"+grid={folder}/grid.yaml", f"out={folder}")
            measure("whole command, with report", *whole)
            measure("the same again: finished", *whole)


if __name__ == "__main__":
    main(sys.argv[1:] or ["20000", "200000"])
