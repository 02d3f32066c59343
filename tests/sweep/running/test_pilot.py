"""The pilot, on a clock that made-up cells advance."""

from types import SimpleNamespace

import pytest

from rands_core.macroreps.cells import Cell
from sweep.running import pilot
from workers.task import Work


@pytest.mark.parametrize(("fast", "share"), [(False, 1), (True, 1 / 3)])
def test_it_sees_what_the_fast_forms_save_though_short_blocks_hide_it(fast, share, monkeypatch):
    now = [0.0]

    def simulation(cell):
        def run(start, stop):
            gain = 3 if cell.fast and stop - start >= 100 else 1
            now[0] += (stop - start) * cell.seed * 1e-4 / gain

        return SimpleNamespace(run=run)

    monkeypatch.setattr(pilot, "Simulation", simulation)
    monkeypatch.setattr(pilot, "process_time", lambda: now[0])
    costs = [1, 2, 5] * 100
    work = [Work(Cell((), seed=cost, fast=fast), 0, 100_000) for cost in costs]
    assert pilot.estimate_seconds(work) == pytest.approx(10 * sum(costs) * share)
    assert now[0] < 2 * pilot.PILOT_SECONDS
