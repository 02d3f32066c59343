"""How often the intervals of `select_best` cover the true means, on the same problems."""

import warnings
from collections.abc import Callable
from typing import Any

import numpy as np

from benchmarks.outputs.problems import Problem
from benchmarks.outputs.runs import ERROR, simulation
from rands_core import select_best
from rands_core.engine.state import State
from rands_core.problems import inventory


def _simulator(problem: Problem, state: State) -> tuple[Callable[..., Any], dict[str, Any]]:
    """For the instance in this state, and the keywords that go with it."""
    outputs, table = state.outputs, problem.keys.get("table")
    keywords = {"common_random_numbers": problem.keys.get("common_random_numbers", False)}
    if table and not problem.keys["replace"]:
        keywords["cases"] = table.outputs.shape[-1]

    def simulate(i: int, luck: Any) -> dict[str, float]:
        if table:
            case = luck if "cases" in keywords else luck.integers(table.outputs.shape[-1])
            run = table.outputs[:, i, case]
        elif problem.keys["problem"] == "inventory_policies":
            run = inventory.simulate(i, luck)
        else:
            run = luck.normal(outputs.true_means[:, i], outputs.true_sds[:, i])
        return {name: run[at] for name, at in places.items()}

    places = _places(problem, state)
    return simulate, keywords | problem.question.keywords


def _places(problem: Problem, state: State) -> dict[str, int]:
    return {
        each.output: state.outputs.source[c] for c, each in enumerate(problem.question.criteria)
    }


def coverage(problem: Problem, runs: int) -> tuple[float, float]:
    """Of the noisy outputs: for the answer's designs, and for the others."""
    made = simulation(problem, "shrewd", {"shrewd": [ERROR]})
    outputs, found = made.state.outputs, list[tuple[bool, bool]]()
    simulate, keywords = _simulator(problem, made.state)
    for seed in range(runs):
        made.run(seed, seed + 1)  # for the instance
        with warnings.catch_warnings(action="ignore"):
            result = select_best(simulate, made.state.k, seed=seed, **keywords)
        is_answer = np.isin(np.arange(made.state.k), result.ranking[: len(result.chosen) or 1])
        for name, at in _places(problem, made.state).items():
            (low, high), truth = result.intervals_of(name).T, outputs.true_means[at]
            covers = (low <= truth + 1e-12) & (truth <= high + 1e-12)
            if outputs.true_sds[at].any():
                found += zip(is_answer, covers, strict=True)
    is_answer, covers = np.array(found).T
    return covers[is_answer].mean(), covers[~is_answer].mean()
