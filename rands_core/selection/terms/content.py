"""A hash of all that a value holds, which is the same in every process.

It goes where pickle goes, but is free of addresses and of the order of sets.
"""

import contextlib
import copyreg
import functools
import hashlib
import inspect
import io
import itertools
import pickle
import random
import sys
import types
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from rands_core.basics.own_files import codes, file_of, is_users

GENERATORS = (np.random.Generator, np.random.RandomState, np.random.BitGenerator, random.Random)
GLOBAL_GENERATORS = (np.random.mtrand._rand, random._inst)  # type: ignore[attr-defined]
CACHED = type(functools.cache(abs))

_ATOMS = {type(None), bool, int, float, complex, str, bytes, range}
_MANY = 1000  # members, which are too slow to watch one by one


class Content:
    """`unseen` names the kinds of thing whose content could not go into `digest`.

    exact: the order of a dictionary counts too, and so does each method of an object's class.
    running: the value is being watched for changes in one process, so no source text is read.
    sizes: of its dictionaries at an earlier look. What has been added since is left out, as a
        cache's entries should be.
    """

    def __init__(
        self,
        value: Any,
        *,
        exact: bool = False,
        running: bool = False,
        sizes: dict[int, int] | None = None,
    ) -> None:
        self.unseen: set[str] = set()
        self.sizes: dict[int, int] = {}
        self._exact, self._running, self._earlier = exact, running, sizes or {}
        self._done: dict[int, tuple[Any, bytes]] = {}  # with the value, so that its id is kept
        self._open: dict[int, int] = {}  # the depth of each value that is being read
        self._loops = 0
        try:
            self.digest = self._hash(value).hex()[:16]
        except RecursionError:
            self.digest, self.unseen = "", {"a structure that is nested too deeply"}

    def _hash(self, value: Any) -> bytes:
        if type(value) in _ATOMS:
            text = hex(value) if type(value) is int else ascii(value)  # of any length
            return hashlib.sha256(text.encode()).digest()
        if id(value) in self._done:
            return self._done[id(value)][1]
        if id(value) in self._open:
            self._loops += 1
            return self._hash(f"{len(self._open) - self._open[id(value)]} up")
        self._open[id(value)] = len(self._open)
        digest = hashlib.sha256()
        for part in self._parts(value):
            digest.update(part if isinstance(part, memoryview) else self._hash(part))
        del self._open[id(value)]
        self._done[id(value)] = value, digest.digest()
        return digest.digest()

    def _unordered(self, items: Iterable[Any]) -> memoryview:
        items = list(items)
        if self._running and len(items) > _MANY and (whole := _snapshot(items)):
            return whole
        return memoryview(b"".join(sorted(map(self._hash, items))))

    def _ordered(self, items: Sequence[Any]) -> Iterable[Any]:
        """A long list of plain values is quicker in one piece."""
        plain = len(items) > 20 and set(map(type, items)) <= _ATOMS
        if self._running and (plain or len(items) > _MANY) and (whole := _snapshot(items)):
            return [whole]
        with contextlib.suppress(ValueError):  # a number too long to spell
            if plain:
                return ["all of", ascii(list(items))]
        return items

    def _parts(self, value: Any) -> Iterator[Any]:
        kind = type(value)
        if kind in (list, tuple):
            yield "list"
            yield from self._ordered(value)
        elif kind in (dict, types.MappingProxyType):
            self.sizes[id(value)] = len(value)
            yield "dict"
            pairs = itertools.islice(value.items(), self._earlier.get(id(value)))
            if self._exact:
                yield from self._ordered(list(itertools.chain.from_iterable(pairs)))
            else:
                yield self._unordered(pairs)
        elif isinstance(value, set | frozenset):
            yield from self._members(value)
        elif kind is np.ndarray or isinstance(value, np.generic):
            yield from _array(value)
        elif isinstance(value, GENERATORS):  # its state moves, and is new in each process
            if not any(value is each for each in GLOBAL_GENERATORS):
                self.unseen.add("a random generator")
            yield "generator"
        elif isinstance(value, types.FunctionType):
            yield from self._function(value)
        elif isinstance(value, type):
            yield from _class(value, whole=True)
        elif isinstance(value, types.CodeType):
            yield from (value.co_code, value.co_consts, value.co_names)
        elif isinstance(value, types.ModuleType):
            yield value.__name__
        elif isinstance(value, types.MethodType):
            yield from (value.__func__, value.__self__)
        elif isinstance(value, CACHED | staticmethod | classmethod):
            yield value.__wrapped__
        elif isinstance(value, property | functools.cached_property):
            yield value.fget if isinstance(value, property) else value.func
        else:
            yield from self._instance(value)

    def _members(self, value: Any) -> Iterator[Any]:
        loops, members = self._loops, self._unordered(value)
        yield from ("set", len(value))
        if self._loops == loops or self._running:
            yield members
        else:  # their hashes then depend on which was met first
            self.unseen.add("a set whose members refer back to it")

    def _function(self, function: types.FunctionType) -> Iterator[Any]:
        code, closure = function.__code__, []
        for cell in function.__closure__ or ():
            with contextlib.suppress(ValueError):  # not yet assigned
                closure.append(cell.cell_contents)
        if not is_users(code.co_filename) or code.co_filename.startswith("<frozen"):
            yield from (function.__module__, function.__qualname__, closure)
            return
        names = {name for each in codes(code) for name in each.co_names}
        used = {name: function.__globals__[name] for name in names & function.__globals__.keys()}
        for module in [each for each in (*used.values(), *closure) if _is_own(each)]:
            used |= {f"{module.__name__}.{n}": vars(module)[n] for n in names & vars(module).keys()}
        yield (None if self._running else source_text(function)) or code
        yield from (function.__defaults__, function.__kwdefaults__, closure, vars(function))
        yield self._unordered(each for each in used.items() if not each[0].startswith("__"))

    def _instance(self, value: Any) -> Iterator[Any]:
        kind = type(value)
        library = kind.__module__.partition(".")[0]
        # What __init__ did is in the state, and a dataclass's differs between versions of Python.
        yield from _class(kind, whole=self._exact, without="__init__")
        try:
            if library in ("numba", "rands_core") and hasattr(value, "py_func"):  # compiled
                state = [value.py_func]
            elif library == "pandas" and hasattr(value, "to_numpy"):  # not its inner layout
                state = _of_pandas(value)
            elif library == "torch" and hasattr(value, "numpy"):  # its pickle holds an address
                state = [value.numpy(force=True)]
            else:
                state = _reduced(value)
        except RecursionError:
            raise
        except Exception:
            self.unseen.add(f"an object of the type {kind.__name__}")
            state = [getattr(value, "__dict__", None)]
        yield from state


def _reduced(value: Any) -> list[Any]:
    reducer = copyreg.dispatch_table.get(type(value))
    reduced: Any = reducer(value) if reducer else value.__reduce_ex__(4)
    if isinstance(reduced, str):
        return [reduced]
    arguments, state, items, pairs = [*reduced, None, None, None][1:5]
    arguments = [each for each in arguments if each is not type(value)]
    pairs = list(pairs or ())
    ordered = hasattr(value, "move_to_end")
    # A state may be a fresh copy of the attributes, whose sizes are noted by their own id.
    own = getattr(value, "__dict__", {})
    if type(state) is dict and state.keys() == own.keys() and all(state[k] is own[k] for k in own):
        state = own
    return [arguments, state, list(items or ()), pairs if ordered else dict(pairs)]


class _Snapshot(pickle.Pickler):
    """It is never loaded, so code and generators need only be named."""

    def reducer_override(self, value: Any) -> Any:
        if value is not str and isinstance(value, (type, types.FunctionType, *GENERATORS)):
            return str, (getattr(value, "__qualname__", ""),)
        return NotImplemented


def _snapshot(items: Sequence[Any]) -> memoryview | None:
    with contextlib.suppress(Exception):
        _Snapshot(buffer := io.BytesIO()).dump(items)
        return buffer.getbuffer()
    return None


def _of_pandas(value: Any) -> list[Any]:
    if value.ndim > 1:
        return [value.axes, *(column.array for _, column in value.items())]
    if hasattr(value, "axes"):
        return [value.name, value.index, value.array]
    if hasattr(value, "levels"):
        return list(map(value.get_level_values, range(value.nlevels)))
    if hasattr(value, "categories"):
        return [value.categories, value.ordered, value.codes]
    if hasattr(value, "asi8") and value.dtype.kind in "mM":  # or each time becomes an object
        return [getattr(value, "name", None), str(value.dtype), value.asi8]
    return [getattr(value, "name", None), value.to_numpy()]


def _array(value: Any) -> Iterator[Any]:
    if not value.ndim or value.dtype.kind not in "biufcmM":
        yield from [str(value.dtype)] * (value.dtype.kind in "VmM")  # fields' names, or a unit
        yield value.tolist() if value.dtype.char not in "gG" else repr(value)
    else:
        yield from (value.dtype.str, value.shape)
        yield np.ascontiguousarray(value).reshape(-1).view(np.uint8).data


def _class(kind: type, *, whole: bool, without: str = "") -> Iterator[Any]:
    """Unless `whole`, only the methods that tell two instances apart: the rest may be mended."""
    yield kind.__qualname__
    for base in kind.__mro__:
        module = sys.modules.get(base.__module__)
        if base.__module__ == "__main__" or module is None or _is_own(module):
            every = whole or "<locals>" in base.__qualname__
            yield sorted(
                (name, each)
                for name, each in vars(base).items()
                if name == "__call__" or (name != without and _tells_apart(name, each, every))
            )


def _tells_apart(name: str, attribute: Any, methods: bool) -> bool:
    if name != "__init__" and (name == "_abc_impl" or name[0] == name[-1] == "_"):
        return False  # the workings of Python, dataclasses and enumerations
    if isinstance(attribute, types.FunctionType | staticmethod | classmethod | property | CACHED):
        return methods
    return not hasattr(type(attribute), "__get__")


def _is_own(value: Any) -> bool:
    return bool(file := file_of(value)) and is_users(file)


def source_text(function: types.FunctionType) -> str | None:
    """Text outlasts a change of Python, which compiled code does not. Lambdas can share a line."""
    try:
        return None if function.__name__ == "<lambda>" else inspect.getsource(function)
    except (OSError, TypeError, SyntaxError):
        return None
