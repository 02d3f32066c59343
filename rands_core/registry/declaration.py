"""Declaring an allocation, a stopping rule, a problem or a goal. plugin.py has the contract."""

import inspect
import typing
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from rands_core.basics.value_kinds import (
    POSITIVE,
    REQUIRED,
    Choice,
    Flag,
    Number,
    Parameter,
    Recording,
    Text,
)
from rands_core.errors import InputError
from rands_core.jit.compile import checked, inline
from rands_core.registry.user_files import Source

Settings = Mapping[str, Any]
Function = Callable[..., Any]

_LEADING = {
    "problem": ("mean", "sd", "rng"),
    "sampler": ("i", "rng"),
    "outputs_sampler": ("i", "rng"),
    "mean_sampler": ("mean", "rng"),
}
_PLAIN = {bool: Flag(), int: Number(-1e15, 1e15, whole=True), float: Number(), str: Text()}


@dataclass(eq=False)
class Rule:
    """A function, and what the rest of the package must know to call it."""

    kind: str
    function: Function
    name: str = ""
    label: str | None = None  # how a report names it
    version: int | str = 1  # raise it when the rule's results change
    aliases: tuple[str, ...] = ()  # the papers' spellings
    family: str = "selection"  # only rules of one family go together
    source: Source | None = None
    check: Callable[[Settings], None] | None = None  # raises InputError
    memory: Callable[[Settings], int] | None = None
    lasting_memory: bool = False
    shared_memory: str | None = None  # the rules of a run with one name and δ* have one memory
    needs_outputs: bool = False  # reads `state.recent`
    needs_history: bool = False  # and finds all outputs there, as far as memory allows
    interpreted: bool = False  # never compiled
    constants: Mapping[str, Callable[[Settings], float]] = field(default_factory=dict)
    any_goal: bool = False  # of those on one output
    goals: tuple[str, ...] = ()  # those on several outputs; no others, unless `any_goal`
    n0: int | None = None  # its own default, if it can start from a single sample of each system
    interleaves: bool = False  # a selection makes its first stage in rounds, against drift
    # Allocations
    needs_budget: bool = False
    uses_budget: bool = False  # plans for one if there is one; implied by needs_budget
    needs_truth: bool = False
    bayesian: bool = True
    parallel: bool | None = None  # allows for `state.in_flight`
    keeps_pairs: bool = False  # compares systems on the same replications; implied by needs_outputs
    in_rounds: bool = False  # pairs by the time of a run, so each round has an order of its own
    scales: bool = False  # is linear in k, and does not read `state.best`
    usual_limit: bool = False  # although it scales, `select_best` keeps the usual max_samples
    # Stopping rules, and allocations that stop themselves
    target: str | None = None
    thresholds: Number = POSITIVE
    rising: bool = False
    # Problems
    k: Callable[[Settings], int] | None = None
    implies: Callable[[Settings], Settings] | None = None  # settings that follow from its own
    prior: Callable[[Settings], tuple[float, float, float]] | None = None  # μ₀, η, α
    outputs: Callable[[Settings], tuple[str, ...]] | None = None  # names, if it can have several
    sampler: "Rule | None" = None
    simulates: bool = False  # the sampler gives whole outputs, not noise
    minimize: bool = False
    extra: Mapping[str, Parameter] = field(default_factory=dict)  # besides its arguments
    # In place of the sampling loop: (rules, settings, seed) -> a function of (start, stop, tally)
    runner: Function | None = None

    def __post_init__(self) -> None:
        self.name = self.name or self.function.__name__
        leading = ("state",) if self.runner else _LEADING.get(self.kind, ("state",))
        self.arguments = _arguments(self.function, leading)
        self.stops_itself = self.kind == "allocation" and "threshold" in self.arguments
        if self.stops_itself:
            self.thresholds = typing.cast(Number, self.arguments["threshold"].kind)
        self.needs_outputs |= self.needs_history
        self.uses_budget |= self.needs_budget
        if self.parallel is None:
            self.parallel = not (self.stops_itself or self.needs_budget or self.needs_outputs)
        given = {**self.arguments, **self.extra}
        for key, parameter in self.sampler.arguments.items() if self.sampler else ():
            if given.setdefault(key, parameter) != parameter:
                raise InputError(f"{self.name} declares '{key}' twice, with different defaults.")
        hidden = {"threshold", *self.constants}
        self.parameters = {key: value for key, value in given.items() if key not in hidden}

    @property
    def summary(self) -> str:
        return (inspect.getdoc(self.function) or "").split("\n")[0]

    def minimizes(self, settings: Settings) -> bool:
        return settings["minimize"] if "minimize" in self.extra else self.minimize

    def named_outputs(self, settings: Settings) -> tuple[str, ...]:
        return self.outputs(settings) if self.outputs else ()

    def recording(self, settings: Settings) -> Recording | None:
        """The outputs that a problem replays, if it does."""
        return settings["table"] if "table" in self.extra else None

    def texts(self, settings: Settings) -> tuple[str, ...]:
        """The values of its text parameters. It is compiled once for each set of them."""
        return tuple(settings[key] for key, p in self.arguments.items() if isinstance(p.kind, Text))

    def values(self, settings: Settings) -> tuple[Any, ...]:
        """What the function is called with, after its leading arguments."""
        given = {**settings, **{key: make(settings) for key, make in self.constants.items()}}
        return tuple(
            p.kind.names.index(given[key]) if isinstance(p.kind, Choice) else given[key]
            for key, p in self.arguments.items()
        )


def _arguments(function: Function, leading: tuple[str, ...]) -> dict[str, Parameter]:
    """The settings that a function takes, each of the kind that its annotation or default has."""
    found = list(inspect.signature(function).parameters.values())
    if len(found) < len(leading) or any(p.kind != p.POSITIONAL_OR_KEYWORD for p in found):
        raise InputError(
            f"{function.__name__} must take ({', '.join(leading)}), then any named parameters."
        )
    arguments = {}
    for p in found[len(leading) :]:
        default = REQUIRED if p.default is p.empty else p.default
        plain = p.annotation
        if isinstance(plain, str):  # as `from __future__ import annotations` leaves it
            plain = eval(plain, function.__globals__)
        if plain is p.empty:
            plain = float if default is REQUIRED else type(default)
        kind = getattr(plain, "__metadata__", [_PLAIN.get(plain)])[0]
        if typing.get_origin(plain) is typing.Literal:
            names = typing.get_args(plain)
            kind = Text(names) if all(isinstance(name, str) for name in names) else None
        if not isinstance(kind, Number | Flag | Choice | Text):
            raise InputError(
                f"{function.__name__}: '{p.name}' must be a float, an int, a bool or text."
            )
        if default is not REQUIRED:
            default = (
                kind.names[default] if isinstance(kind, Choice) else kind.parse(p.name, default)
            )
        arguments[p.name] = Parameter(kind, default)
    return arguments


def plain(function: Any) -> Function:
    """The function under a user's own `numba.njit`, if there is one."""
    return getattr(function, "py_func", function)


def define(kind: str, **options: Any) -> Callable[[Function], Function]:
    """A decorator that marks a function as a rule. Other rules can still call it."""

    def mark(function: Function) -> Function:
        function = plain(function)
        function.rule = Rule(kind, function, **options)  # type: ignore[attr-defined]
        return (inline if function.__module__.startswith("rands_core.") else checked)(function)

    return mark
