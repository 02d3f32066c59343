"""An executor's call: how it runs on a worker, and how its end reaches its future."""

import asyncio
import contextlib
import pickle
import sys
import warnings
from collections.abc import Iterator
from concurrent.futures import Future, InvalidStateError
from typing import Any

_MOST_PRINTED = 2**20  # bytes of a call's each stream, from the end
_shown: dict[Any, Any] = {}  # so that a warning of many calls is shown once


def make_call(ray: Any) -> Any:
    """A task that yields its node, and then how the call has ended: see `settle`."""
    path = list(sys.path)

    # A closure travels by value, so the nodes need nothing of ours.
    def rands_call(payload: bytes) -> Iterator[Any]:
        import os
        import signal
        import tempfile
        import traceback

        import ray

        yield ray.get_runtime_context().get_node_id()
        sys.path += [entry for entry in path if entry not in sys.path]
        # Ray's handler raises SystemExit, which would pass for the call's own.
        theirs = signal.signal(signal.SIGTERM, signal.SIG_DFL)
        data, trace = b"", None
        printed: dict[str, str] = {}

        @contextlib.contextmanager
        def captured(name: str, descriptor: int) -> Iterator[None]:
            """By descriptor, so that compiled code and other programs are heard too."""
            with tempfile.TemporaryFile() as file:
                getattr(sys, name).flush()
                before = os.dup(descriptor)
                os.dup2(file.fileno(), descriptor)
                try:
                    yield
                finally:
                    getattr(sys, name).flush()
                    os.dup2(before, descriptor)
                    os.close(before)
                    file.seek(max(file.seek(0, os.SEEK_END) - _MOST_PRINTED, 0))
                    printed[name] = file.read().decode(errors="replace")

        with (
            captured("stdout", 1),
            captured("stderr", 2),
            warnings.catch_warnings(record=True) as warned,
        ):
            warnings.simplefilter("default")
            try:
                function, args, kwargs = pickle.loads(payload)
                data = ray.cloudpickle.dumps(function(*args, **kwargs))
            except BaseException as error:
                trace = traceback.format_exc()
                with contextlib.suppress(Exception):
                    data = ray.cloudpickle.dumps(error)
        signal.signal(signal.SIGTERM, theirs)
        # A warning's own class may not exist where it is shown, but one of Python's does.
        kinds = (
            next(c for c in each.category.__mro__ if c.__module__ == "builtins") for each in warned
        )
        said = [
            (str(w.message), c, w.filename, w.lineno) for w, c in zip(warned, kinds, strict=True)
        ]
        yield {"data": data, "trace": trace, "printed": printed, "warned": said}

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


def settle(future: Future[Any], ended: dict[str, Any]) -> None:
    """`data` is the pickled value; or with a `trace`, the exception."""
    data, trace = ended["data"], ended["trace"]
    for name, text in ended["printed"].items():
        with contextlib.suppress(AttributeError, OSError, ValueError):
            print(text, end="", file=getattr(sys, name), flush=True)
    try:
        for text, kind, file, line in ended["warned"]:
            warnings.warn_explicit(text, kind, file, line, registry=_shown)
    except Warning as error:  # the user has made them errors
        return fail(future, error)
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
