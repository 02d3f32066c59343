"""EFG and EFG+, against plain versions on the same outputs and a published PCS."""

import numpy as np
import pytest
from cells import make_cell, proportion_z, simulate
from trajectories import noise

from rands_core import InputError
from rands_core.macroreps.cell_runner import Simulation


@pytest.mark.parametrize(("seeding", "batch"), [(0, 1), (0, 7), (0.2, 1), (0.2, 4)])
def test_against_a_plain_version(seeding, batch):
    k, budget = 30, 1500
    given = {"problem": "mdm", "k": k, "delta": 1 / 32, "efg_seeding": seeding, "efg_batch": batch}
    simulation = Simulation(make_cell({"budget": [budget]}, allocation="efg", **given))
    for macrorep in range(10):
        x = np.array([noise(macrorep, i, budget) - i / 32 for i in range(k)])
        n, spent = np.full(k, 40), 0
        if seeding:  # four groups share 30 samples a system
            n[np.argsort(-x[:, :10].mean(1))] = np.repeat([112, 56, 28, 14], [2, 4, 8, 16])
            x, spent = x[:, 10:], 10 * k
        means = x.cumsum(1) / np.arange(1, x.shape[1] + 1)
        while (left := budget - spent - n.sum()) >= batch:
            n[np.argsort(-means[range(k), n - 1])[:batch]] += 1
        (row,) = simulation.run(macrorep, macrorep + 1)
        counts = simulation._passes[0].trial.state.count
        assert row["n"] == budget and abs(counts - spent // k - n).sum() == left
        assert row["loss"] == means[range(k), counts - spent // k - 1].argmax() / 32


def test_the_published_pcs_on_slippage():
    """The authors' 0.166 from 1,000 runs at k = 8,192, within 3.5 standard errors."""
    given = {"problem": "sc", "k": 8192, "delta": 0.1, "max_samples": 1e6}
    found = simulate(120, {"budget": [819_200]}, allocation="efg", **given)
    assert abs(proportion_z(1 - found["pics"], 0.166, 120, 1000)) < 3.5


def test_shares_that_leave_nothing_are_refused():
    given = {"problem": "sc", "k": 5, "delta": 1, "efg_seeding": 0.5, "efg_greedy": 0.5}
    with pytest.raises(InputError, match="nothing to explore"):
        make_cell({"budget": [100]}, allocation="efg", **given)
