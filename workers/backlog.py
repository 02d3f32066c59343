"""The work that is left, handed out in batches sized by measured cost."""

import math
from collections import Counter, deque
from collections.abc import Iterable
from dataclasses import replace

from rands_core.macroreps.cells import Cell
from workers.blocks import round_stop
from workers.task import Work

PROBE = 1000  # macro-replications of a cell whose cost is not known yet
MAX_BATCH = 50


class Backlog:
    def __init__(self, work: Iterable[Work]) -> None:
        self._queue: deque[Work] = deque()  # may still hold work of dropped cells
        self._dropped: set[Cell] = set()
        self._left: Counter[Cell] = Counter()  # macro-replications
        self._costs: dict[Cell, float] = {}  # seconds for one
        self._cost_sum = self._measured_seconds = 0.0
        self._unmeasured = 0
        # In the order of their hashes, so that the cells seen so far are typical of the rest.
        self.give_back(sorted(work, key=lambda each: (each.cell.curves[0].id, each.start)))

    def __bool__(self) -> bool:
        while self._queue and self._queue[0].cell in self._dropped:
            self._queue.popleft()
        return bool(self._queue)

    def _count(self, cell: Cell, macroreps: int) -> None:
        self._left[cell] += macroreps
        if cell in self._costs:
            self._measured_seconds += macroreps * self._costs[cell]
        else:
            self._unmeasured += macroreps

    def measured(self, cell: Cell, cost: float, macroreps: int) -> None:
        """Take in a cost; one from few macro-replications moves the estimate little."""
        old, left = self._costs.get(cell), self._left[cell]
        new = cost if old is None else old + (cost - old) * min(0.5, 0.1 + macroreps / 200)
        self._count(cell, -left)
        self._costs[cell] = new = max(new, 1e-9)
        self._count(cell, left)
        self._cost_sum += new - (old or 0.0)

    @property
    def _typical_cost(self) -> float:
        return self._cost_sum / len(self._costs) if self._costs else math.inf

    def seconds_left(self) -> float:
        """On one CPU; infinite until some cost is known."""
        if not self._costs:
            return math.inf
        return max(self._measured_seconds, 0.0) + self._unmeasured * self._typical_cost

    def unprobed_odds(self) -> float:
        """The cells whose cost is unknown, for each one whose cost is known."""
        settled = len(self._costs) + len(self._dropped - self._costs.keys())
        return (len(self._left) - settled) / max(settled, 1)

    def take(self, seconds: float) -> list[Work]:
        """About this much work; one piece alone if a worker has crashed on it."""
        batch: list[Work] = []
        while self and seconds > 0 and len(batch) < MAX_BATCH:
            work = self._queue[0]
            cost = self._costs.get(work.cell)
            size = seconds / cost if cost else PROBE
            whole = work.size <= 1.2 * size or work.stored is not None
            if batch and (work.crashes or (cost and not whole)):
                break
            self._queue.popleft()
            if not whole and (stop := round_stop(work.start, size)) < work.stop:
                # The rest of a probed cell goes last, so that all costs are known early.
                rest, work = replace(work, start=stop, crashes=0), replace(work, stop=stop)
                self._queue.appendleft(rest) if cost else self._queue.append(rest)
            self._count(work.cell, -work.size)
            batch.append(replace(work, cost=cost))
            seconds = 0 if work.crashes else seconds - work.size * (cost or self._typical_cost)
        return batch

    def give_back(self, work: list[Work]) -> None:
        """Put work at the front."""
        for each in reversed(work):
            if each.size and each.cell not in self._dropped:
                self._queue.appendleft(each)
                self._count(each.cell, each.size)

    def drop(self, cell: Cell) -> bool:
        """Give up on a cell. False if that has happened before."""
        new = cell not in self._dropped
        self._dropped.add(cell)
        self._count(cell, -self._left[cell])
        return new
