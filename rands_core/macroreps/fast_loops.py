"""Putting a faster loop in the plain one's place, where a cell allows it."""

import functools
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from rands_core.allocations.knpp import INDEPENDENT, LOGARITHM, knpp
from rands_core.jit.compile import compile_once
from rands_core.jit.rows import ROW, new_rows
from rands_core.lockstep.forms import bind, fast_form
from rands_core.lockstep.pack import new_pack, rows
from rands_core.macroreps import knpp_loop, lockstep_loop, sampling_loop
from rands_core.macroreps.sampling_loop import Trial
from rands_core.registry.combination import Rules
from rands_core.registry.declaration import Settings

Loop = Callable[[int, int], None]  # adds macro-replications start, ..., stop - 1 to its monitors
Procedures = Sequence[tuple[Rules, Settings]]  # one for each monitor

MOST_K = 100  # beyond it the plain loop, whose stage often takes no time in k, is as quick
_KNPP = knpp.rule  # type: ignore[attr-defined]


@functools.cache
def _compiled(advance: Callable[..., int], struct: type) -> Callable[..., int]:
    compile_once(advance, (struct._numba_type_,))  # type: ignore[attr-defined]
    return advance


def _is_ordinary(rules: Rules, settings: Settings) -> bool:
    """The best of a few systems with independent normal outputs, at equal costs."""
    assert rules.problem
    special = (
        rules.problem.sampler
        or rules.problem.simulates
        or settings["correlation"]
        or settings["costs"]
    )
    return rules.goal.name == "best" and settings["k"] <= MOST_K and not special


def in_lockstep(trial: Trial, procedures: Procedures) -> Loop | None:
    rules, settings = procedures[0]
    k, allocation = settings["k"], fast_form(rules.allocation, settings)
    measures = [fast_form(each.stopping, its) for each, its in procedures]
    gauges = [each for each in dict.fromkeys(measures) if each]
    fits = _is_ordinary(rules, settings) and settings["tau"] == 1
    if not (fits and allocation and all(measures)):
        return None
    forms = bind(k, [allocation, *gauges])
    lockstep = lockstep_loop.Lockstep(
        trial=trial,
        pack=new_pack(k, known_variance=settings["known_variance"]),
        allocation=forms[0],
        gauge_count=len(gauges),
        gauges=forms[1:],
        size=ROW * max(k, len(measures)),
        gauge_of=[gauges.index(each) for each in measures if each],
        passed=new_rows(len(measures), np.int64),
        output_sum=new_rows(k),
        macrorep=new_rows(1, np.int64),
        dither=new_rows(1),
    )
    advance = _compiled(lockstep_loop.advance, lockstep_loop.Lockstep)

    def loop(start: int, stop: int) -> None:
        lockstep.next, lockstep.end = start, stop
        lockstep.given_up = lockstep.pack.busy = 0  # as an error may have left them
        while (macrorep := advance(lockstep)) >= 0:
            sampling_loop.run(trial, macrorep, macrorep + 1)

    return loop


def shares_a_pass(rules: Rules, settings: Settings) -> bool:
    """Whether `across_thresholds` can run this procedure."""
    if rules.allocation is not _KNPP:
        return False
    *_, variance = _KNPP.values({**settings, "threshold": 0.0})
    return _is_ordinary(rules, settings) and variance == INDEPENDENT


def across_thresholds(trials: dict[Any, Trial], settings: Settings) -> Loop:
    """One loop for the KN++ trials of up to ROW thresholds. It draws outputs in the first."""
    _, delta_star, xi, beta_form, eta, _ = _KNPP.values({**settings, "threshold": 0.0})
    k, lanes = settings["k"], list(trials.values())
    race = knpp_loop.Thresholds(
        trial=lanes[0],
        delta_star=delta_star,
        xi=xi,
        beta_form=beta_form,
        limit=settings["known_variance"] or eta == LOGARITHM,
        lanes=len(lanes),
        alpha=list(trials),
        monitor_count=sum(trial.monitor_count for trial in lanes),
        monitors=[monitor for trial in lanes for monitor in trial.monitors],
        lane_of=[lane for lane, trial in enumerate(lanes) for _ in trial.monitors],
        size=ROW * max(k, knpp_loop.KEPT_SLOPES),
        slopes=new_rows(knpp_loop.KEPT_SLOPES),
        output_sum=new_rows(k),
        **rows(k, "alive", "outrun", "count", "winner", kind=np.int64),
    )
    advance = _compiled(knpp_loop.advance, knpp_loop.Thresholds)

    def loop(start: int, stop: int) -> None:
        race.next, race.end = start, stop
        while given_up := advance(race):
            for lane, trial in enumerate(lanes):
                if given_up >> lane & 1:
                    sampling_loop.run(trial, race.next - 1, race.next)

    return loop
