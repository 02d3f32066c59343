"""Sending a simulator to another process, be it a lambda or a function of a notebook."""

import contextlib
import functools
import io
import marshal
import os
import pickle
import random
import sys
import threading
import types
from collections.abc import Sequence
from typing import Any

import cloudpickle
import numpy as np

from rands_core.errors import InputError
from rands_core.selection.cautions import warn

ALTERNATIVE = (
    "Let simulate open files and connections itself, or run it in threads: "
    "executor=concurrent.futures.ThreadPoolExecutor(n)."
)
_REGISTRY = threading.Lock()  # cloudpickle has one for all threads


class _Pickler(cloudpickle.Pickler):
    holds_generator = False

    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, types.CodeType):  # whole, so that a traceback names its file
            return marshal.loads, (marshal.dumps(value),)
        if isinstance(value, np.random.Generator | np.random.RandomState | random.Random):
            self.holds_generator = True
        return super().reducer_override(value)


def own_modules(function: Any) -> list[types.ModuleType]:
    """The user's modules. A fresh import would lose what the user's program has set in them."""
    inner = function.func if isinstance(function, functools.partial) else function
    home = getattr(inner, "__module__", None)
    folders = tuple(os.path.join(os.path.abspath(each), "") for each in ("", *sys.path[:1]))
    installed = (sys.prefix, sys.base_prefix, os.path.dirname(os.path.dirname(__file__)))
    found = []
    for name, module in list(sys.modules.items()):
        path = vars(module).get("__file__") if type(module) is types.ModuleType else None
        if not (isinstance(path, str) and path.endswith(".py") and name == module.__name__):
            continue
        library = path.startswith(tuple(os.path.join(each, "") for each in installed))
        if not (library or "-packages" in path) and (name == home or path.startswith(folders)):
            found.append(module)
    return found


def dumps(value: Any, modules: Sequence[types.ModuleType], what: str) -> bytes:
    """What it uses of these modules travels with it, if it can."""
    try:
        return _dumps(value, modules, what)
    except Exception as error:
        cause = error
    try:
        payload = _dumps(value, (), what)
    except Exception as error:
        raise InputError(f"Cannot send {what} to a worker: {error}. {ALTERNATIVE}") from None
    warn(
        f"Workers import the modules of {what} afresh ({cause}), and will not see what this "
        "program has changed in them. Pass such settings in the designs."
    )
    return payload


def _dumps(value: Any, modules: Sequence[types.ModuleType], what: str) -> bytes:
    pickler = _Pickler(buffer := io.BytesIO())
    with _REGISTRY, contextlib.ExitStack() as stack:
        listed = cloudpickle.list_registry_pickle_by_value()
        for module in modules:
            if module.__name__ in sys.modules and module.__name__ not in listed:
                cloudpickle.register_pickle_by_value(module)
                stack.callback(cloudpickle.unregister_pickle_by_value, module)
        pickler.dump(value)
    if pickler.holds_generator and what == "simulate":
        warn(
            "simulate holds a random generator of its own. Each worker gets a copy, so runs that "
            "draw from it repeat each other. Draw from the rng that simulate is given."
        )
    return buffer.getvalue()


class Portable:
    """A simulator or a design that plain pickle can send. It is pickled only if it has to be."""

    def __init__(self, value: Any, modules: Sequence[types.ModuleType], what: str) -> None:
        self._value, self._modules, self._what = value, modules, what

    def __call__(self, design: "Portable", rng: Any) -> Any:
        """In a thread. In another process, both arrive as themselves."""
        return self._value(design._value, rng)

    @functools.cached_property
    def _payload(self) -> bytes:
        return dumps(self._value, self._modules, self._what)

    def __reduce__(self) -> tuple[Any, ...]:
        return pickle.loads, (self._payload,)
