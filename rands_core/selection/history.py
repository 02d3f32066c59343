"""All that a selection has been told, in order."""

from collections.abc import Iterator
from typing import Any

from numpy.typing import NDArray

from rands_core.errors import InputError

# [system, output], [system, n, mean, sd], or [] where the procedure planned a stage.
Event = list[Any]

MAX_KEPT = 20_000_000  # outputs


class History:
    def __init__(self) -> None:
        self._entries: list[Event | tuple[NDArray, NDArray]] = []
        self._outputs = 0
        self.stale = False  # whether something was told after the last stage was planned

    @property
    def whole(self) -> bool:
        return self._outputs <= MAX_KEPT

    def add_outputs(self, systems: NDArray, outputs: NDArray) -> None:
        self._outputs += len(outputs)
        self._add([systems.item(), outputs.item()] if len(outputs) == 1 else (systems, outputs))

    def add_summary(self, system: int, n: int, mean: float, sd: float) -> None:
        self._add([system, n, mean, sd])

    def add_stage(self) -> None:
        self._add([])

    def __len__(self) -> int:
        return self._outputs

    def __iter__(self) -> Iterator[Event]:
        return self._events(1)

    def samples(self, k: int, step: int = 1) -> list[list[float]]:
        """The outputs of systems 0, step, 2·step, ..."""
        found: list[list[float]] = [[] for _ in range(0, k, step)]
        for event in self._events(step):
            if len(event) == 2 and event[0] % step == 0:
                found[event[0] // step].append(event[1])
        return found

    def _events(self, step: int) -> Iterator[Event]:
        if not self.whole:
            raise InputError(
                f"A selection keeps its outputs only up to {MAX_KEPT:,}. To save more, give "
                "select_best a checkpoint."
            )
        for entry in self._entries:
            if isinstance(entry, tuple):
                systems, outputs = (each[entry[0] % step == 0].tolist() for each in entry)
                yield from map(list, zip(systems, outputs, strict=True))
            else:
                yield entry

    def _add(self, entry: Event | tuple[NDArray, NDArray]) -> None:
        self.stale = bool(entry)
        if self.whole:
            self._entries.append(entry)
        else:
            self._entries.clear()
