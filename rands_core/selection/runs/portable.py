"""Sending a simulator and its designs to another process, be they lambdas or a notebook's."""

import functools
import inspect
import pickle
import secrets
import sys
from collections.abc import Callable, Sequence
from types import ModuleType
from typing import Any

import cloudpickle
import numpy as np

from rands_core.basics import own_files
from rands_core.errors import InputError
from rands_core.selection.runs import arrival
from rands_core.selection.runs.event_loop import awaited
from rands_core.selection.runs.packing import Packed, pack
from rands_core.selection.terms import content

ALTERNATIVE = (
    "Let simulate open files and connections itself, or run it in threads: "
    "executor=concurrent.futures.ThreadPoolExecutor(n)."
)
_OWN_GENERATOR = (
    "There is a random generator of its own in {}. Workers seed it afresh for each run, so the "
    "outputs are as random as those of one process, but not the same. Draw from the rng that "
    "simulate is given."
)
_AFRESH = (
    "Workers import modules of {} afresh ({}). That runs their top-level code again, and loses "
    "what this program has changed in them. Pass such settings in the designs."
)


class Portable:
    """A simulator that plain pickle can send. It is packed only if it has to be.

    kinds: the classes of the designs, which are sent with it, once.
    refusal: why a worker could not load it with the user's modules, if one has tried.
    """

    def __init__(self, simulate: Any, kinds: Sequence[type], refusal: str | None = None) -> None:
        self.simulate, self.kinds, self.refusal = simulate, kinds, refusal
        self._errors = np.geterr()  # each thread has its own
        self._cautions: list[str] = []
        self._afresh = False  # whether a caution says that already

    def __call__(self, design: "PortableDesign", rng: Any, _: Any) -> tuple[Any, list[str]]:
        """In a thread. In another process, an `arrival.Simulator` takes its place."""
        with np.errstate(**self._errors):
            return awaited(self.simulate(design.value, rng)), []

    def take_cautions(self) -> list[str]:
        """Those that are new. An executor may pack in a thread of its own."""
        return [self._cautions.pop(0) for _ in range(len(self._cautions))]

    @functools.cached_property
    def _modules(self) -> dict[str, ModuleType]:
        return own_files.own_modules()

    def pack(self, value: Any, what: str, within: Packed | None = None) -> Packed:
        """With as much of the user's modules as will go."""
        own = self._modules | {"__main__": sys.modules["__main__"]}
        cause: object = self.refusal
        for modules, thorough in [(own, True), (own, False), ({}, False)][2 * bool(self.refusal) :]:
            try:
                packed = pack(value, modules, thorough, within)
            except Exception as error:
                cause = error
                continue
            self._cautions += [_AFRESH.format(what, cause)] * bool(cause)
            self._afresh |= bool(cause)
            self._cautions += [_OWN_GENERATOR.format(what)] * packed.holds_generator
            return packed
        raise InputError(f"Cannot send {what} to a worker: {cause}. {ALTERNATIVE}") from None

    @functools.cached_property
    def packed(self) -> Packed:
        return self.pack((self.simulate, self.kinds), "simulate")

    @functools.cached_property
    def _parcel(self) -> tuple[Any, ...]:
        payload = self.packed.payload
        watched = [] if self._afresh else list(self._modules)
        sender: dict[str, Any] = {
            "path": list(map(str, sys.path)),
            "argv": list(map(str, sys.argv)),
        }
        sender |= {"recursion": sys.getrecursionlimit(), "errors": self._errors}
        return secrets.token_hex(8), payload, watched, sender

    def __reduce__(self) -> tuple[Any, ...]:
        return _Summons(), self._parcel


class PortableDesign:
    def __init__(self, value: Any, simulator: Portable) -> None:
        self.value, self._simulator = value, simulator

    @functools.cached_property
    def _payload(self) -> bytes:
        return self._simulator.pack(self.value, "a design", self._simulator.packed).payload

    def __reduce__(self) -> tuple[Any, ...]:
        return bytes, (self._payload,)


class _Summons:
    """`arrival.arrive`, in a form that unpickles even where a process lacks this package."""

    __call__ = staticmethod(arrival.arrive)

    def __reduce__(self) -> tuple[Any, ...]:
        return pickle.loads, (_summoning(),)


@functools.cache
def _summoning() -> bytes:
    name = arrival.__name__
    sources = {each.__name__: inspect.getsource(each) for each in (own_files, content, arrival)}

    def arrive(*parcel: Any) -> Callable[..., Any]:
        import importlib
        import sys
        import types

        try:
            return importlib.import_module(name).arrive(*parcel)
        except ImportError:
            for whole, text in sources.items():
                parts = whole.split(".")
                for end in range(1, len(parts) + 1):
                    part = ".".join(parts[:end])
                    sys.modules.setdefault(part, types.ModuleType(part))
                sys.modules[whole].__file__ = f"/nowhere/{'/'.join(parts)}.py"
                exec(text, vars(sys.modules[whole]))
            return sys.modules[name].arrive(*parcel)

    return cloudpickle.dumps(arrive)
