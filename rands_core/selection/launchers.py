"""Where runs take place: in this process, in worker processes, or on a user's executor."""

import os
import time
from collections.abc import Callable
from concurrent import futures
from dataclasses import dataclass
from typing import Any

from rands_core.errors import InputError, RuleError
from rands_core.selection.portable import Portable, own_modules
from rands_core.selection.run_queue import Key

Ended = tuple[Key, Any, Exception | None]  # with the output, or else what went wrong

_TICK = 0.25  # seconds between looks at the clock
# These are faults of the machinery, for which no design is to blame.
_NOT_THE_DESIGN = (futures.BrokenExecutor, futures.CancelledError, InputError)


class InProcess:
    def __init__(self, simulate: Callable[..., Any]) -> None:
        self._simulate = simulate
        self._next: tuple[Key, tuple[Any, ...]] | None = None

    @property
    def has_room(self) -> bool:
        return self._next is None

    def start(self, key: Key, arguments: tuple[Any, ...]) -> None:
        self._next = key, arguments

    def wait(self) -> list[Ended]:
        assert self._next
        (key, arguments), self._next = self._next, None
        try:
            return [(key, self._simulate(*arguments), None)]
        except Exception as error:
            return [(key, None, error)]

    def close(self) -> None:
        pass


@dataclass
class _Flight:
    key: Key
    submitted: float
    started: float | None = None


class InParallel:
    def __init__(
        self, simulate: Callable[..., Any], workers: int, executor: Any, timeout: float | None
    ) -> None:
        self._modules = own_modules(simulate)
        self._simulate = Portable(simulate, self._modules, "simulate")
        # A run that waited in the executor's queue might be timed as if it had started.
        self._workers = min(workers, getattr(executor, "_max_workers", workers))
        self._timeout = timeout
        self._executor, self._is_ours = executor, executor is None
        self._flights: dict[futures.Future[Any], _Flight] = {}
        self._stuck: list[futures.Future[Any]] = []  # timed out, and cannot be ended
        standard = isinstance(executor, futures.ThreadPoolExecutor | futures.ProcessPoolExecutor)
        self._reports_starts = standard or self._is_ours or hasattr(executor, "abandon")

    @property
    def has_room(self) -> bool:
        return len(self._flights) + len(self._stuck) < self._workers

    def start(self, key: Key, arguments: tuple[Any, ...]) -> None:
        arguments = Portable(arguments[0], self._modules, "a design"), arguments[1]
        if self._is_ours and hasattr(os, "fork"):
            from rands_core.selection.process_pool import ProcessPool

            self._executor = self._executor or ProcessPool(self._simulate, self._workers)
            future = self._executor.submit(*arguments)
        else:
            self._executor = self._executor or futures.ProcessPoolExecutor(self._workers)
            future = self._executor.submit(self._simulate, *arguments)
        self._flights[future] = _Flight(key, time.monotonic())

    def wait(self) -> list[Ended]:
        """The runs that have ended, failures last; none if a moment has passed without any."""
        self._stuck = [future for future in self._stuck if not future.done()]
        if len(self._stuck) >= self._workers:
            raise RuleError(
                "Every worker is held by a run that has timed out, and this executor cannot end "
                "them. Leave executor out, and the workers are processes that can be killed."
            )
        tick = min(_TICK, self._timeout / 4) if self._timeout else _TICK
        done, _ = futures.wait(self._flights, tick, futures.FIRST_COMPLETED)
        ended = [self._collect(future) for future in done]
        ended += self._time_out(self._timeout) if self._timeout else []
        return sorted(ended, key=lambda each: (each[2] is not None, each[0]))

    def close(self) -> None:
        for future in self._flights:
            self._abandon(future)
        if self._is_ours and self._executor:
            self._executor.shutdown()

    def _collect(self, future: futures.Future[Any]) -> Ended:
        key = self._flights.pop(future).key
        try:
            return key, future.result(), None
        except _NOT_THE_DESIGN:
            raise
        except Exception as error:
            return key, None, error

    def _time_out(self, seconds: float) -> list[Ended]:
        """Time in an executor's own queue does not count, if it says when a run starts."""
        now, ended = time.monotonic(), []
        for future, flight in self._flights.items():
            if flight.started is None and future.running():
                flight.started, self._reports_starts = now, True
        for future, flight in list(self._flights.items()):
            since = flight.started if self._reports_starts else flight.submitted
            if since is not None and now - since > seconds and not future.done():
                del self._flights[future]
                self._abandon(future)
                error = TimeoutError(f"The run took over timeout = {seconds:g} seconds.")
                ended.append((flight.key, None, error))
        return ended  # type: ignore[return-value]

    def _abandon(self, future: futures.Future[Any]) -> None:
        if future.cancel():
            return
        if hasattr(self._executor, "abandon"):
            self._executor.abandon(future)
        else:
            self._stuck.append(future)
