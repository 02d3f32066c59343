"""Checks of a trial's store: `stored.py DIR once`, or `stored.py DIR await NODE...`."""

import contextlib
import os
import sys
import time
from pathlib import Path

import pyarrow.parquet as pq


def blocks(folder: Path) -> list[dict]:
    found = []
    for path in folder.glob("shards/*.parquet"):
        with contextlib.suppress(FileNotFoundError):  # a running driver has compacted it
            found += pq.read_table(path, columns=["curve", "start", "stop", "node"]).to_pylist()
    return found


def main(folder: Path, check: str, nodes: set[str]) -> bool:
    if check == "once":
        curves = pq.read_table(folder / "curves.parquet").to_pylist()
        planned = {row["curve"]: row["macroreps_planned"] for row in curves}
        return sum(each["stop"] - each["start"] for each in blocks(folder)) == sum(planned.values())
    for _ in range(int(os.environ.get("PATIENCE", 600))):
        if nodes <= {each["node"] for each in blocks(folder)}:
            return True
        time.sleep(1)
    return False


if __name__ == "__main__":
    sys.exit(not main(Path(sys.argv[1]), sys.argv[2], set(sys.argv[3:])))
