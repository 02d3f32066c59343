"""Curves and cells: what a sweep computes, named by content."""

import hashlib
import json
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

from rands_core.basics.value_kinds import Recording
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
        tables = {k: v for k, v in self.curves[0].settings.items() if isinstance(v, Recording)}
        return " ".join(f"{key}={(first | tables)[key]}" for key in shared)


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
    versions |= dict.fromkeys(_corrected(rules, settings), 2)
    identity = json.dumps(
        {"settings": named, "seed": seed, "versions": {"results": RESULTS_VERSION, **versions}},
        sort_keys=True,
        default=lambda recording: recording.digest,
    )
    name = hashlib.sha256(identity.encode()).hexdigest()[:24]
    return Curve(name, identity, settings, tuple(sorted(set(map(float, thresholds)))))


def _corrected(rules: Rules, settings: Settings) -> Iterator[str]:
    """The keys whose first version gave wrong results with these rules, and only with such."""
    if settings["correlation"] and rules.problem and rules.problem.sampler:
        yield "correlation"  # added normal noise to the problem's own
    source = rules.allocation.source
    batches = source and any("request" in file.text for file in source.files)
    if batches and rules.has_budget and not needs_own_pass(rules, settings):
        yield "budget"  # let a batch run past it


def needs_own_pass(rules: Rules, settings: Settings) -> bool:
    """Whether the threshold changes the trajectory. A budget does if it can cut a stage short."""
    uneven = rules.allocation.uses_budget or settings["tau"] > 1 or bool(settings["costs"])
    return rules.allocation.stops_itself or (rules.has_budget and uneven)


def trajectory_key(rules: Rules, settings: Settings) -> tuple[Any, ...]:
    """Equal for curves that can share a cell."""
    keys = [key for key in rules.parameters if key != "pbs_delta"]
    if rules.stopping is not rules.allocation:
        used = {key for rule in rules.present[:3] for key in rule.parameters}
        keys = [key for key in keys if key in used or key not in rules.stopping.parameters]
    # A user's stopping rule runs apart, so that its faults and its CPU time are its own.
    own = rules.stopping if rules.stopping.source else None
    return (*rules.present[:3], own, *((key, settings[key]) for key in keys))
