"""Crossing a grid's lists into curves."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

from rands_core.basics.question import KEYS, Asked
from rands_core.basics.value_kinds import NON_NEGATIVE, Kind, Number, PerSystem, Recorded
from rands_core.errors import InputError, unknown
from rands_core.macroreps.cells import Curve, make_curve
from rands_core.registry.catalog import Catalog
from rands_core.registry.combination import COMMON, KINDS, Rules
from rands_core.registry.user_files import Source, left_behind, read_source
from storage.folder import Folder
from sweep.grid.compose import Config
from sweep.grid.parts import FOR_PLUGINS, Part
from sweep.grid.plugin_note import PluginNote
from sweep.grid.questions import with_questions
from sweep.grid.recordings import Recordings
from sweep.grid.thresholds import thresholds
from sweep.grid.yaml_text import as_list, plain_key

MAX_CURVES = 500_000
MAX_ROWS = 10_000_000
MACROREPS = Number(1, 1e9, whole=True)

_NEEDS_A_PRIOR = "prior: true needs a Bayesian allocation, and rpi1 or rpi2 to know about"

Axes = dict[str, list[Any]]


@dataclass(frozen=True)
class Planned:
    rules: Rules
    curve: Curve
    macroreps: int


@dataclass
class Grid:
    planned: list[Planned] = field(default_factory=list)
    keys: set[str] = field(default_factory=set)  # that the grid sets
    notices: list[str] = field(default_factory=list)

    @property
    def sources(self) -> list[Source]:
        """The plug-ins that are in use."""
        rules = dict.fromkeys(each.rules for each in self.planned)
        return list(dict.fromkeys(r.source for each in rules for r in each.present if r.source))


def expand(config: Config) -> Grid:
    sources = tuple(map(read_source, config.plugins))
    if sources:
        sources = tuple(map(PluginNote(Folder(config.out)).with_edits, sources))
    catalog = Catalog(sources)
    parts = with_questions(config.parts)
    grid = Grid(keys=set().union(*parts) - {FOR_PLUGINS}, notices=list(config.notices))
    grid.notices += [
        f"{source.path} imports {file}, which is not beside it. So it does not travel to other "
        "nodes. Move the two into one folder."
        for source in sources
        for file in left_behind(source)[:1]
    ]
    _check_keys(catalog, parts)
    combinations = _combine(catalog, parts, grid.notices)
    tables = Recordings(grid.notices)
    crossed = [(p, rules, entry, _axes(p, rules, tables)) for p, rules, entry in combinations]
    size = sum(math.prod(map(len, axes.values())) for *_, axes in crossed)
    if size > MAX_CURVES:
        raise InputError(
            f"This grid has {size:,} curves; the limit is {MAX_CURVES:,}. Shorten its lists, or "
            "run it as several grids."
        )
    used = {plain_key(key) for *_, axes in crossed for key in axes}
    _check_unused(parts, grid.keys - used - {*KINDS, "macroreps"}, grid.notices)
    grid.notices += _not_applied(crossed, used)

    found: dict[str, Planned] = {}
    rows = 0
    for part, rules, entry, axes in crossed:
        macroreps = int(MACROREPS.parse("macroreps", part["macroreps"]))
        for curve in _curves(rules, entry, axes, config.seed):
            each = Planned(rules, curve, macroreps)
            if other := found.get(curve.id):  # parts may overlap
                both = tuple(sorted({*curve.thresholds, *other.curve.thresholds}))
                each = Planned(
                    rules, replace(curve, thresholds=both), max(macroreps, other.macroreps)
                )
            found[curve.id] = each
            if (rows := rows + len(curve.thresholds)) > MAX_ROWS:
                raise InputError(f"This grid has over {MAX_ROWS:,} thresholds in all. Use fewer.")
    grid.planned = list(found.values())
    grid.notices += {
        f"The thresholds of {each.rules.stopping.name} are error probabilities: for 95% "
        "confidence, give 0.05."
        for each in grid.planned
        if each.rules.stopping.target in ("pics", "pbs") and each.curve.thresholds[0] > 0.5
    }
    grid.notices = list(dict.fromkeys(grid.notices))
    return grid


def _check_keys(catalog: Catalog, parts: list[Part]) -> None:
    known = {*COMMON, *KINDS, "macroreps", "gamma", "parts", "plugins"}
    known |= {plain_key(key) for rule in catalog.rules for key in rule.parameters}
    for part in parts:
        for key in part.keys() - known - {FOR_PLUGINS}:
            if key in KEYS:
                raise InputError(f"{key} belongs to the goal. Write {Asked()}.")
            if isinstance(part[key], dict) and part[key].keys() & known:
                raise InputError(
                    f"Unknown grid key '{key}'. If it comes from a file in another folder, write "
                    "@_here_ after that file's name in defaults."
                )
            raise unknown("grid key", key, known)
        for key in ("problem", "allocation", "stopping", "macroreps"):
            if key not in part:
                raise InputError(
                    f"The grid has no {key}. It needs problem, allocation, stopping and macroreps."
                )
        if not isinstance(part["stopping"], dict) or not part["stopping"]:
            raise InputError("stopping must give rules their thresholds, as in 'eoc_bonf: [0.01]'.")
        if isinstance(part["macroreps"], list):
            raise InputError("macroreps takes one number, not a list.")
        if "gamma" in part and "delta_star" in part:
            raise InputError("gamma sets delta_star = gamma × delta. Give one of the two.")


def _combine(
    catalog: Catalog, parts: list[Part], notices: list[str]
) -> list[tuple[Part, Rules, Any]]:
    """The rules that go together, each set with its part and its entry under `stopping`."""
    combinations, conflicts, sets = [], {}, dict[Rules, Rules]()
    for part in parts:
        named = [
            dict.fromkeys(
                catalog.find(kind, name) for name in as_list(kind, part.get(kind, "best"))
            )
            for kind in KINDS[:3]
        ]
        entries = {}
        for name, entry in part["stopping"].items():
            if (rule := catalog.find("stopping", name)) in entries:
                raise InputError(f"stopping names {rule.name} twice. Keep one.")
            entries[rule] = entry
        for head in itertools.product(*named):
            tried = {
                Rules(head[0], head[1], head[2], rule): entry for rule, entry in entries.items()
            }
            fitting = [rules for rules in tried if not rules.conflict()]
            combinations += [(part, sets.setdefault(r, r), tried[r]) for r in fitting]
            if not fitting:
                conflicts[head] = next(iter(tried)).conflict()
    present = {rule for rules in sets for rule in rules.present}
    for head, conflict in conflicts.items():
        for rule in head[::-1]:
            if rule not in present:
                raise InputError(f"{rule.name} goes with none of the grid's rules: {conflict}.")
        if not any(tuple(rules.present[:3]) == head for rules in sets):
            notices.append(f"Left out: {conflict}.")
    return combinations


def _values(part: Part, key: str, kind: Kind) -> list[Any]:
    values = as_list(key, part[key])
    if isinstance(kind, PerSystem) and not isinstance(values[0], list | dict):
        values = [values]
    return list(dict.fromkeys(kind.parse(key, value) for value in values))


def _axes(part: Part, rules: Rules, tables: Recordings) -> Axes:
    """The lists to cross. Those that cannot change these rules' results are not among them."""
    kinds = {key: parameter.kind for key, parameter in rules.parameters.items()}
    if "pbs_delta" in kinds and ("delta_star" in kinds or "pbs_delta" not in part):
        kinds.setdefault("delta_star", NON_NEGATIVE)
        if "gamma" in part and "gamma" not in kinds:
            if "delta" not in getattr(rules.problem, "parameters", ()):
                raise InputError(
                    "gamma sets delta_star = gamma × delta, but a problem has no delta."
                )
            kinds["gamma"] = kinds["delta_star"]
    theirs = part.get(FOR_PLUGINS, {})
    own = (key for rule in rules.present if rule.source for key in rule.parameters)
    given = part | {key: theirs[plain_key(key)] for key in own if plain_key(key) in theirs}
    axes = {}
    for key in [key for key in kinds if key in given]:
        if isinstance(kinds[key], Recorded):
            given[key] = list(map(tables.read, as_list(key, given[key])))
        try:
            axes[key] = _values(given, key, kinds[key])
        except InputError as error:
            special = key == "delta_star" and kinds[key] != NON_NEGATIVE
            raise InputError(
                f"For {rules.allocation.name}, {error}" if special else error
            ) from None
    return axes


def _check_unused(parts: list[Part], unused: set[str], notices: list[str]) -> None:
    for key in sorted(unused):
        values = [
            value
            for part in parts
            if key in part
            for value in (
                _values(part, key, COMMON[key].kind) if key in COMMON else as_list(key, part[key])
            )
        ]
        if key != "prior":
            notices.append(f"No problem or rule of this grid uses {key}.")
        elif all(values):
            raise InputError(f"{_NEEDS_A_PRIOR}.")
        elif any(values):
            notices.append(f"Left out: {_NEEDS_A_PRIOR}.")


def _not_applied(crossed: list[tuple[Part, Rules, Any, Axes]], used: set[str]) -> Iterator[str]:
    """Keys that read as if they held for all of a part's problems, and hold for only some."""
    asked: dict[tuple[str, str], bool] = {}  # whether some curve of this problem has the key
    for part, rules, _, axes in crossed:
        for key in sorted(used & part.keys() & COMMON.keys() - {"delta_star", "pbs_delta"}):
            if rules.problem and set(_values(part, key, COMMON[key].kind)) != {COMMON[key].default}:
                place = key, rules.problem.name
                asked[place] = asked.get(place, False) or key in axes
    for (key, problem), applied in asked.items():
        if not applied:
            yield f"{key} does not apply to the curves of {problem}, which run without it."


def _curves(rules: Rules, entry: Any, axes: Axes, seed: int) -> Iterator[Curve]:
    known: dict[tuple[Any, ...], list[float]] = {}
    for values in itertools.product(*axes.values()):
        given = dict(zip(axes, values, strict=True))
        if "gamma" in given and "gamma" not in rules.parameters:
            given["delta_star"] = float(f"{given.pop('gamma') * given.get('delta', 0):.12g}")
        given.setdefault("pbs_delta", given.get("delta_star", 0.0))
        if "delta_star" not in rules.parameters:
            given["delta_star"] = given["pbs_delta"]
        settings = rules.complete(given)
        basis = tuple(
            map(settings.get, ("k", "n0", "delta", "costs", "max_samples", "table", "replace"))
        )
        if (basis := basis if rules.has_budget else ()) not in known:
            known[basis] = thresholds(rules, settings, entry)
        yield make_curve(rules, settings, seed, known[basis])
