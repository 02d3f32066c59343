"""Asking an autoscaler for CPUs, by tasks that only a new node can run.

Ray's `request_resources` would not do. There is one such request for the whole cluster, it
outlives a driver that is killed, and one beyond the cluster's limit is not met even in part.
"""

import math
from collections.abc import Sequence
from typing import Any

from workers.nodes import Node

SECONDS_PER_CPU = 30.0  # less work than this is done before a new node has started and compiled
MAX_PENDING = 500  # more are asked for once these have come


def cpus_wanted(seconds_left: float, cap: float) -> int:
    """One is enough to measure what the work costs."""
    if seconds_left == math.inf:
        return 1
    return int(min(math.ceil(seconds_left / SECONDS_PER_CPU), cap))


class Demand:
    def __init__(self, ray: Any) -> None:
        self._ray = ray
        self._task = ray.remote(num_cpus=1, max_retries=0)(lambda: None)
        self._nodes: set[str] = set()
        self._pending: list[Any] = []

    def ask(self, cpus: int, nodes: Sequence[Node]) -> None:
        """For this many CPUs in all, those of these nodes included."""
        if (ids := {node.id for node in nodes}) != self._nodes:
            self._nodes = ids
            self.release()
        lacking = max(min(cpus - sum(node.slots for node in nodes), MAX_PENDING), 0)
        self.release(keep=lacking)
        if lacking > len(self._pending):
            elsewhere = {"ray.io/node-id": f"!in({','.join(ids)})"} if ids else {}
            task = self._task.options(label_selector=elsewhere)
            self._pending += [task.remote() for _ in range(lacking - len(self._pending))]

    def release(self, keep: int = 0) -> None:
        while len(self._pending) > keep:
            self._ray.cancel(self._pending.pop())
