"""The files that a plug-in really loads: modules from anywhere, data, and libraries of its own.

Python reports each file that it opens to an audit hook, and the stack says for whom. What compiled
code or another program opens is not seen, so a sweep also checks stored results: running/checks.py.
"""

import contextlib
import functools
import hashlib
import importlib.util
import os
import stat
import sys
import time
from pathlib import Path
from types import FrameType
from typing import Any

from rands_core.basics.own_files import file_of, is_users, own_modules
from rands_core.registry.user_files import SCRATCH, Source

_EVENTS = {"open", "ctypes.dlopen", "sqlite3.connect"}
_WRITING = os.O_WRONLY | os.O_RDWR
_CACHES = (".nbi", ".nbc")  # Numba's


class Loads:
    """`files` has a hash for each, by its path from the plug-in's folder; or SCRATCH."""

    def __init__(self, source: Source) -> None:
        self.files: dict[str, str] = {}
        self.paths: set[str] = set()  # the same files, from the root
        self._source, self._began = source, time.time()
        self._carried = {os.path.abspath(file.path) for file in source.files}

    def opened(self, path: str, *, writing: bool = False) -> None:
        path = os.path.abspath(path)
        if path.endswith(".pyc"):
            with contextlib.suppress(ValueError):
                path = importlib.util.source_from_cache(path)
        if path in self._carried or path.endswith(_CACHES) or not is_users(path):
            return
        name = self._source.relative(path)
        if name in self.files:
            if self.files[name] != SCRATCH:
                self.files[name] = SCRATCH if writing else digest(path) or SCRATCH
        elif not (writing or _is_hidden(name) or is_new(path, self._began)) and digest(path):
            self.files[name] = digest(path)
            self.paths.add(path)


_watched: dict[str, Loads] = {}  # by the name of the plug-in's package


def watch(package: str, source: Source) -> Loads:
    """From now on. Modules that a plug-in has loaded before will be loaded afresh."""
    if not _watched:
        sys.addaudithook(_hook)
    if paths := set().union(*(loads.paths for loads in _watched.values())):
        for name, module in own_modules().items():
            if os.path.abspath(file_of(module)) in paths:
                del sys.modules[name]
        importlib.invalidate_caches()
    _watched[package] = Loads(source)
    return _watched[package]


def _hook(event: str, arguments: tuple[Any, ...]) -> None:
    if event in _EVENTS and isinstance(arguments[0], str | bytes | os.PathLike):
        with contextlib.suppress(OSError, ValueError):  # or the opening itself would fail
            if loads := _opener(sys._getframe().f_back):
                writing = event == "open" and bool(arguments[2] & _WRITING)
                loads.opened(os.fsdecode(arguments[0]), writing=writing)


def _opener(frame: FrameType | None) -> Loads | None:
    """Not for what a library reads as it is imported, which depends on who imports it first."""
    helped = None
    while frame and frame.f_globals is not globals():
        code, package = frame.f_code, str(frame.f_globals.get("__name__")).partition(".")[0]
        if package in _watched:
            return _watched[package]
        if code.co_name == "<module>" and not is_users(code.co_filename):
            return None
        # A problem's sampler may be a helper's function, which the engine calls itself.
        path, frame = os.path.abspath(code.co_filename), frame.f_back
        helped = helped or next((x for x in list(_watched.values())[::-1] if path in x.paths), None)
        if package == "rands_core" and helped:
            return helped
    return None


def _is_hidden(name: str) -> bool:
    """In a folder such as ~/.cache, where libraries keep files of their own."""
    return any(part.startswith(".") and part != ".." for part in Path(name).parts[:-1])


def is_new(path: str, since: float) -> bool:
    """Written while the plug-in ran, so most likely by it. A later date is another clock's."""
    try:
        return since <= os.stat(path).st_mtime <= time.time() + 2
    except OSError:
        return False


def digest(path: str) -> str:
    """Of a file's contents; empty if there is no such file."""
    try:
        status = os.stat(path)
        version = status.st_size, status.st_mtime_ns, status.st_ctime_ns
        return _digest(path, version) if stat.S_ISREG(status.st_mode) else ""
    except OSError:
        return ""


@functools.lru_cache(maxsize=4096)
def _digest(path: str, version: tuple[int, ...]) -> str:
    with open(path, "rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()[:16]
