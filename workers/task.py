"""What a worker does: run some work for about a given time, and return what is finished."""

import functools
import time
from dataclasses import dataclass, field

from rands_core.errors import InputError, RuleError
from rands_core.macroreps.cell_runner import Simulation
from rands_core.macroreps.cells import Cell
from rands_core.macroreps.tally import Tally, combine
from workers.blocks import largest_block, split


@dataclass(frozen=True)
class Work:
    """Macro-replications start, ..., stop - 1 of a cell."""

    cell: Cell
    start: int
    stop: int
    cost: float | None = None  # seconds for one, as last measured
    crashes: int = 0  # of workers that were running it

    @property
    def size(self) -> int:
        return self.stop - self.start


@dataclass(frozen=True)
class Block:
    start: int
    stop: int
    tally: Tally
    cpu_seconds: float


@dataclass
class Outcome:
    """The finished start of a piece of work."""

    blocks: list[Block] = field(default_factory=list)
    cost: float | None = None
    error: str | None = None
    notices: set[str] = field(default_factory=set)


def run(batch: list[Work], seconds: float) -> list[Outcome]:
    """An outcome for each piece of work that was begun. Compiling does not count as time."""
    outcomes = []
    for work in batch:
        outcome, taken = _run_one(work, seconds)
        outcomes.append(outcome)
        if (seconds := seconds - taken) <= 0:
            break
    return outcomes


def _run_one(work: Work, seconds: float) -> tuple[Outcome, float]:
    outcome, steps, reached, taken = Outcome(), [], work.start, 0.0
    try:
        simulation = Simulation(work.cell)
        outcome.notices = simulation.notices()
        while reached < work.stop and taken < seconds:
            # A cost is trusted only a little beyond what it was measured on: tails are heavy.
            done = reached - work.start
            cost = taken / done if done else work.cost
            size = min(seconds / 4 / max(cost, 1e-9), 10 * done or work.stop) if cost else 1
            end = reached + largest_block(reached, min(size, work.stop - reached))
            clock, cpu = time.perf_counter(), time.process_time()
            tally = simulation.run(reached, end)
            steps.append(Block(reached, end, tally, time.process_time() - cpu))
            reached, taken = end, taken + time.perf_counter() - clock
    except (RuleError, InputError) as error:
        outcome.error = str(error)
    except (Exception, SystemExit) as error:
        outcome.error = f"{type(error).__name__}: {error}"
    for start, stop in split(work.start, reached):
        parts = [step for step in steps if start <= step.start < stop]
        tally = functools.reduce(combine, (part.tally for part in parts))
        outcome.blocks.append(Block(start, stop, tally, sum(part.cpu_seconds for part in parts)))
    outcome.cost = taken / (reached - work.start) if steps else None
    return outcome, taken
