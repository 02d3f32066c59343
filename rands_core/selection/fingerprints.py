"""Hashes of designs and simulators, by which a file tells whether it belongs to them.

They are the same in every process: free of addresses, and of the order of sets.
"""

import contextlib
import functools
import hashlib
import inspect
import re
import types
from collections.abc import Iterable, Mapping, Set
from typing import Any

import numpy as np


def fingerprint(value: Any) -> str:
    return hashlib.sha256(_spell(value, 8).encode(errors="replace")).hexdigest()[:16]


def without_address(text: str) -> str:
    return re.sub(r" at 0x[0-9a-fA-F]+", "", text)


def _spell(value: Any, depth: int) -> str:
    def each(values: Iterable[Any]) -> list[str]:
        return [_spell(item, depth - 1) for item in values]

    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if depth > 0:
        if isinstance(value, Mapping):
            return f"{{{','.join(sorted(each(value.items())))}}}"
        if isinstance(value, Set):
            return f"{{{','.join(sorted(each(value)))}}}"
        if isinstance(value, list | tuple):
            return f"[{','.join(each(value))}]"
        if (parts := _parts(value)) is not None:
            return f"{type(value).__name__}({','.join(each(parts))})"
    return without_address(repr(value))


def _parts(value: Any) -> tuple[Any, ...] | None:
    """What decides the behaviour of a value whose repr does not show it."""
    if isinstance(value, functools.partial):
        return value.func, value.args, value.keywords
    if isinstance(value, types.MethodType):
        return value.__func__, _constants(getattr(value.__self__, "__dict__", {}))
    if isinstance(value, types.CodeType):
        return value.co_code, value.co_consts, value.co_names
    if isinstance(value, types.FunctionType):
        code, seen = value.__code__, dict(value.__kwdefaults__ or {})
        seen |= {
            name: value.__globals__[name] for name in code.co_names if name in value.__globals__
        }
        for name, cell in zip(code.co_freevars, value.__closure__ or (), strict=True):
            with contextlib.suppress(ValueError):  # not yet assigned
                seen[name] = cell.cell_contents
        return _text(value) or code, value.__defaults__, _constants(seen)
    if type(value).__repr__ is object.__repr__ and hasattr(value, "__dict__"):
        return (value.__call__,) if callable(value) else (vars(value),)
    return None


def _text(function: types.FunctionType) -> str | None:
    """Text outlasts a change of Python, which compiled code does not. Lambdas can share a line."""
    try:
        return None if function.__name__ == "<lambda>" else inspect.getsource(function)
    except (OSError, TypeError, SyntaxError):
        return None


def _constants(values: Mapping[str, Any]) -> dict[str, Any]:
    """A list or an object may be a counter or a cache, which would differ in every call."""

    def is_constant(value: Any) -> bool:
        if isinstance(value, tuple):
            return all(map(is_constant, value))
        return isinstance(value, str | int | float | np.generic)

    return {name: value for name, value in values.items() if is_constant(value)}
