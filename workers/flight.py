"""The tasks in flight. A job may have copies on several nodes, and the first to finish counts."""

import time
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from workers.nodes import Node
from workers.remote import make_task
from workers.task import Outcome, Work


@dataclass(eq=False)
class Job:
    batch: list[Work]
    seconds: float  # after which a worker returns what it has
    copies: dict[Any, Node] = field(default_factory=dict)  # by Ray's reference
    issued: int = 0
    issued_at: float = 0.0


class Flight:
    def __init__(self, ray: Any) -> None:
        self._ray, self._submit = ray, make_task(ray)
        self._jobs: dict[Any, Job] = {}  # by the reference of each copy

    def __len__(self) -> int:
        return len(self._jobs)

    @property
    def jobs(self) -> list[Job]:
        return list(dict.fromkeys(self._jobs.values()))

    def issue(self, job: Job, node: Node) -> None:
        reference = self._submit(job.batch, job.seconds, node.id)
        job.copies[reference], self._jobs[reference] = node, job
        job.issued, job.issued_at = job.issued + 1, time.monotonic()
        node.busy += 1

    def overdue(self, patience: float) -> list[Job]:
        """The jobs to repeat, oldest first. Each copy already made adds to the patience."""
        now = time.monotonic()
        late = (job for job in self.jobs if now - job.issued_at > patience * job.issued)
        return sorted(late, key=lambda job: job.issued_at)

    def arrivals(
        self, timeout: float
    ) -> Iterator[tuple[Job, Node, list[Outcome] | str | Exception]]:
        """The copies that have ended, each with its outcomes, its node's refusal or its crash."""
        references = list(self._jobs)
        if not references:
            time.sleep(timeout)
        elif self._ray.wait(references, timeout=timeout)[0]:
            for reference in self._ray.wait(references, num_returns=len(references), timeout=0)[0]:
                if reference in self._jobs:  # else a twin came first, or its node was recalled
                    yield self._receive(reference)

    def _receive(self, reference: Any) -> tuple[Job, Node, list[Outcome] | str | Exception]:
        job, node = self._forget(reference)
        try:
            result = self._ray.get(reference, timeout=10)
        except Exception as error:
            return job, node, error
        if isinstance(result, list):
            for twin in list(job.copies):
                self._cancel(twin)
        return job, node, result

    def recall(self, node: Node) -> list[Job]:
        """Cancel a node's tasks, and return the jobs that nobody else is running."""
        theirs = {r: job for r, job in self._jobs.items() if job.copies[r] is node}
        for reference in theirs:
            self._cancel(reference)
        return [job for job in dict.fromkeys(theirs.values()) if not job.copies]

    def abandon(self) -> None:
        for reference in list(self._jobs):
            self._cancel(reference)

    def _cancel(self, reference: Any) -> None:
        self._forget(reference)
        self._ray.cancel(reference, force=True)  # without force it waits for a compiled loop

    def _forget(self, reference: Any) -> tuple[Job, Node]:
        job = self._jobs.pop(reference)
        node = job.copies.pop(reference)
        node.busy -= 1
        return job, node
