"""Ask and tell in batches, saving after each. Run: python examples/batches.py selection.json

Stop it at any time: the same command goes on from the file.
"""

import random
import sys
from pathlib import Path

from rands_core import Run, Selection

MEANS = {"north": 10.0, "east": 10.4, "south": 10.5, "west": 9.0}


def run_elsewhere(runs: list[Run]) -> list[float]:
    """Stands for a job queue or a lab: one output for each run, from its design and its seed."""
    return [random.Random(run.seed).gauss(MEANS[run.design], 1.0) for run in runs]


def main(path: Path) -> None:
    if path.exists():
        selection = Selection.load(path, designs=list(MEANS))
    else:
        selection = Selection(list(MEANS), workers=16, threshold=0.002, seed=1)
    while runs := selection.ask_runs():
        for run, output in zip(runs, run_elsewhere(runs), strict=True):
            selection.tell_run(run, output)
        selection.save(path)
    print(selection.result())


if __name__ == "__main__":
    main(Path(sys.argv[1] if len(sys.argv) > 1 else "selection.json"))
