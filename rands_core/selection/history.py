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
        if not self.whole:
            raise InputError(
                f"A selection keeps its outputs only up to {MAX_KEPT:,}. To save more, give "
                "select_best a checkpoint."
            )
        for entry in self._entries:
            if isinstance(entry, tuple):
                yield from map(list, zip(entry[0].tolist(), entry[1].tolist(), strict=True))
            else:
                yield entry

    def samples(self, k: int) -> list[list[float]]:
        found: list[list[float]] = [[] for _ in range(k)]
        for event in self:
            if len(event) == 2:
                found[event[0]].append(event[1])
        return found

    def _add(self, entry: Event | tuple[NDArray, NDArray]) -> None:
        self.stale = bool(entry)
        if self.whole:
            self._entries.append(entry)
        else:
            self._entries.clear()
