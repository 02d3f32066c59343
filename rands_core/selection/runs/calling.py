"""The forms that a user's function can have, each made a function of (design, rng).

The wrapper is a closure, which travels by value to a process that lacks this package.
"""

import functools
import inspect
from collections.abc import Callable
from typing import Any

from rands_core.errors import InputError

Function = Callable[..., Any]


def is_async(function: Any) -> bool:
    """Also of a partial function, and of an object that can be called."""
    while not inspect.iscoroutinefunction(function):
        if isinstance(function, functools.partial):
            function = function.func
        elif not inspect.isroutine(function) and inspect.isfunction(type(function).__call__):
            function = function.__call__
        else:
            return False
    return True


def on_cases(evaluate: Function) -> Function:
    """`evaluate(design, case)`, to be given the two as one."""
    try:
        signature = inspect.signature(evaluate, follow_wrapped=True)
    except (TypeError, ValueError):  # as of some built-in functions
        signature = None
    wants_rng = bool(signature and "rng" in signature.parameters)
    try:
        if signature and not hasattr(evaluate, "__wrapped__"):  # a decorator may add arguments
            signature.bind(0, 0, **dict.fromkeys(["rng"] * wants_rng))
    except TypeError:
        raise InputError(
            f"With cases, the function must take (design, case), and may also take rng. It takes "
            f"{signature}."
        ) from None

    def simulate(pair: tuple[Any, Any], rng: Any) -> Any:
        return evaluate(*pair, rng=rng) if wants_rng else evaluate(*pair)

    return simulate
