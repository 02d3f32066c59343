"""GSP and bi-PASS, against published constants and plain versions on the same outputs."""

import numpy as np
import pytest
from cells import make_cell, proportion_z, simulate
from scipy import stats
from trajectories import noise

from rands_core import rinott_constant
from rands_core.allocations.bipass import boundary_constant
from rands_core.allocations.gsp import screening_constant
from rands_core.macroreps.cell_runner import Simulation


def final_states(macroreps, name, threshold, **given):
    simulation = Simulation(make_cell({name: [threshold]}, allocation=name, **given))
    for macrorep in range(macroreps):
        simulation.run(macrorep, macrorep + 1)
        yield simulation._passes[0].trial.state


def outputs(state, macrorep, count):
    x = np.array([noise(macrorep, i, count) for i in range(state.k)])
    return state.true_mean[:, None] + state.true_sd[:, None] * x


def test_gsps_eta():
    """As published for the largest flow line; and with known variances, a normal quantile."""
    assert screening_constant(1_016_127, 49, 0.025) / 7 == pytest.approx(0.9744, abs=5e-5)
    limit = stats.norm.isf((1 - 0.975 ** (1 / 99)) / 2)
    assert screening_constant(100, 10**9, 0.025) == pytest.approx(limit, rel=1e-4)


def gsp_with_all_pairs(x, n0, alpha, delta, beta, rounds):
    k, var = len(x), x[:, :n0].var(1, ddof=1)
    width, h = screening_constant(k, n0 - 1, alpha / 2), rinott_constant(k, n0, 1 - alpha / 2)
    batch = np.ceil(beta * np.sqrt(var) / np.sqrt(var).mean()).astype(int)
    alive, n, sums = np.arange(k), np.full(k, n0), x.cumsum(1)
    for r in range(rounds + 1):
        mean, now = sums[alive, n[alive] - 1] / n[alive], (var / n)[alive]
        last = (var / (n0 + rounds * batch))[alive]
        bar = width * (now + now[:, None]) / np.sqrt(last + last[:, None])
        alive = alive[(mean - mean[:, None] <= bar).all(1)]
        if len(alive) > 1 and r < rounds:
            n[alive] += batch[alive]
        elif len(alive) > 1:
            n[alive] = np.maximum(n, np.ceil(h * h * var / delta**2))[alive]
    return n


@pytest.mark.parametrize(("k", "macroreps", "excess"), [(30, 20, 0), (1000, 1, 0.005)])
def test_gsp_against_screening_all_pairs(k, macroreps, excess):
    """Among few systems it does screen all pairs. Among many it loses next to nothing."""
    given = {"problem": "rpi1", "k": k, "eta": 4, "alpha": 3, "delta_star": 0.2, "n0": 20}
    given |= {"gsp_batch": 15, "gsp_rounds": 6, "max_samples": 1e7}
    for macrorep, state in enumerate(final_states(macroreps, "gsp", 0.1, **given)):
        n = gsp_with_all_pairs(outputs(state, macrorep, 1000), 20, 0.1, 0.2, 15, 6)
        assert abs(state.count - n).sum() <= excess * n.sum()


def test_gsp_selects_well_without_an_indifference_zone():
    """Some systems are within δ* of the best, and many just outside."""
    means = [0, -0.05, -0.1, -0.2, *[-0.31] * 26]
    given = {"problem": "explicit", "means": means, "variances": np.linspace(2, 0.5, 30)}
    found = simulate(1500, {"gsp": [0.3]}, allocation="gsp", delta_star=0.3, gsp_batch=3, **given)
    assert 0 < found["pbs"] < 0.3 and not found["censored"]


def test_bipass_against_a_plain_version():
    given = {"problem": "rpi1", "k": 60, "eta": 9, "alpha": 3, "n0": 10, "bipass_samples": 205}
    for macrorep, state in enumerate(final_states(10, "bipass", 0.1, **given)):
        x, alive, c = outputs(state, macrorep, 205), np.arange(60), boundary_constant(9, 0.1)
        x /= np.sqrt(x[:, :10].var(1, ddof=1).mean())
        for n in [*range(10, 201, 10), 205]:
            mean, tau = x[alive, :n].mean(1), n / x[alive, :10].var(1, ddof=1)
            alive = alive[tau * (mean - mean.mean()) > -np.sqrt((c + np.log1p(tau)) * (tau + 1))]
        assert sorted(state.survivors) == list(alive)


def test_bipass_with_known_variances_has_nearly_the_constant_of_robbins_and_siegmund():
    for alpha in (0.05, 1e-3, 1e-6):
        assert boundary_constant(10**9, alpha) == pytest.approx(-2 * np.log(2 * alpha), abs=0.25)


@pytest.mark.parametrize("n0", [3, 10, 50])
def test_bipass_seldom_eliminates_a_best_system(n0):
    """All are best, which is the hardest case. The bound is for an endless run."""
    given = {"problem": "explicit", "means": [5] * 2000, "variances": [100] * 2000}
    (state,) = final_states(1, "bipass", 0.05, n0=n0, max_samples=1e7, **given)
    lost = 1 - state.survivor_count / 2000
    assert lost > 0.01 and proportion_z(lost, 0.05, 2000) < 3
