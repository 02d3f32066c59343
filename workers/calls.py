"""An executor's call: how it runs on a worker, and how its end reaches its future."""

import asyncio
import contextlib
import pickle
import sys
from collections.abc import Iterator
from concurrent.futures import Future, InvalidStateError
from typing import Any


def make_call(ray: Any) -> Any:
    """A task that yields its node; then the pickled value, or the exception and its traceback."""
    path = list(sys.path)

    # A closure travels by value, so the nodes need nothing of ours.
    def rands_call(payload: bytes) -> Iterator[Any]:
        import signal
        import traceback

        import ray

        yield ray.get_runtime_context().get_node_id()
        sys.path += [entry for entry in path if entry not in sys.path]
        # Ray's handler raises SystemExit, which would pass for the call's own.
        theirs = signal.signal(signal.SIGTERM, signal.SIG_DFL)
        data, trace = b"", None
        try:
            function, args, kwargs = pickle.loads(payload)
            data = ray.cloudpickle.dumps(function(*args, **kwargs))
        except BaseException as error:
            trace = traceback.format_exc()
            with contextlib.suppress(Exception):
                data = ray.cloudpickle.dumps(error)
        signal.signal(signal.SIGTERM, theirs)
        yield data, trace

    return ray.remote(num_cpus=1, max_retries=0)(rands_call)


class NodeGone(Exception):
    pass


async def receive(stream: Any, *, unless: asyncio.Event) -> Any:
    """What a task yields next."""

    async def fetch() -> Any:
        return await (await anext(stream))

    value, gone = asyncio.create_task(fetch()), asyncio.create_task(unless.wait())
    try:
        await asyncio.wait((value, gone), return_when=asyncio.FIRST_COMPLETED)
        if not value.done():
            raise NodeGone("its node is gone")
        return value.result()
    finally:
        value.cancel()
        gone.cancel()


def mark_running(future: Future[Any]) -> None:
    # Under the future's own lock, so that `cancel` either comes first or fails.
    with future._condition:
        if not (future.running() or future.done()):
            future.set_running_or_notify_cancel()


def fail(future: Future[Any], error: BaseException) -> None:
    with contextlib.suppress(InvalidStateError):  # it has just ended in another way
        future.set_exception(error)


def settle(future: Future[Any], data: bytes, trace: str | None) -> None:
    try:
        value = pickle.loads(data)
    except Exception as error:
        if trace is None:
            return fail(future, error)
        value = RuntimeError(trace.strip().splitlines()[-1])  # the exception itself cannot travel
    if trace is None:
        with contextlib.suppress(InvalidStateError):
            future.set_result(value)
    else:
        value.__cause__ = RuntimeError(f"On the worker:\n{trace}")
        fail(future, value)
