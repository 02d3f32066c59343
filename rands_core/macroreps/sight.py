"""Whether a rule can see the true means. Estimates that assume it cannot are then withheld."""

import dis
import functools
import gc
import sys
from types import FunctionType, ModuleType
from typing import Any

from rands_core.basics.own_files import codes
from rands_core.registry.declaration import Rule, plain

# Libraries that know nothing of a `State`.
_BLIND = sys.stdlib_module_names | {"numpy", "scipy", "numba"}
# The field itself, and the ways to reach a field without naming it.
_REVEALING = {
    *("true_mean", "getattr", "attrgetter", "__getattribute__", "getmembers", "vars", "__dict__"),
    *("eval", "exec", "import_module", "__import__", "_held", "_words"),
}
_MOST_OBJECTS = 100_000


@functools.lru_cache(maxsize=256)
def sees_true_means(rule: Rule) -> bool:
    """True unless all the code that a user's rule can reach is seen not to read them."""
    # With each object go the names that the code at hand uses, and so may look up in a module.
    left: list[tuple[Any, frozenset[str]]] = [(rule.function, frozenset())]
    seen: dict[Any, Any] = {}
    while left and len(seen) < _MOST_OBJECTS:
        value, names = left.pop()
        value = plain(value) if callable(value) else value
        key = id(value), names if isinstance(value, ModuleType) else None
        if key in seen or isinstance(value, int | float):
            continue
        seen[key] = value  # kept alive, so that its id is not used again
        if _reveals(value):
            return True
        if _is_users_function(value):
            names = _names(value)
        left += [(each, names) for each in _reachable(value, names)]
    return bool(left)


def _reveals(value: Any) -> bool:
    if isinstance(value, str):
        return "true_mean" in value
    if _is_users_function(value):
        steps = (step for code in codes(value.__code__) for step in dis.get_instructions(code))
        # What is imported inside a function cannot be followed.
        imports = {_package(step.argval) for step in steps if step.opname == "IMPORT_NAME"}
        return bool(_names(value) & _REVEALING or imports - _BLIND)
    return isinstance(value, FunctionType) and hasattr(value, "rule") and value.rule.needs_truth


def _reachable(value: Any, names: frozenset[str]) -> list[Any]:
    if _is_users_function(value):
        constants = [code.co_consts for code in codes(value.__code__)]
        held = [value.__closure__, value.__defaults__, value.__kwdefaults__]
        return [*constants, *held, *map(value.__globals__.get, names)]
    if isinstance(value, FunctionType):
        return [value.__closure__]  # a library's decorator may hold a user's function
    if isinstance(value, ModuleType):
        return [] if _package(value.__name__) in _BLIND else list(map(vars(value).get, names))
    if isinstance(value, type):
        return [*vars(value).values(), *value.__bases__] if _is_users(value) else []
    return [type(value), *gc.get_referents(value)]  # containers, partial functions and instances


def _package(module: str | None) -> str:
    return (module or "").partition(".")[0]


def _is_users(value: FunctionType | type) -> bool:
    package = _package(value.__module__)
    return package not in _BLIND and package != "rands_core"


def _is_users_function(value: Any) -> bool:
    return isinstance(value, FunctionType) and _is_users(value)


def _names(function: Any) -> frozenset[str]:
    return frozenset(name for code in codes(function.__code__) for name in code.co_names)
