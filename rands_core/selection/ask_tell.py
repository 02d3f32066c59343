"""Ask and tell: selection on a simulator that runs elsewhere, or in batches."""

import contextlib
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from rands_core.basics.value_kinds import Number
from rands_core.errors import InputError, OutputError
from rands_core.selection import saved_file
from rands_core.selection.assessment import assess
from rands_core.selection.batch_queue import BatchQueue
from rands_core.selection.cautions import warn
from rands_core.selection.checkpoint import Checkpoint
from rands_core.selection.history import Event
from rands_core.selection.keywords import parse_options
from rands_core.selection.outputs import LARGEST_OUTPUT, checked_output
from rands_core.selection.program import seed_from
from rands_core.selection.result import Result
from rands_core.selection.run_queue import Key, RunQueue
from rands_core.selection.runner import Runner, Running
from rands_core.selection.signatures import EOC_BONF, RuleLike, Simulator
from rands_core.selection.stages import Dropped, Stages


@dataclass(frozen=True)
class Run:
    """One replication of one design. Give the simulator either `seed` or `rng`."""

    system: int
    replication: int  # counted from 1
    design: Any = field(compare=False)
    seed: int  # from 1 to 2³¹ − 1, which any program takes
    rng: np.random.Generator = field(compare=False, repr=False)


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
        designs: Any = None,
        *,
        k: int | None = None,
        minimize: bool = False,
        n0: int = 6,
        allocation: RuleLike = "ocba_ll",
        stopping: RuleLike | None = EOC_BONF,
        threshold: float | None = None,
        delta_star: float = 0.0,
        seed: int | None = None,
        costs: Sequence[float] | None = None,
        max_samples: int | None = None,
        variances: Sequence[float] | None = None,
        prior: Sequence[float] | None = None,
        common_random_numbers: bool = False,
        goal: RuleLike = "best",
        workers: int = 1,
        **parameters: Any,
    ) -> None:
        named = {key: value for key, value in locals().items() if key not in ("self", "parameters")}
        self._options = parse_options(named | parameters)
        self._keywords = self._options.keywords
        self._queue = RunQueue(Stages(self._options, {}))

    def ask(self) -> list[int]:
        """The system of each sample that this stage still needs; none when it is all done."""
        systems, _, lacking = self._stages.owed()
        return systems.repeat(lacking).tolist()

    def tell(self, system: int, outputs: float | Iterable[float]) -> None:
        """Give one output of a system, or several. They need not have been asked for."""
        several = np.iterable(outputs) and not isinstance(outputs, str | bytes | Mapping)
        values = list(outputs) if several else [outputs]  # type: ignore[arg-type]
        i = self._admit(system, len(values))
        checked: list[float] = []
        with self._attached():
            try:
                for j, output in enumerate(values, self._stages.count(i)):
                    checked.append(checked_output(output, i, j))
            finally:  # the outputs before a bad one count
                if checked:
                    self._stages.observe(np.full(len(checked), i), np.array(checked))

    def tell_summary(self, system: int, n: int, mean: float, sd: float) -> None:
        """Give n outputs of a system by their mean and sample standard deviation."""
        n = int(Number(1, 1e9, whole=True).parse("n", n))
        mean = Number(-LARGEST_OUTPUT, LARGEST_OUTPUT).parse("mean", mean)
        sd = Number(0, LARGEST_OUTPUT).parse("sd", sd)
        for rule in self._options.rules.present:
            if rule.needs_outputs:
                raise InputError(f"{rule.name} needs the outputs themselves.")
        self._stages.observe_summary(self._admit(system, n), n, mean, sd)

    def ask_runs(self) -> list[Run]:
        """The runs that can start now. Each is handed out once, and again after `load`."""
        runs = []
        while key := self._queue.take():
            design, rng = self._queue.arguments(key)
            seed = seed_from(self._stages.generator(*key))
            runs.append(Run(key[0], key[1] + 1, design, seed, rng))
        return runs

    def tell_run(self, run: Run, output: float) -> None:
        """Give a run's output. It is used once all earlier runs have theirs."""
        key = self._awaited(run)
        with self._attached():
            self._answer(key, checked_output(output, *key))

    def drop(self, run: Run, reason: str) -> None:
        """Say that a run has failed for good. Its design leaves the selection."""
        self._answer(self._awaited(run), str(reason))

    @property
    def done(self) -> bool:
        return self._queue.done

    @property
    def samples(self) -> list[list[float]]:
        """The outputs used so far, by system."""
        found = self._stages.history.samples(self._stages.k)
        for i, each in self._stages.dropped.items():
            found[i] = list(each.outputs)
        return found

    def run(self, simulate: Simulator, **how: Any) -> Result:
        """Go on to the end with `simulate(design, rng)`. An exception gets this as `.selection`.

        how: executor, progress, callback, timeout, retries, on_error and vectorized, as for
            `select_best`.
        """
        for key in how.keys() - Running.__dataclass_fields__:
            raise InputError(f"run takes no {key}. Give it to Selection or select_best.")
        return self._run(simulate, Running(**how), None)

    def result(self) -> Result:
        """The result on all outputs used so far."""
        self._stages.catch_up()
        return assess(self._stages, self._stages.reason if self.done else None)

    def extend(self, *, threshold: float | None = None, max_samples: int | None = None) -> None:
        """Go on towards a tighter threshold or a larger budget, with all outputs so far."""
        allocation = self._options.rules.allocation
        if allocation.stops_itself or allocation.needs_budget:
            raise InputError(
                f"{allocation.name} has planned its samples for the old threshold. Call "
                "select_best again with the new one and a checkpoint, whose runs it will reuse."
            )
        changes = {"threshold": threshold, "max_samples": max_samples}
        keywords = self._keywords | {key: new for key, new in changes.items() if new is not None}
        vars(self).update(vars(_replay(keywords, *self._saved())))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the settings and all outputs to a JSON file, whole or not at all."""
        saved_file.write(path, self._keywords, *self._saved())

    @staticmethod
    def load(path: str | os.PathLike[str], **functions: Any) -> "Selection":
        """Go on from a saved selection. Pass again the designs, and a rule that was a function."""
        saved = saved_file.read(path, functions)
        try:
            return _replay(*saved)
        except (InputError, OutputError) as error:
            raise InputError(f"{path} cannot be restored: {error}") from None

    def __reduce__(self) -> tuple[Any, ...]:
        return _replay, (self._keywords, *self._saved())

    @property
    def _stages(self) -> Stages:
        return self._queue.stages

    def _run(self, simulate: Simulator, how: Running, checkpoint: Checkpoint | None) -> Result:
        if not callable(simulate):
            raise InputError(f"simulate must be a function of (design, rng), not {simulate!r}.")
        common, workers = self._keywords["common_random_numbers"], self._keywords["workers"]
        if how.vectorized and common:
            raise InputError(
                "A batch has one rng for all its systems, so vectorized=True cannot give common "
                "random numbers. Leave one of the two out."
            )
        pieces = 1 if workers == 1 else 4 * workers  # of a vectorised stage
        if checkpoint:
            checkpoint.begin(
                simulate,
                designs=self._options.designs.fingerprint(),
                seed=self._keywords["seed"],
                common_random_numbers=common,
                vectorized=how.vectorized,
                pieces=pieces,
            )
            pieces = checkpoint.header["pieces"]
        self._queue.resend([] if how.vectorized else list(self._queue.planned))
        queue = BatchQueue(self._stages, pieces) if how.vectorized else self._queue
        with self._attached():
            reason = Runner(queue, simulate, how, checkpoint).run()
        result = assess(self._stages, reason)
        for caution in result.warnings:
            warn(caution)
        return result

    @contextlib.contextmanager
    def _attached(self) -> Iterator[None]:
        try:
            yield
        except BaseException as error:
            if isinstance(error, OutputError):
                error.args = (*error.args[:3], self)
            with contextlib.suppress(AttributeError):  # a frozen exception
                error.selection = self  # type: ignore[attr-defined]
            raise

    def _system(self, system: Any) -> int:
        return int(Number(0, self._stages.k - 1, whole=True).parse("system", system))

    def _admit(self, system: int, count: int) -> int:
        """Outputs that are told by system take the place of the runs that were planned."""
        i = self._system(system)
        self._stages.admit(i, count)
        self._queue.replan()
        return i

    def _awaited(self, run: Run) -> Key:
        if not isinstance(run, Run):
            raise InputError(f"Give one of the runs from ask_runs(), not {run!r}.")
        i, j = key = self._system(run.system), run.replication - 1
        if run.seed != seed_from(self._stages.generator(i, j)):
            raise InputError(f"{run} belongs to another selection.")
        if i not in self._stages.dropped and (
            j < self._stages.count(i) or key in self._queue.answers
        ):
            raise InputError(f"{run} has been told already.")
        return key

    def _answer(self, key: Key, outcome: float | str) -> None:
        self._queue.answer(key, outcome)
        while self._queue.use_next():
            pass

    def _saved(self) -> tuple[list[Event], saved_file.Runs]:
        return list(self._stages.history), {
            "dropped": [[i, *each] for i, each in self._stages.dropped.items()],
            "planned": [list(key) for key in self._queue.planned],
            "answers": [[*key, outcome] for key, outcome in self._queue.answers.items()],
        }


def _replay(
    keywords: dict[str, Any], history: list[Event], runs: saved_file.Runs = saved_file.NO_RUNS
) -> Selection:
    selection = Selection(**keywords)
    system = selection._system
    if runs["dropped"]:
        dropped = {system(i): Dropped(*rest) for i, *rest in runs["dropped"]}
        selection._queue = RunQueue(Stages(selection._options, dropped))
    for event in history:
        if len(event) == 2:
            selection.tell(*event)
        elif event:
            selection.tell_summary(*event)
        else:
            selection._stages.advance()
    selection._queue.resend([(system(i), j) for i, j in runs["planned"]])
    for i, j, outcome in runs["answers"]:
        known = outcome if isinstance(outcome, str) else checked_output(outcome, i, j)
        selection._queue.answer((system(i), j), known)
    return selection
