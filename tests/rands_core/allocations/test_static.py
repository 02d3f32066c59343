"""Allocations that are fixed early: the optimal one, and those with two stages."""

from types import SimpleNamespace

import formulas
import numpy as np
import pytest
from cells import make_cell
from scipy import integrate, special
from trajectories import noise, trajectory

from rands_core.macroreps.cell_runner import Simulation

MEAN, VARIANCE = np.array([0.0, 0.4, -0.5, 0.1]), np.array([1, 2, 0.5, 4])
PROBLEM = {"problem": "explicit", "means": MEAN, "variances": VARIANCE}


def true_pcs(counts):
    error = np.sqrt(VARIANCE / counts)

    def correct_at(z):
        below = special.ndtr((MEAN[1] + error[1] * z - MEAN) / error)
        return np.exp(-z * z / 2) * np.delete(below, 1).prod()

    return integrate.quad(correct_at, -9, 9, epsabs=1e-12)[0]


def test_optimal_is_greedy_on_the_true_pcs():
    for s in trajectory(120, allocation="optimal", **PROBLEM)[0][::4]:
        assert np.argmax(s.pending) == np.argmax([true_pcs(s.count + e) for e in np.eye(4)])


def test_optimal_samples_two_systems_in_the_ratio_of_their_sds():
    last = trajectory(389, problem="sc", k=2, delta=0.2, rho=9, allocation="optimal")[0][-1]
    assert list(last.count) == [300, 100]


def test_optimal_forgets_other_instances():
    cell = make_cell({"budget": [60]}, problem="rpi1", k=4, eta=2, alpha=3, allocation="optimal")
    afresh = sum(Simulation(cell).run(r, r + 1)["loss"][0] for r in range(60))
    assert Simulation(cell).run(0, 60)["loss"][0] == pytest.approx(afresh)
    assert afresh > 0


@pytest.mark.parametrize("allocation", ["ll_two_stage", "zero_one_two_stage"])
def test_two_stages(allocation):
    simulation = Simulation(make_cell({"budget": [124]}, allocation=allocation, **PROBLEM))
    for macrorep in range(60):
        x = np.array([MEAN[i] + VARIANCE[i] ** 0.5 * noise(macrorep, i, 106) for i in range(4)])
        first, ones = x[:, :6], np.ones(4)
        s = SimpleNamespace(
            n=6 * ones, dof=5 * ones, cost=ones, mean=first.mean(1), var=first.var(1, ddof=1)
        )
        split = formulas.vip_split(allocation == "ll_two_stage", s, 100)
        counts = 6 + np.floor(split).astype(int)
        counts[np.argsort(-(split % 1))[: 124 - counts.sum()]] += 1
        chosen = np.argmax([x[i, :n].mean() for i, n in enumerate(counts)])
        (row,) = simulation.run(macrorep, macrorep + 1)
        assert (row["n"], row["loss"]) == (124, MEAN.max() - MEAN[chosen])
