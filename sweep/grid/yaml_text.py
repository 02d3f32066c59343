"""YAML as people write it.

Every scalar is kept as text until its key says what it should be. YAML's own guesses go wrong
here: it reads 010 as 8, 1e5 as text and no as false.
"""

import unicodedata
from itertools import pairwise
from pathlib import Path
from typing import Any

import yaml

from rands_core.errors import InputError
from sweep.text.decoding import decode, read_bytes

MAX_BYTES = 1_000_000
MAX_VALUES = 200_000

_GREEK = {
    **{"δ": "delta", "ρ": "rho", "η": "eta", "α": "alpha", "γ": "gamma", "τ": "tau", "ξ": "xi"},
    **{"δ*": "delta_star", "δ∗": "delta_star", "delta*": "delta_star", "n_0": "n0"},
}
# Keys of whole numbers, under which [0,1] or [2,5, 10] cannot be meant as decimals.
_WHOLE = {"a", "k", "n0", "tau", "q", "xi", "survivors", "budget", "generations"}


def plain_key(key: str) -> str:
    key = unicodedata.normalize("NFKC", key).strip().lower()  # also turns n₀ into n0
    return _GREEK.get(key, key)


def read_yaml(path: Path) -> Any:
    text = decode(path, read_bytes(path, MAX_BYTES))
    return parse_yaml(text.replace("\u00a0", " ").expandtabs(4), str(path), lines=True)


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
        empty = getattr(node, "style", None) is None and node.value.lower() in ("", "~", "null")
        return None if empty else node.value.strip()

    def _mapping(self, node: yaml.Node, parent: str) -> dict[str, Any]:
        merged, found = {}, dict[str, Any]()
        for key_node, value_node in node.value:
            if not isinstance(key_node, yaml.ScalarNode):
                raise self._error(key_node, "a key must be a single name.")
            key = plain_key(key_node.value)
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
                if padded or (decimal and key not in _WHOLE):
                    raise self._error(a, _decimal_comma(key, f"{a.value},{b.value}"))


def _decimal_comma(key: str, text: str) -> str:
    return (
        f"{key}: '{text}' is ambiguous. Write a decimal with a point, or put a space after the "
        "comma between two numbers."
    )
