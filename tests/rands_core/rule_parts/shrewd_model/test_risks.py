"""shrewd's promise, where it is hardest to keep."""

import numpy as np
import pytest
from cells import make_cell, proportion_z, simulate
from scipy import stats
from several import asking, explicit

from rands_core.basics.value_kinds import Recording
from rands_core.macroreps.cell_runner import Simulation
from rands_core.rule_parts.shrewd_model.cells import cells_of


def table(paired=False, **outputs):
    recording = Recording.of(np.broadcast_arrays(*outputs.values()), "t", tuple(outputs))
    keys = {"table": recording, "replace": True, "common_random_numbers": paired}
    return {"problem": "recorded", **keys}


LEVELS, KNOWN = (np.arange(10_000) + 0.5) / 10_000, np.arange(3.0)[:, None]
SKEWED = stats.lognorm(1).ppf(LEVELS) / stats.lognorm(1).ppf(LEVELS).mean()
JUST_WRONG = {
    "normal": explicit(
        {"y1": [0, -1, 0.301], "y2": [-0.301, 0.301, -1]},
        1,
        minimize="y1",
        subject_to="y2 <= 0",
        tolerance={"y1": 0.3, "y2": 0.3},
    ),
    "paired front": explicit(
        {"y1": [0, 0.201, -1], "y2": [0, 0.201, 1]},
        1,
        minimize=["y1", "y2"],
        tolerance={"y1": 0.2, "y2": 0.2},
    )
    | {"correlation": 0.8, "output_correlation": -0.5},
    "skewed": table(cost=KNOWN, wait=np.outer([1.201, 0.799, 0.5], SKEWED))
    | asking(minimize="cost", subject_to="wait <= 1", tolerance={"wait": 0.2}),
    "8 limits": explicit(
        {"y1": [0, 1]} | {f"y{at}": [-0.301, -3] for at in range(2, 10)},
        {"y1": 0} | {f"y{at}": 1 for at in range(2, 10)},
        minimize="y1",
        subject_to=[f"y{at} <= 0" for at in range(2, 10)],
        tolerance={f"y{at}": 0.3 for at in range(2, 10)},
    ),
    "stalls that another has shown": table(
        cost=KNOWN, wait=100 * (np.c_[[0.4, 0.0351, 0]] > LEVELS) + LEVELS
    )
    | asking(minimize="cost", subject_to="wait <= 3", tolerance={"wait": 1}),
    "rare": table(cost=KNOWN, late=1.0 * (np.c_[[0.0401, 0.0199, 0]] > LEVELS))
    | asking(minimize="cost", subject_to="late <= 0.03", tolerance={"late": 0.01}),
}


@pytest.mark.parametrize("problem", JUST_WRONG.values(), ids=JUST_WRONG)
def test_shrewd_keeps_its_promise_where_rivals_are_just_wrong(problem):
    """At most 3 standard errors above it; and a loose threshold shows that errors can happen."""
    bad = simulate(600, {"shrewd": [0.05, 0.9]}, allocation="shrewd", **problem)["pbs"]
    assert proportion_z(bad[0], 0.05, 600) < 3 and bad[1] > 0.1


def test_pairing_saves_samples_and_the_errors_stay_true():
    """The squared errors, over those that it states, average 1 within a third."""
    problem, samples = JUST_WRONG["paired front"], []
    for correlation in (0, 0.8):
        keys = problem | {"correlation": correlation}
        made, squares = Simulation(make_cell({"shrewd": [0.05]}, allocation="shrewd", **keys)), []
        for macrorep in range(200):
            samples.append(made.run(macrorep, macrorep + 1)["n"][0])
            cells = cells_of(made.state)
            squares.append((cells.mean - made.state.outputs.true_mean) ** 2 / cells.whole)
        assert 0.67 < np.mean(squares) < 1.33
    assert np.mean(samples[200:]) < 0.5 * np.mean(samples[:200])


def test_a_curve_does_not_depend_on_the_other_rules_that_watch():
    problem = JUST_WRONG["paired front"] | {"allocation": "equal"}
    alone = simulate(100, {"budget": [50, 90]}, **problem)
    beside = simulate(100, {"budget": [50, 90], "shrewd": [0.5]}, **problem)
    assert alone["pbs"].tolist() == beside["pbs"][:2].tolist()
