"""KEY=VALUE arguments."""

from collections.abc import Collection
from typing import Any

from rands_core.errors import InputError, unknown
from sweep.grid.yaml_text import parse_yaml, plain_key

_PATHS = ("grid", "out", "directory", "file")  # their values are taken as typed


def parse(arguments: list[str], known: Collection[str], first: str | None = None) -> dict[str, Any]:
    """Values by dotted key. `known` may hold prefixes such as 'grid.'; `first` needs no key."""
    found: dict[str, Any] = {}
    for argument in arguments:
        name, equals, text = argument.partition("=")
        if argument.startswith("~") and not equals and not argument.startswith("~/"):
            name, equals, text = argument[1:], "=", "null"  # Hydra's way to remove a key
        key = ".".join(plain_key(part) for part in name.lstrip("+-").split("."))
        is_known = key in known or f"{key.partition('.')[0]}." in known
        if first and first not in found and not (equals and (is_known or key.isidentifier())):
            key, text = first, argument
        elif not equals:
            raise InputError(f"'{argument}' is not of the form KEY=VALUE. See --help.")
        elif not is_known:
            names = [f"{each}KEY" if each.endswith(".") else each for each in known]
            hint = f" For a key of the grid, write grid.{key}=..." if "grid." in known else ""
            raise InputError(f"{unknown('key', key, names)}{hint}")
        if key in found:
            raise InputError(f"{key} is given twice. Keep one.")
        found[key] = _value(key, text)
    return found


def _value(key: str, text: str) -> Any:
    if key in _PATHS:
        if not text:
            raise InputError(f"{key}= needs a value.")
        return text[1:-1] if len(text) > 2 and text[0] == text[-1] in "'\"" else text
    if text.startswith("{"):  # Hydra writes {from:0.5}, which YAML reads only with a space
        text = text.replace(":", ": ")
    if not text.startswith(("[", "{", "'", '"')) or key == "cluster.address":
        return None if text.lower() in ("", "null") else text
    return parse_yaml(text, key, lines=False, key=key.rpartition(".")[2])
