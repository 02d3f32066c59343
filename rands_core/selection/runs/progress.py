"""One line that says how a selection stands, in a terminal, a notebook or a log."""

import shutil
import sys
import time

from rands_core.selection.course.stages import Stages
from rands_core.selection.results.assessment import assess
from rands_core.selection.results.sentences import evidence, plain

_QUIET_SECONDS = 2.0  # before an unasked line appears
_LIVE_SECONDS, _LOG_SECONDS = 0.5, 30.0


class Progress:
    """wanted: None shows it only where someone is watching, and only if the selection is slow."""

    def __init__(self, wanted: bool | None) -> None:
        self._notebook = "ipykernel" in type(sys.stdout).__module__
        self._stream = sys.stdout if self._notebook else sys.stderr
        self._live = self._notebook or bool(self._stream and self._stream.isatty())
        self._on = self._live if wanted is None else wanted
        self._began = time.monotonic()
        self._due = self._began + (0 if wanted else _QUIET_SECONDS)
        self._width = 0  # of the line on show

    def update(self, stages: Stages) -> None:
        if self._on and (now := time.monotonic()) >= self._due:
            self._show(status(stages, stages.reason), now)
            # Looking must not take more than a twentieth of the time.
            pause = _LIVE_SECONDS if self._live else _LOG_SECONDS
            self._due = now + max(pause, 20 * (time.monotonic() - now))

    def finish(self, stages: Stages, reason: str | None) -> None:
        if self._width and reason:
            self._show(status(stages, reason), time.monotonic())
        if self._width and self._live:
            print(file=self._stream, flush=True)

    def _show(self, text: str, now: float) -> None:
        minutes, seconds = divmod(int(now - self._began), 60)
        text = f"[{minutes}:{seconds:02}] {text}"
        if self._live:
            if not self._notebook:  # a line that wraps cannot be overwritten
                text = text[: shutil.get_terminal_size().columns - 1]
            print(f"\r{text.ljust(self._width)}", end="", file=self._stream, flush=True)
        else:
            print(text, file=self._stream, flush=True)
        self._width = len(text)


def status(stages: Stages, reason: str | None) -> str:
    state = stages.stepper.state
    dropped = f"; {len(stages.dropped)} dropped" if stages.dropped else ""
    if not stages.begun:
        return f"first stage: {state.total:,} of {state.n0 * len(stages.systems):,} runs{dropped}"
    result = assess(stages, reason)
    left = None if reason else stages.runs_left()
    rest = f", about {left:,} left" if left else ""
    leader = f"{'best' if reason else 'leader'} {plain(result.name, 24)}"
    if result.best is None or result._goal == "pareto":
        leader = f"{len(result.chosen):,} on the front" if len(result.chosen) else "none feasible"
    return f"{result.counts.sum():,} runs{rest}; {leader}, {evidence(result)}{dropped}"
