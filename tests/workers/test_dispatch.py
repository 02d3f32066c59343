"""The dispatcher and the task against a simulated cluster, on a simulated clock.

This reaches sizes and sequences of faults that the tests on real Ray cannot.
"""

import json
import math
import random
import re
from collections import defaultdict
from dataclasses import dataclass
from itertools import groupby, pairwise
from types import SimpleNamespace

import numpy as np
import pytest

from rands_core.macroreps.cells import Cell, Curve
from rands_core.macroreps.tally import TALLY
from workers import dispatch, task
from workers.cluster import ClusterError
from workers.demand import SECONDS_PER_CPU


class RayError(Exception):
    pass


class Crash(RayError):
    pass


class Clock:
    now = 0.0

    def monotonic(self):
        return self.now

    def sleep(self, seconds):
        self.now += seconds

    perf_counter = process_time = monotonic


@dataclass
class Machine:
    cpus: int = 1
    speed: float = 1.0
    joins: float = 0.0
    freezes: float = math.inf  # from then on it returns nothing
    noticed: float = math.inf  # from then on Ray lists it as dead
    crash_rate: float = 0.0
    fails: tuple = (0.0, 0.0)  # in this time, with an error of an unforeseen kind


class Simulated:
    """Plays Ray, and listens to the dispatcher."""

    exceptions = SimpleNamespace(
        RayError=RayError, WorkerCrashedError=Crash, OutOfMemoryError=Crash, RayTaskError=Crash
    )

    own_node = "head"

    def __init__(self, monkeypatch, machines):
        self.machines = {f"node{i}": each for i, each in enumerate(machines)}
        self.clock, self._worker_clock, self._chance = Clock(), Clock(), random.Random(0)
        self.tasks, self.lengths, self.blocks = {}, [], defaultdict(list)
        self.failures, self.estimates, self.deadly = [], [], set()
        self.notices, self.asked, self.most_tasks = [], [], 0
        for module in ("dispatch", "flight", "nodes"):
            monkeypatch.setattr(f"workers.{module}.time", self.clock)
        monkeypatch.setattr("workers.flight.make_task", lambda ray: self._submit)
        monkeypatch.setattr(task, "time", self._worker_clock)
        monkeypatch.setattr(task, "Simulation", self._simulation)

    def run(self, work, **options):
        dispatch.Dispatcher(self, work, self, wait=120, timeout=600, **options).run()
        assert len(self.failures) == len(self.deadly)
        for each in (each for each in work if each.cell not in self.deadly):
            blocks = sorted(self.blocks[each.cell])
            assert (blocks[0][0], blocks[-1][1]) == (each.start, each.stop)
            assert all(one[1] == other[0] for one, other in pairwise(blocks))
        assert not self.tasks

    def _simulation(self, cell):
        def run(start, stop):
            self._worker_clock.sleep((stop - start) * cost(cell) / self._speed)
            return np.zeros(1, TALLY)

        return SimpleNamespace(run=run, notices=set, drawn=0)

    def _submit(self, batch, seconds, node):
        machine = self.machines[node]
        assert sum(there == node for there, _, _ in self.tasks.values()) < machine.cpus
        self._speed, self._worker_clock.now = machine.speed, 0.0
        result = task.run(batch, seconds)
        self.lengths.append(self._worker_clock.now)
        end = self.clock.now + self._worker_clock.now + 0.002
        if self._chance.random() < machine.crash_rate or self.deadly & {w.cell for w in batch}:
            end, result = self.clock.now + 0.01, Crash()
        if machine.fails[0] <= self.clock.now < machine.fails[1]:
            end, result = self.clock.now + 0.01, RayError("no set-up\ntraceback\nno such package")
        self.most_tasks = max(self.most_tasks, len(self.tasks) + 1)
        self.tasks[len(self.lengths)] = (node, end if end < machine.freezes else math.inf, result)
        return len(self.lengths)

    def get_runtime_context(self):
        return SimpleNamespace(get_node_id=lambda: self.own_node)

    def nodes(self):
        return [
            {
                "NodeID": name,
                "NodeName": name,
                "NodeManagerAddress": "",
                "Alive": self.clock.now < machine.noticed,
                "Resources": {"CPU": machine.cpus},
            }
            for name, machine in self.machines.items()
            if machine.joins <= self.clock.now
        ]

    def wait(self, references, timeout, num_returns=1):
        first = min(self.tasks[each][1] for each in references)
        self.clock.now = max(self.clock.now, min(first, self.clock.now + timeout))
        return [each for each in references if self.tasks[each][1] <= self.clock.now], []

    def get(self, reference, timeout):
        if isinstance(result := self.tasks.pop(reference)[2], Exception):
            raise result
        return result

    def cancel(self, reference, force):
        del self.tasks[reference]

    def finished(self, cell, block, node):
        self.blocks[cell].append((block.start, block.stop))

    def failed(self, cell, error, node):
        self.failures.append(error)

    def notice(self, text):
        self.notices.append(text)

    def ask(self, cpus, nodes):
        self.asked.append(cpus)

    def release(self):
        self.asked.append(0)

    def tick(self, seconds_left):
        self.estimates.append((self.clock.now, seconds_left))
        return True


def cost(cell):
    return cell.curves[0].settings["cost"]


def make_work(cells, macroreps=100_000):
    """Costs differ a thousandfold."""
    chance, work = random.Random(1), []
    for number in range(cells):
        identity = json.dumps({"settings": {"number": number}})
        curve = Curve(str(chance.random()), identity, {"cost": 10 ** chance.uniform(-6, -3)}, (1,))
        work.append(task.Work(Cell((curve,), 0), 0, macroreps))
    return work


def test_120_unequal_nodes_are_kept_busy_with_short_tasks(monkeypatch):
    chance = random.Random(2)
    machines = [Machine(chance.choice([1, 2]), chance.uniform(0.3, 1.5)) for _ in range(120)]
    cluster, work = Simulated(monkeypatch, machines), make_work(400)
    cluster.run(work)
    ideal = sum(w.size * cost(w.cell) for w in work) / sum(m.cpus * m.speed for m in machines)
    assert cluster.clock.now < 1.15 * ideal
    assert max(cluster.lengths) < 4
    assert np.mean(cluster.lengths) > 0.5


def test_the_time_left_is_about_right(monkeypatch):
    cluster = Simulated(monkeypatch, [Machine(2)])
    cluster.run(make_work(40))
    for now, left in cluster.estimates:
        if 0.1 < now / cluster.clock.now < 0.9:
            assert left == pytest.approx(cluster.clock.now - now, rel=0.1)


@pytest.mark.parametrize("seed", range(20))
def test_each_macroreplication_counts_once_whatever_the_nodes_do(seed, monkeypatch):
    chance, machines = random.Random(seed), [Machine()]
    for _ in range(8):
        joins, life = chance.uniform(0, 10), chance.uniform(0, 20)
        fault = chance.choice(
            [
                {"freezes": joins + life},
                {"freezes": joins + life, "noticed": joins + life + 15},
                {"speed": 0.01},
                {"crash_rate": 0.05},
                {"crash_rate": 1.0},
                {"fails": (joins, joins + life)},
            ]
        )
        machines.append(Machine(chance.randint(1, 4), joins=joins, **fault))
    Simulated(monkeypatch, machines).run(make_work(20))


def test_a_node_on_which_every_worker_dies_fails_no_cell(monkeypatch):
    Simulated(monkeypatch, [Machine(1), Machine(8, crash_rate=1.0)]).run(make_work(20))


@pytest.mark.parametrize("machines", [[Machine(1)], [Machine(4)], [Machine(1), Machine(2)] * 3])
def test_cells_that_kill_their_workers_fail_alone_and_soon(machines, monkeypatch):
    cluster, work = Simulated(monkeypatch, machines), make_work(60)
    cluster.deadly = {each.cell for each in work[::3]}
    cluster.run(work)
    assert cluster.clock.now < sum(w.size * cost(w.cell) for w in work) / sum(
        machine.cpus for machine in machines
    )


def test_it_gives_up_when_the_last_node_has_gone(monkeypatch):
    cluster = Simulated(monkeypatch, [Machine(freezes=5, noticed=20)])
    with pytest.raises(ClusterError, match="no usable node with a CPU for 120 s"):
        cluster.run(make_work(20))
    assert cluster.clock.now == pytest.approx(140, abs=2)


def test_errors_of_an_unforeseen_kind_are_counted_bounded_and_shown(monkeypatch):
    cluster = Simulated(monkeypatch, [Machine(4, fails=(0, math.inf))] * 2)
    with pytest.raises(ClusterError, match=r"any node.*RayError: no set-up: no such package"):
        cluster.run(make_work(20))
    assert cluster.clock.now < 10
    assert len(cluster.lengths) <= 5 * 8
    assert "no such package" in cluster.notices[0]
    assert re.fullmatch(r"(\d+) of \1 tasks failed.", cluster.notices[-1])


def test_a_brief_fault_does_not_end_a_node_however_many_tasks_it_fails(monkeypatch):
    Simulated(monkeypatch, [Machine(16, fails=(0, 3))]).run(make_work(20))


def test_cpus_are_asked_for_by_the_work_left_and_up_to_the_cap(monkeypatch):
    cluster, work = Simulated(monkeypatch, [Machine(8, joins=60)]), make_work(40)
    assert sum(w.size * cost(w.cell) for w in work) > 10 * SECONDS_PER_CPU
    cluster.run(work, cpus=5, demand=cluster)
    assert [cpus for cpus, _ in groupby(cluster.asked)][-6:] == [5, 4, 3, 2, 1, 0]
    assert (cluster.asked[0], max(cluster.asked), cluster.most_tasks) == (1, 5, 5)


def test_it_gives_up_when_its_own_node_has_gone(monkeypatch):
    cluster = Simulated(monkeypatch, [Machine(freezes=5, noticed=20), Machine()])
    cluster.own_node = "node0"
    with pytest.raises(ClusterError, match="lost the node that this command runs on"):
        cluster.run(make_work(20))
