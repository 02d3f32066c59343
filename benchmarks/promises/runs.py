"""The procedure that plain keywords choose, in a sweep's loop, and what each run would print."""

import math
from typing import Any, NamedTuple

import numpy as np

from rands_core import Selection
from rands_core.engine.state import State
from rands_core.macroreps.cell_runner import Simulation
from rands_core.macroreps.cells import Cell, make_curve
from rands_core.registry.catalog import Catalog
from rands_core.registry.combination import Rules
from rands_core.selection.course.conclusions import conclusions
from rands_core.selection.results import cautions, intervals
from rands_core.selection.results.findings import Findings
from rands_core.selection.results.spreads import spreads

SEED = 2026
FIELDS = ("samples", "loss", "good", "printed", "covered", "others", "gap", "gaps", "warned")
_CHOSEN = ("allocation", "stopping", "threshold", "n0", "delta_star", "max_samples")


class Problem(NamedTuple):
    name: str
    family: str
    k: int
    tolerance: float
    keys: dict[str, Any]  # of a grid


def simulation(problem: Problem, **keywords: Any) -> Simulation:
    """keywords: those of `select_best`."""
    chosen = Selection(problem.k, **keywords)._options
    given = problem.keys | {key: chosen.settings[key] for key in _CHOSEN} | {"goal": "best"}
    rules = Rules.named(Catalog(), given)
    known = rules.parameters
    parsed = {key: known[key].kind.parse(key, v) for key, v in given.items() if key in known}
    settings = rules.complete(
        parsed | {"pbs_delta": given["delta_star"], "threshold": given["threshold"]}
    )
    return Simulation(Cell((make_curve(rules, settings, SEED, [given["threshold"]]),), SEED))


def _outcome(state: State, tolerance: float) -> tuple[float, ...]:
    memories = list(state.work.memories)
    state.best = best = next(each.chosen for each in memories if each.chosen_stage == state.stage)
    samples = [state.recent[i, : state.count[i]] for i in range(state.k)]
    errors, _, risks = concluded = conclusions(state, memories)
    assert risks
    systems = np.argsort(-state.mean, kind="stable")
    systems = np.append(best, systems[systems != best])
    result = Findings(
        *(best, systems, state.count, state.mean, state.var, 1 - risks[0], 1 - risks[1], risks[2]),
        *(state.spent, math.nan, None, SEED),
        names=range(state.k),
        errors=errors,
        dof=state.dof,
        _sense=1.0,
        **spreads(state, concluded, 1.0, has_outputs=True),
    )
    truth = state.true_mean[systems]
    low, high = intervals.of_means(result, systems).T
    covered = (low <= truth) & (truth <= high)
    least, most = intervals.of_gaps(result, systems[1:])[1].T
    gaps = (least <= truth[0] - truth[1:]) & (truth[0] - truth[1:] <= most)
    loss = truth.max() - truth[0]
    return (
        *(state.total, loss, loss <= tolerance, result.confidence),
        *(covered[0], covered[1:].mean(), gaps[0], gaps.mean()),
        bool(state.plan.censored or cautions.long_tail(samples, has_cases=False)),
    )


def outcomes(made: Simulation, runs: int, tolerance: float) -> np.recarray:
    found = []
    for macrorep in range(runs):
        made.run(macrorep, macrorep + 1)
        found.append(_outcome(made.state, tolerance))
    return np.array(found, [(name, float) for name in FIELDS]).view(np.recarray)
