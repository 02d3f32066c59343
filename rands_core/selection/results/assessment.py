"""From the engine's state to a `Result`: the bounds, and who is still in contention."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rands_core.engine.evidence_tables import (
    OPPORTUNITY_COST,
    PROBABILITY,
    bad_probability,
    expected_loss,
)
from rands_core.engine.pair_measures import WELCH
from rands_core.engine.state import State
from rands_core.errors import InputError
from rands_core.numerics.student import log_psi, log_t_tail
from rands_core.selection.course.stages import Stages
from rands_core.selection.results import cautions
from rands_core.selection.results.result import Result

_LEFT_OUT = 0.05  # the most probability that the best is no contender


def assess(stages: Stages, reason: str | None, *, with_cautions: bool = True) -> Result:
    options, stepper, systems = stages.options, stages.stepper, stages.systems
    state, cases = stepper.state, len(options.designs.cases)
    if not stages.begun:
        raise InputError(f"There is no result before each system has n0 = {state.n0} outputs.")

    def spread(values: NDArray, missing: float = math.nan) -> NDArray:
        """By the designs' first numbers."""
        found = np.full(stages.k, missing, values.dtype)
        found[systems] = values[: len(systems)]
        return found

    def describe(order: NDArray, contenders: NDArray, bounds: Any, errors: NDArray) -> Result:
        counts, best = spread(state.count, 0), int(systems[order[0]])
        for i, each in stages.dropped.items():
            counts[i] = len(each.outputs)
        found = cautions.about(stages, reason) if with_cautions else ()
        return Result(
            best,
            np.append(systems[order], np.array(list(stages.dropped), np.int64)),
            counts,
            spread(stepper.sign * state.mean + 0.0),  # no minus zero
            spread(_variances(state)),
            **dict(zip(("pcs", "pgs", "eoc"), bounds, strict=True)),
            cost=state.spent + stages.wasted,
            threshold=stages.threshold,
            reason=reason,
            seed=options.keywords["seed"],
            design=options.designs.values[best],
            names=options.designs.names,
            errors=spread(errors),
            dof=spread(state.dof),
            contenders=systems[order[contenders[order]]],
            survivors=systems[np.sort(state.survivors[: len(systems)])],
            dropped={options.designs.names[i]: each.reason for i, each in stages.dropped.items()},
            warnings=found,
            cases=cases or None,
            generalize=bool(cases and not state.moments.population),
            tolerance=options.keywords["delta_star"],
        )

    if len(systems) == 1:  # nothing was compared
        errors = np.sqrt(state.moments.error_var)
        return describe(np.array([0]), np.array([True]), [math.nan] * 3, errors)
    with stepper.concluding(stale=stages.history.stale) as (errors, risks):
        for_best = options.keywords["goal"] == "best"
        order = np.argsort(-state.mean, kind="stable") if for_best else state.pairs.order
        order = np.append(state.best, order[order != state.best])
        wrong = _wrong(state, 0.0)
        if risks:
            bounds = 1 - risks[0], 1 - risks[1], risks[2]
            scale = min(risks[0] / max(wrong.sum(), 1e-300), 1.0)
            return describe(order, _contenders(state, wrong * scale), bounds, errors)
        slack = options.keywords["delta_star"]
        pcs = _all_right(wrong)
        pgs = max(_all_right(_wrong(state, slack)), pcs) if slack else pcs
        return describe(order, _contenders(state, wrong), (pcs, pgs, _loss(state)), errors)


def _variances(state: State) -> NDArray:
    """The rules take an exact mean's to be zero."""
    met = state.moments.squares / np.maximum(state.count - 1, 1)
    return np.where(state.count == state.moments.population, met, state.var)


def _all_right(wrong: NDArray) -> float:
    return float(np.prod(1 - wrong))


def _reversed(state: State, slack: float) -> list[tuple[int, float, float, float]]:
    """(pair, z, error, dof) where a rule has put the lower mean first. The tables see a tie."""
    upper, lower, moments = state.pairs.upper, state.pairs.lower, state.moments
    gaps, found = state.mean[upper] - state.mean[lower] + slack, []
    for p in np.flatnonzero(gaps < 0):
        pair = [upper[p], lower[p]]
        variance = max(moments.error_var[pair].sum(), 1e-300)
        inverse = (moments.error_var[pair] / variance) ** 2 @ moments.inverse_dof[pair]
        error = math.sqrt(variance)
        found.append((int(p), gaps[p] / error, error, max(1 / max(inverse, 1e-30), 2.0)))
    return found


def _wrong(state: State, slack: float) -> NDArray:
    """For each comparison, the probability that it is wrong by more than the slack."""
    bad_probability(state, slack)  # fills the table
    wrong = _values(state, PROBABILITY, slack)
    for p, z, _, dof in _reversed(state, slack):
        wrong[p] = math.exp(log_t_tail(z, dof))
    return wrong


def _loss(state: State) -> float:
    total = expected_loss(state)
    if reversed_pairs := _reversed(state, 0.0):
        losses = _values(state, OPPORTUNITY_COST, 0.0)
        for p, z, error, dof in reversed_pairs:
            total += error * math.exp(log_psi(z, dof)) - losses[p]
    return float(total)


def _values(state: State, measure: int, slack: float) -> NDArray:
    (table,) = (
        each
        for each in state.evidence.tables[: state.evidence.size]
        if (each.measure, each.slack, each.least_gap, each.approximation)
        == (measure, slack, 0.0, WELCH)
    )
    return table.value[: state.pairs.size] * table.unit


def _contenders(state: State, wrong: NDArray) -> NDArray[np.bool_]:
    """The choice, and those in the comparisons that hold all but 5% of the risk, by Bonferroni."""
    by_risk = np.argsort(wrong, kind="stable")
    open_pairs = by_risk[wrong[by_risk].cumsum() > _LEFT_OUT]
    found = np.arange(state.k) == state.best
    if (exact := state.count == state.moments.population)[state.best]:  # ties, but for rounding
        size = np.maximum(abs(state.mean), np.sqrt(_variances(state)))
        found |= exact & (abs(state.mean - state.mean[state.best]) <= 1e-13 * size)
    found[state.pairs.upper[open_pairs]] = found[state.pairs.lower[open_pairs]] = True
    return found
