"""The other side of process_pool.py. It imports little, so that it starts quickly.

One fresh process loads the simulator and forks a worker for each socket that it is sent. Forking
the user's own process could hang on a lock of one of its threads.
"""

import contextlib
import os
import pickle
import signal
import socket
import sys
import traceback
from multiprocessing.connection import Connection
from typing import Any

import cloudpickle
import numpy as np

loading = False  # whether this process is loading a simulator


def serve(descriptor: int) -> None:
    """Until the user's process closes the socket or dies. Then no worker is left."""
    with contextlib.suppress(ConnectionError):
        _serve(Connection(descriptor))


def _serve(control: Connection) -> None:
    global loading
    loading = True
    try:
        function = pickle.loads(control.recv_bytes())
    except BaseException as error:
        control.send(f"{type(error).__name__}: {error}")
        return
    loading = False
    control.send(None)
    channel, workers = socket.socket(fileno=os.dup(control.fileno())), []
    try:
        while sockets := socket.recv_fds(channel, 1, 1)[1]:
            # No worker is reaped, so its number cannot pass to a stranger before it is killed.
            workers.append(os.fork())
            if not workers[-1]:
                try:
                    control.close()
                    channel.close()
                    _work(function, sockets[0])
                finally:
                    os._exit(0)
            os.close(sockets[0])
    finally:
        for worker in workers:
            kill(worker)
            os.waitpid(worker, 0)


def kill(worker: int) -> None:
    """With any programs that it has started."""
    for send in (os.killpg, os.kill):
        with contextlib.suppress(ProcessLookupError, PermissionError):
            send(worker, signal.SIGKILL)


def _work(function: Any, descriptor: int) -> None:
    os.setpgid(0, 0)
    os.set_inheritable(descriptor, False)
    np.random.seed()  # else all workers would draw the same numbers from the global generator
    connection = Connection(descriptor)
    connection.send(os.getpid())
    while True:
        arguments = connection.recv_bytes()
        try:
            reply = cloudpickle.dumps((True, function(*pickle.loads(arguments))))
        except BaseException as error:
            reply = _failure(error)
        sys.stdout.flush()
        connection.send_bytes(reply)


def _failure(error: BaseException) -> bytes:
    note = f"In a worker:\n{''.join(traceback.format_tb(error.__traceback__)[1:]).rstrip()}"
    if isinstance(error, Exception):
        with contextlib.suppress(Exception):  # not every exception survives the journey
            error.add_note(note)
            pickle.loads(reply := cloudpickle.dumps((False, error)))
            return reply
    stand_in = RuntimeError(f"{type(error).__name__}: {error}")
    stand_in.add_note(note)
    return pickle.dumps((False, stand_in))
