"""Finding rules by name: the built-in ones, and those in users' files."""

import functools
import hashlib
import importlib
import inspect
import linecache
import pkgutil
import sys
import traceback
import types

from rands_core.basics.value_kinds import simplify
from rands_core.errors import InputError, unknown
from rands_core.jit.compile import checked
from rands_core.registry.declaration import Rule
from rands_core.registry.user_files import Source

_PACKAGES = ("allocations", "stopping", "problems")
_MODULES = (
    "evolution.goals",
    *(f"evolution.tournaments.{name}" for name in ("single", "onemax", "acceptance", "plans")),
)


def _rules_in(module: types.ModuleType) -> list[Rule]:
    found = (getattr(value, "rule", None) for value in vars(module).values() if callable(value))
    return [r for r in found if isinstance(r, Rule) and r.function.__module__ == module.__name__]


@functools.cache
def _built_in() -> tuple[Rule, ...]:
    names = [f"rands_core.{name}" for name in _MODULES]
    for package in _PACKAGES:
        path = importlib.import_module(f"rands_core.{package}").__path__
        names += [f"rands_core.{package}.{found.name}" for found in pkgutil.iter_modules(path)]
    return tuple(rule for name in names for rule in _rules_in(importlib.import_module(name)))


@functools.cache
def _load(source: Source) -> tuple[Rule, ...]:
    """Run a user's file. Its rules take the hash of its text as their version."""
    version = hashlib.sha256(source.text.encode()).hexdigest()[:16]
    module = sys.modules[f"rands_plugin_{version}"] = types.ModuleType(f"rands_plugin_{version}")
    module.__file__ = source.path
    lines = source.text.splitlines(keepends=True)
    linecache.cache[source.path] = (len(source.text), None, lines, source.path)
    try:
        exec(compile(source.text, source.path, "exec"), vars(module))
    except (Exception, SystemExit) as error:
        frames = [f for f in traceback.extract_tb(error.__traceback__) if f.filename == source.path]
        line = frames[-1].lineno if frames else getattr(error, "lineno", None) or 1
        cause = error.msg if isinstance(error, SyntaxError) else error
        raise InputError(f"{source.path}, line {line}: {type(error).__name__}: {cause}") from None
    rules = _rules_in(module)
    if not rules:
        raise InputError(
            f"{source.path} defines no rule. Mark a function with @allocation, @stopping or "
            "@problem from rands_core.plugin."
        )
    samplers = [rule.sampler for rule in rules if rule.sampler]
    own = filter(inspect.isfunction, vars(module).values())
    helpers = {f for f in own if f.__module__ == module.__name__ and not hasattr(f, "rule")}
    for function in helpers | {sampler.function for sampler in samplers}:
        checked(function)  # so that compiled code can call it
    for rule in (*rules, *samplers):
        rule.source, rule.version = source, version
    return tuple(rules)


class Catalog:
    """The built-in rules, and those of some users' files."""

    def __init__(self, sources: tuple[Source, ...] = ()) -> None:
        self.rules = [
            *_built_in(),
            *(r for source in dict.fromkeys(sources) for r in _load(source)),
        ]
        self._by_name: dict[tuple[str, str], Rule] = {}
        # A user's name wins over a built-in one, so that a new built-in breaks nobody's grid.
        for rule in self.rules:
            for name in (rule.name, *rule.aliases):
                # An allocation that stops itself is its own entry under `stopping`.
                for kind in (rule.kind, "stopping") if rule.stops_itself else (rule.kind,):
                    other = self._by_name.get((kind, simplify(name)))
                    if other and other.source and rule.source and other is not rule:
                        raise InputError(
                            f"Two rules are named '{name}', in {other.source.path} and "
                            f"{rule.source.path}. Rename one."
                        )
                    self._by_name[kind, simplify(name)] = rule

    def find(self, kind: str, name: object) -> Rule:
        rule = self._by_name.get((kind, simplify(name)))
        if rule is None:
            what = "stopping rule" if kind == "stopping" else kind
            raise unknown(what, name, {r.name for (k, _), r in self._by_name.items() if k == kind})
        return rule
