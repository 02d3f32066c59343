"""The flow line, against a dense solve, a plain simulation and the published optima."""

import itertools

import numpy as np
import pytest
from cells import make_cell, simulate

from rands_core import FlowLine, InputError
from rands_core.problems.flow_line_chain import MAX_TOTAL, throughput, throughput_bound


def dense_throughput(r1, r2, r3, b2, b3):
    """From a chain of its own: the jobs at stations 2 and 3, and who is blocked."""

    def release(at2, at3, blocked1, blocked2):
        if blocked2 and at3 < b3:
            at2, at3, blocked2 = at2 - 1, at3 + 1, False
        if blocked1 and at2 < b2:
            at2, blocked1 = at2 + 1, False
        return at2, at3, blocked1, blocked2

    states, moves = [(0, 0, False, False)], []
    for p, (at2, at3, blocked1, blocked2) in enumerate(states):
        for rate, after in (
            (r1 * (not blocked1), (at2, at3, True, blocked2)),
            (r2 * (at2 > 0 and not blocked2), (at2, at3, blocked1, True)),
            (r3 * (at3 > 0), (at2, at3 - 1, blocked1, blocked2)),
        ):
            if rate:
                if release(*after) not in states:
                    states.append(release(*after))
                moves.append((p, states.index(release(*after)), rate))
    balance = np.zeros((len(states), len(states)))
    for p, q, rate in moves:
        balance[q, p] += rate
        balance[p, p] -= rate
    balance[0] = 1
    return r3 * np.linalg.solve(balance, np.eye(len(states))[0]) @ [s[1] > 0 for s in states]


def test_every_line_is_listed_once_with_its_mean():
    line = FlowLine(7, 6)
    rates = [r for r in itertools.product(range(1, 6), repeat=3) if sum(r) == 7]
    designs = [(*r, b, 6 - b) for r in rates for b in range(1, 6)]
    assert [line.design(i) for i in range(line.k)] == designs
    assert line.means == pytest.approx([dense_throughput(*d) for d in designs], rel=1e-12)
    assert (line.means <= [throughput_bound(*d) for d in designs]).all()


def test_the_published_instance():
    """Ni, Ciocan, Henderson and Hunter (2017). The best ties with its mirror image."""
    means = FlowLine().means
    assert (len(means), round(means.max(), 2)) == (3249, 5.78)
    assert [(means >= means.max() - gap).sum() for gap in (0, 0.01, 0.1, 1)] == [2, 6, 21, 256]


def test_the_most_lopsided_lines_stay_in_range():
    fast = MAX_TOTAL - 2
    for rates in set(itertools.permutations((1, 1, fast))) | {(1, 79, 80), (80, 79, 1)}:
        for b2 in (1, 80, MAX_TOTAL - 1):
            design = (*rates, b2, MAX_TOTAL - b2)
            assert throughput(*design) == pytest.approx(throughput_bound(*design), rel=0.005)


def test_only_poor_lines_take_their_bound():
    line = FlowLine(9, 52)
    exact = np.array([throughput(*line.design(i)) for i in range(0, line.k, 5)])
    excess = line.means[::5] / exact - 1
    assert abs(excess[exact > 0.9 * exact.max()]).max() < 1e-12 < excess.max() < 0.01


@pytest.mark.parametrize("system", [0, 1556, 2700])
def test_outputs_against_a_plain_simulation(system):
    """Their mean and their mean square, within 4 standard errors."""
    line, rng, n = FlowLine(warm_up=21), np.random.default_rng(system), 20_000
    *rates, b2, b3 = line.design(system)
    d1, d2, d3 = np.zeros((3, 100, n))  # a negative index finds a zero
    for j in range(71):
        s1, s2, s3 = (rng.exponential(1 / rate, n) for rate in rates)
        d1[j] = np.maximum(d1[j - 1] + s1, d2[j - b2])
        d2[j] = np.maximum(np.maximum(d1[j], d2[j - 1]) + s2, d3[j - b3])
        d3[j] = np.maximum(d2[j], d3[j - 1]) + s3
    ours, plain = line.simulate(np.full(n, system), rng), 50 / (d3[70] - d3[20])
    for difference in (ours - plain, ours**2 - plain**2):
        assert abs(difference.mean()) < 4 * difference.std() / np.sqrt(n)


def test_the_time_between_departures_is_the_chains():
    """It is the inverse of an output that is unbiased. Within 4 standard errors."""
    line, rng = FlowLine(), np.random.default_rng(0)
    for system in (line.means.argmax(), 1000):
        times = 1 / line.simulate(np.full(20_000, system), rng)
        assert abs(times.mean() - 1 / line.means[system]) < 4 * times.std() / np.sqrt(20_000)


def test_the_same_outputs_on_every_cpu():
    assert FlowLine().simulate(1556, np.random.default_rng(0)) == 2.098846842437295


def test_a_sweep_judges_by_the_exact_means():
    given = {"problem": "flow_line", "total_rate": 6, "total_buffer": 4, "warm_up": 50}
    found = simulate(20, {"budget": [90, 9000]}, allocation="sequential_halving", n0=3, **given)
    assert found["eoc"][0] > found["eoc"][1] == 0


def test_bad_input():
    with pytest.raises(InputError, match="total_rate must be"):
        FlowLine(total_rate=161)
    for systems in (-1, [0, 3249], 1.5):
        with pytest.raises(InputError, match="0 to 3,248"):
            FlowLine().simulate(systems, np.random.default_rng(0))
    with pytest.raises(InputError, match="no known variances"):
        make_cell({"budget": [1e5]}, problem="flow_line", allocation="equal", known_variance=True)
