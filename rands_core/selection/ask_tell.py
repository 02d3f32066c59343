"""Ask and tell: selection on a simulator that runs elsewhere, or in batches."""

import contextlib
import math
import os
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from rands_core.basics.value_kinds import Number
from rands_core.engine.evidence_tables import bad_probability, expected_loss
from rands_core.errors import InputError, OutputError
from rands_core.selection import saved_file
from rands_core.selection.keywords import EOC_BONF, RuleLike, parse_options
from rands_core.selection.result import Result
from rands_core.selection.stepper import Stepper

Simulator = Callable[[int, np.random.Generator], float]

LARGEST_OUTPUT = 1e150  # its square is still a float
_DEFAULT_BETA = 0.01  # in standard deviations of one output


class Selection:
    """A selection procedure that asks for samples and is told their outputs.

    It takes the keywords of `select_best`.

    >>> selection = Selection(2, n0=3, stopping="budget", threshold=7)
    >>> selection.ask()
    [0, 0, 0, 1, 1, 1]
    >>> selection.tell(0, [1.0, 2.0, 3.0])
    >>> selection.tell(1, [2.0, 6.0, 4.0])
    >>> selection.ask()
    [1]
    >>> selection.tell(1, 5.0)
    >>> selection.done, selection.result().best
    (True, 1)
    """

    def __init__(
        self,
        k: int,
        *,
        minimize: bool = False,
        n0: int = 6,
        allocation: RuleLike = "ocba_ll",
        stopping: RuleLike | None = EOC_BONF,
        threshold: float | None = None,
        delta_star: float = 0.0,
        seed: int | None = None,
        costs: Sequence[float] | None = None,
        max_samples: int = 100_000,
        variances: Sequence[float] | None = None,
        prior: Sequence[float] | None = None,
        common_random_numbers: bool = False,
        goal: RuleLike = "best",
        **parameters: Any,
    ) -> None:
        named = {key: value for key, value in locals().items() if key not in ("self", "parameters")}
        options = parse_options(named | parameters)
        self._rules, self._keywords = options.rules, options.keywords
        self._threshold = self._keywords["threshold"]
        self._stepper = Stepper(options)
        self._state = self._stepper.state
        self._wanted = np.full(self._state.k, self._state.n0)
        self._reason: str | None = None
        self._history: saved_file.History = []

    def ask(self) -> list[int]:
        """The system of each sample that this stage still needs; none when it is all done."""
        self._catch_up()
        owed = np.maximum(self._wanted - self._state.count, 0)
        return np.repeat(np.arange(len(owed)), owed).tolist()

    @property
    def done(self) -> bool:
        self._catch_up()
        return self._reason is not None

    @property
    def samples(self) -> list[list[float]]:
        """The outputs told so far, by system."""
        found: list[list[float]] = [[] for _ in range(self._state.k)]
        for event in self._history:
            if len(event) == 2:
                found[event[0]].append(event[1])
        return found

    def tell(self, system: int, outputs: float | Iterable[float]) -> None:
        """Give one output of a system, or several. They need not have been asked for."""
        several = np.iterable(outputs) and not isinstance(outputs, str | bytes | Mapping)
        values = list(outputs) if several else [outputs]  # type: ignore[arg-type]
        i = self._admit(system, len(values))
        for output in values:
            value = _to_float(output)
            if not abs(value) < LARGEST_OUTPUT:
                raise OutputError(i, int(self._state.count[i]) + 1, output, self)
            self._stepper.observe(i, value)
            self._history.append([i, value])
            self._reason = None

    def tell_summary(self, system: int, n: int, mean: float, sd: float) -> None:
        """Give n outputs of a system by their mean and sample standard deviation."""
        n = int(Number(1, 1e9, whole=True).parse("n", n))
        mean = Number(-LARGEST_OUTPUT, LARGEST_OUTPUT).parse("mean", mean)
        sd = Number(0, LARGEST_OUTPUT).parse("sd", sd)
        if self._rules.allocation.needs_outputs:
            raise InputError(f"{self._rules.allocation.name} needs the outputs themselves.")
        i = self._admit(system, n)
        self._stepper.observe_summary(i, n, mean, (n - 1) * sd * sd)
        self._history.append([i, n, mean, sd])
        self._reason = None

    def run(self, simulate: Simulator) -> Result:
        """Go on to the end with `simulate(i, rng)`. Any exception gets this as its `.selection`."""
        if not callable(simulate):
            raise InputError(f"simulate must be a function of (i, rng), not {simulate!r}.")
        try:
            while systems := self.ask():
                for i in systems:
                    self.tell(i, [self._simulate(simulate, i)])
        except BaseException as error:
            with contextlib.suppress(AttributeError):  # a frozen exception
                error.selection = self  # type: ignore[attr-defined]
            raise
        result = self.result()
        if not result.variances.any() and (result.means == result.means[result.best]).sum() > 1:
            warnings.warn(
                "No system's output has varied, so the best was drawn by lot among equals. If "
                "the outputs are rare events, raise n0.",
                stacklevel=2,
            )
        return result

    def result(self) -> Result:
        """The result on all outputs told so far."""
        self._catch_up()
        state = self._state
        if state.stage == 0:
            raise InputError(f"There is no result before each system has n0 = {state.n0} outputs.")
        if self._history[-1]:
            self._stepper.review()
        for_best = self._keywords["goal"] == "best"
        order = np.argsort(-state.mean, kind="stable") if for_best else state.pairs.order
        return Result(
            best=state.best,
            ranking=np.array([state.best, *order[order != state.best]]),
            counts=state.count.copy(),
            means=self._stepper.sign * state.mean + 0.0,  # no minus zero
            variances=state.var.copy(),
            pcs=1 - bad_probability(state, 0.0),
            pgs=1 - bad_probability(state, self._keywords["delta_star"]),
            eoc=expected_loss(state),
            cost=state.spent,
            threshold=self._threshold,
            reason=self._reason,
            seed=self._keywords["seed"],
        )

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the settings and all outputs to a JSON file, whole or not at all."""
        saved_file.write(path, self._keywords, self._history)

    @staticmethod
    def load(path: str | os.PathLike[str], **functions: RuleLike) -> "Selection":
        """Go on from a saved selection. A rule that was a function must be passed again."""
        keywords, history = saved_file.read(path, functions)
        try:
            return _replay(keywords, history)
        except (InputError, OutputError) as error:
            raise InputError(f"{path} cannot be restored: {error}") from None

    def __reduce__(self) -> tuple[Any, ...]:
        return _replay, (self._keywords, self._history)

    def _simulate(self, simulate: Simulator, i: int) -> float:
        done = int(self._state.count[i])
        stream = None if self._keywords["common_random_numbers"] else i
        try:
            return simulate(i, self._stepper.generator(stream, done))
        except Exception as error:
            with contextlib.suppress(AttributeError):
                error.add_note(
                    f"In system {i}, replication {done + 1}. See this error's .selection."
                )
            raise

    def _admit(self, system: int, count: int) -> int:
        i = int(Number(0, self._state.k - 1, whole=True).parse("system", system))
        if self._rules.allocation.stops_itself and self._state.count[i] + count > self._wanted[i]:
            raise InputError(
                f"{self._rules.allocation.name} takes only the samples that it has asked for, and "
                f"it did not ask for {count} more of system {i}. Call ask() first."
            )
        return i

    def _catch_up(self) -> None:
        if self._reason is None and (self._state.count >= self._wanted).all():
            self._advance()

    def _advance(self) -> None:
        state, stopping = self._state, self._rules.stopping
        measure = self._stepper.advance()
        self._history.append([])
        if not self._threshold:  # the default, or zero while no output has varied
            self._threshold = _DEFAULT_BETA * math.sqrt(state.var.mean())
        reached = measure >= self._threshold if stopping.rising else measure <= self._threshold
        if reached and not self._stepper.ends_itself:
            self._reason = "threshold"
        elif state.plan.size == 0:
            ended = "budget" if self._rules.has_budget else "procedure"
            self._reason = "max_samples" if state.plan.censored else ended
        self._wanted = state.count + state.plan.pending * (self._reason is None)


def _to_float(output: Any) -> float:
    """NaN for what is not one real number."""
    if isinstance(output, str | bytes | complex | np.complexfloating):
        return math.nan
    try:
        return math.nan if np.ndim(output) else float(output)
    except (TypeError, ValueError, OverflowError):
        return math.nan


def _replay(keywords: dict[str, Any], history: saved_file.History) -> Selection:
    selection = Selection(**keywords)
    for event in history:
        if len(event) == 2:
            selection.tell(*event)
        elif event:
            selection.tell_summary(*event)
        elif (selection._state.count >= selection._state.n0).all():
            selection._advance()
    return selection
