"""The rules published since 2000, each against a property that its paper proves."""

import math

import numpy as np
import pytest
from cells import make_cell, proportion_z, simulate
from scipy import integrate, optimize, special, stats
from trajectories import final_state, noise, trajectory

from rands_core.macroreps.cell_runner import Simulation

MEAN, VARIANCE = np.array([1.0, 0.0, 0.3, -0.6]), np.array([1.0, 2.0, 0.5, 1.5])
PROBLEM = {"problem": "explicit", "means": MEAN, "variances": VARIANCE, "n0": 20}
GAP = MEAN[0] - MEAN[1:]


def shares(allocation, **given):
    """After 100,000 samples. A share's standard error is then about 0.005, so 0.02 is 4."""
    return final_state(100_000, allocation=allocation, **PROBLEM, **given).count / 100_000


def equal_rates(best_share, gap=GAP, variance=VARIANCE):
    """Shares that give all rivals one rate of convergence (Glynn and Juneja 2004), and that."""

    def rivals(rate):
        return variance[1:] / (gap**2 / rate - variance[0] / best_share)

    top = (gap**2).min() * best_share / variance[0]
    rate = optimize.brentq(lambda r: rivals(r).sum() + best_share - 1, 1e-9, top * (1 - 1e-9))
    return np.append(best_share, rivals(rate)), rate


def rate_optimal(*problem):
    found = optimize.minimize_scalar(lambda x: -equal_rates(x, *problem)[1], bounds=(0.05, 0.95))
    return equal_rates(found.x, *problem)


@pytest.mark.parametrize("allocation", ["mcei", "gcei"])
def test_converges_to_the_rate_optimal_shares(allocation):
    assert shares(allocation) == pytest.approx(rate_optimal()[0], abs=0.02)


def squared_gaps(s, n):
    best, v = np.argmax(s.mean), s.var / n
    return np.delete((s.mean[best] - s.mean) ** 2 / (v[best] + v), best)


def test_aoap_levels_the_rates_near_the_optimal_one():
    """Its shares settle a little off the optimal ones, as whole steps keep the rivals unlevel."""
    s = final_state(100_000, allocation="aoap", **PROBLEM)
    rates = squared_gaps(s, s.n) / 100_000
    assert rates == pytest.approx(rates.mean(), rel=1e-3)
    assert rates.min() == pytest.approx(rate_optimal(s.mean[0] - s.mean[1:], s.var)[1], rel=0.01)


def test_aoap_looks_one_sample_ahead():
    for s in trajectory(200, problem="rpi1", k=5, eta=9, alpha=3, allocation="aoap")[0]:
        values = [squared_gaps(s, s.n + more).min() for more in np.eye(5)]
        assert np.argmax(s.pending) == np.argmax(values)


def test_ocba_ratio_converges_to_its_closed_form():
    rivals = VARIANCE[1:] / GAP**2
    expected = np.append(np.sqrt(VARIANCE[0] * (rivals**2 / VARIANCE[1:]).sum()), rivals)
    assert shares("ocba_ratio") == pytest.approx(expected / expected.sum(), abs=0.02)


def test_kg_converges_to_ryzhovs_shares():
    """Ryzhov 2016: in proportion to sd/gap, where the best's gap is the second's."""
    expected = np.sqrt(VARIANCE) / np.append(GAP.min(), GAP)
    assert shares("kg") == pytest.approx(expected / expected.sum(), abs=0.02)


def test_kg_is_optimal_for_one_more_sample():
    def expected_maximum(s, i):
        others, spread = np.delete(s.mean, i).max(), np.sqrt(s.var[i] / (s.n[i] * (s.n[i] + 1)))
        kink = abs(others - s.mean[i]) / spread
        return spread * integrate.quad(lambda z: special.ndtr(-z), kink, kink + 12, epsabs=0)[0]

    for s in trajectory(40, problem="rpi1", k=5, eta=9, alpha=3, allocation="kg")[0]:
        assert np.argmax(s.pending) == np.argmax([expected_maximum(s, i) for i in range(5)])


@pytest.mark.parametrize("beta", [0.5, 0.25])
def test_ttts_gives_the_best_beta_and_the_rivals_equal_rates(beta):
    assert shares("ttts", ttts_beta=beta) == pytest.approx(equal_rates(beta)[0], abs=0.02)


def test_ttts_challenger_is_that_of_repeated_draws():
    """Russo's formula for the chance of each choice, by a χ² test at about 4 standard errors."""
    given = {"problem": "sc", "k": 4, "delta": 0.05, "n0": 200, "ttts_beta": 0}
    observed, expected = np.zeros(4), np.zeros(4)
    z = np.linspace(-7, 7, 141)[:, None]
    for s in trajectory(1500, allocation="ttts", **given)[0]:
        error = np.sqrt(s.var / s.n)
        below = [special.ndtr((s.mean[i] + error[i] * z - s.mean) / error) for i in range(4)]
        p = np.array(
            [stats.norm.pdf(z.T) @ np.delete(b, i, 1).prod(1) for i, b in enumerate(below)]
        )
        p = p.ravel() / p.sum()
        order = np.argsort(-p)
        observed += s.pending[order]
        expected += (p * ((p / (1 - p)).sum() - p / (1 - p)))[order]
    assert stats.chisquare(observed, expected).pvalue > 1e-4


@pytest.mark.parametrize("reuse", [False, True])
def test_sequential_halving_as_in_its_paper(reuse):
    k, budget = 7, 210
    given = {"problem": "mdm", "k": k, "delta": 0.125, "halving_reuse": reuse}
    simulation = Simulation(
        make_cell({"budget": [budget]}, allocation="sequential_halving", **given)
    )
    for macrorep in range(60):
        x = np.array([noise(macrorep, i, budget) - i / 8 for i in range(k)])
        alive, n, total = np.arange(k), 0, 0
        for rounds in (3, 2, 1):  # what rounding leaves over goes to the later rounds
            each = (budget - total) // (rounds * len(alive))
            score = x[alive, 0 if reuse else n : n + each].mean(1)
            n, total = n + each, total + each * len(alive)
            alive = alive[np.argsort(-score)[: math.ceil(len(alive) / 2)]]
        (row,) = simulation.run(macrorep, macrorep + 1)
        assert (row["n"], row["loss"]) == (total, alive[0] / 8)


def test_sequential_halving_keeps_its_bound():
    """Theorem 4.1, for outputs in [0, 1] and so a variance of 1/4; within 3 standard errors."""
    given = {"problem": "explicit", "means": [0.6, 0.4, 0.4, 0.3], "variances": [0.25] * 4}
    bound = 3 * 2 * math.exp(-6000 / (8 * (3 / 0.2**2) * 2))
    found = simulate(2000, {"budget": [6000]}, allocation="sequential_halving", **given)
    assert bound < 0.05
    assert proportion_z(found["pics"], bound, 2000) < 3
