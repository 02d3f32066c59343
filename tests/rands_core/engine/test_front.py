"""The answer on several outputs and its judging, against their definitions."""

import numpy as np
import pytest
from cells import make_cell
from several import asking, front, is_right

from rands_core.macroreps.cell_runner import Simulation

NAMES = ["y1", "y2", "y3", "y4", "y5"]


@pytest.mark.parametrize(("objectives", "constraints"), [(1, 1), (1, 3), (2, 0), (2, 2), (5, 0)])
@pytest.mark.parametrize("tolerance", [0, 0.25])
def test_on_random_instances(objectives, constraints, tolerance):
    names = NAMES[: objectives + constraints]
    asked = asking(
        maximize=names[:objectives],
        subject_to=[f"{name} <= 0.1" for name in names[objectives:]],
        tolerance=dict.fromkeys(names, tolerance),
    )
    problem = {"problem": "random_outputs", "k": 6, "outputs": 5, "eta": 2, "alpha": 3}
    made = Simulation(make_cell({"budget": [40]}, allocation="equal", **problem, **asked))
    state, seen, implied = made.state, set(), 0
    for macrorep in range(150):
        (tally,) = made.run(macrorep, macrorep + 1)
        chosen = next(m.answer for m in state.work.memories if m.chosen_stage) > 0
        means, truth = state.means.T, state.outputs.true_means[: len(names)].T
        assert (chosen == front(means[:, :objectives], 0.1 + means[:, objectives:])).all()
        gains, room = truth[:, :objectives], 0.1 - truth[:, objectives:]
        assert tally["incorrect"] == (chosen != front(gains, room)).any()
        assert tally["bad"] != is_right(chosen, gains, room, tolerance, tolerance)
        seen.add(int(tally["bad"]))

        pairs, signed = state.pairs, np.c_[gains, room]
        upper, lower = signed[pairs.upper, pairs.criterion], signed[pairs.lower, pairs.criterion]
        at_limit = np.where(chosen[pairs.upper], upper, -upper)
        if (np.where(pairs.upper == pairs.lower, at_limit, upper - lower) > -tolerance).all():
            implied += 1
            assert not tally["bad"]  # the comparisons that are listed are enough
    assert seen == {0, 1} and implied
