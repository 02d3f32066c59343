"""Allocations for constraints and Pareto sets."""

import numpy as np
import pytest
from cells import make_cell, proportion_z, simulate
from scipy import integrate, optimize, stats
from several import LINE, SIXTEEN, explicit

from rands_core.macroreps.cell_runner import Simulation

CONSTRAINED = explicit(LINE, 4, minimize="y1", subject_to="y2 <= 5.5")
PARETO = explicit(SIXTEEN, 4, minimize=["y1", "y2"])


def test_equal_allocation_errs_as_the_closed_form_says():
    """Within 4 standard errors. System 6 is the best feasible one."""
    x, y, error = np.array(LINE["y1"]), np.array(LINE["y2"]), 2 / np.sqrt(20)
    feasible = stats.norm.cdf(5.5, y, error)

    def wins_with(mean):
        others = np.delete(1 - feasible * stats.norm.cdf(mean, x, error), 6)
        return stats.norm.pdf(mean, x[6], error) * feasible[6] * others.prod()

    found = simulate(4000, {"budget": [220]}, allocation="equal", **CONSTRAINED)
    assert abs(proportion_z(found["pics"][0], 1 - integrate.quad(wins_with, 3, 11)[0], 4000)) < 4


@pytest.mark.parametrize(
    ("allocation", "problem", "budget", "error", "runs"),
    [
        ("ocba_co", CONSTRAINED | {"n0": 5}, 220, 0.060, 4000),
        ("equal", PARETO, 800, 0.781, 1500),
        ("mocba", PARETO | {"n0": 5}, 800, 0.644, 1500),
        ("ape", PARETO | {"n0": 5}, 800, 0.452, 1500),
    ],
)
def test_the_error_of_an_independent_program(allocation, problem, budget, error, runs):
    """Within 4 standard errors of the difference."""
    found = simulate(300, {"budget": [budget]}, allocation=allocation, **problem)
    assert abs(proportion_z(found["pics"][0], error, 300, runs)) < 4


def shares(allocation, problem, budget, macroreps=1):
    made, total = Simulation(make_cell({"budget": [budget]}, allocation=allocation, **problem)), 0
    for macrorep in range(macroreps):
        made.run(macrorep, macrorep + 1)
        total += made.state.count
    return total / budget / macroreps


def test_ocba_co_converges_to_its_closed_form():
    means = {"y1": [0, 1, 2, 4], "y2": [1, -1, -3, -3]}
    problem = explicit(means, 1, minimize="y1", subject_to="y2 <= 0") | {"n0": 200}
    expected = np.array([1, np.hypot(1, 1 / 9), 1, 1 / 9])
    assert shares("ocba_co", problem, 20_000) == pytest.approx(expected / expected.sum(), abs=0.02)


def test_shrewd_nears_the_optimal_rate():
    x, y = np.array(LINE["y1"]), np.array(LINE["y2"])

    def rates(share):
        found = np.maximum(x - 7, 0) ** 2 / (8 / share + 8 / share[6])
        found += share * np.maximum(y - 5.5, 0) ** 2 / 8
        return np.append(np.delete(found, 6), share[6] * 0.25 / 8)

    needed = optimize.minimize(
        np.sum,
        np.full(11, 50.0),
        bounds=[(1e-3, None)] * 11,
        constraints={"type": "ineq", "fun": lambda n: rates(n) - 1},
    )
    assert rates(shares("shrewd", CONSTRAINED, 2000, 50)).min() > 0.7 / needed.fun
