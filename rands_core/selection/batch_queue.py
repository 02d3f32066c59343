"""Runs of a vectorised simulator: each stage is cut into batches, which are used in order."""

import zlib
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rands_core.errors import InputError
from rands_core.selection.outputs import LARGEST_OUTPUT, checked_output
from rands_core.selection.run_queue import Key
from rands_core.selection.stages import Stages
from rands_core.selection.stepper import Indices

_LARGEST = 2**16  # samples in a batch


class BatchQueue:
    """Like `RunQueue`. A key is the first sample's, with the batch's size and checksum."""

    def __init__(self, stages: Stages, pieces: int) -> None:
        self.stages, self._pieces = stages, pieces
        self._window = 4 * stages.options.keywords["workers"]
        self._stage: Iterator[tuple[Key, Indices]] = iter(())
        self._sent: dict[Key, Indices] = {}  # in order
        self._answers: dict[Key, NDArray[np.float64]] = {}

    @property
    def done(self) -> bool:
        self.stages.catch_up()
        return self.stages.reason is not None

    def take(self) -> Key | None:
        if len(self._sent) >= self._window:
            return None
        batch = next(self._stage, None)
        if batch is None and not self._sent:
            self._stage = self._cut(*self.stages.owed())
            batch = next(self._stage, None)
        if batch is None:
            return None
        key, self._sent[key] = batch
        return key

    def arguments(self, key: Key) -> tuple[Indices, np.random.Generator]:
        return self._sent[key].copy(), self.stages.generator(*key[:2])

    def describe(self, key: Key) -> str:
        return f"a batch of {key[2]:,} that starts with system {key[0]}, replication {key[1] + 1}"

    def check(self, key: Key, outputs: Any) -> NDArray[np.float64]:
        values, systems = np.array(outputs), self._sent[key]
        if values.shape != systems.shape or values.dtype.kind not in "biuf":
            raise InputError(
                f"With vectorized=True, simulate must return one number for each of the "
                f"{len(systems):,} systems that it is given, not {values.dtype} of shape "
                f"{values.shape}."
            )
        values = values.astype(float, copy=False)
        if not (fine := np.abs(values) < LARGEST_OUTPUT).all():
            at = fine.argmin()
            i = int(systems[at])
            first = key[1] if i == key[0] else self.stages.count(i)
            checked_output(values[at].item(), i, first + int((systems[:at] == i).sum()))
        return values

    def answer(self, key: Key, outputs: NDArray[np.float64]) -> None:
        self._answers[key] = outputs

    def use_next(self) -> bool:
        if (key := next(iter(self._sent), None)) not in self._answers:
            return False
        self.stages.observe(self._sent.pop(key), self._answers.pop(key))
        return True

    def _cut(self, systems: Indices, have: Indices, lack: Indices) -> Iterator[tuple[Key, Indices]]:
        ends = lack.cumsum()
        total = int(lack.sum())
        size = min(max(-(-total // self._pieces), 1), _LARGEST)
        for start in range(0, total, size):
            stop = min(start + size, total)
            first, last = ends.searchsorted((start, stop - 1), "right")
            counts = lack[first : last + 1].copy()
            before = start - (ends[first] - lack[first])
            counts[0] -= before
            counts[-1] -= ends[last] - stop
            batch = systems[first : last + 1].repeat(counts)
            yield (
                (int(batch[0]), int(have[first] + before), len(batch), zlib.crc32(batch.data)),
                batch,
            )
