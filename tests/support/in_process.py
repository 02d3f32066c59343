"""Real sweeps without Ray: the workers' code runs in the test's process."""

import contextlib
from types import SimpleNamespace

from workers import dispatch, task
from workers.backlog import Backlog


class Here(dispatch.Dispatcher):
    """`seconds` is a task's length, and so decides how the work is cut into blocks."""

    seconds, stop_after, computed = 1.0, None, 0

    def __init__(self, ray, work, listener, **_):
        self._backlog, self._listener = Backlog(work), listener

    def _dispatch(self):
        while self._backlog and self._listener.tick(0.0):
            batch = self._backlog.take(self.seconds)
            outcomes, node = task.run(batch, 1e6), SimpleNamespace(name="here")
            left = [self._account(*each, node) for each in zip(batch, outcomes, strict=True)]
            self._backlog.give_back(left)
            Here.computed += sum(work.size for work in batch if not work.stored)
            if Here.stop_after is not None and Here.computed >= Here.stop_after:
                self._listener.interrupted = True

    run = _dispatch


def without_ray(monkeypatch):
    def connect(*_, **__):
        return contextlib.nullcontext(SimpleNamespace(ray=None, can_grow=False, is_own=True))

    for name, value in {"seconds": 1.0, "stop_after": None, "computed": 0}.items():
        monkeypatch.setattr(Here, name, value)
    monkeypatch.setattr("sweep.running.computing.Dispatcher", Here)
    monkeypatch.setattr("sweep.running.computing.head_start", lambda _: contextlib.nullcontext())
    for module in ("computing", "deciding"):
        monkeypatch.setattr(f"sweep.running.{module}.connect", connect)
    monkeypatch.setattr("storage.lock.SETTLE_SECONDS", 0.0)
    return Here
