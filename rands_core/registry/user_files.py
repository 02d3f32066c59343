"""A user's plug-in file and the modules beside it, read so that they can travel to the workers."""

import ast
import contextlib
import hashlib
import io
import os
import sys
import tokenize
import warnings
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from rands_core.basics.own_files import HOME, OURS
from rands_core.errors import InputError

MAX_SOURCE_BYTES = 5_000_000
MAX_MODULES = 2000

SCRATCH = "scratch"  # in place of the hash of a file that the plug-in itself writes to


@dataclass(frozen=True)
class Source:
    """A user's file, as text so that it travels to the workers."""

    path: str
    text: str
    modules: tuple[tuple[str, "Source"], ...] = ()  # those beside it that it imports, by name
    loaded: tuple[tuple[str, str], ...] = ()  # other files and their hashes: see user_loads.py

    @property
    def files(self) -> list["Source"]:
        return [self, *(module for _, module in self.modules)]

    @property
    def text_version(self) -> str:
        """A hash of the code that travels, wherever it lies."""
        return _hash([self.text, *(f"{name}\0{module.text}" for name, module in self.modules)])

    @property
    def version(self) -> str:
        """The same, and of all else that it is known to load."""
        others = (f"{Path(name).name}\0{held}" for name, held in self.loaded if held != SCRATCH)
        pieces = sorted(others)
        return _hash([self.text_version, *pieces]) if pieces else self.text_version

    def relative(self, path: str) -> str:
        """From the plug-in's folder, so that it holds on other nodes and after a move."""
        with contextlib.suppress(ValueError):  # on another drive
            path = os.path.relpath(path, os.path.dirname(os.path.abspath(self.path)))
        return Path(path).as_posix()

    def absolute(self, name: str) -> str:
        return os.path.abspath(os.path.join(os.path.dirname(self.path), name))


def _hash(pieces: list[str]) -> str:
    return hashlib.sha256("\0".join(pieces).encode(errors="surrogateescape")).hexdigest()[:16]


def read_source(path: str | Path) -> Source:
    """A plug-in, with what its import statements and theirs find in its folder."""
    source, folder = _read(path), Path(path).parent
    modules: dict[str, Source] = {}
    # A plug-in called simpy.py that imports simpy does not mean itself.
    todo = [name for name in _imports(source, "") if name.partition(".")[0] != Path(path).stem]
    while todo:
        name = todo.pop()
        if name in modules or not (file := _module_file(folder, name)):
            continue
        modules[name] = _read(file)
        if len(modules) > MAX_MODULES:
            raise InputError(f"{path} imports over {MAX_MODULES:,} files beside it. Install them.")
        package = name if file.name == "__init__.py" else name.rpartition(".")[0]
        todo += _imports(modules[name], package)
    for name in list(modules):
        while name := name.rpartition(".")[0]:  # a folder is a package even without __init__.py
            modules.setdefault(
                name, Source(str(folder.joinpath(*name.split("."), "__init__.py")), "")
            )
    return replace(source, modules=tuple(sorted(modules.items())))


def left_behind(source: Source) -> list[Path]:
    """Modules that a plug-in finds only because they are in the current folder."""
    carried = {name.partition(".")[0] for name, _ in source.modules} | {Path(source.path).stem}
    names = {name for file in source.files for name in _imports(file, None)}
    others = (name for name in sorted(names) if name.partition(".")[0] not in carried)
    return [file for name in others if (file := _module_file(Path(), name))]


def _module_file(folder: Path, name: str) -> Path | None:
    """The file that a script in this folder would import."""
    top, *rest = name.split(".")
    if top in sys.builtin_module_names or (top in OURS and folder.resolve() == HOME):
        return None
    for file in (folder.joinpath(top, *rest, "__init__.py"), folder.joinpath(top, *rest)):
        with contextlib.suppress(OSError):
            if (file := file.with_suffix(".py")).is_file():
                return file
    return None


def _imports(source: Source, package: str | None) -> Iterator[str]:
    """All that may be a module in a file's imports. Without a package, not the relative ones."""
    for node in ast.walk(_parsed(source.text) or ast.Pass()):
        names = []
        if isinstance(node, ast.Import):
            names = [alias.name.split(".") for alias in node.names]
        elif isinstance(node, ast.ImportFrom) and not (node.level and package is None):
            above = package.split(".") if package and node.level else []
            base = above[: len(above) + 1 - node.level] + (node.module or "").split(".")
            names = [[*filter(None, base), alias.name] for alias in node.names]
        yield from (".".join(name[: end + 1]) for name in names for end in range(len(name)))


def _parsed(text: str) -> ast.AST | None:
    """None for a broken file, which is reported when it is loaded."""
    try:
        with warnings.catch_warnings(action="ignore"):
            return ast.parse(text)
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        return None


def _read(path: str | Path) -> Source:
    try:
        with open(path, "rb") as file:
            data = file.read(MAX_SOURCE_BYTES + 1)
        if len(data) > MAX_SOURCE_BYTES:
            raise InputError(f"The plug-in {path} is over {MAX_SOURCE_BYTES:,} bytes.")
        return Source(str(path), _decode(data).replace("\r\n", "\n").replace("\r", "\n"))
    except OSError as error:
        raise InputError(f"Cannot read the plug-in {path}: {error.strerror}.") from None
    except (SyntaxError, UnicodeError) as error:
        raise InputError(f"Cannot decode the plug-in {path}: {error}. Save it as UTF-8.") from None


def _decode(data: bytes) -> str:
    """In the encoding that Python itself would take. Any code page will do for comments."""
    if data[:2] in (b"\xff\xfe", b"\xfe\xff"):
        data = data.decode("utf-16").encode()
    try:
        return data.decode(tokenize.detect_encoding(io.BytesIO(data).readline)[0])
    except (SyntaxError, UnicodeError):
        text = data.decode("utf-8-sig", "replace")
        if not (code := _parsed(text)) or "\ufffd" in ast.dump(code):
            raise
        return text
