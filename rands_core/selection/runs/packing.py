"""Pickling a simulator with the user's own modules as they stand, for arrival.py to unpack.

A fresh import would lose what the user's program has set in them.
"""

import contextlib
import dis
import functools
import gc
import importlib.util
import io
import marshal
import random
import sys
import threading
import types
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import cloudpickle

from rands_core.basics.own_files import codes
from rands_core.selection.runs import arrival
from rands_core.selection.terms.content import CACHED, GENERATORS, GLOBAL_GENERATORS

_REGISTRY = threading.Lock()  # cloudpickle has one for all threads
_BASICS = ("__package__", "__file__", "__path__")
_NOT_SENT = ("__builtins__", "__spec__", "__loader__", "__warningregistry__")
_KEYWORDS_FOLLOW = object  # the type of the mark in a cache's key
_PLAIN = (str, bytes, tuple, int, float)


class Packed(NamedTuple):
    payload: bytes
    shared: dict[int, tuple[int, Any]]  # the objects in it by their id, each with its place
    holds_generator: bool


class _Namespace(NamedTuple):
    """In place of a module's globals, so that all its functions get the same ones."""

    name: str
    basics: dict[str, Any]


class _Pickler(cloudpickle.Pickler):
    def __init__(self, file: io.BytesIO, own: Mapping[str, Any], thorough: bool) -> None:
        super().__init__(file)
        self._own, self._thorough = own, thorough
        self.generators: list[Any] = []
        self.imported: dict[str, types.ModuleType] = {}
        for name, module in own.items():
            basics = {key: vars(module)[key] for key in _BASICS if key in vars(module)}
            self.globals_ref[id(vars(module))] = _Namespace(name, basics)

    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, types.CodeType):  # whole, so that a traceback names its file
            return marshal.loads, (marshal.dumps(value),)
        if isinstance(value, _Namespace):
            return arrival.namespace, tuple(value)
        if isinstance(value, types.ModuleType) and value in self._own.values():
            contents = {key: each for key, each in vars(value).items() if key not in _NOT_SENT}
            return arrival.module, (value.__name__,), contents, None, None, arrival.fill
        if isinstance(value, CACHED) and value.__module__ in self._own:
            made = value.__wrapped__, value.cache_parameters()
            entries = _entries(value) if self._thorough else []
            return arrival.cached, made, entries, None, None, arrival.prime
        if type(value) is functools.cached_property:  # which holds a lock in Python 3.11
            return type(value), (value.func,), {"attrname": value.attrname}
        if isinstance(value, GENERATORS) and not isinstance(value, random.SystemRandom):
            if value in GLOBAL_GENERATORS:
                return arrival.global_generator, (GLOBAL_GENERATORS.index(value),)
            self.generators.append(value)
        home = isinstance(value, types.FunctionType) and value.__globals__.get("__name__")
        if self._thorough and home in self._own:
            self.imported |= {name: self._own[name] for name in _imports(value, self._own)}
        return super().reducer_override(value)


def _imports(function: types.FunctionType, own: Mapping[str, Any]) -> Iterator[str]:
    """The user's modules that a function may import or search as it runs, with their packages."""
    names, package = set(), function.__globals__.get("__package__")
    for code in codes(function.__code__):
        steps = [step for step in dis.get_instructions(code) if step.opname != "EXTENDED_ARG"]
        for level, members, step in zip(steps, steps[1:], steps[2:], strict=False):
            if step.opname == "IMPORT_NAME":
                with contextlib.suppress(ImportError):
                    name = importlib.util.resolve_name("." * level.argval + step.argval, package)
                    names |= {name, *(f"{name}.{member}" for member in members.argval or ())}
        called = {step.argval for step in steps if step.opname == "LOAD_GLOBAL"}
        if called & {"globals", "eval", "exec"} or "__subclasses__" in code.co_names:
            names.add(function.__globals__["__name__"])
        if {"import_module", "__import__"} & set(code.co_names):
            named = {
                each for each in code.co_consts if isinstance(each, str) and each in sys.modules
            }
            names |= named or own.keys() - {"__main__"}
    for name in sorted(names):
        while name:
            yield from [name] * (name in own)
            name = name.rpartition(".")[0]


def _entries(wrapper: Any) -> list[tuple[tuple[Any, ...], dict[str, Any], Any]]:
    """The calls that a cache holds, and their results. They may be from before a setting changed.

    Only the garbage collector is told them.
    """
    if not (size := wrapper.cache_info().currsize):
        return []
    held = [each for each in gc.get_referents(wrapper) if each is not CACHED]
    tables = (
        e for e in held[::-1] if type(e) is dict and e is not vars(wrapper) and len(e) == size
    )
    table = next(tables, None)
    if table is None or wrapper.cache_parameters()["typed"]:
        raise TypeError(f"the cache of {wrapper.__name__} cannot be read")
    if wrapper.cache_parameters()["maxsize"] is not None:  # a key, its result, and perhaps a type
        stride = 3 if isinstance(held[2], type) and held[2].__name__ == "_lru_list_elem" else 2
        keys, results = held[: stride * size : stride], held[1 : stride * size : stride]
        if not all(key in table for key in keys):
            raise TypeError(f"the cache of {wrapper.__name__} cannot be read")
        table = dict(zip(keys, results, strict=True))
    return [(*_call(key, held), result) for key, result in table.items()]


def _call(key: Any, held: list[Any]) -> tuple[tuple[Any, ...], dict[str, Any]]:
    if type(key) is not tuple:
        return (key,), {}
    mark = next(each for each in held[::-1] if type(each) is _KEYWORDS_FOLLOW)
    end = next((place for place, each in enumerate(key) if each is mark), len(key))
    return key[:end], dict(zip(key[end + 1 :: 2], key[end + 2 :: 2], strict=True))


def pack(
    value: Any, own: Mapping[str, Any], thorough: bool, within: Packed | None = None
) -> Packed:
    """own: the modules that go by value.

    thorough: with the modules that it imports as it runs, and with what its caches hold.
    within: what has been sent before. Objects in that are referred to, and so stay themselves.
    """

    class Pickler(_Pickler):
        if within:

            def persistent_id(self, value: Any) -> int | None:
                return within.shared.get(id(value), (None,))[0]

    pickler, sent = Pickler(buffer := io.BytesIO(), own, thorough), set[str]()
    with _REGISTRY, contextlib.ExitStack() as stack:
        for name in own.keys() - cloudpickle.list_registry_pickle_by_value():
            if sys.modules.get(name) is own[name] and own[name].__name__ == name:
                cloudpickle.register_pickle_by_value(own[name])
                stack.callback(cloudpickle.unregister_pickle_by_value, own[name])
        pickler.dump(value)
        while late := sorted(pickler.imported.keys() - sent):
            sent.update(late)
            pickler.dump([pickler.imported[name] for name in late])
        pickler.dump(None)
        objects = [each for _, each in pickler.memo.copy().values() if type(each) not in _PLAIN]
        objects = [] if within else objects
        pickler.dump((pickler.generators, objects))
    shared = {id(each): (place, each) for place, each in enumerate(objects)}
    return Packed(buffer.getvalue(), shared, bool(pickler.generators))
