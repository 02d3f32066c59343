"""The cost of a sample of frugal, over that of OCBA_LL(EOC_Bonf).

python -m benchmarks.frugal_cost
"""

import statistics

from benchmarks import product
from rands_core.macroreps.cells import Cell
from sweep.grid.compose import compose
from sweep.grid.expand import expand
from sweep.text.terminal import show_table

ROUNDS = 5


def _frugal(k: int) -> Cell:
    keys = {
        "grid": product.GRID,
        "grid.k": k,
        "grid.n0": 3,
        "grid.allocation": "frugal",
        "grid.stopping": {"frugal": {"from": 0.5, "to": 0.001, "points": 20}},
        "grid.macroreps": 1,
    }
    return Cell((expand(compose(keys)).planned[0].curve,), seed=0)


def main() -> None:
    rows = []
    for k in (2, 10, 100):
        cells = _frugal(k), product.cell_of("ocba_ll", "eoc_bonf", k)
        turns = [[product.run(cell, 40_000 // k).ns for cell in cells] for _ in range(ROUNDS)]
        ours, theirs = map(statistics.median, zip(*turns, strict=True))
        rows.append((f"{k}", f"{ours:.0f}", f"{theirs:.0f}", f"{ours / theirs:.2f}"))
    show_table("A sample on MDM", ("k", "frugal, ns", "OCBA_LL, ns", "ratio"), rows)


if __name__ == "__main__":
    main()
