"""Choosing among solutions of a SimOpt problem. Run: python examples/simopt_problem.py

It needs the extra: pip install '.[simopt]'
"""

from typing import Any

import numpy as np
from mrg32k3a.mrg32k3a import MRG32k3a
from simopt.base import Solution
from simopt.directory import problem_directory

from rands_core import select_best

PROBLEM = problem_directory["CNTNEWS-1"]()  # a newsvendor, whose best order is 0.188


def objective(x: tuple[Any, ...], rng: np.random.Generator) -> float:
    """The mean of some replications, since single ones are far from normal."""
    solution, stream = Solution(x, PROBLEM), int(rng.integers(2**40))
    sources = [MRG32k3a(s_ss_sss_index=[stream, j, 0]) for j in range(PROBLEM.model.n_rngs)]
    solution.attach_rngs(sources, copy=False)
    PROBLEM.simulate(solution, 50)
    return solution.objectives[:50, 0].mean()


if __name__ == "__main__":
    solutions = [(order,) for order in (0.05, 0.12, 0.19, 0.26, 0.33)]
    print(select_best(objective, solutions, minimize=PROBLEM.minmax[0] < 0, seed=1))
