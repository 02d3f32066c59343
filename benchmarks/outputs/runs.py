"""Procedures on those problems, in a sweep's loop."""

import math
from typing import Any, NamedTuple

import numpy as np

from benchmarks.outputs.problems import Problem
from rands_core.macroreps.cell_runner import Simulation
from rands_core.macroreps.cells import Cell, make_curve
from rands_core.registry.catalog import Catalog
from rands_core.registry.combination import Rules
from rands_core.rule_parts.shrewd_model.cells import CHANCE

SEED = 2026
ERROR = 0.05
REACH = 8  # times our samples, that a rival may take; equal gets four times as many if need be
# Loose enough for the real error to pass 0.05, and with the default among them.
THRESHOLDS = (0.005, 0.02, ERROR, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 0.98, 0.995)


class Curve(NamedTuple):
    samples: np.ndarray
    bad: np.ndarray
    censored: np.ndarray

    def needs(self) -> float:
        """The samples at which the error last falls through ERROR; infinite if it never does."""
        order = np.argsort(self.samples, kind="stable")
        samples, bad = self.samples[order], self.bad[order]
        if not (above := np.flatnonzero(bad > ERROR)).size:
            return float(samples[0])
        if (at := above[-1]) == len(bad) - 1:
            return math.inf
        share = math.log(bad[at] / ERROR) / math.log(bad[at] / max(bad[at + 1], 1e-3))
        return float(samples[at] + share * (samples[at + 1] - samples[at]))


def simulation(
    problem: Problem, allocation: str, stopping: dict[str, Any], **keys: Any
) -> Simulation:
    given = problem.keys | {"goal": problem.question.goal, "question": problem.question}
    given |= {"allocation": allocation, "max_samples": 10**6} | keys
    curves = []
    for name, thresholds in stopping.items():
        rules = Rules.named(Catalog(), given | {"stopping": name})
        known = rules.parameters
        parsed = {key: known[key].kind.parse(key, v) for key, v in given.items() if key in known}
        curves.append(make_curve(rules, rules.complete(parsed), SEED, thresholds))
    return Simulation(Cell(tuple(curves), SEED))


def curve(made: Simulation, runs: int) -> Curve:
    tally = made.run(0, runs)
    return Curve(*(tally[name] / runs for name in ("n", "bad", "censored")))


def rivals_of(problem: Problem) -> tuple[str, ...]:
    if problem.question.goal == "constrained":
        return "equal", "ocba_co"
    return ("equal",) if problem.question.constraints else ("equal", "mocba", "ape")


def rival_needs(
    problem: Problem, allocation: str, ours: float, runs: int, reach: int = REACH
) -> tuple[float, float]:
    """Its samples for ERROR on a budget, and under shrewd's stopping rule; at most its reach."""
    made = simulation(problem, allocation, {"shrewd": [ERROR]})
    k, most = made.state.k, int(reach * ours)
    budgets = np.unique(np.geomspace(k * made.state.n0, most, 48).astype(int))
    stopping = {"budget": budgets, "shrewd": THRESHOLDS}
    made = simulation(problem, allocation, stopping, max_samples=most)
    # Stages of under 0.5% of our samples. Set here, one trajectory still serves all budgets.
    made.state.tau = int(np.clip(ours / 200, 1, k))
    found = np.split(np.array(curve(made, runs)), [len(budgets)], axis=1)
    on_budget, stopped = (Curve(*each).needs() for each in found)
    if allocation == "equal" and max(on_budget, 1.5 * stopped) > most and reach == REACH:
        return rival_needs(problem, allocation, ours, runs, 4 * reach)
    return min(on_budget, most), min(stopped, most)


def printed_and_right(problem: Problem, budget: int, runs: int) -> np.ndarray:
    """For each run on a budget: the confidence that it would print, and whether it is right."""
    made, found = simulation(problem, "shrewd", {"budget": [budget]}), []
    for macrorep in range(runs):
        (tally,) = made.run(macrorep, macrorep + 1)
        memory = next(each for each in made.state.work.memories if each.size)
        found.append((1 - memory.words[CHANCE], not tally["bad"]))
    return np.array(found)
