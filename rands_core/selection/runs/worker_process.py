"""The other side of process_pool.py. It imports little, so that it starts quickly."""

import contextlib
import os
import pickle
import sys
import traceback
from typing import Any, BinaryIO

import cloudpickle

LOAD, RUN = "load", "run"
loading = False  # whether this process is loading a simulator


def serve(requests: int, replies: int) -> None:
    """Until the user's process closes the pipes, or ends this one."""
    global loading
    with (
        contextlib.suppress(EOFError, BrokenPipeError),
        _opened(requests, "rb") as reader,
        _opened(replies, "wb") as writer,
    ):
        send(writer, os.getpid())
        function: Any = None
        while True:
            kind, payload = pickle.load(reader)
            loading, value = kind == LOAD, None
            try:
                if loading:
                    function = pickle.loads(payload)
                else:
                    value = function(*pickle.loads(payload))
                reply = cloudpickle.dumps((True, value))
            except BaseException as error:
                reply = _failure(error)
            for stream in filter(None, (sys.stdout, sys.stderr)):
                with contextlib.suppress(OSError, ValueError):
                    stream.flush()
            send(writer, reply)


def send(pipe: BinaryIO, message: Any) -> None:
    pickle.dump(message, pipe)
    pipe.flush()


def _opened(end: int, mode: str) -> Any:
    if sys.platform == "win32":
        import msvcrt

        end = msvcrt.open_osfhandle(end, 0)
    os.set_inheritable(end, False)  # or a program that outlives a crash would hide it
    return open(end, mode)


def _failure(error: BaseException) -> bytes:
    frames = traceback.extract_tb(error.__traceback__)
    theirs = [
        frame for frame in frames if os.path.dirname(frame.filename) != os.path.dirname(__file__)
    ]
    note = f"In a worker:\n{''.join(traceback.format_list(theirs)).rstrip()}"
    if isinstance(error, Exception):
        with contextlib.suppress(Exception):  # not every exception survives the journey
            error.add_note(note)
            pickle.loads(reply := cloudpickle.dumps((False, error)))
            return reply
    stand_in = RuntimeError(f"{type(error).__name__}: {error}")
    stand_in.add_note(note)
    return pickle.dumps((False, stand_in))
