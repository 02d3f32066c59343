"""A stopping rule's thresholds, from a list or a range."""

import re
import statistics
from typing import Any

import numpy as np

from rands_core.basics.value_kinds import POSITIVE, PROBABILITY, Choice, Flag, Number, Recording
from rands_core.errors import InputError, unknown
from rands_core.registry.combination import Rules, first_stage
from rands_core.registry.declaration import Settings
from sweep.grid.yaml_text import as_list

MAX_POINTS = 1000
_RANGE_KEYS = ("from", "to", "points", "scale")
_BUDGET_KEYS = ("per_system", "to_alpha")


def thresholds(rules: Rules, settings: Settings, entry: Any) -> list[float]:
    key, kind = f"stopping.{rules.stopping.name}", rules.threshold_kind(settings)
    if rules.has_budget and rules.problem:
        entry = _with_shares(key, entry, rules.problem.recording(settings), settings)
    if isinstance(entry, dict):
        if "to_alpha" in entry and "delta" not in getattr(rules.problem, "parameters", ()):
            raise InputError(f"{key}.to_alpha needs a problem with a delta.")
        found = _range(key, kind, entry, settings if rules.has_budget else None)
    else:
        found = [kind.parse(key, value) for value in as_list(key, entry)]
    if len(found) > MAX_POINTS:
        raise InputError(f"{key} has {len(found):,} thresholds; the limit is {MAX_POINTS:,}.")
    if rules.has_budget:
        rules.check_budgets(settings, min(found), max(found))
    return found


def _with_shares(key: str, entry: Any, table: Recording | None, settings: Settings) -> Any:
    """Budgets in place of shares, such as 5%, of what all of a table's cells cost."""
    if isinstance(entry, list):
        return [_with_shares(key, each, table, settings) for each in entry]
    if isinstance(entry, dict):
        ends = {end: _with_shares(key, entry[end], table, settings) for end in entry}
        if ends != entry and Flag().parse(f"{key}.per_system", entry.get("per_system", False)):
            raise InputError(f"{key}: a share of the cells is not per_system. Leave that out.")
        return ends
    if not str(entry).endswith("%"):
        if table and not settings["costs"] and re.fullmatch(r"0?\.\d+", str(entry)):
            meant = f"{100 * float(entry):g}%"
            raise InputError(f"{key}: for a share of the cells, write {meant}, not {entry}.")
        return entry
    if not table:
        raise InputError(f"{key}: {entry} is a share of a table's cells, so it needs recorded.")
    share = Number(0, 1e6, above=True).parse(key, entry[:-1])
    budget = share / 100 * table.outputs.shape[-1] * sum(settings["costs"] or [settings["k"]])
    return float(f"{budget:.9g}") if settings["costs"] else max(int(budget + 1e-6), 1)


def _range(
    key: str, kind: Number, entry: dict[str, Any], budget_of: Settings | None
) -> list[float]:
    known = _RANGE_KEYS + (_BUDGET_KEYS if budget_of else ())
    for name in entry.keys() - set(known):
        raise unknown(f"key of {key}", name, known)
    ends: dict[str, float] = {
        end: kind.parse(f"{key}.{end}", entry[end]) for end in ("from", "to") if end in entry
    }
    if budget_of:
        ends = _budget_ends(key, entry, ends, budget_of)
    if len(ends) < 2 or "points" not in entry:
        raise InputError(f"{key}: a range needs from, to and points.")
    points = int(Number(2, MAX_POINTS, whole=True).parse(f"{key}.points", entry["points"]))
    scale = entry.get("scale", "linear" if budget_of else "log")
    spread = (
        np.geomspace if Choice(("log", "linear")).parse("scale", scale) == "log" else np.linspace
    )
    values = spread(ends["from"], ends["to"], points)
    # Rounded, so that a threshold is the same number on every machine and in every range.
    digits = 9 if budget_of else 4
    return [round(value) if kind.whole else float(f"{value:.{digits}g}") for value in values]


def _budget_ends(
    key: str, entry: dict[str, Any], ends: dict[str, float], settings: Settings
) -> dict[str, float]:
    """A budget starts at the first stage by default, and may scale with the problem."""
    k = settings["k"]
    size = sum(settings["costs"]) if settings["costs"] else k
    if Flag().parse(f"{key}.per_system", entry.get("per_system", False)):
        ends = {end: value * size for end, value in ends.items()}
    ends.setdefault("from", size * first_stage(settings))
    if "to_alpha" in entry:
        if "to" in ends:
            raise InputError(f"{key}.to_alpha replaces 'to'. Give one of the two.")
        alpha = PROBABILITY.parse(f"{key}.to_alpha", entry["to_alpha"])
        z = statistics.NormalDist().inv_cdf(alpha / k) / POSITIVE.parse("delta", settings["delta"])
        ends["to"] = max(min(2 * size * z * z, settings["max_samples"]), ends["from"])
    return ends
