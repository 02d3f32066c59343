"""Flattening a grid's parts: which keys each inherits, and which of them are a plug-in's."""

import copy
from collections.abc import Iterable, Iterator
from typing import Any

from rands_core.basics.value_kinds import REQUIRED
from rands_core.errors import InputError
from rands_core.registry.catalog import Catalog
from rands_core.registry.combination import COMMON, KINDS
from rands_core.registry.declaration import Rule
from sweep.grid.yaml_text import as_list, plain_key

Part = dict[str, Any]

# Under this key, a flat part has the values that only its plug-ins may see.
FOR_PLUGINS = "for_plugins"
_RIVALS = {"gamma": "delta_star", "delta_star": "gamma"}  # two ways to set δ*


def flatten(grid: Part, catalog: Catalog, overridden: list[str], notices: list[str]) -> list[Part]:
    """Whole grids, without parts. A part takes the keys around it, unless it sets them itself.

    A plug-in's key is its own at the top of the grid, and in and around the parts that use it.
    `grid` itself loses the way to set δ* that an `overridden` key displaces.
    """
    chains = list(_chains(grid))
    rules = [_plugged_in(chain, catalog) for chain in chains]
    nodes = {id(node): node for chain in chains for node in chain}
    # Any part may have named a plug-in's rule before the command line replaced it.
    replaced = _plugin_keys(rule for rule in catalog.rules if rule.kind in overridden)
    owned = {place: set(replaced) for place in nodes} | {id(grid): _plugin_keys(catalog.rules)}
    for chain, present in zip(chains, rules, strict=True):
        for node in chain:
            owned[id(node)] |= _plugin_keys(present)

    rival = next((_RIVALS[key] for key in overridden[::-1] if key in _RIVALS), "")
    used = _plugin_keys(rule for present in rules for rule in present)
    for place, node in nodes.items():
        if "gamma" not in owned[place if rival == "gamma" else id(grid)]:
            node.pop(rival, None)
        if "gamma" in node.keys() & owned[place] - used:
            notices.append(_withheld("gamma", "δ*"))
    return [_flat(*each, owned, notices) for each in zip(chains, rules, strict=True)]


def _flat(
    chain: list[Part], rules: list[Rule], owned: dict[int, set[str]], notices: list[str]
) -> Part:
    part, theirs = Part(), Part()
    for depth, node in enumerate(chain, 1):
        hidden = {"parts", "plugins"}.union(*chain[depth:])
        own = {key: value for key, value in node.items() if key not in hidden}
        for key in sorted(own.keys() & owned[id(node)]):
            if _plugins_alone(key, rules, notices):
                theirs[key] = own.pop(key)
        for key in own:
            part.pop(_RIVALS.get(key, ""), None)
        part |= own
    theirs = {key: value for key, value in theirs.items() if key in _plugin_keys(rules)}
    return copy.deepcopy(part | ({FOR_PLUGINS: theirs} if theirs else {}))


def _withheld(key: str, other: str) -> str:
    return (
        f"{key} is a plug-in's, so it has no effect on {other}. For that, write it in a part "
        "without the plug-in's rule."
    )


def _chains(part: Any, inner: bool = False) -> Iterator[list[Part]]:
    """For each innermost part, the parts around it and itself."""
    if not isinstance(part, dict):
        raise InputError(f"Each entry of parts must hold keys and values, not '{part}'.")
    if FOR_PLUGINS in part:
        raise InputError(f"{FOR_PLUGINS} is no key of a grid: write its keys in the part itself.")
    if inner and "plugins" in part:
        raise InputError("plugins belongs at the top of a grid, not in one of its parts.")
    if "parts" not in part:
        yield [part]
        return
    for child in as_list("parts", part["parts"]):
        yield from ([part, *chain] for chain in _chains(child, True))


def _plugged_in(chain: list[Part], catalog: Catalog) -> list[Rule]:
    """The rules of an innermost part, if the grid has any plug-in."""
    if not any(rule.source for rule in catalog.rules):
        return []
    named = {kind: node[kind] for node in chain for kind in KINDS if kind in node}
    stopping = named.pop("stopping", None)
    named["stopping"] = list(stopping) if isinstance(stopping, dict) else []
    listed = ((kind, name) for kind in named for name in as_list(kind, named[kind], 0))
    return [catalog.find(kind, name) for kind, name in listed if not isinstance(name, dict)]


def _plugin_keys(rules: Iterable[Rule]) -> set[str]:
    return {plain_key(key) for rule in rules if rule.source for key in rule.parameters} - {*COMMON}


def _plugins_alone(key: str, rules: list[Rule], notices: list[str]) -> bool:
    """Whether a plug-in's key must be kept apart from the part's own."""
    mine = [rule for rule in rules if key in _plugin_keys([rule])]
    others = [rule for rule in rules if not rule.source and key in rule.parameters]
    for other in others:
        needed = other.parameters[key].default is REQUIRED
        for rule in mine:
            together = rule.kind != other.kind  # in one curve, where a key has one value
            if (needed or together) and key not in rule.parameters:  # it is spelled otherwise
                notices.append(
                    f"{key} is for {other.name}. To set the one of {rule.name}, rename it."
                )
                return False
            if together and not needed:
                raise InputError(
                    f"{key} would set a parameter of both {rule.name} and {other.name}. Rename "
                    f"that of {rule.name}."
                )
    if any(other.parameters[key].default is REQUIRED for other in others):
        return False  # the grid must give it to them, so it is as much theirs
    notices += [_withheld(key, other.name) for other in others]
    return bool(others) or key == "gamma" or any(key not in rule.parameters for rule in mine)
