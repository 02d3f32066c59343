"""The cluster's nodes, as they join, fail and leave."""

import time
from collections import Counter
from collections.abc import Container
from dataclasses import dataclass
from typing import Any

SHORTEST_REST, LONGEST_REST = 0.5, 30.0  # seconds
MAX_FAILURES = 5


@dataclass(eq=False)
class Node:
    id: str
    name: str
    slots: int
    busy: int = 0
    has_finished: bool = False
    crashes: int = 0  # since it last finished anything
    failures: int = 0  # since then, the times that Ray could not run its tasks
    stalled: bool = False  # since then, a task of its has been overdue
    rests_until: float = 0.0
    refusal: str | None = None

    @property
    def free(self) -> int:
        return 0 if time.monotonic() < self.rests_until else self.slots - self.busy

    @property
    def doubtful(self) -> bool:
        return self.stalled or self.crashes + self.failures > 0

    def finished(self) -> None:
        self.has_finished, self.stalled, self.rests_until = True, False, 0.0
        self.crashes = self.failures = 0

    def rest(self, times: int) -> None:
        seconds = SHORTEST_REST * 2 ** min(times - 1, 10)
        self.rests_until = time.monotonic() + min(seconds, LONGEST_REST)

    def failed(self, cause: str) -> None:
        """Tasks that fail together count once, so that a brief fault does not end the node."""
        if time.monotonic() >= self.rests_until:
            self.failures += 1
            self.rest(self.failures)
        if self.failures >= MAX_FAILURES:
            self.refusal = f"its tasks failed {MAX_FAILURES} times in a row ({cause})"


class Roster:
    """The live nodes that have CPUs."""

    def __init__(self) -> None:
        self._nodes: dict[str, Node] = {}

    @property
    def all(self) -> list[Node]:
        return list(self._nodes.values())

    @property
    def usable(self) -> list[Node]:
        return [node for node in self._nodes.values() if not node.refusal]

    @property
    def refused(self) -> list[Node]:
        return [node for node in self._nodes.values() if node.refusal]

    def update(self, table: list[dict[str, Any]]) -> list[Node]:
        """Take in `ray.nodes()`, and return the nodes that have gone."""
        slots = {info["NodeID"]: int(info["Resources"].get("CPU", 0)) for info in table}
        alive = {info["NodeID"]: _name(info) for info in table if info["Alive"]}
        alive = {key: name for key, name in alive.items() if slots[key]}
        names = Counter(alive.values())
        for key, name in alive.items():
            if key not in self._nodes:
                unique = name if names[name] == 1 else f"{name}-{key[:6]}"
                self._nodes[key] = Node(key, unique, slots[key])
        return [self._nodes.pop(key) for key in self._nodes.keys() - alive.keys()]

    def crashed(self, node: Node) -> bool:
        """Whether to suspect the work. If not, the node rests, so that another gets to try it."""
        was_sound = node.has_finished and not node.crashes
        node.crashes += 1
        if was_sound or all(other.crashes for other in self.usable):
            return True
        node.rest(node.crashes)
        return False

    def stand_in(self, running: Container[Node]) -> Node | None:
        """A node to repeat an overdue task; a doubtful one only if there is no other kind."""
        trusted = [node for node in self.usable if not node.doubtful] or self.usable
        return min((node for node in trusted if node.free), key=running.__contains__, default=None)


def _name(info: dict[str, Any]) -> str:
    """What `ray start --node-name` gave, or else the host name."""
    named = info["NodeName"] and info["NodeName"] != info["NodeManagerAddress"]
    return info["NodeName"] if named else info["NodeManagerHostname"]
