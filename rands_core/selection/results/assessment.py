"""From the engine's state to a `Result`."""

import dataclasses
import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rands_core.engine.state import State
from rands_core.errors import InputError
from rands_core.registry.combination import Rules
from rands_core.registry.declaration import Settings
from rands_core.selection.course.conclusions import Conclusions, flat_ties
from rands_core.selection.course.stages import Stages
from rands_core.selection.results import cautions, named_outputs, trade_offs
from rands_core.selection.results.result import Result
from rands_core.selection.results.spreads import spreads
from rands_core.selection.results.verdict import Verdict, judge, variances


def assess(stages: Stages, reason: str | None, *, with_cautions: bool = True) -> Result:
    state = stages.stepper.state
    if not stages.begun:
        raise InputError(f"There is no result before each system has n0 = {state.n0} outputs.")
    if (question := stages.options.question) and stages.rules.has_several_outputs:
        fit, found = trade_offs.fitted(stages), _about_the_course(stages)
        found |= trade_offs.describe(stages, question, fit, found["_named"])
        close = trade_offs.closest_call(stages, question, fit)
        return _with_cautions(stages, found, reason, with_cautions, close)
    if len(stages.systems) == 1:  # nothing was compared
        alone = Conclusions(np.sqrt(state.moments.error_var), False, None)
        found = _describe(stages, alone, Verdict(np.array([0]), np.array([True]), *[math.nan] * 3))
        return _with_cautions(stages, found, reason, with_cautions)
    with stages.stepper.concluding(stale=stages.history.stale) as concluded:
        verdict = judge(state, concluded, stages.options.keywords)
        found = _describe(stages, concluded, verdict)
        found["_tied"] = reason in ("threshold", "procedure") and _is_tie(stages, concluded)
    if found["_tied"] and concluded.risks:  # which have not reached the threshold
        reason = "procedure"
    return _with_cautions(stages, found, reason, with_cautions)


def _is_tie(stages: Stages, concluded: Conclusions) -> bool:
    """A rule with figures of its own stops short of its target only for equal outputs."""
    if not concluded.risks:
        return bool(len(flat_ties(stages.stepper.state)))
    stopping = stages.rules.stopping
    reached = concluded.risks[2 if stopping.target == "eoc" else 1]
    return stopping.shared_memory == "prudent" and reached > stages.threshold * (1 + 1e-9)


def _by_design(stages: Stages, values: NDArray, missing: float = math.nan) -> NDArray:
    """By the designs' first numbers."""
    found = np.full(stages.k, missing, values.dtype)
    found[stages.systems] = values[: len(stages.systems)]
    return found


def _chosen(state: State, order: NDArray, keywords: Settings) -> NDArray:
    sizes = {"best": 1, "top": keywords.get("survivors"), "ranking": len(order)}
    if keywords["goal"] in sizes or len(order) == 1:
        return order[: sizes.get(keywords["goal"])]
    return order[np.isin(order, state.pairs.upper)]


def _procedure(rules: Rules) -> str:
    allocation, stopping = rules.allocation, rules.stopping
    is_one = allocation.shared_memory and allocation.shared_memory == stopping.shared_memory
    if is_one or allocation.stops_itself or rules.has_budget:
        return allocation.name
    return f"{allocation.name} with the stopping rule {stopping.name}"


def _about_the_course(stages: Stages) -> dict[str, Any]:
    """The fields that do not depend on the goal."""
    options, state, stopping = stages.options, stages.stepper.state, stages.rules.stopping
    counts, keywords, named = _by_design(stages, state.count, 0), options.keywords, None
    for i, each in stages.dropped.items():
        counts[i] = len(each.outputs)
    if options.question:
        names = dict.fromkeys((*options.question.outputs, *stages.history.named))
        named = {name: named_outputs.plain_estimates(stages, name) for name in names}
    return {
        "counts": counts,
        "cost": state.spent + stages.wasted,
        "threshold": stages.threshold,
        "seed": keywords["seed"],
        "names": options.designs.names,
        "survivors": stages.systems[np.sort(state.survivors[: len(stages.systems)])],
        "dropped": {options.designs.names[i]: each.reason for i, each in stages.dropped.items()},
        "cases": len(options.designs.cases) or None,
        "generalize": bool(options.designs.cases and not state.moments.population),
        "procedure": _procedure(stages.rules),
        "_goal": keywords["goal"] if isinstance(keywords["goal"], str) else "own",
        "_target": None if stopping.rising or stopping.source else stopping.target,
        "_question": options.question,
        "_named": named,
    }


def _describe(stages: Stages, concluded: Conclusions, verdict: Verdict) -> dict[str, Any]:
    """A result's fields, from the state as it stands."""
    options, stepper, systems, order = stages.options, stages.stepper, stages.systems, verdict.order
    state, keywords, best = stepper.state, options.keywords, int(systems[order[0]])
    # Without figures of its own, a rule's errors are those from which the theory's come.
    errors = concluded.errors if concluded.risks else np.sqrt(state.moments.error_var)
    share = keywords.get("rounds_tolerance", 0.0) if stages.rules.allocation.in_rounds else 0.0
    found = _about_the_course(stages)
    if options.question:
        found["_named"][options.question.outputs[0]] = {}  # the result itself is about that one
    return found | {
        "best": best,
        "ranking": np.append(systems[order], np.array(list(stages.dropped), np.int64)),
        "chosen": systems[_chosen(state, order, keywords)],
        "means": _by_design(stages, stepper.sign * state.mean + 0.0),  # no minus zero
        "variances": _by_design(stages, variances(state)),
        "pcs": verdict.pcs,
        "pgs": verdict.pgs,
        "eoc": verdict.eoc,
        "design": options.designs.values[best],
        "errors": _by_design(stages, errors),
        "dof": _by_design(stages, state.dof),
        "contenders": systems[order[verdict.contenders[order]]],
        "tolerance": max(keywords["delta_star"], share * float(abs(state.mean[order[0]]))),
        "_sense": stepper.sign,
        "_judged": bool(concluded.risks),
        **{
            key: _by_design(stages, value) if isinstance(value, np.ndarray) else value
            for key, value in spreads(state, concluded, stepper.sign, stepper.keeps_all).items()
        },
    }


def _with_cautions(
    stages: Stages,
    found: dict[str, Any],
    reason: str | None,
    wanted: bool,
    close: str | None = None,
) -> Result:
    result = Result(**found, reason=reason)
    if not wanted:
        return result
    warnings, doubt = cautions.about(stages, result, close)
    return dataclasses.replace(result, warnings=warnings, _doubt=doubt)
