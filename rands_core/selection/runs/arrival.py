"""A simulator in another process: unpacking it, and making each run as one process would.

It needs only NumPy, so that it starts quickly and can be sent to a process that lacks this package.
portable.py is the other side.
"""

import contextlib
import functools
import io
import pickle
import random
import sys
import threading
import types
from collections.abc import Iterator, Sequence
from importlib.machinery import ModuleSpec
from importlib.util import spec_from_file_location
from typing import Any

import numpy as np

from rands_core.selection.terms.content import GLOBAL_GENERATORS, Content

_UNLIKE = "so the outputs may not be those of one process"
CHANGES_DESIGN = (
    "A run changes its design. Each run in a worker gets the design as it was at first, "
    f"{_UNLIKE}. Let simulate work on a copy."
)
CHANGES_ITSELF = (
    "simulate changes something that it holds, such as a global variable. Each worker has a copy "
    f"of its own, {_UNLIKE}. Let it keep nothing from one run to the next."
)
DRAWS_GLOBALLY = (
    "simulate draws from the global random generator of NumPy or Python. Workers seed that afresh "
    "for each run, so the outputs are as random as those of one process, but not the same. Draw "
    "from the rng that simulate is given."
)
IMPORTS_AFRESH = (
    "A worker has imported your module {} afresh, and does not see what this program has changed "
    "in it. Import it at the top of the file that uses it."
)
_WORDS, _MOST_BLOCKS = 624, 1000  # of the Mersenne twister


class Unloadable(Exception):
    """The simulator, as it was sent."""


class UnloadableDesign(Exception):
    pass


_lock = threading.RLock()  # an executor may run several calls in one process
_latest: dict[str, "Simulator"] = {}  # by its token
_loading: list["Simulator"] = []


def arrive(token: str, *parcel: Any) -> "Simulator":
    """An executor sends the simulator with each call. It is unpacked once."""
    with _lock:
        if token not in _latest:
            _latest.clear()
            _latest[token] = Simulator(*parcel)
        return _latest[token]


class Simulator:
    """own: the names of the user's modules. sender: the settings of the process that sent it."""

    def __init__(self, payload: bytes, own: list[str], sender: dict[str, Any]) -> None:
        self.modules: dict[str, types.ModuleType] = {}  # with as much of each as was sent
        self.whole: set[str] = set()
        self._errors, self._shared = sender["errors"], list[Any]()
        self._not_here = set(own) - sys.modules.keys()
        self._runs = self._users = 0
        self._displaced: dict[str, Any] = {}
        self._failure: str | None = None
        sys.path += [entry for entry in sender["path"] if entry not in sys.path]
        sys.argv[:] = sender["argv"]
        sys.setrecursionlimit(max(sys.getrecursionlimit(), sender["recursion"]))
        try:
            (self._simulate, _), self._generators, self._shared = self._unpack(payload)
            self._held = Content(self._simulate, running=True)
        except BaseException as error:
            self._failure = f"{type(error).__name__}: {error}"

    def __call__(self, payload: bytes, rng: Any, entropy: Sequence[int]) -> tuple[Any, list[str]]:
        """The output, and how this run may have differed from one in the user's process."""
        if self._failure:
            raise Unloadable(self._failure)
        try:
            design, generators, _ = self._unpack(payload)
        except Exception as error:
            raise UnloadableDesign(f"{type(error).__name__}: {error}") from None
        before = Content(design, running=True).digest
        # A copy of a generator would repeat its numbers in every run.
        _seed([*GLOBAL_GENERATORS, *self._generators, *generators], entropy)
        self._runs += 1
        thorough = self._runs.bit_count() == 1  # looks that take time get rarer
        seeded = _global_states() if thorough else []
        with self._with_own_modules(), np.errstate(**self._errors):
            output = self._simulate(design, rng)
            if isinstance(output, types.CoroutineType):
                import asyncio

                output = asyncio.run(output)
        fresh = sorted(self._not_here & sys.modules.keys() - self.whole)
        found = {
            CHANGES_DESIGN: Content(design, running=True).digest != before,
            CHANGES_ITSELF: thorough and self._has_changed(),
            DRAWS_GLOBALLY: thorough and any(map(_has_drawn, seeded, _global_states())),
        }
        cautions = [text for text, holds in found.items() if holds]
        return output, cautions + list(map(IMPORTS_AFRESH.format, fresh[:1]))

    def _has_changed(self) -> bool:
        held, self._held = self._held, Content(self._simulate, running=True)
        return Content(self._simulate, running=True, sizes=held.sizes).digest != held.digest

    def _unpack(self, payload: bytes) -> tuple[Any, list[Any], list[Any]]:
        """The value, the generators in it, and the objects that a design may refer to."""
        shared = self._shared

        class Unpickler(pickle.Unpickler):
            def persistent_load(self, place: int) -> Any:
                return shared[place]

        with _lock:
            _loading.append(self)
            try:
                unpickler = Unpickler(io.BytesIO(payload))
                value = unpickler.load()
                while unpickler.load():  # modules that it imports as it runs
                    pass
                return value, *unpickler.load()
            finally:
                _loading.pop()

    @contextlib.contextmanager
    def _with_own_modules(self) -> Iterator[None]:
        """For the run alone, as the process may be an executor's that has other work."""
        with _lock:
            self._users += 1
            for name in self.whole - self._displaced.keys():
                self._displaced[name], sys.modules[name] = sys.modules.get(name), self.modules[name]
        try:
            yield
        finally:
            with _lock:
                self._users -= 1
                while self._displaced and not self._users:
                    name, theirs = self._displaced.popitem()
                    sys.modules.pop(name, None)
                    sys.modules.update({name: theirs} if theirs else {})


def _seed(generators: list[Any], entropy: Sequence[int]) -> None:
    words = np.random.SeedSequence(entropy).generate_state(4 * len(generators)).reshape(-1, 4)
    for generator, own in zip(generators, words, strict=True):
        if isinstance(generator, random.Random):
            generator.seed(own.tobytes())
        elif isinstance(generator, np.random.RandomState):
            with contextlib.suppress(TypeError):  # it is no twister, and its bits are listed too
                generator.seed(own)
        elif isinstance(generator, np.random.BitGenerator):
            generator.state = type(generator)(own).state


def _global_states() -> list[tuple[int, ...]]:
    state = np.random.get_state(legacy=False)["state"]  # type: ignore[call-overload]
    numpys = [(*state["key"].tolist(), state["pos"])] if "key" in state else []
    return [random.getstate()[1], *numpys]


def _has_drawn(before: tuple[int, ...], after: tuple[int, ...]) -> bool:
    """Whether a twister has gone on from a state. If it was seeded anew, nothing has changed."""
    twister = random.Random()
    twister.setstate((3, before, None))
    for _ in range(_MOST_BLOCKS * (before != after)):
        twister.getrandbits(32 * _WORDS)
        if twister.getstate()[1][:_WORDS] == after[:_WORDS]:
            return True
    return False


# What the payloads call as they load.


def module(name: str) -> types.ModuleType:
    modules = _loading[-1].modules
    if name not in modules:
        modules[name] = types.ModuleType(name)
        modules[name].__spec__ = ModuleSpec(name, None)
    return modules[name]


def namespace(name: str, basics: dict[str, Any]) -> dict[str, Any]:
    held = vars(module(name))
    held.update(basics)
    if spec := "__file__" in basics and spec_from_file_location(name, basics["__file__"]):
        held.update(__spec__=spec, __loader__=spec.loader)  # by which a package finds its data
    return held


def fill(whole: types.ModuleType, contents: dict[str, Any]) -> None:
    namespace(whole.__name__, contents)
    _loading[-1].whole.add(whole.__name__)


def global_generator(place: int) -> Any:
    return GLOBAL_GENERATORS[place]


def cached(function: Any, parameters: dict[str, Any]) -> Any:
    known: list[Any] = []

    @functools.lru_cache(**parameters)
    @functools.wraps(function)
    def wrapper(*arguments: Any, **keywords: Any) -> Any:
        return known.pop() if known else function(*arguments, **keywords)

    vars(wrapper).update(__wrapped__=function, known=known)
    return wrapper


def prime(wrapper: Any, entries: list[tuple[tuple[Any, ...], dict[str, Any], Any]]) -> None:
    """A cache can be filled only by calls."""
    for arguments, keywords, result in entries:
        wrapper.known[:] = [result]
        wrapper(*arguments, **keywords)
    wrapper.known.clear()
