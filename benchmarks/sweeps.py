"""Whole commands, timed from outside as a user would run them."""

import os
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pyarrow.dataset as ds
import pyarrow.parquet as pq

from sweep.text.terminal import show_table

ROOT = Path(__file__).parents[1]
_TRIAL = 1000  # macro-replications, from which `parallel` sizes its run


def _sweep(*words: str, **variables: str) -> tuple[float, str]:
    """The seconds that a command takes, and what it prints."""
    began = time.perf_counter()
    done = subprocess.run(
        [sys.executable, "-m", "sweep", *words],
        cwd=ROOT,
        env=os.environ | variables,
        capture_output=True,
        text=True,
    )
    if done.returncode:
        raise SystemExit(f"python -m sweep {' '.join(words)} failed:\n{done.stderr}")
    return time.perf_counter() - began, done.stdout


def _kernel_seconds(out: str) -> float:
    return ds.dataset(f"{out}/shards").to_table(["cpu_seconds"])["cpu_seconds"].to_numpy().sum()


def _same_curves(first: str, second: str) -> bool:
    return pq.read_table(f"{first}/curves.parquet").equals(
        pq.read_table(f"{second}/curves.parquet")
    )


def startup() -> bool:
    """the first compile, a warm run and the quick commands"""
    with tempfile.TemporaryDirectory() as folder:
        commands = {
            "+grid=smoke, first ever": ("+grid=smoke", f"out={folder}/cold"),
            "+grid=smoke, compiled": ("+grid=smoke", f"out={folder}/warm"),
            "+grid=smoke, all stored": ("+grid=smoke", f"out={folder}/warm"),
            "--help": ("--help",),
            "list": ("list",),
            "plan +grid=rpi1": ("plan", "+grid=rpi1", f"out={folder}/none"),
        }
        rows = [
            (name, f"{_sweep(*words, NUMBA_CACHE_DIR=folder)[0]:.1f}")
            for name, words in commands.items()
        ]
        seconds, _ = _sweep(
            "+grid=quickstart", f"out={folder}/quick", NUMBA_CACHE_DIR=f"{folder}/empty"
        )
    rows.append(("+grid=quickstart, first ever", f"{seconds:.1f}"))
    show_table("Starting up", ("command", "seconds"), rows)
    return True


def parallel() -> bool:
    """five minutes of +grid=rpi1 on two CPUs: the share of their time outside the kernels"""
    seconds, cpus = float(os.environ.get("SECONDS_TO_RUN", 300)), 2
    with tempfile.TemporaryDirectory() as folder:

        def run(macroreps: int) -> tuple[float, float]:
            out = f"{folder}/{macroreps}"
            keys = (f"grid.macroreps={macroreps}", f"cluster.cpus={cpus}", f"out={out}")
            return _sweep("+grid=rpi1", *keys)[0], _kernel_seconds(out)

        cost = run(_TRIAL)[1] / _TRIAL  # which compiles, too
        macroreps = max(round(seconds * cpus / cost / 1000), 1) * 1000
        wall, kernels = run(macroreps)
    row = (cpus, f"{wall:.0f}", f"{kernels:.0f}", f"{1 - kernels / cpus / wall:.1%}")
    header = ("CPUs", "seconds", "CPU seconds in kernels", "all else")
    show_table(f"+grid=rpi1 grid.macroreps={macroreps}", header, [row])
    return True


def speedup(macroreps: int = 10_000) -> bool:
    """a tenth of +grid=rpi1 on two CPUs and on one, and the pilot's estimate of it"""
    grid, rows, walls = ("+grid=rpi1", f"grid.macroreps={macroreps}"), [], []
    with tempfile.TemporaryDirectory() as folder:
        _, plan = _sweep("plan", *grid, "pilot=true", f"out={folder}/none")  # compiles, too
        estimate = 3600 * float(re.findall(r"(\S+) CPU-hours", plan)[0])
        for cpus in (2, 1):
            wall, _ = _sweep(*grid, f"out={folder}/{cpus}", f"cluster.cpus={cpus}")
            kernels = _kernel_seconds(f"{folder}/{cpus}")
            walls.append(wall)
            rest = 1 - kernels / cpus / wall
            rows.append(
                (cpus, f"{wall:.0f}", f"{kernels:.0f}", f"{rest:.1%}", f"{estimate / kernels:.2f}")
            )
        same = _same_curves(f"{folder}/1", f"{folder}/2")
    header = ("CPUs", "seconds", "CPU seconds in kernels", "all else", "pilot / measured")
    show_table(" ".join(grid), header, rows)
    print(f"Two CPUs give {walls[1] / walls[0]:.2f}×. The curves {'agree' if same else 'DIFFER'}.")
    return same


def portable() -> bool:
    """code for a generic CPU must give the same curves, bit for bit"""
    same = {}
    with tempfile.TemporaryDirectory() as folder:
        for name, macroreps in ("rpi1", 130), ("modern", 50):  # the first uses the fast forms
            grid = (f"+grid={name}", f"grid.macroreps={macroreps}")
            _sweep(*grid, f"out={folder}/native")
            _sweep(*grid, f"out={folder}/generic", NUMBA_CPU_NAME="generic", NUMBA_CACHE_DIR=folder)
            same[name] = _same_curves(f"{folder}/native", f"{folder}/generic")
    show_table("Native and generic code", ("grid", "identical"), same.items())
    return all(same.values())
