"""The checks of a rule for constraints or Pareto sets. Each runs for all goals that it serves."""

import itertools
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from rands_core.basics.value_kinds import Recording
from rands_core.conformance.subject import Subject, asked
from rands_core.selection.one_call import select_best

_CLEAR = {"y1": [300, 200, 100, 0], "y2": [-100, 100, 200, 50]}


def finds_a_clear_answer(subject: Subject) -> Iterator[str]:
    """Also where an output is a known quantity, and where none is feasible."""
    shifts, noises = (0, -1000), ((1, 1), (0, 1), (1, 0), (0, 0))
    for goal, shift, noise in itertools.product(subject.rule.goals, shifts, noises):
        means = {name: [each + shift for each in row] for name, row in _CLEAR.items()}
        variances = dict(zip(means, noise, strict=True))
        tally = subject.simulation(**asked(goal), means=means, variances=variances).run(0, 5)[0]
        if tally["incorrect"] or tally["censored"]:
            fault = "gave a wrong answer" if tally["incorrect"] else "did not stop"
            yield f"For {goal}, with the means {means} and the variances {variances}, it {fault}."


def agrees_with_select_best(subject: Subject) -> Iterator[str]:
    """On a list of cases that are so close that most rules would go on past the last."""
    outputs = np.sin(np.arange(72.0) ** 2).reshape(2, 3, 12) + np.array([[0], [0.01], [0.02]])
    table = Recording.of(outputs, "cases", ("y1", "y2"))

    def evaluate(i: int, case: int) -> dict[str, float]:
        return dict(zip(table.names, outputs[:, i, case], strict=True))

    for goal in subject.rule.goals:
        budget = {"threshold": 27} if subject.settings(**asked(goal))[0].has_budget else {}
        changes = {"problem": "recorded", "table": table, **budget, **asked(goal)}
        swept = next(subject.ends(1, **changes)).state.count.tolist()
        found = select_best(evaluate, 3, cases=12, n0=6, **subject.keywords(**changes))
        if swept != found.counts.tolist():
            yield (
                f"For {goal}, on the same cases, a sweep took {swept} samples and select_best "
                f"took {found.counts.tolist()}. The latter runs it as plain Python."
            )


def takes_workers_and_costs(subject: Subject) -> Iterator[str]:
    def simulate(i: int, rng: np.random.Generator) -> dict[str, float]:
        return {name: rng.normal(row[i]) for name, row in _CLEAR.items()}

    for goal in subject.rule.goals:
        changes = {"means": _CLEAR, "costs": [1, 2.5, 4, 1], **asked(goal)}
        keywords, right = subject.keywords(**changes), [0, 1, 2] if goal == "pareto" else [1]
        with ThreadPoolExecutor(4) as pool:
            result = select_best(simulate, 4, executor=pool, **keywords)
        if result.chosen.tolist() != right:
            yield f"For {goal}, with 4 workers, it chose {result.chosen} and not {right}."
        if result.reason == "budget" and result.cost > keywords["threshold"]:
            yield f"It spent {result.cost:g} of a budget of {keywords['threshold']:g}."
