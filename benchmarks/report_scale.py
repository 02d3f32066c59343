"""Time the report at the size of the full study: python -m benchmarks.report_scale [FOLDER]

The curves are synthetic: exponential decay with binomial noise, so that the page compresses no
better than a real one. The page and the table are kept in FOLDER if one is given. Needs playwright,
and Chromium on PATH or in the variable CHROMIUM.
"""

import itertools
import json
import os
import shutil
import statistics
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from playwright.sync_api import sync_playwright
from scipy.special import betaincinv

from sweep.analysis.loading import load_curves
from sweep.report.export import export_files
from sweep.report.findings import findings
from sweep.report.page import render_page

REPEATS = 5
POINTS = 20
MACROREPS = 100_000
OFFLINE = [
    *("--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking"),
    *("--disable-component-update", "--disable-sync"),
]
CONFIGURATION = ["problem", "k", "delta", "rho"]
PROCEDURE = ["allocation", "stopping", "n0", "delta_star"]
TARGETS = {"eoc_bonf": "eoc", "pgs_slep": "pbs", "pcs_slep": "pbs", "budget": None, "knpp": "pbs"}
ALLOCATIONS = ["ocba_ll", "ll", "ocba", "ocba_delta", "ocba_max", "zero_one", "ll1", "zero_one1"]


def synthetic_study() -> pa.Table:
    """160 configurations of 125 procedures."""
    rng = np.random.default_rng(0)
    configurations = itertools.product(
        ["sc", "mdm"], [2, 5, 10, 20], [0.25, 0.354, 0.5, 1.0], [0.25, 0.5, 1.0, 2.0, 4.0]
    )
    procedures = [
        *itertools.product([*ALLOCATIONS, "kg", "equal"], list(TARGETS)[:4], [4, 6, 10], [0.2]),
        *(("knpp", "knpp", 6, delta_star) for delta_star in (0.05, 0.1, 0.2, 0.4, 0.6)),
    ]
    heads = [(*c, *p) for c in configurations for p in procedures]
    columns = {
        name: np.repeat(values, POINTS)
        for name, values in zip(CONFIGURATION + PROCEDURE, zip(*heads, strict=True), strict=True)
    }
    rows = len(heads) * POINTS
    target = np.tile(np.geomspace(0.3, 0.001, POINTS), len(heads))
    slowness, delivery = (rng.lognormal(0, sd, len(heads)).repeat(POINTS) for sd in (0.3, 1))
    truth = 0.3 * (target / 0.3) ** (1 + np.log1p(delivery) / 2)
    n = columns["k"] * (columns["n0"] + slowness * np.log(0.3 / truth) / columns["delta"] ** 2)
    for measure, share in (("pics", 1), ("pbs", 0.7)):
        errors = rng.binomial(MACROREPS, truth * share)
        columns[measure] = errors / MACROREPS
        columns[f"{measure}_low"] = np.nan_to_num(betaincinv(errors, MACROREPS - errors + 1, 0.025))
        columns[f"{measure}_high"] = betaincinv(errors + 1, MACROREPS - errors, 0.975)
    gap = columns["delta"] * rng.uniform(1, 1.02, rows)
    columns |= {
        "curve": np.repeat([f"{curve:016x}" for curve in range(len(heads))], POINTS),
        "threshold": np.where(columns["stopping"] == "budget", np.rint(n), target),
        "macroreps": np.full(rows, MACROREPS),
        "mean_n": n,
        "mean_n_se": n / 500,
        "eoc": columns["pics"] * gap,
        "eoc_se": np.sqrt(columns["pics"] / MACROREPS) * gap,
        "censored": rng.binomial(1, 0.001, rows),
        "pbs_delta": np.full(rows, 0.2),
    }
    metadata = {"grid": "synthetic", "configuration": CONFIGURATION, "procedure": PROCEDURE}
    return pa.table(columns, metadata={"rands": json.dumps({**metadata, "targets": TARGETS})})


def seconds(action: Callable[[], Any]) -> float:
    began = time.perf_counter()
    action()
    return time.perf_counter() - began


def show(name: str, times: list[float]) -> None:
    print(f"{name:<32} {statistics.median(times):5.2f} s ({min(times):.2f} to {max(times):.2f})")


def time_browser(file: Path) -> None:
    chromium = os.environ.get("CHROMIUM") or shutil.which("chromium")
    if not chromium:
        sys.exit("Found no Chromium. Install it, or set CHROMIUM to its path.")
    steps: dict[str, Callable[[Any], Any]] = {
        "open until drawn": lambda page: page.goto(file.as_uri()),
        "change the configuration": lambda page: page.select_option("#at-k", "20"),
        "change the measure": lambda page: page.check("#measure-pbs"),
    }
    times: dict[str, list[float]] = {name: [] for name in steps}
    with sync_playwright() as playwright:
        for _ in range(REPEATS):
            browser = playwright.chromium.launch(executable_path=chromium, args=OFFLINE)
            page = browser.new_page(viewport={"width": 1440, "height": 900})
            for name, step in steps.items():
                began = time.perf_counter()
                step(page)
                page.wait_for_function("() => document.body.dataset.drawn === location.hash")
                times[name].append(time.perf_counter() - began)
            browser.close()
    for name, measured in times.items():
        show(name, measured)


def main(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    table, file = synthetic_study(), folder.resolve() / "report.html"
    pq.write_table(table, folder / "curves.parquet")
    print(f"{len(table) // POINTS:,} curves, {len(table):,} points; median (range) of {REPEATS}")
    steps: dict[str, Callable[[], Any]] = {
        "read, build and write the page": lambda: file.write_text(
            render_page(load_curves(folder)), "utf-8"
        ),
        "findings": lambda: findings(table),
        "CSV and LaTeX tables": lambda: list(export_files(table, formats=())),
    }
    for name, step in steps.items():
        show(name, [seconds(step) for _ in range(REPEATS)])
    print(f"{'size of the page':<32} {file.stat().st_size / 1e6:5.1f} MB")
    time_browser(file)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(sys.argv[1] if len(sys.argv) > 1 else scratch))
