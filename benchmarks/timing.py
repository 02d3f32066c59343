"""`select measure=time` against hyperfine, on commands whose order is known.

python -m benchmarks.timing [CONTESTS]

Each command hashes a file, so the one with the smaller file is the faster. On a drifting machine,
as many busy processes as there are cores come and go every few seconds. Run nothing else meanwhile.
"""

import json
import multiprocessing
import os
import random
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from sweep.text.terminal import show_table

_SIZE = 10_000_000  # bytes
_CONTESTS = {"close": 1.04, "clear": 1.5}  # the larger file's size over the smaller's


def _come_and_go() -> None:
    rng, until = random.Random(1), time.monotonic()
    while True:
        until += rng.uniform(1, 6)
        while time.monotonic() < until:
            pass
        until += rng.uniform(1, 6)
        time.sleep(max(until - time.monotonic(), 0))


def _ours(commands: list[str], folder: Path) -> tuple[str, int]:
    (folder / "commands.csv").write_text("\n".join(["command", *commands]))
    words = [sys.executable, "-m", "sweep", "select", str(folder / "commands.csv"), "measure=time"]
    result = json.loads(subprocess.run([*words, "json=true"], capture_output=True).stdout)
    return result["best"], sum(each["runs"] for each in result["designs"])


def _hyperfine(commands: list[str], folder: Path) -> tuple[str, int]:
    path = folder / "times.json"
    words = ["hyperfine", "--shell=none", "--warmup=1", f"--export-json={path}", *commands]
    subprocess.run(words, capture_output=True, check=True)
    results = json.loads(path.read_text())["results"]
    best = min(results, key=lambda each: each["mean"])
    return best["command"], sum(len(each["times"]) for each in results)


def _contest(folder: Path, ratio: float, repeats: int) -> list[str]:
    commands, found = [], []
    for name, size in (("small", _SIZE), ("large", int(ratio * _SIZE))):
        (folder / name).write_bytes(os.urandom(size))
        commands.append(f"sha256sum {folder / name}")
    for repeat in range(repeats):
        for tool in (_ours, _hyperfine):
            began = time.monotonic()
            best, runs = tool(commands[:: 1 if repeat % 2 else -1], folder)
            found.append((best == commands[0], time.monotonic() - began, runs))
    totals = np.reshape(found, (repeats, 2, 3)).sum(axis=0)
    cells = []
    for right, seconds, made in totals:
        cells += [f"{right:.0f} of {repeats}", f"{seconds / repeats:.1f}", f"{made / repeats:.0f}"]
    return cells


def main(contests: str = "20") -> None:
    if not shutil.which("hyperfine"):
        sys.exit("This needs hyperfine.")
    rows = []
    for machine, busy in (("quiet", 0), ("drifting", os.cpu_count() or 1)):
        others = [multiprocessing.Process(target=_come_and_go, daemon=True) for _ in range(busy)]
        for each in others:
            each.start()
        with tempfile.TemporaryDirectory() as folder:
            for name, ratio in _CONTESTS.items():
                repeats = int(contests) if name == "close" else max(int(contests) // 3, 1)
                rows.append((machine, name, *_contest(Path(folder), ratio, repeats)))
        for each in others:
            each.terminate()
    header = ("select: right", "seconds", "runs", "hyperfine: right", "seconds", "runs")
    show_table("Timing two commands", ("machine", "contest", *header), rows)


if __name__ == "__main__":
    main(*sys.argv[1:])
