"""YAML as people write it.

Every scalar is kept as text until its key says what it should be. YAML's own guesses go wrong
here: it reads 010 as 8, 1e5 as text and no as false.
"""

import os
import re
import unicodedata
from collections.abc import Mapping
from itertools import pairwise
from pathlib import Path
from typing import Any

import yaml

from rands_core.basics import value_kinds
from rands_core.errors import InputError
from sweep.text.decoding import decode, read_bytes

MAX_BYTES = 1_000_000
MAX_VALUES = 200_000

_GREEK = {
    **{"δ": "delta", "ρ": "rho", "η": "eta", "α": "alpha", "γ": "gamma", "τ": "tau", "ξ": "xi"},
    **{"δ*": "delta_star", "δ∗": "delta_star", "delta*": "delta_star", "n_0": "n0"},
}
# Keys of whole numbers, under which [0,1] or [2,5, 10] cannot be meant as decimals.
WHOLE = {"a", "k", "n0", "tau", "q", "xi", "survivors", "budget", "generations", "seed"}
_REFERENCE = re.compile(r"(?<=\$\{)[\w.*∗]+(?=\})")


def plain_key(key: str) -> str:
    key = unicodedata.normalize("NFKC", key).strip().lower()  # also turns n₀ into n0
    return _GREEK.get(key, key)


def plain_path(dotted: str) -> str:
    return ".".join(map(plain_key, dotted.split(".")))


def as_list(key: str, value: Any, least: int = 1) -> list[Any]:
    values = value if isinstance(value, list) else [value]
    if len(values) < least or None in values:
        raise InputError(f"{key} is empty. Give it a value, or leave it out.")
    return values


def as_text(value: Any, key: str) -> Any:
    """Python's values as a file's would be read, with the keys in any ${...} spelled plainly."""
    if isinstance(value, Mapping):
        found: dict[str, Any] = {}
        for name, each in value.items():
            if (name := plain_key(str(name))) in found:
                raise InputError(f"{key}: the key '{name}' is given twice. Keep one.")
            found[name] = as_text(each, name)
        return found
    if hasattr(value, "columns"):
        raise InputError(f"{key} takes no data frame. Write it to a file, and give the path.")
    if getattr(value, "ndim", 0):  # an array or a series
        value = value.tolist()
    if (items := value_kinds.as_list(value)) is not None:
        return [as_text(item, key) for item in items]
    if value is None or isinstance(value, bool):
        return value if value is None else str(value).lower()
    if not isinstance(value, str | int | float | os.PathLike) and not hasattr(value, "dtype"):
        hint = " Put a rule in a file, and name that under plugins." if callable(value) else ""
        raise InputError(
            f"{key} takes numbers, text and lists, not a {type(value).__name__}.{hint}"
        )
    return _REFERENCE.sub(lambda match: plain_path(match[0]), str(value))


def read_yaml(path: Path) -> tuple[Any, str | None]:
    """A file's content, and the package that its header names for Hydra."""
    # Any code page will do for comments. The reader refuses a replaced character elsewhere.
    text = decode(path, read_bytes(path, MAX_BYTES), errors="replace")
    text = text.replace("\u00a0", " ").expandtabs(4)
    header = re.match(r"\s*# *@package +(\S+)", text)
    return parse_yaml(text, str(path), lines=True), header[1] if header else None


def parse_yaml(text: str, origin: str, *, lines: bool, key: str = "") -> Any:
    """Dicts, lists, strings and None. `key` names the text, if it is one key's value."""
    try:
        node = yaml.compose(text, Loader=yaml.BaseLoader)
        return _Reader(origin, lines).value(node, key) if node else None
    except yaml.MarkedYAMLError as error:
        mark = error.problem_mark
        where = f"{origin}, line {mark.line + 1}" if lines and mark else origin
        raise InputError(f"{where}: this is not valid YAML: {error.problem}.") from None
    except yaml.YAMLError as error:
        raise InputError(f"{origin} is not YAML text: {str(error).splitlines()[0]}.") from None
    except RecursionError:
        raise InputError(f"{origin} is nested too deeply, or refers to itself.") from None


class _Reader:
    def __init__(self, origin: str, lines: bool) -> None:
        self._origin, self._lines, self._count = origin, lines, 0

    def _error(self, node: yaml.Node, text: str) -> InputError:
        line = f", line {node.start_mark.line + 1}" if self._lines else ""
        return InputError(f"{self._origin}{line}: {text}")

    def value(self, node: yaml.Node, key: str) -> Any:
        self._count += 1
        if self._count > MAX_VALUES:
            raise self._error(node, f"more than {MAX_VALUES:,} values. Use ranges or parts.")
        if isinstance(node, yaml.MappingNode):
            return self._mapping(node, key)
        if isinstance(node, yaml.SequenceNode):
            self._check_commas(node, key)
            return [self.value(item, key) for item in node.value]
        if "\ufffd" in node.value:
            raise self._error(node, "this is not UTF-8 text. Save it as UTF-8.")
        empty = getattr(node, "style", None) is None and node.value.lower() in ("", "~", "null")
        return None if empty else node.value.strip()

    def _mapping(self, node: yaml.Node, parent: str) -> dict[str, Any]:
        merged, found = {}, dict[str, Any]()
        for key_node, value_node in node.value:
            if not isinstance(key_node, yaml.ScalarNode):
                raise self._error(key_node, "a key must be a single name.")
            key = plain_key(self.value(key_node, parent) or key_node.value)
            if key.isdigit() and value_node.value == "":  # {from: 0,5} has a key 5
                raise self._error(key_node, _decimal_comma(parent, f"...,{key}"))
            if key in found:
                raise self._error(key_node, f"the key '{key}' is given twice. Keep one.")
            value = self.value(value_node, key)
            if key == "<<" and isinstance(value, dict):
                merged = value
            else:
                found[key] = value
        return merged | found

    def _check_commas(self, node: yaml.Node, key: str) -> None:
        """[0,5] is two numbers to YAML, and a half to much of the world."""
        if not all(isinstance(item, yaml.ScalarNode) for item in node.value):
            return
        pairs = list(pairwise(node.value))
        tight = [(a, b) for a, b in pairs if b.start_mark.index == a.end_mark.index + 1]
        spaced, pointed = len(tight) < len(pairs), any("." in item.value for item in node.value)
        for a, b in tight:
            left = a.value.lstrip("-−")
            if left.isdigit() and b.value.isdigit():
                padded = len(b.value) > 1 and b.value[0] == "0"  # as in 1,000 or 1,05
                decimal = spaced or (left == "0" and not pointed)
                if padded or (decimal and key not in WHOLE):
                    raise self._error(a, _decimal_comma(key, f"{a.value},{b.value}"))


def _decimal_comma(key: str, text: str) -> str:
    return (
        f"{key}: '{text}' is ambiguous. Write a decimal with a point, or put a space after the "
        "comma between two numbers."
    )
