"""An executor for an `async def`: each run is a task on an event loop in another thread.

The caller's own loop, as in a notebook, stands still while a selection runs. One loop serves all
selections, since a client or a semaphore belongs to the first loop that uses it.
"""

import asyncio
import contextlib
import functools
import os
import threading
from concurrent.futures import Future
from typing import Any

from rands_core.errors import InputError

_NAME = "rands event loop"
_lock = threading.Lock()


@functools.cache
def _loop_of(process: int) -> asyncio.AbstractEventLoop:
    """A forked process has its parent's loop, but not the thread."""
    loop = asyncio.new_event_loop()

    def serve() -> None:
        while not loop.is_closed():
            with contextlib.suppress(SystemExit, KeyboardInterrupt):  # its run reports that
                loop.run_forever()

    threading.Thread(target=serve, name=_NAME, daemon=True).start()
    return loop


class EventLoop:
    def __init__(self) -> None:
        if threading.current_thread().name == _NAME:  # it would wait for itself
            raise InputError(
                "An async run cannot wait for a selection of other async runs. Start that with "
                "`await asyncio.to_thread(select_best, ...)`."
            )
        with _lock:
            self._loop = _loop_of(os.getpid())

    def submit(self, function: Any, *arguments: Any) -> Future[Any]:
        """Cancelling the future cancels the task, even once it has begun."""

        async def run() -> Any:
            coroutine, cautions = function(*arguments)
            return await coroutine, cautions

        return asyncio.run_coroutine_threadsafe(run(), self._loop)
