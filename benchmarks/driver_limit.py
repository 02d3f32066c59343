"""How many CPUs one driver can keep busy.

The real dispatcher, recorder and writer run +grid=study into a local folder, on a stand-in for Ray
whose tasks end when real ones would. It pickles tasks and results as Ray does. It leaves out the
network, Ray's scheduler and object store, compiling, faults and S3. What Ray's own client costs the
driver for each task is measured apart, on a local Ray.
"""

import contextlib
import functools
import heapq
import itertools
import math
import pickle
import random
import tempfile
import time
from collections.abc import Iterator
from types import SimpleNamespace
from typing import Any

import numpy as np

from benchmarks.store_scale import POINTS, made_up_sums
from storage.folder import Folder
from storage.index import Index
from storage.writer import Writer
from sweep.grid.compose import compose
from sweep.grid.expand import expand
from sweep.running.recorder import Recorder
from sweep.running.work_left import missing_work, size, total_size
from sweep.text.terminal import Meter, show_table
from workers.blocks import split
from workers.cluster import connect
from workers.dispatch import Dispatcher
from workers.task import Block, Outcome, Work

CPUS_A_NODE = 20
COSTS = (5e-6, 5e-4)  # of a macro-replication, in seconds; a cell's is log-uniform between them
_POOL = 400  # curves of made-up sums for each size of block, so that they seldom repeat


@functools.cache
def _sums(size: int) -> np.ndarray:
    start = 0 if size < 1000 else 10 * size
    return made_up_sums(np.random.default_rng(size), _POOL, start, start + size).ravel()


class StandIn:
    """As much of Ray as the dispatcher uses. `own_seconds` is the CPU time of playing workers."""

    def __init__(self, cpus: int) -> None:
        self._nodes = [
            {
                "NodeID": str(number),
                "NodeName": f"node{number}",
                "NodeManagerAddress": "",
                "Alive": True,
                "Resources": {"CPU": min(CPUS_A_NODE, cpus - first)},
            }
            for number, first in enumerate(range(0, cpus, CPUS_A_NODE))
        ]
        self._chance, self._numbers = random.Random(0), itertools.count()
        self._running: list[tuple[float, int]] = []
        self._ended: set[int] = set()
        self._tasks: dict[int, bytes] = {}
        strategies = SimpleNamespace(NodeAffinitySchedulingStrategy=lambda *_, **__: None)
        self.util = SimpleNamespace(scheduling_strategies=strategies)
        self.own_seconds = self.busy_seconds = 0.0
        self.tasks = self.blocks = self.bytes_in = self.bytes_out = 0
        for power, digit in itertools.product(range(6), (1, 5)):
            if digit * 10**power <= 100_000:
                _sums(digit * 10**power)

    @contextlib.contextmanager
    def _playing(self) -> Iterator[None]:
        began = time.thread_time()
        yield
        self.own_seconds += time.thread_time() - began

    def get_runtime_context(self) -> Any:
        return SimpleNamespace(get_node_id=lambda: "head")

    def nodes(self) -> list[dict[str, Any]]:
        return self._nodes

    def remote(self, **_: Any) -> Any:
        task = SimpleNamespace(remote=self._submit)
        return lambda _: SimpleNamespace(options=lambda **_: task)

    def _submit(self, payload: bytes, _: bool) -> int:
        with self._playing():
            batch, allowed = pickle.loads(payload)
            outcomes, taken = [], 0.0
            for work in batch:
                if taken < allowed:
                    outcomes.append(self._outcome(work, allowed - taken))
                    taken += sum(block.cpu_seconds for block in outcomes[-1].blocks)
            number = next(self._numbers)
            self._tasks[number] = pickle.dumps(outcomes, protocol=5)
            heapq.heappush(self._running, (time.monotonic() + taken, number))
            self.bytes_out += len(payload)
        return number

    def _outcome(self, work: Work, seconds: float) -> Outcome:
        share = int(work.cell.curves[0].id, 16) / 16**24
        cost = COSTS[0] * (COSTS[1] / COSTS[0]) ** share
        # A worker that runs out of time stops at the end of a round step.
        step = 10 ** int(math.log10(max(seconds / 4 / cost, 1)))
        stop = min(work.stop, (work.start + int(seconds / cost)) // step * step + step)
        rows, blocks = size(work.cell, 1), []
        for start, end in split(work.start, stop):
            first = self._chance.randrange(_POOL - rows // POINTS) * POINTS
            tally = _sums(end - start)[first : first + rows]
            blocks.append(Block(start, end, tally, (end - start) * cost))
        return Outcome(blocks, cost)

    def wait(self, references: list[int], timeout: float, num_returns: int = 1) -> Any:
        if not self._ended:
            time.sleep(min(max(self._running[0][0] - time.monotonic(), 0), timeout))
        with self._playing():
            while self._running and self._running[0][0] <= time.monotonic():
                self._ended.add(heapq.heappop(self._running)[1])
            return list(self._ended & self._tasks.keys())[:num_returns], []

    def get(self, reference: int, timeout: float) -> list[Outcome]:
        self._ended.remove(reference)
        outcomes: list[Outcome] = pickle.loads(data := self._tasks.pop(reference))
        blocks = [block for outcome in outcomes for block in outcome.blocks]
        self.busy_seconds += sum(block.cpu_seconds for block in blocks)
        self.tasks, self.blocks = self.tasks + 1, self.blocks + len(blocks)
        self.bytes_in += len(data)
        return outcomes

    def cancel(self, reference: int, force: bool) -> None:
        del self._tasks[reference]
        self._ended.discard(reference)
        self._running = [each for each in self._running if each[1] != reference]
        heapq.heapify(self._running)


def _ray_seconds(bytes_out: int, bytes_in: int, tasks: int = 1000) -> float:
    """The driver's CPU time for a task of these sizes, but for copying its results."""
    with connect(None, 1, private=True) as connection:
        ray, payload = connection.ray, bytes(bytes_out)
        task = ray.remote(max_retries=0)(lambda _: np.zeros(bytes_in, np.uint8))
        ray.get(task.remote(payload))
        began, flying = time.process_time(), [task.remote(payload) for _ in range(10)]
        for _ in range(tasks):
            (ended,), flying = ray.wait(flying)
            ray.get(ended)
            flying.append(task.remote(payload))
        return (time.process_time() - began) / tasks


def driver(cpus: int = 1000, macroreps: int = 100_000) -> bool:
    """one driver running +grid=study on 1,000 simulated CPUs"""
    grid = expand(compose({"grid": "study", "common.macroreps": macroreps}))
    work, cluster = missing_work(grid, Index(), 0), StandIn(cpus)
    with tempfile.TemporaryDirectory() as path:
        folder, wall, cpu = Folder(path), time.perf_counter(), time.process_time()
        with Meter() as meter, Writer(folder) as writer:
            recorder = Recorder(folder, writer, meter, 0, total_size(grid))
            Dispatcher(cluster, work, recorder, wait=0, timeout=600).run()
        wall, cpu = time.perf_counter() - wall, time.process_time() - cpu - cluster.own_seconds
    tasks, busy = cluster.tasks, cluster.busy_seconds
    of_ray = _ray_seconds(cluster.bytes_out // tasks, cluster.bytes_in // tasks)
    rows = {
        "seconds": f"{wall:.0f}",
        "simulated CPUs busy, start and end included": f"{busy / wall:,.0f}",
        "tasks; blocks": f"{tasks:,}; {cluster.blocks:,}",
        "seconds of a task": f"{busy / tasks:.1f}",
        "results, in GB": f"{cluster.bytes_in / 1e9:.1f}",
        "driver's CPU ms a task: ours; Ray's": f"{cpu / tasks * 1e3:.2f}; {of_ray * 1e3:.2f}",
        "limit on one core: tasks a second": f"{1 / (cpu / tasks + of_ray):,.0f}",
        "limit on one core: CPUs kept busy": f"{busy / (cpu + of_ray * tasks):,.0f}",
    }
    show_table(f"{len(work):,} cells on {cpus:,} simulated CPUs", ("", ""), rows.items())
    return True
