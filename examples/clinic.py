"""Staffing a SimPy clinic, in parallel. Run: python examples/clinic.py [CHECKPOINT]

Stop it at any time: with a checkpoint, the same command goes on from where it was.
"""

import sys
from collections.abc import Generator
from typing import Any

import numpy as np
import simpy

from rands_core import select_best

ARRIVALS, HOURS = 9.0, 40.0  # patients an hour; the length of a run
WAITING_COST = 30.0  # of a patient's hour in the clinic

# Each desk sees `speed` patients an hour, and costs `wage` an hour.
DESIGNS = {
    "3 juniors": {"desks": 3, "speed": 4.0, "wage": 20.0},
    "4 juniors": {"desks": 4, "speed": 4.0, "wage": 20.0},
    "5 juniors": {"desks": 5, "speed": 4.0, "wage": 20.0},
    "2 seniors": {"desks": 2, "speed": 6.0, "wage": 36.0},
    "3 seniors": {"desks": 3, "speed": 6.0, "wage": 36.0},
}


def hourly_cost(design: dict[str, Any], rng: np.random.Generator) -> float:
    clinic = simpy.Environment()
    desks, stays = simpy.Resource(clinic, design["desks"]), list[float]()

    def patient() -> Generator[Any, Any, None]:
        arrived = clinic.now
        with desks.request() as turn:
            yield turn
            yield clinic.timeout(rng.exponential(1 / design["speed"]))
        stays.append(clinic.now - arrived)

    def door() -> Generator[Any, Any, None]:
        while clinic.now < HOURS:
            clinic.process(patient())
            yield clinic.timeout(rng.exponential(1 / ARRIVALS))

    clinic.process(door())
    clinic.run()
    return design["desks"] * design["wage"] + WAITING_COST * sum(stays) / HOURS


if __name__ == "__main__":
    result = select_best(
        hourly_cost,
        DESIGNS,
        minimize=True,
        confidence=0.95,
        tolerance=1.0,  # a difference that does not matter, in cost an hour
        seed=1,
        workers=2,
        checkpoint=sys.argv[1] if len(sys.argv) > 1 else None,
    )
    print(result)
