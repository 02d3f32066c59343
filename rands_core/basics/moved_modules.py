"""Former names of modules. A pickle holds the name of the module that its class was in."""

import importlib
import importlib.abc
import importlib.util
import sys
from importlib.machinery import ModuleSpec
from types import ModuleType


class _Redirect(importlib.abc.MetaPathFinder, importlib.abc.Loader):
    def __init__(self, moves: dict[str, str]) -> None:
        self._moves = moves

    def find_spec(self, name: str, *_: object, **__: object) -> ModuleSpec | None:
        return importlib.util.spec_from_loader(name, self) if name in self._moves else None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = importlib.import_module(self._moves[module.__name__])


def redirect(package: str, **moves: str) -> None:
    """Make importing `package.former` give `package.present`, for each former=present."""
    sys.meta_path.append(
        _Redirect({f"{package}.{old}": f"{package}.{new}" for old, new in moves.items()})
    )
