"""Curves and cells: what a sweep computes, named by content."""

import hashlib
import json
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from rands_core.registry.combination import KINDS, Rules
from rands_core.registry.declaration import Settings
from rands_core.registry.user_files import Source

# Raise this when a change alters every procedure's results; for one rule, raise its `version`.
RESULTS_VERSION = 1


@dataclass(frozen=True)
class Curve:
    """One procedure on one configuration, at some thresholds in rising order."""

    id: str
    identity: str  # the JSON that `id` is a hash of
    settings: Settings
    thresholds: tuple[float, ...]


@dataclass(frozen=True, eq=False)
class Cell:
    """Curves that one trajectory serves: they differ only in how they stop and are judged."""

    curves: tuple[Curve, ...]
    seed: int
    sources: tuple[Source, ...] = ()
    fast: bool = False  # use the rules' fast forms: the same results, after more compiling

    @property
    def label(self) -> str:
        """The settings that its curves share, for messages."""
        first, *others = (json.loads(curve.identity)["settings"] for curve in self.curves)
        shared = [key for key in first if all(other.get(key) == first[key] for other in others)]
        shared.sort(key=lambda key: KINDS.index(key) if key in KINDS else len(KINDS))
        return " ".join(f"{key}={first[key]}" for key in shared)


def make_curve(rules: Rules, settings: Settings, seed: int, thresholds: Iterable[float]) -> Curve:
    """A curve's name leaves out every setting at its default, so new keys rename nothing."""
    named: dict[str, Any] = {
        key: settings[key]
        for key, parameter in rules.parameters.items()
        if settings[key] != parameter.default
    }
    if rules.has_budget and not settings["costs"]:
        named.pop("max_samples", None)  # a budget is within it
    named |= {kind: settings[kind] for kind in KINDS if (kind, settings[kind]) != ("goal", "best")}
    versions = {rule.kind: rule.version for rule in rules.present if rule.version != 1}
    identity = json.dumps(
        {"settings": named, "seed": seed, "versions": {"results": RESULTS_VERSION, **versions}},
        sort_keys=True,
    )
    name = hashlib.sha256(identity.encode()).hexdigest()[:24]
    return Curve(name, identity, settings, tuple(sorted(set(map(float, thresholds)))))


def trajectory_key(rules: Rules, settings: Settings) -> tuple[Any, ...]:
    """Equal for curves that can share a cell."""
    keys = [key for key in rules.parameters if key != "pbs_delta"]
    if rules.stopping is not rules.allocation:
        used = {key for rule in rules.present[:3] for key in rule.parameters}
        keys = [key for key in keys if key in used or key not in rules.stopping.parameters]
    return (*rules.present[:3], *((key, settings[key]) for key in keys))
