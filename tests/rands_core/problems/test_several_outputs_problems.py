"""Problems with several outputs."""

import numpy as np
import pytest
from cells import make_cell
from several import asking, explicit

from rands_core.macroreps.cell_runner import Simulation
from rands_core.problems.inventory import policy, true_means


@pytest.mark.parametrize(
    ("limit", "best", "cost", "short"),
    [
        (1, (20, 50), 107.231895, 0.177391),
        (0.1, (20, 60), 109.015275, 0.058443),
        (0.05, (22, 60), 109.104403, 0.044102),
        (0.01, (32, 60), 114.241129, 0.008401),
    ],
)
def test_the_inventory_has_the_means_of_an_independent_calculation(limit, best, cost, short):
    means = true_means()
    i = np.where(means[1] <= limit, means[0], np.inf).argmin()
    assert policy(i) == best and means[:, i] == pytest.approx([cost, short], abs=1e-6)


def test_outputs_and_systems_are_as_correlated_as_asked():
    """Within 4 standard errors, which are under 0.016."""
    keys = explicit({"y1": [0, 1], "y2": [2, 3]}, {"y1": 1, "y2": 9}, maximize=["y1", "y2"])
    keys |= {"output_correlation": -0.6, "correlation": 0.5, "n0": 4000}
    made = Simulation(make_cell({"shrewd": [0.5]}, allocation="equal", **keys))
    made.run(0, 1)
    outputs = made.state.recent[:, :4000]
    expected = np.kron([[1, -0.6], [-0.6, 1]], [[1, 0.5], [0.5, 1]])
    assert np.corrcoef(outputs) == pytest.approx(expected, abs=0.064)
    assert outputs.std(axis=1) == pytest.approx([1, 1, 3, 3], rel=0.05)


def test_random_means_conflict_as_asked():
    """Within 4 standard errors, which are under 0.045 and 0.016."""
    keys = {"problem": "random_outputs", "k": 500, "eta": 4, "alpha": 1000, "conflict": 0.7}
    keys |= asking(minimize=["y1", "y2"])
    made = Simulation(make_cell({"budget": [3000]}, allocation="equal", **keys))
    made.run(0, 1)
    means = made.state.outputs.true_means
    assert np.corrcoef(means)[0, 1] == pytest.approx(-0.7, abs=0.1)
    assert means.std(axis=1) == pytest.approx(0.5, abs=0.064)
