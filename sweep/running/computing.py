"""Computing some work on Ray, and storing each result as it comes."""

import contextlib
import signal
import threading
from collections.abc import Iterator
from typing import Any

from storage.folder import Folder
from storage.writer import Writer
from sweep.grid.cluster_keys import Cluster
from sweep.running.recorder import Recorder
from sweep.text.formatting import count_text
from sweep.text.terminal import Meter, warn
from workers import cluster
from workers.dispatch import Dispatcher
from workers.task import Work


@contextlib.contextmanager
def on_signals(handler: Any) -> Iterator[None]:
    on_main = threading.current_thread() is threading.main_thread()
    numbers = (signal.SIGINT, signal.SIGTERM) if on_main else ()
    before = [signal.signal(number, handler) for number in numbers]
    try:
        yield
    finally:
        for number, previous in zip(numbers, before, strict=True):
            signal.signal(number, previous)


def compute(folder: Folder, work: list[Work], done: int, total: int, where: Cluster) -> None:
    with (
        on_signals(signal.default_int_handler),  # so that Ray's do not outlast it
        Meter() as meter,
        cluster.join(where.address) if where.address else cluster.local(where.cpus) as ray,
        Writer(folder) as writer,
    ):
        recorder = Recorder(folder, writer, meter, done, total)
        with on_signals(recorder.interrupt):  # after Ray has set its own
            Dispatcher(ray, work, recorder, wait=where.wait, timeout=where.timeout).run()
        recorder.save_failures()
    if recorder.interrupted:
        raise KeyboardInterrupt
    if recorder.failures:
        warn(f"{count_text(len(recorder.failures), 'cell')} failed. The next run tries again.")
