"""Where compiled code is kept, and the fingerprint of the sources that it was built from."""

import functools
import getpass
import hashlib
import os
import re
import tempfile
from collections.abc import Iterable
from pathlib import Path

_PACKAGE = Path(__file__).parents[1]
_UNDER_ALL = ("jit", "numerics", "engine")
_IMPORT = re.compile(rb"^ *from rands_core([\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)


@functools.cache
def _read(path: Path) -> bytes:
    return path.read_bytes().replace(b"\r\n", b"\n")


def _hash(paths: Iterable[Path]) -> str:
    digest = hashlib.sha256()
    for path in sorted(paths, key=Path.as_posix):
        digest.update(path.relative_to(_PACKAGE).as_posix().encode())
        digest.update(_read(path))
    return digest.hexdigest()[:16]


def _sources(folder: Path) -> list[Path]:
    return [*folder.rglob("*.py"), *folder.rglob("*.npz")]


@functools.cache
def fingerprint() -> str:
    """A hash of everything in this package that can change a result."""
    return _hash(_sources(_PACKAGE))


@functools.cache
def _imports(path: Path) -> set[Path]:
    found = set()
    for module, names in _IMPORT.findall(_read(path)):
        base = _PACKAGE.joinpath(*module.decode().split("."))
        found |= {base, *(base / name.decode() for name in re.findall(rb"\w+", names))}
    return {file for each in found if (file := each.with_suffix(".py")).is_file()}


@functools.cache
def kernel_folder(*modules: str) -> Path:
    """The folder for kernels that are built from these modules, and from all that they import.

    Numba checks only the file that holds a function, and so serves stale code when a callee in
    another file changes. A folder for each version of the sources cannot go stale, and an edit
    to one rule leaves the others compiled.
    """
    ours = (name.split(".")[1:] for name in modules if name.startswith("rands_core."))
    todo = {_PACKAGE.joinpath(*parts).with_suffix(".py") for parts in ours}
    seen: set[Path] = set()
    while todo:
        seen |= todo
        todo = {found for path in todo for found in _imports(path)} - seen
    return cache_folder() / _hash(seen)


@functools.cache
def cache_folder() -> Path:
    """A writable folder for this version of the layers that all kernels rest on."""
    version = _hash(path for layer in _UNDER_ALL for path in _sources(_PACKAGE / layer))
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    for root in (os.environ.get("NUMBA_CACHE_DIR"), home):
        if root and _usable(folder := Path(root, "rands-testbed", version)):
            return folder
    # Cached code gets executed, so a folder in the shared temporary one must be ours alone.
    try:
        root = os.path.join(tempfile.gettempdir(), f"rands-testbed-{_user()}")
        if _usable(Path(root)) and _private(root) and _usable(folder := Path(root, version)):
            return folder
        return Path(tempfile.mkdtemp(prefix="rands-testbed-"))
    except OSError:
        return Path(os.devnull)  # nothing can be made in it, so nothing is cached


def _user() -> str:
    return str(os.getuid()) if hasattr(os, "getuid") else getpass.getuser()


def _private(folder: str) -> bool:
    status = os.lstat(folder)
    return not hasattr(os, "getuid") or (
        status.st_uid == os.getuid() and not status.st_mode & 0o022
    )


def _usable(folder: Path) -> bool:
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True
