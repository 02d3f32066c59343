"""Running a plug-in and the modules that came with it, from their text.

They become a package of their own, named by their hash. So two plug-ins can each have a
helpers.py, an edited one is never served from memory, and none shadows a module of ours.
"""

import builtins
import linecache
import os
import sys
import traceback
import types
from importlib.machinery import ModuleSpec
from importlib.util import module_from_spec
from typing import Any

from rands_core.errors import InputError
from rands_core.registry.user_files import Source
from rands_core.registry.user_loads import Loads, watch


class _Package:
    """The finder, the loader and the `import` statement of one plug-in."""

    def __init__(self, source: Source) -> None:
        self.name = f"rands_plugin_{source.version}"
        self._files = {self.name: source} | {f"{self.name}.{n}": s for n, s in source.modules}
        self.loads = watch(self.name, source)

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        if name not in self._files:
            return None
        spec = ModuleSpec(name, self)  # type: ignore[arg-type]
        folder, file = os.path.split(self._files[name].path)
        if name == self.name:
            spec.submodule_search_locations = []
        elif file == "__init__.py":  # its extension modules are found on the disk
            spec.submodule_search_locations = [os.path.abspath(folder)]
        return spec

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: types.ModuleType) -> None:
        source = self._files[module.__name__]
        module.__file__ = source.path
        vars(module)["__builtins__"] = vars(builtins) | {"__import__": self._import}
        lines = source.text.splitlines(keepends=True)
        linecache.cache[source.path] = (len(source.text), None, lines, source.path)
        exec(compile(source.text, source.path, "exec"), vars(module))

    def _import(
        self, name: str, globals: Any = None, locals: Any = None, fromlist: Any = (), level: int = 0
    ) -> types.ModuleType:
        if not level and f"{self.name}.{name.partition('.')[0]}" in self._files:
            globals, level = {"__package__": self.name}, 1
        module = builtins.__import__(name, globals, locals, fromlist, level)
        if file := getattr(module, "__file__", None):  # it may have been in memory already
            self.loads.opened(file)
        return module


def run_source(source: Source) -> tuple[list[types.ModuleType], Loads]:
    """The plug-in's module, then those of its own that it has imported; and what else it loads."""
    package = _Package(source)

    def loaded() -> list[str]:
        return sorted(name for name in sys.modules if name.partition(".")[0] == package.name)

    for name in loaded():  # the same code, from another folder
        del sys.modules[name]
    sys.meta_path.insert(0, package)
    spec = package.find_spec(package.name)
    assert spec
    module = sys.modules[package.name] = module_from_spec(spec)
    try:
        package.exec_module(module)
    except (Exception, SystemExit) as error:
        raise InputError(_describe(source, error).replace(f"{package.name}.", "")) from None
    return [sys.modules[name] for name in loaded()], package.loads


def _describe(source: Source, error: BaseException) -> str:
    """The error, at the innermost line of the user's files."""
    paths = {file.path for file in source.files}
    places = [(f.filename, f.lineno) for f in traceback.extract_tb(error.__traceback__)]
    if isinstance(error, SyntaxError):
        places.append((error.filename or "", error.lineno))
    path, line = next((place for place in places[::-1] if place[0] in paths), (source.path, 1))
    cause = error.msg if isinstance(error, SyntaxError) else error
    return f"{path}, line {line or 1}: {type(error).__name__}: {cause}"
