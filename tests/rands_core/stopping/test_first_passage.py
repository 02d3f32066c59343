"""Each rule stops where its formula, in plain SciPy, first passes the threshold."""

import formulas
import numpy as np
import pytest
from cells import make_cell, simulate
from trajectories import trajectory

from rands_core.macroreps.cell_runner import Simulation
from rands_core.registry.user_files import Source

RULES = ["eoc_bonf", "pgs_slep", "pcs_slep", "pcs_bonf", "wald"]
RPI = {"problem": "rpi1", "k": 7, "eta": 2, "alpha": 2.5, "delta_star": 0.1}
VARIANTS = {
    "ocba_ll": {"allocation": "ocba_ll"},
    "ocba_delta": {"allocation": "ocba_delta"},
    "ocba_max": {"allocation": "ocba_max"},
    "stages": {"allocation": "ll", "tau": 5},
    "prior": {"allocation": "equal", "prior": True},
    "known variances": {"allocation": "ll1", "known_variance": True},
    **{
        name: {"allocation": "ocba", "stopping_approximation": name}
        for name in ("wilson_pritsker", "gaussian", "chernoff")
    },
}


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("variant", VARIANTS.values(), ids=VARIANTS)
def test_stops_at_first_passage(rule, variant):
    approximation, checked = variant.get("stopping_approximation", "welch"), 0
    for macrorep in range(3):
        states, _ = trajectory(80, macrorep, **RPI, **variant)
        values = np.array([getattr(formulas, rule)(s, 0.1, approximation) for s in states])
        # Just above and just below each value, so that the measure is checked to six digits.
        near = np.sort(np.outer(values, [1 + 1e-6, 1 - 1e-6]).ravel())
        near = np.unique(near[(near >= values.min()) & (near < 1) & (near > 1e-100)])
        if len(near):
            _, tally = trajectory(80, macrorep, {rule: near}, **RPI, **variant)
            stopped = [states[np.argmax(values <= threshold)] for threshold in near]
            losses = [s.true_mean.max() - s.true_mean[np.argmax(s.mean)] for s in stopped]
            assert list(tally["n"]) == [s.total for s in stopped]
            assert list(tally["loss"]) == losses
            assert list(tally["bad"]) == [loss > 0.1 for loss in losses]
            checked += len(near)
    assert checked > 100


@pytest.mark.parametrize("rule", RULES[:4])
def test_a_long_table_stops_at_first_passage(rule):
    """Far above the threshold, these rules give only a floor for their measure."""
    given = {"problem": "mdm", "k": 45, "delta": 0.2, "delta_star": 0.1, "allocation": "ll1"}
    states, _ = trajectory(300, **given)
    values = np.array([getattr(formulas, rule)(s, 0.1, "welch") for s in states])
    near = np.unique(np.outer(values, [1 + 1e-6, 1 - 1e-6]))
    near = near[(near >= values.min()) & (near < 1)]
    _, tally = trajectory(300, 0, {rule: near}, **given)
    assert len(near) > 100
    assert list(tally["n"]) == [states[np.argmax(values <= each)].total for each in near]


@pytest.mark.parametrize("allocation", ["equal", "ocba", "ocba_ll", "ll", "ll1", "ttts"])
def test_a_curve_is_the_same_alone_and_in_company(allocation):
    stopping = {rule: [0.01, 0.1] for rule in RULES} | {"budget": [50, 90]}
    together = Simulation(make_cell(stopping, allocation=allocation, **RPI)).run(0, 40)
    alone = [
        Simulation(make_cell({rule: [threshold]}, allocation=allocation, **RPI)).run(0, 40)
        for rule, thresholds in stopping.items()
        for threshold in thresholds
    ]
    assert together.tobytes() == np.concatenate(alone).tobytes()


@pytest.mark.parametrize("allocation", ["equal", "ocba", "ll", "zero_one", "ll1", "kg"])
def test_a_short_last_stage_meets_the_budget(allocation):
    found = simulate(20, {"budget": [42, 43, 100]}, allocation=allocation, tau=7, **RPI)
    assert list(found["mean_n"]) == [42, 43, 100]


@pytest.mark.parametrize(
    "allocation", ["equal", "ocba_ll", "ll", "ll1", "ll_two_stage", "zero_one_two_stage"]
)
def test_costs_never_overshoot_a_budget(allocation):
    costs = [1, 4, 0.5, 2, 1, 3, 0.7]
    cell = make_cell({"budget": [150.3]}, allocation=allocation, costs=costs, tau=3, **RPI)
    simulation = Simulation(cell)
    spent = np.array([simulation.run(r, r + 1)["cost"][0] for r in range(50)])
    assert (spent <= 150.3 + 1e-9).all() and (spent > 150.3 - max(costs)).all()


def test_censoring_is_counted():
    given = {"problem": "sc", "k": 3, "delta": 1e-3, "allocation": "ocba", "max_samples": 200}
    found = simulate(30, {"pgs_slep": [1e-30, 0.9]}, **given)
    assert list(found["censored"]) == [30, 0]
    assert list(found["mean_n"]) == [200, 18]


_HALVED = """
from rands_core.plugin import stopping
from rands_core.stopping.bounds import pgs_slep

@stopping
def halved(state):
    return 0.5 * pgs_slep(state, 0.1)
"""


def test_a_users_rule_gets_a_built_in_measure_exactly_even_far_from_its_threshold():
    targets = np.array([0.6, 0.4, 0.2])
    rules = {"pgs_slep": targets, "halved": targets / 2}
    found = simulate(200, rules, sources=(Source("halved.py", _HALVED),), allocation="equal", **RPI)
    assert list(found["mean_n"][:3]) == list(found["mean_n"][3:])
