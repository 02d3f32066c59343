"""A procedure run one stage at a time, on outputs that come from outside."""

import math

import numpy as np
from numpy.typing import NDArray

from rands_core.engine.next_stage import Procedure, consult, decide
from rands_core.engine.requests import REQUESTED
from rands_core.engine.running_statistics import begin, forget_evidence, observe
from rands_core.engine.state import State
from rands_core.errors import RuleError
from rands_core.jit.calls import Call
from rands_core.jit.compile import kernel
from rands_core.numerics.streams import COMMON, address, copy_generator, macrorep_key, move
from rands_core.registry.assembly import build_procedure, build_state, set_prior
from rands_core.registry.binding import Binder, describe
from rands_core.registry.declaration import Rule
from rands_core.selection.keywords import Options


@kernel
def _start(state: State, seed: int) -> None:
    begin(state, macrorep_key(seed, 0))


@kernel
def _observe(state: State, i: int, output: float) -> None:
    observe(state, i, output)


@kernel
def _locate(state: State, words: NDArray[np.int64], i: int, replication: int) -> None:
    move(words, address(address(state.streams.key, i), replication))


@kernel
def _advance(state: State, procedure: Procedure, stopping: Call) -> float:
    # Any system may have been told more than was asked, so all count as sampled.
    state.plan.size = state.k
    for i in range(state.k):
        state.plan.systems[i], state.plan.pending[i] = i, 1
    state.plan.budget_left = max(state.budget - state.spent, 0.0)
    state.plan.samples_left = max(state.plan.max_samples - state.total, 0)
    decide(state, procedure)
    return consult(state, stopping) if stopping.entry else 0.0


@kernel
def _rewind(state: State, stage: int) -> None:
    state.stage, state.pairs.token_stage = stage, -1
    forget_evidence(state)


_IDLE = Rule("allocation", lambda state: REQUESTED, interpreted=True)


class Stepper:
    """The compiled side of a `Selection`. It negates outputs that are to be minimised."""

    def __init__(self, options: Options) -> None:
        rules, keywords, settings = options.rules, options.keywords, options.settings
        self.sign = -1.0 if keywords["minimize"] else 1.0
        self.state = state = build_state(
            rules, settings, [rules.stopping] * 2
        )  # and a result's tables
        if keywords["variances"]:
            state.true_sd[:] = np.sqrt(keywords["variances"])
        if prior := keywords["prior"]:
            set_prior(state, self.sign * prior[0], *prior[1:])
        self._binder = binder = Binder(state)
        self._procedure = build_procedure(binder, rules, settings)
        self._idle = Procedure(allocation=binder.bind(_IDLE, settings), goal=self._procedure.goal)
        self.ends_itself = rules.has_budget or rules.allocation.stops_itself
        self._stopping = binder.bind(None if self.ends_itself else rules.stopping, settings)
        self._no_rule = binder.bind(None, settings)
        _start(state, keywords["seed"])

    def observe(self, i: int, output: float) -> None:
        _observe(self.state, i, self.sign * output)

    def observe_summary(self, i: int, count: int, mean: float, squares: float) -> None:
        """Pool in all outputs but one; `observe` takes the last, and derives the rest."""
        state, rest = self.state, count - 1
        if rest:
            n, deviation = state.n[i] + rest, self.sign * mean - state.mean[i]
            state.moments.squares[i] += squares + deviation**2 * state.n[i] * rest / n
            state.mean[i] += deviation * (rest / n)
            state.n[i], state.dof[i], state.count[i] = n, state.dof[i] + rest, state.count[i] + rest
            state.total, state.spent = state.total + rest, state.spent + rest * state.cost[i]
        self.observe(i, mean)

    def advance(self) -> float:
        """Plan the next stage in `state.plan.pending`, and return the stopping rule's measure."""
        stage = self.state.stage
        try:
            with self._binder.reporting():
                measure = _advance(self.state, self._procedure, self._stopping)
            if math.isnan(measure):
                raise ValueError("a stopping rule returned NaN")
        except BaseException as error:
            _rewind(self.state, stage)
            if isinstance(error, IndexError | ValueError):
                rule = self._binder.rules[self.state.work.running]
                assert rule
                raise RuleError(describe(rule, error)) from error
            raise
        return measure

    def review(self) -> None:
        """Bring the best system and the comparisons up to date in the middle of a stage."""
        stage = self.state.stage
        _advance(self.state, self._idle, self._no_rule)
        _rewind(self.state, stage)

    def generator(self, i: int | None, replication: int) -> np.random.Generator:
        """The one that a sweep would give this replication; for no system, one common to all."""
        _locate(self.state, self._binder.generator_words, COMMON if i is None else i, replication)
        return copy_generator(self._binder.generator_words)
