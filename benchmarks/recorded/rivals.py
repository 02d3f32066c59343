"""thrifty against successive rejects and others, on the judging and the tuning matrices.

python -m benchmarks.recorded.rivals FOLDER [MACROREPS]
"""

import sys
from pathlib import Path

import numpy as np

from benchmarks.recorded.matrices import JUDGING, TUNING, Matrix, samples_for
from sweep.text.terminal import say, show_table

SHARES = ["5%", "10%", "20%"]
# With tau > 1, frugal's last stage is cut short at the budget.
_RIVALS = {"thrifty": {}, "ucb_e": {}, "frugal": {"n0": 3, "tau": 2}, "equal": {"n0": 3}}
_FEWEST = 10  # errors of successive rejects, for a ratio to its loss to mean anything


def _geometric(values: list[float]) -> float:
    return float(np.exp(np.log(values).mean()))


def stopping(matrices: list[Matrix], runs: int) -> None:
    rows, ratios = [], []
    for each in matrices:
        ours = each.curve(runs, "thrifty", {"thrifty": [0.05]})
        theirs = each.curve(2 * runs, "successive_rejects", each.budgets(50, 0.4))
        hindsight = samples_for(theirs.samples, theirs.wrong, 0.05)
        ratios.append(ours.samples[0] / hindsight)
        shares = (f"{x / each.cells:.1%}" for x in (ours.samples[0], hindsight))
        rows.append((each.name, f"{1 - ours.wrong[0]:.1%}", *shares, f"{ratios[-1]:.2f}"))
    header = ("matrix", "right", "cells", "successive rejects' for 95%", "ratio")
    show_table("Stopping by itself at 95%", header, rows)
    say(f"Geometric mean: {_geometric(ratios):.3f}")


def budgets(matrices: list[Matrix], runs: int) -> None:
    rows, ratios = [], {name: list[float]() for name in _RIVALS}
    for each in matrices:
        base = each.curve(10 * runs, "successive_rejects", {"budget": SHARES})
        ours = {
            name: each.curve(
                runs if name == "thrifty" else runs // 4, name, {"budget": SHARES}, **keys
            )
            for name, keys in _RIVALS.items()
        }
        for at, share in enumerate(SHARES):
            counts = base.wrong[at] * runs >= _FEWEST
            cells = []
            for name, curve in ours.items():
                ratio, error = (
                    x[at] / max(base.loss[at], 1e-300) for x in (curve.loss, curve.loss_error)
                )
                cells.append(
                    f"{ratio:.2f} ± {error:.2f}" if counts else f"({curve.wrong[at]:.2%} wrong)"
                )
                # Where no error is seen, about one is counted.
                ratios[name] += [max(ratio, 1 / (base.wrong[at] * runs))] if counts else []
            rows.append((each.name, share, f"{base.loss[at]:.3g}", f"{base.wrong[at]:.2%}", *cells))
    header = ("matrix", "budget", "successive rejects' loss", "wrong", *_RIVALS)
    show_table("Loss under a budget, over that of successive rejects", header, rows)
    for name, found in ratios.items():
        say(f"{name}: geometric mean {_geometric(found):.3f}, of {len(found)}")


def main(folder: str, runs: str = "2000") -> None:
    for title, names in (("Judging", JUDGING), ("Tuning", TUNING)):
        say(f"\n{title}")
        matrices = [Matrix(Path(folder), name) for name in names]
        stopping(matrices, int(runs))
        budgets(matrices, int(runs))


if __name__ == "__main__":
    main(*sys.argv[1:])
