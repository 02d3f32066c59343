"""Local worker processes that start in a moment, and can be killed one at a time."""

import contextlib
import os
import pickle
import socket
import subprocess
import sys
import threading
from concurrent.futures import BrokenExecutor, Future, ThreadPoolExecutor
from multiprocessing.connection import Connection
from typing import Any

from rands_core.errors import InputError, RuleError
from rands_core.selection import worker_process
from rands_core.selection.portable import ALTERNATIVE, Portable

_START = (
    "import sys; sys.path[:] = sys.argv[2:]; "
    "from rands_core.selection.worker_process import serve; serve(int(sys.argv[1]))"
)
_THREADS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")


class ProcessPool:
    """Runs one function. Each worker has a thread here that waits for it."""

    def __init__(self, function: Portable, workers: int) -> None:
        if worker_process.loading:  # each worker would start workers of its own, without end
            raise InputError(
                'importing it starts a selection; put that under `if __name__ == "__main__":`'
            )
        payload = pickle.dumps(function)
        self._channel, theirs = socket.socketpair()
        threads = str(max((os.cpu_count() or 1) // workers, 1))
        with theirs:
            self._server = subprocess.Popen(
                [sys.executable, "-c", _START, str(theirs.fileno()), *map(str, sys.path)],
                pass_fds=[theirs.fileno()],
                stdin=subprocess.DEVNULL,
                env=dict.fromkeys(_THREADS, threads) | dict(os.environ),
                start_new_session=True,  # Ctrl-C is for the user's process to handle
            )
        self._threads, self._own = ThreadPoolExecutor(workers), threading.local()
        try:
            with Connection(os.dup(self._channel.fileno())) as control:
                control.send_bytes(payload)
                refusal = control.recv()
        except (EOFError, OSError):
            refusal = "the process ended"
        except BaseException:
            self._server.kill()
            self.shutdown()
            raise
        if refusal:
            self.shutdown()
            raise InputError(f"A worker cannot load simulate ({refusal}). {ALTERNATIVE}")

    def submit(self, *arguments: Any) -> Future[Any]:
        worker: list[int] = []  # the process, once it has one
        future = self._threads.submit(self._call, pickle.dumps(arguments), worker)
        future.worker = worker  # type: ignore[attr-defined]
        return future

    def abandon(self, future: Any) -> None:
        future.worker.append(0)
        if future.worker[0]:
            worker_process.kill(future.worker[0])

    def shutdown(self) -> None:
        """Kill all workers."""
        with contextlib.suppress(OSError):  # a close alone is not felt if this process has forked
            self._channel.shutdown(socket.SHUT_RDWR)
        self._threads.shutdown(cancel_futures=True)
        self._channel.close()
        self._server.wait()

    def _call(self, arguments: bytes, worker: list[int]) -> Any:
        if not vars(self._own):
            self._start_worker()
        connection = self._own.connection
        worker.append(self._own.process)
        try:
            if worker[0]:  # not abandoned before it began
                connection.send_bytes(arguments)
                reply = connection.recv_bytes()
            if len(worker) > 1:
                raise EOFError
        except (EOFError, OSError):
            worker_process.kill(self._own.process)
            connection.close()
            vars(self._own).clear()
            raise RuleError("The simulator's process crashed or was killed.") from None
        succeeded, value = pickle.loads(reply)
        if not succeeded:
            raise value
        return value

    def _start_worker(self) -> None:
        ours, theirs = socket.socketpair()
        connection = Connection(ours.detach())
        try:
            with theirs:
                socket.send_fds(self._channel, [b"w"], [theirs.fileno()])
            self._own.process = connection.recv()
        except (EOFError, OSError) as error:
            raise BrokenExecutor(f"No further worker process starts: {error!r}") from None
        self._own.connection = connection
