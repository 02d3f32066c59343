"""Feeding work to nodes as their slots free up, and recovering from their failures.

Ray retries nothing for us: it does not notice in time that a node has frozen, and a retry must
not go to a node that was refused.
"""

import math
import threading
import time
from dataclasses import replace
from typing import Any, Protocol

from rands_core.macroreps.cells import Cell
from workers.backlog import Backlog
from workers.cluster import ClusterError
from workers.flight import Flight, Job
from workers.nodes import Node, Roster
from workers.task import Block, Outcome, Work

TASK_SECONDS = 2.0
SHORTEST_SECONDS = 0.2
TASKS_PER_SECOND = 200  # what one driver takes in with ease; more slots than that get longer tasks
SURVEY_SECONDS = 0.5
MAX_CRASHES = 3
HEAD_SECONDS = 5.0
_SILENT_HEAD = (
    "The cluster's head does not answer. If it stays silent for a minute, Ray ends this run. "
    "Start the cluster again then: the same command goes on from what is stored."
)


class Listener(Protocol):
    def finished(self, cell: Cell, block: Block, node: str) -> None: ...
    def failed(self, cell: Cell, error: str, node: str) -> None: ...
    def notice(self, text: str) -> None: ...
    def tick(self, seconds_left: float) -> bool:
        """Called several times a second. False ends the run."""


class Dispatcher:
    """`wait`: seconds to go on without a usable node. `timeout`: seconds without any result."""

    def __init__(
        self, ray: Any, work: list[Work], listener: Listener, *, wait: float, timeout: float
    ) -> None:
        self._ray, self._listener, self._wait, self._timeout = ray, listener, wait, timeout
        self._backlog, self._roster, self._flight = Backlog(work), Roster(), Flight(ray)
        self._began = self._had_node = self._had_result = time.monotonic()

    def run(self) -> None:
        next_survey = 0.0
        while (self._backlog or self._flight) and self._listener.tick(self._seconds_left()):
            if time.monotonic() >= next_survey:
                self._survey()
                self._check_progress()
                next_survey = time.monotonic() + SURVEY_SECONDS
            self._feed()
            for job, node, result in self._flight.arrivals(timeout=0.2):
                self._collect(job, node, result)

    def _slots(self) -> int:
        return max(sum(node.slots for node in self._roster.usable), 1)

    def _seconds_left(self) -> float:
        # Costs leave out compiling and setting up, so the probes are judged by their pace so far.
        probing = (time.monotonic() - self._began) * self._backlog.unprobed_odds()
        return max(self._backlog.seconds_left() / self._slots(), probing) + TASK_SECONDS / 2

    def _survey(self) -> None:
        # Without a head this call does not return: Ray ends the process, in words of its own.
        warning = threading.Timer(HEAD_SECONDS, self._listener.notice, [_SILENT_HEAD])
        warning.start()
        try:
            table = self._ray.nodes()
        except Exception as error:
            raise ClusterError(f"The cluster's head no longer answers: {error}") from None
        finally:
            warning.cancel()
        for node in self._roster.update(table):
            self._listener.notice(f"Node {node.name} is gone. Its unfinished work goes to others.")
            self._withdraw(node)

    def _check_progress(self) -> None:
        """Give up if nothing can happen any more: Ray would wait for ever."""
        now = time.monotonic()
        if self._roster.usable:
            self._had_node = now
        elif now - self._had_node <= self._wait:
            self._had_result = now
            self._listener.notice(f"No usable node has a CPU. Waiting up to {self._wait:g} s.")
        else:
            refused = "".join(f" {n.name} is refused: {n.refusal}." for n in self._roster.refused)
            raise ClusterError(
                f"The cluster has had no usable node with a CPU for {self._wait:g} s.{refused} "
                "Add one and run the same command again, or raise cluster.wait."
            )
        if self._flight and now - self._had_result > self._timeout:
            cells = sorted({work.cell.label for job in self._flight.jobs for work in job.batch})
            raise ClusterError(
                f"No task has finished for {self._timeout:g} s. The CPUs are taken by another job, "
                f"or a rule does not return, in: {'; '.join(cells[:3])}"
                f"{'; and others' * (len(cells) > 3)}. If one macro-replication really takes that "
                "long, raise cluster.timeout."
            )

    def _feed(self) -> None:
        """One task in flight for each slot; shorter ones near the end, so that all end together."""
        slots = self._slots()
        longest = max(TASK_SECONDS, slots / TASKS_PER_SECOND)
        seconds = min(longest, max(self._backlog.seconds_left() / (3 * slots), SHORTEST_SECONDS))
        for node in self._roster.usable:
            for _ in range(node.free):
                if batch := self._backlog.take(seconds):
                    self._flight.issue(Job(batch, min(1.5 * seconds, 1.25 * longest)), node)
        if not self._backlog:
            self._repeat(self._flight.overdue(3 * longest))

    def _repeat(self, overdue: list[Job]) -> None:
        """With nothing else left to do, idle slots race the stragglers."""
        for job in overdue:
            for node in job.copies.values():
                node.stalled = True
        for job in overdue:
            if not (idle := self._roster.stand_in(set(job.copies.values()))):
                return
            self._flight.issue(job, idle)

    def _collect(self, job: Job, node: Node, result: list[Outcome] | str | Exception) -> None:
        if isinstance(result, list):
            node.finished()
            self._had_result = time.monotonic()
            if self._backlog.seconds_left() == math.inf:  # the first compile says nothing of pace
                self._began = self._had_result
            left = [self._account(*each, node) for each in zip(job.batch, result, strict=False)]
            self._backlog.give_back([*left, *job.batch[len(result) :]])
            return
        if isinstance(result, str):
            node.refusal = result
            self._listener.notice(
                f"Node {node.name} is refused: {result}. Install the driver's release there."
            )
        else:
            self._crashed(job, node, result)
        if not job.copies:
            self._backlog.give_back(job.batch)
        if node.refusal:
            self._withdraw(node)

    def _account(self, work: Work, outcome: Outcome, node: Node) -> Work:
        """Pass on an outcome, and return the work that it leaves."""
        for text in outcome.notices:
            self._listener.notice(text)
        for block in outcome.blocks:
            self._listener.finished(work.cell, block, node.name)
        reached = outcome.blocks[-1].stop if outcome.blocks else work.start
        if outcome.cost is not None:
            self._backlog.measured(work.cell, outcome.cost, reached - work.start)
        if outcome.error:
            self._fail(work.cell, outcome.error, node)
        return replace(work, start=reached, crashes=0)

    def _crashed(self, job: Job, node: Node, error: Exception) -> None:
        """The fault may be the node's or the cell's, so each gets a few chances."""
        kinds, suspect = self._ray.exceptions, self._roster.crashed(node)
        if not isinstance(
            error, kinds.WorkerCrashedError | kinds.OutOfMemoryError | kinds.RayTaskError
        ):
            return
        self._listener.notice(f"A worker on {node.name} died. Its unfinished work is redone.")
        if suspect:
            job.batch = [replace(work, crashes=work.crashes + 1) for work in job.batch]
            if len(job.batch) == 1 and job.batch[0].crashes >= MAX_CRASHES:
                cause = f"its worker died {MAX_CRASHES} times ({type(error).__name__})"
                self._fail(job.batch[0].cell, cause, node)

    def _fail(self, cell: Cell, error: str, node: Node) -> None:
        if self._backlog.drop(cell):
            self._listener.failed(cell, error, node.name)

    def _withdraw(self, node: Node) -> None:
        for job in self._flight.recall(node):
            self._backlog.give_back(job.batch)
