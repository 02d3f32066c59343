"""Time `advise` on large files: python -m benchmarks.advise_scale [ROWS]

A long file has 10 systems. Each is read by a new process, whose start counts. The first line is a
file of 30 rows, which shows that start.
"""

import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd

K = 10


def long_table(rows: int) -> pd.DataFrame:
    rng, row = np.random.default_rng(0), np.arange(rows)
    return pd.DataFrame(
        {
            "policy": np.char.add("policy ", (row % K).astype(str)),
            "replication": row // K,
            "value": rng.normal(100 + row % K / 100, 5),
            "dropped": rng.poisson(20, rows),
        }
    )


def measure(path: Path) -> tuple[float, float]:
    """CPU and wall seconds."""
    before, start = resource.getrusage(resource.RUSAGE_CHILDREN), time.perf_counter()
    command = [sys.executable, "-m", "sweep", "advise", str(path)]
    subprocess.run(command, check=True, capture_output=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    cpu = after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
    return cpu, time.perf_counter() - start


def main(rows: int) -> None:
    long = long_table(rows)
    wide = pd.DataFrame(np.random.default_rng(1).normal(100, 5, (rows, 3)), columns=[*"ABC"])
    writers: dict[str, Callable[[Path], object]] = {
        "30 rows": lambda path: long[:30].to_csv(path, index=False),
        "long CSV, 4 columns": lambda path: long.to_csv(path, index=False),
        "every cell quoted": lambda path: long.to_csv(path, index=False, quoting=1),
        "decimal commas": lambda path: long.to_csv(path, index=False, sep=";", decimal=","),
        "wide CSV, 3 systems": lambda path: wide.to_csv(path, index=False),
        "Parquet": long.to_parquet,
        "JSON Lines": lambda path: long.to_json(path, orient="records", lines=True),
    }
    print(f"{f'{rows:,} rows':24} CPU s  wall s")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "table"
        long[:30].to_csv(path, index=False)
        measure(path)  # compiles
        for name, write in writers.items():
            write(path)
            print("{:24} {:5.1f} {:7.1f}".format(name, *measure(path)), flush=True)


if __name__ == "__main__":
    main(int(float(sys.argv[1])) if sys.argv[1:] else 1_000_000)
