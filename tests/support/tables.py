"""Tables of systems × cases with known means, and procedures run on them."""

import numpy as np
from cells import make_cell, simulate

from rands_core import Selection
from rands_core.basics.value_kinds import Recording
from rands_core.macroreps.cell_runner import Simulation


def with_means(outputs, means):
    return outputs - outputs.mean(axis=1, keepdims=True) + np.reshape(means, (-1, 1))


def pass_or_fail(k, cases, seed=0):
    """Abilities against difficulties, as of language models on questions."""
    rng = np.random.default_rng(seed)
    odds = np.linspace(1.5, -1.5, k)[:, None] + 2 * rng.normal(size=cases)
    return (odds > rng.logistic(size=(k, cases))).astype(float)


def solvers(k, cases, seed=0):
    """Minus the run times, with time-outs. All but the two best are near copies of three."""
    rng = np.random.default_rng(seed)
    habits = 0.3 * rng.normal(size=(3, cases))[np.arange(k) % 3] + 0.25 * rng.normal(
        size=(k, cases)
    )
    habits[:2] = rng.normal(size=(2, cases))
    effort = (
        3 * rng.normal(size=cases)
        + habits
        - np.r_[1.15, 0.9, 0.7 - 0.02 * np.arange(2, k)][:, None]
    )
    return np.where(effort > 0, -50_000, -5000 * np.exp(effort))


def replay(outputs, macroreps, stopping, **given):
    return simulate(
        macroreps, stopping, problem="recorded", table=Recording.of(outputs, "t"), **given
    )


def simulation(outputs, stopping, **given):
    table = Recording.of(outputs, "t")
    return Simulation(make_cell(stopping, problem="recorded", table=table, **given))


def case_order(cases, seed):
    """That of `select_best`, and of a sweep's first macro-replication."""
    selection = Selection(2, cases=cases, n0=cases, seed=seed)
    return [run.case for run in selection.ask_runs() if run.system == 0]
