"""What a user does first, with no package but our dependencies: tour.py CHECKOUT [CURVES]

It runs in an empty folder. The sweep's curves must be those in CURVES.
"""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pyarrow.parquet as pq

import rands_core
import sweep


def command(*words: object) -> str:
    print("python -m sweep", *words, flush=True)
    arguments = [sys.executable, "-m", "sweep", *map(str, words)]
    done = subprocess.run(arguments, stdin=subprocess.DEVNULL, capture_output=True, check=False)
    output = (done.stdout + done.stderr).decode(errors="replace")
    if done.returncode or "Traceback" in output:
        sys.exit(f"It ended with status {done.returncode}:\n{output}")
    return output


def main(checkout: str, expected: str | None = None) -> None:
    examples = Path(checkout, "examples")
    command("+grid=smoke", "out=smoke")
    curves = sweep.load_curves("smoke")
    for name, column in pq.read_table(expected).to_pydict().items() if expected else ():
        if name.endswith(("_low", "_high")):  # SciPy's quantiles, whose last bits vary
            assert np.allclose(curves[name], column, rtol=1e-12, atol=0), name
        else:
            assert curves[name].to_pylist() == column, name
    assert ": complete" in command("status", "smoke")
    command("report", "smoke", "figures=png,pdf")
    assert list(Path("smoke/figures").glob("*.pdf")) and Path("smoke/report.html").stat().st_size
    command("compare", "smoke", "measure=pics", "loss=0.1", "decide=true", "cap=2000")
    command(f"+grid={examples / 'upper_bound.yaml'}", "grid.macroreps=200")
    command("check", examples / "upper_bound.py")
    command("advise", examples / "inventory_summary.csv", "budget=100", "minimize=true")
    program = f'command="{sys.executable}" "{examples / "newsvendor.py"}" {{order}} {{seed}}'
    keys = ("workers=2", "budget=60", "figure=best.png", "checkpoint=runs.jsonl", "seed=1")
    assert "Best: " in command("select", examples / "newsvendor.csv", program, *keys)
    designs = {"old": 1.0, "new": 1.5, "cheap": 0.2}
    result = rands_core.select_best(lambda m, rng: rng.normal(m), designs, threshold=0.001, seed=1)
    assert result.counts.tolist() == [135, 130, 12]  # as in the README


if __name__ == "__main__":
    main(*sys.argv[1:])
