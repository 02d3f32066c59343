"""An `async def` as the simulator."""

import asyncio
import functools
from concurrent.futures import ThreadPoolExecutor

import pytest
from tables import pass_or_fail

from rands_core import InputError, select_best

OUTPUTS = pass_or_fail(6, 120)
KEYWORDS = {"cases": 120, "seed": 1}


class Server:
    def __init__(self):
        self.open, self.seen = 0, []

    async def __call__(self, design, case):
        self.open += 1
        await asyncio.sleep(0.002 * (1 + case % 3))
        self.seen.append(self.open)
        self.open -= 1
        return OUTPUTS[design, case]


@pytest.mark.parametrize("workers", [1, 8])
def test_it_has_as_many_calls_in_flight_as_workers_even_within_a_running_loop(workers):
    async def cell():
        return select_best(server, 6, workers=workers, budget=100, **KEYWORDS)

    server = Server()
    result = asyncio.run(cell())
    with ThreadPoolExecutor(workers) as pool:
        plain = select_best(OUTPUTS.item, 6, executor=pool, budget=100, **KEYWORDS)
    assert max(server.seen) == workers and result.means.tolist() == plain.means.tolist()


def test_without_cases_as_a_partial_and_on_an_executor():
    async def simulate(scale, design, rng):
        return design + scale * rng.normal()

    expected = select_best(lambda i, rng: i + 2 * rng.normal(), 3, seed=0, workers=1).means.tolist()
    awaited = functools.partial(simulate, 2)
    assert select_best(awaited, 3, seed=0).means.tolist() == expected
    with ThreadPoolExecutor(1) as pool:
        assert select_best(awaited, 3, seed=0, executor=pool).means.tolist() == expected


def test_a_semaphore_outlasts_a_selection():
    limit = asyncio.Semaphore(1)

    async def evaluate(design, case):
        async with limit:
            await asyncio.sleep(0)
            return OUTPUTS[design, case]

    for _ in range(2):
        assert select_best(evaluate, 6, workers=4, budget=30, **KEYWORDS).counts.sum() == 30


def test_a_run_that_times_out_is_cancelled():
    cancelled = []

    async def evaluate(design, case):
        try:
            await asyncio.sleep(600 * (design == 0))
        except asyncio.CancelledError:
            cancelled.append(design)
            raise
        return OUTPUTS[design, case]

    with pytest.warns(UserWarning, match="dropped"):
        result = select_best(evaluate, 6, timeout=1, on_error="drop", budget=30, **KEYWORDS)
    assert "TimeoutError" in result.dropped[0] and cancelled == [0]


@pytest.mark.parametrize("error", [KeyError, SystemExit])
def test_an_error_reaches_the_caller_and_leaves_the_loop_running(error):
    async def evaluate(design, case):
        raise error

    with pytest.raises(error):
        select_best(evaluate, 6, workers=3, **KEYWORDS)
    assert select_best(Server(), 6, budget=6, **KEYWORDS).counts.sum() == 6


@pytest.mark.parametrize("workers", [1, 2])
def test_a_plain_function_may_hand_on_a_coroutine(workers):
    async def evaluate(design, case):
        return design + case

    result = select_best(lambda *pair: evaluate(*pair), 3, cases=2, workers=workers)
    assert result.means.tolist() == [0.5, 1.5, 2.5]


def test_a_cancelled_subtask_is_a_failure_of_its_run():
    async def evaluate(design, case):
        if design == 0:
            (task := asyncio.ensure_future(asyncio.sleep(9))).cancel()
            await task
        return design

    with pytest.warns(UserWarning, match="dropped"):
        result = select_best(evaluate, 3, cases=2, on_error="drop")
    assert "was cancelled" in result.dropped[0]


def test_a_selection_within_a_run_does_not_wait_for_itself():
    async def evaluate(design, case):
        return select_best(Server(), 6, **KEYWORDS).best

    with pytest.raises(InputError, match="to_thread"):
        select_best(evaluate, 6, **KEYWORDS)
