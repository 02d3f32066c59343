"""Estimating the CPU time of some work from a short trial of it."""

import random
import statistics
from dataclasses import replace
from time import process_time

from rands_core.macroreps.cell_runner import Simulation
from workers.task import Work

PILOT_SECONDS = 15.0
_FAST_TRIALS, _BLOCK_SECONDS = 8, 0.8  # in the plain loop; a worker's blocks take about as long


def _timed(work: Work, start: int, count: int, *, fast: bool = False) -> float:
    """The seconds for all of the work, at the pace of some macro-replications."""
    simulation = Simulation(replace(work.cell, fast=fast))
    clock = process_time()
    simulation.run(start, start + count)
    return (process_time() - clock) / count * work.size


def _fast_share(work: Work, plain_seconds: float, start: int) -> float:
    """The fast forms' time over the plain ones'. It shows only in a long block."""
    if not work.cell.fast or plain_seconds > _BLOCK_SECONDS * work.size:
        return 1.0
    count = min(round(_BLOCK_SECONDS / plain_seconds * work.size), work.size)
    return _timed(work, start, count, fast=True) / max(_timed(work, start, count), 1e-9)


def estimate_seconds(work: list[Work]) -> float:
    """Time the same small share of each piece of work; of a random sample, if there are many."""
    chance = random.Random(0)

    def anywhere() -> int:
        """Cells share random numbers: from one start, all would be lucky or unlucky together."""
        return chance.randrange(10**9)

    sample, rough, spent = [], 0.0, 0.0
    for each in chance.sample(work, len(work)):
        rough += (seconds := _timed(each, anywhere(), 2))
        sample.append(each)
        # Setting a cell up takes a few milliseconds besides.
        if (spent := spent + 2 * seconds / each.size + 0.005) > PILOT_SECONDS / 2:
            break
    share = min(PILOT_SECONDS / 2 / max(rough, 1e-9), 1.0)
    plain = [_timed(each, anywhere(), max(round(share * each.size), 1)) + 1e-9 for each in sample]
    # Drawn in proportion to their time, so that a plain mean of their shares is the whole's.
    drawn = chance.choices(list(zip(sample, plain, strict=True)), plain, k=_FAST_TRIALS)
    fast_share = statistics.fmean(_fast_share(*each, anywhere()) for each in drawn)
    return sum(plain) * fast_share * len(work) / len(sample)
