"""Sending a simulator to another process, be it a lambda or a function of a notebook."""

import functools
import io
import marshal
import pickle
import random
import sys
import types
from importlib.machinery import PathFinder
from typing import Any

import cloudpickle
import numpy as np

from rands_core.errors import InputError
from rands_core.selection.cautions import warn

ALTERNATIVE = (
    "Let simulate open files and connections itself, or run it in threads: "
    "executor=concurrent.futures.ThreadPoolExecutor(n)."
)


class _Pickler(cloudpickle.Pickler):
    holds_generator = False

    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, types.CodeType):  # whole, so that a traceback names its file
            return marshal.loads, (marshal.dumps(value),)
        if isinstance(value, np.random.Generator | np.random.RandomState | random.Random):
            self.holds_generator = True
        return super().reducer_override(value)


def dumps(value: Any) -> bytes:
    """A function's own module travels with it if another process could not import it."""
    inner = value.func if isinstance(value, functools.partial) else value
    module = sys.modules.get(getattr(inner, "__module__", None) or "") if callable(value) else None
    by_value = module is not None and _is_hidden(module.__name__)
    pickler = _Pickler(buffer := io.BytesIO())
    try:
        if by_value:
            cloudpickle.register_pickle_by_value(module)
        pickler.dump(value)
    except Exception as error:
        what = "simulate" if callable(value) else "a design"
        raise InputError(f"Cannot send {what} to a worker: {error}. {ALTERNATIVE}") from None
    finally:
        if by_value:
            cloudpickle.unregister_pickle_by_value(module)
    if callable(value) and pickler.holds_generator:
        warn(
            "simulate holds a random generator of its own. Each worker gets a copy, so runs that "
            "draw from it repeat each other. Draw from the rng that simulate is given."
        )
    return buffer.getvalue()


def _is_hidden(name: str) -> bool:
    package = name.partition(".")[0]
    known = package in ("__main__", "rands_core") or package in sys.stdlib_module_names
    listed = name in cloudpickle.list_registry_pickle_by_value()
    return not (known or listed or PathFinder.find_spec(package))


class Portable:
    """A simulator that plain pickle can send. It is pickled once, and only if it has to be."""

    def __init__(self, simulate: Any) -> None:
        self._simulate = simulate

    def __call__(self, *arguments: Any) -> Any:
        return self._simulate(*arguments)

    @functools.cached_property
    def _payload(self) -> bytes:
        return dumps(self._simulate)

    def __reduce__(self) -> tuple[Any, ...]:
        return pickle.loads, (self._payload,)
