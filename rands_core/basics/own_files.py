"""A user's own files, modules and code, as told from what is installed."""

import contextlib
import functools
import os
import re
import sys
import sysconfig
from collections.abc import Iterator
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

HOME = Path(__file__).resolve().parents[2]
OURS = ("rands_core", "storage", "sweep", "workers")

_NOT_THEIRS = (
    *(sysconfig.get_path(name) for name in ("stdlib", "platstdlib", "purelib", "platlib")),
    os.path.dirname(os.__file__),  # a zip file, in some builds
    *(str(HOME / package) for package in OURS),
    *(str(Path(__file__).absolute().parents[2] / package) for package in OURS),  # by a link
    *("/proc", "/sys", "/dev", "/etc", "/lib", "/usr/lib", "/usr/lib64", "/usr/share"),
)
_INSTALLED = ("site-packages", "dist-packages", ".egg-info", ".dist-info")


@functools.lru_cache(maxsize=2**14)
def is_users(path: str) -> bool:
    text = os.path.normcase(os.path.abspath(path))
    if text.startswith(tuple(os.path.join(os.path.normcase(root), "") for root in _NOT_THEIRS)):
        return False
    if any(part.endswith(_INSTALLED) for part in text.split(os.sep)):
        return False
    return not any(text.startswith(_installed_in(entry)) for entry in sys.path if entry)


@functools.lru_cache(maxsize=256)
def _installed_in(folder: str) -> tuple[str, ...]:
    """The starts of the paths that pip has put in another folder, as with --target."""
    names = set()
    for record in Path(folder).glob("*.dist-info/RECORD"):
        with contextlib.suppress(OSError, UnicodeError):
            names |= set(re.findall(r"^\w+(?:/|\.py)", record.read_text("utf-8"), re.MULTILINE))
    return tuple(os.path.normcase(os.path.join(os.path.abspath(folder), name)) for name in names)


def file_of(module: Any) -> str:
    """Without asking the module, which may load a lazy one."""
    file = vars(module).get("__file__") if type(module) is ModuleType else None
    return file if isinstance(file, str) else ""


def own_modules() -> dict[str, ModuleType]:
    """Those that are loaded, but for packages with an extension module, which cannot load twice."""
    files = {name: (module, file_of(module)) for name, module in list(sys.modules.items())}
    built = {
        n.partition(".")[0] for n, (_, file) in files.items() if file.endswith((".so", ".pyd"))
    }
    return {
        name: module
        for name, (module, file) in files.items()
        if file.endswith(".py") and name.partition(".")[0] not in built and is_users(file)
        if name != "__mp_main__"  # multiprocessing's second name for the script
    }


def codes(code: CodeType) -> Iterator[CodeType]:
    """With those nested in it."""
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from codes(constant)
