"""The cheapest staffing that answers 80% of callers within 20 seconds; then the trade-off.

A service level is the mean of a 0/1 output, so it takes an ordinary limit.

    python examples/staffing.py
"""

import heapq

import numpy as np

from rands_core import select_best

CALLS_A_MINUTE, MINUTES_A_CALL, WAGE = 2.5, 4.0, 160


def one_caller(agents: int, rng: np.random.Generator) -> dict[str, float]:
    """What the 200th caller of a day meets, and what the day costs."""
    free_at, now, wait = [0.0] * agents, 0.0, 0.0
    for gap, length in rng.exponential((1 / CALLS_A_MINUTE, MINUTES_A_CALL), (200, 2)).tolist():
        now += gap
        wait = max(free_at[0] - now, 0.0)
        heapq.heapreplace(free_at, now + wait + length)
    return {"cost": WAGE * agents, "wait": wait, "in_time": wait <= 20 / 60}


if __name__ == "__main__":
    staffings = range(10, 18)
    cheapest = select_best(
        one_caller,
        staffings,
        minimize="cost",
        subject_to=["in_time >= 0.8"],
        tolerance={"in_time": 0.02},
        seed=1,
    )
    print(cheapest, end="\n\n")
    print(
        select_best(
            one_caller, staffings, minimize=["cost", "wait"], tolerance={"wait": 0.05}, seed=1
        )
    )
