"""KN++, KN and Rinott: against plain NumPy on the same outputs, and against their guarantees."""

import numpy as np
import pytest
from cells import make_cell, proportion_z, simulate
from scipy import stats
from trajectories import noise

from rands_core import InputError, rinott_constant
from rands_core.macroreps.cell_runner import Simulation
from rands_core.numerics.streams import COMMON

MEAN, VARIANCE = np.array([0.0, 0.3, -0.5, 0.1, -0.2]), np.array([1, 2, 0.5, 1, 3])
PROBLEM = {"problem": "explicit", "means": MEAN, "variances": VARIANCE, "delta_star": 0.4}
K, N0, DELTA, ALPHA = 5, 6, 0.4, 0.05


def outputs(macrorep, correlation=0.0, count=5000):
    own = np.array([noise(macrorep, i, count) for i in range(K)])
    mixed = np.sqrt(1 - correlation) * own + np.sqrt(correlation) * noise(macrorep, COMMON, count)
    return MEAN[:, None] + np.sqrt(VARIANCE)[:, None] * mixed


def screen(x, h_squared_variance, xi=1):
    """The samples drawn and the system chosen. The function gives h²·Var(Xᵢ − Xⱼ) at n."""
    alive, n, total = np.arange(K), N0, K * N0
    while True:
        mean = x[alive, :n].mean(1)
        reach = h_squared_variance(n)[np.ix_(alive, alive)]
        allowance = np.maximum(0, DELTA / (2 * n) * (reach / DELTA**2 - n))
        alive = alive[~(mean - mean[:, None] > allowance).any(1)]
        if len(alive) == 1:
            return total, alive[0]
        n, total = n + xi, total + xi * len(alive)


def paired_variances(x):
    return (x[:, None] - x).var(2, ddof=1)


def assert_same_runs(allocation, plain, **given):
    simulation = Simulation(
        make_cell({allocation: [ALPHA]}, allocation=allocation, **PROBLEM, **given)
    )
    for macrorep in range(25):
        total, chosen = plain(outputs(macrorep, given.get("correlation", 0.0)))
        (row,) = simulation.run(macrorep, macrorep + 1)
        assert (row["n"], row["loss"]) == (total, MEAN.max() - MEAN[chosen])


@pytest.mark.parametrize(
    "given",
    [
        {},
        {"xi": 9},
        {"knpp_beta": "bonferroni"},
        {"knpp_eta": "logarithm"},
        {"known_variance": True},
        {"knpp_variance": "paired", "correlation": 0.5},
        {"knpp_variance": "paired", "correlation": 0.5, "xi": 9},
    ],
    ids=str,
)
def test_knpp(given):
    beta = ALPHA / (K - 1) if "knpp_beta" in given else 1 - (1 - ALPHA) ** (1 / (K - 1))

    def reach(x, n):
        eta = ((2 * beta) ** (-2 / (n - 1)) - 1) / 2
        if given.keys() & {"knpp_eta", "known_variance"}:
            eta = -np.log(2 * beta) / (n - 1)
        var = VARIANCE if "known_variance" in given else x[:, :n].var(1, ddof=1)
        paired = "knpp_variance" in given
        return 2 * eta * (n - 1) * (paired_variances(x[:, :n]) if paired else var[:, None] + var)

    assert_same_runs(
        "knpp", lambda x: screen(x, lambda n: reach(x, n), given.get("xi", 1)), **given
    )


def test_kn():
    h_squared = ((2 * ALPHA / (K - 1)) ** (-2 / (N0 - 1)) - 1) * (N0 - 1)
    assert_same_runs("kn", lambda x: screen(x, lambda n: h_squared * paired_variances(x[:, :N0])))


def test_rinott():
    def plain(x):
        needed = (rinott_constant(K, N0, 1 - ALPHA) / DELTA) ** 2 * x[:, :N0].var(1, ddof=1)
        counts = np.maximum(np.ceil(needed), N0).astype(int)
        return counts.sum(), np.argmax([x[i, :n].mean() for i, n in enumerate(counts)])

    assert_same_runs("rinott", plain)


@pytest.mark.parametrize(
    ("allocation", "given"), [("rinott", {}), ("kn", {}), ("kn", {"correlation": 0.7})], ids=str
)
@pytest.mark.parametrize("k", [2, 5])
def test_guarantee_in_the_least_favourable_configuration(allocation, given, k):
    """PICS is at most α*, to within 3 standard errors; and errors do occur."""
    problem = {"problem": "sc", "k": k, "delta": 0.5, "delta_star": 0.5, "rho": 2}
    found = simulate(20_000, {allocation: [0.1]}, allocation=allocation, **problem, **given)
    assert proportion_z(found["pics"], 0.1, 20_000) < 3
    assert found["pics"] > 0.02


@pytest.mark.parametrize(
    ("k", "n0", "pcs", "h"), [(2, 20, 0.90, 1.896), (5, 10, 0.95, 3.693), (10, 20, 0.95, 3.875)]
)
def test_rinott_constant_as_tabulated(k, n0, pcs, h):
    assert rinott_constant(k, n0, pcs) == pytest.approx(h, abs=0.001)


def test_rinott_constant_with_known_variances():
    expected = np.sqrt(2) * stats.norm.ppf(0.99 ** (1 / 49))
    assert rinott_constant(50, 10**8, 0.99) == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize("arguments", [(1, 10, 0.9), (2, 1, 0.9), (2, 10, 1), (4, 10, 0.2)])
def test_rinott_constant_refuses(arguments):
    with pytest.raises(InputError, match="must be"):
        rinott_constant(*arguments)
