"""Putting the command line's values into a tree, before its ${...} are resolved."""

from collections.abc import Iterator
from typing import Any

from omegaconf import Container, DictConfig, ListConfig, OmegaConf

from rands_core.errors import InputError


def override(tree: DictConfig, dotted: str, value: Any) -> None:
    """As Hydra does, but a key of the grid changes in its parts too. None removes a key."""
    group, *path = dotted.split(".")
    if not path or group == "cluster":
        OmegaConf.update(tree, dotted, value)
        return
    top = tree[group]
    if group != "grid" or path[0] == "parts":
        holders = [_holder(top, path)]
    else:
        holders = _holders_in_parts(top, path)
    if not holders or holders[0] is None:
        raise InputError(f"{dotted}: there are no keys under '{path[-2]}' to change.")
    for holder in holders:
        key = _key(holder, path[-1])
        if key is None and isinstance(holder, ListConfig):
            raise InputError(f"{dotted}: '{path[-2]}' is a list of {len(holder)}, counted from 0.")
        if value is not None:
            holder[path[-1] if key is None else key] = value
        elif key is not None:
            del holder[key]


def _holders_in_parts(top: DictConfig, path: list[str]) -> list[Any]:
    """Those that have the key. A new key goes to the top; a new stopping rule, to every part."""
    chains = list(_chains(top))
    nodes = {id(node): node for chain in chains for node in chain}
    found = {place: _holder(node, path) for place, node in nodes.items()}
    having = [each for each in found.values() if _key(each, path[-1]) is not None]
    if len(path) == 1:
        return [top, *having]
    setting = ([node for node in chain if _key(node, path[0])] for chain in chains)
    in_force = [each for nodes in setting if nodes and (each := found[id(nodes[-1])]) is not None]
    if any(_key(each, path[-1]) is not None for each in in_force):
        return having
    return in_force and [*in_force, *having]


def _chains(node: DictConfig) -> Iterator[list[DictConfig]]:
    """For each innermost part, the parts around it and itself."""
    parts = node.get("parts")
    if isinstance(parts, Container) and parts is not node.get("parts"):  # a resolver makes it anew
        parts = _own_copy(node, "parts")
    listed = parts if isinstance(parts, ListConfig) else [parts]
    inner = [chain for part in listed if isinstance(part, DictConfig) for chain in _chains(part)]
    for chain in inner or [[]]:
        yield [node, *chain]


def _key(node: Any, name: str) -> str | int | None:
    """The key or the index under which the node has this entry, if it has."""
    if isinstance(node, ListConfig):
        return int(name) if name.isdecimal() and int(name) < len(node) else None
    return name if node is not None and name in list(node) else None


def _holder(node: Any, path: list[str]) -> Any:
    """The container of the path's last key, or None."""
    for name in path[:-1]:
        key = _key(node, name)
        if key is None or OmegaConf.is_missing(node, key) or not isinstance(node[key], Container):
            return None
        # Others may refer to the same container, and must not change with it.
        node = _own_copy(node, key) if OmegaConf.is_interpolation(node, key) else node[key]
    return node


def _own_copy(node: Any, key: str | int) -> Any:
    node[key] = OmegaConf.to_container(node[key])
    return node[key]
