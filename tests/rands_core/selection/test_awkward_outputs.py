"""Outputs that trip selection procedures up, on every procedure that a simulator can use."""

import itertools
import math

import cells
import numpy as np
import pytest

from rands_core import OutputError, Selection, select_best
from rands_core.registry.catalog import Catalog
from rands_core.registry.user_files import Source

RULES = [rule for rule in Catalog().rules if rule.family == "selection" and not rule.needs_truth]
RULES = [rule for rule in RULES if rule.any_goal or not rule.goals]
ALLOCATIONS = {rule.name: rule for rule in RULES if rule.kind == "allocation"}
STOPPING = {rule.name: rule for rule in RULES if rule.kind == "stopping"}
PROCEDURES = [
    *(
        (name, name if rule.stops_itself else "budget" if rule.needs_budget else "eoc_bonf")
        for name, rule in ALLOCATIONS.items()
    ),
    *(("ocba_ll", name) for name in STOPPING if name != "eoc_bonf"),
]
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")  # test_cautions.py has them
every_procedure = pytest.mark.parametrize("procedure", PROCEDURES, ids="-".join)
OPEN_ENDED = [name for name, rule in ALLOCATIONS.items() if not rule.stops_itself]

WARY = {"thrifty", "prudent", "prudent_loss", "rounds"}  # of an event that no run has shown

SPENDING_ALL = [name for name in OPEN_ENDED if name != "fbkt"]  # its shares sum to 1 as k grows


def settings(procedure, scale=1.0, budget=120):
    allocation, stopping = procedure
    losses = dict.fromkeys(("eoc_bonf", "frugal", "prudent_loss"), 0.01 * scale)
    threshold = {"budget": budget, "chick_frazier": 1e-4 * scale, **losses}.get(stopping, 0.05)
    return dict(
        allocation=allocation,
        stopping=stopping,
        threshold=threshold,
        delta_star=0.3 * scale,
        max_samples=5000,
        **({"ucb_e_a": scale**2} if allocation == "ucb_e" else {}),  # it is in the outputs' units
    )


def on_budget(allocation, budget):
    """A procedure that does not stop early, or one that stops itself."""
    rule = ALLOCATIONS[allocation]
    return settings((allocation, allocation if rule.stops_itself else "budget"), budget=budget)


def normal(means, sds=1.0):
    sds = np.broadcast_to(sds, len(means))
    return lambda i, rng: means[i] + sds[i] * rng.standard_normal()


def assert_sound(result):
    assert result.reason in ("threshold", "budget", "procedure")
    assert 0 <= result.pcs <= result.pgs <= 1 and 0 <= result.eoc < math.inf


def test_the_modern_rivals_are_among_them():
    assert ALLOCATIONS.keys() >= {"kg", "ocba_ratio", "aoap", "mcei", "gcei", "ttts", "kn"}


@every_procedure
def test_no_noise(procedure):
    result = select_best(lambda i, rng: (0.1, 0.7, 0.3)[i], 3, seed=1, **settings(procedure))
    assert_sound(result)
    assert result.best == 1
    if not {"frugal", *WARY} & {*procedure}:
        assert (result.pcs, result.eoc) == (1, 0)
        assert result.counts.sum() == 18 or procedure[1] == "budget"


@every_procedure
def test_exact_ties_without_noise_end_with_a_warning(procedure):
    with pytest.warns(UserWarning, match="by lot"):
        result = select_best(lambda i, rng: 1, 3, seed=1, **settings(procedure))
    assert_sound(result)
    assert result.pcs < 0.5 and result.eoc > 0  # equal outputs are no evidence


@pytest.mark.parametrize("allocation", OPEN_ENDED)
def test_a_tie_with_noise_is_broken(allocation):
    selection = Selection(3, seed=3, **on_budget(allocation, 60))
    for i in range(3):
        selection.tell(i, [0, 1] * 3 if i else [-9, -8] * 3)
    result = selection.run(normal((-8.5, 0.5, 0.5), 0.5))
    assert min(result.counts[1:]) > 6


COINS = Source(
    "coins.py",
    """
from rands_core.plugin import problem

def flip(i, rng, p):
    return rng.random() < p

@problem(k=3, simulate=flip)
def coins(mean, sd, rng, counted: int):
    "Alike, but PICS counts how often any but one of them is chosen."
    mean[:] = 0
    mean[counted] = 1

@problem(k=3, simulate=lambda i, rng: rng.random() < (0.1, 0.2, 0.05)[i])
def rare(mean, sd, rng):
    mean[0], mean[1], mean[2] = 0.1, 0.2, 0.05
""",
)


@pytest.mark.parametrize("procedure", [("ocba_ll", "eoc_bonf"), ("ocba_delta", "pgs_slep")])
def test_truly_equal_systems_end_under_these_procedures(procedure):
    keywords = settings(procedure)
    stopping = {keywords.pop("stopping"): [keywords.pop("threshold")]}
    given = {"problem": "coins", "p": 0.5, "counted": 0, "sources": (COINS,)}
    assert cells.simulate(2000, stopping, **given, **keywords)["censored"] == 0


@pytest.mark.parametrize("allocation", OPEN_ENDED)
def test_rare_events_starve_no_system(allocation):
    """A quarter of the runs start with only zeros from the best, and would be lost without it."""
    found = cells.simulate(
        300, {"budget": [3000]}, problem="rare", allocation=allocation, sources=(COINS,)
    )
    assert cells.proportion_z(found["pics"][0], 0.02, 300) < 4.5


@pytest.mark.parametrize("allocation", ALLOCATIONS)
def test_a_first_stage_of_zeros_does_not_starve_a_system(allocation):
    keywords = on_budget(allocation, 600) | {"delta_star": 0.05}
    selection = Selection(2, seed=4, **keywords)
    selection.tell(0, [0] * 6)
    selection.tell(1, [1, 0, 0, 0, 0, 0])
    result = selection.run(lambda i, rng: rng.random() < (0.5, 0.1)[i])
    assert result.best == 0 and result.counts[0] > 12


@every_procedure
@pytest.mark.parametrize("bad", [math.nan, math.inf, -math.inf])
def test_a_bad_output_is_named_and_loses_nothing(procedure, bad):
    calls, simulate, given = itertools.count(1), normal((0, 0.1, 0.2), 2), [[], [], []]

    def failing(i, rng):
        if next(calls) == 21:
            failing.system = i
            return bad
        given[i].append(simulate(i, rng))
        return given[i][-1]

    keywords = settings(procedure) | {"seed": 5, "max_samples": 120}
    with pytest.raises(OutputError) as raised:
        select_best(failing, 3, **keywords)
    i, selection = failing.system, raised.value.selection
    assert f"System {i} gave {bad} in its replication {len(given[i]) + 1}" in str(raised.value)
    assert selection.samples == given
    selection.result()
    resumed, undisturbed = selection.run(simulate), select_best(simulate, 3, **keywords)
    assert resumed.means.tolist() == undisturbed.means.tolist()


@every_procedure
@pytest.mark.parametrize(("offset", "scale"), [(-100, 1), (1e9, 1), (0, 1e-9), (0, 1e9), (0, -1)])
def test_offset_scale_and_sign_change_no_decision(procedure, offset, scale):
    simulate = normal((0.2, 0.5, 0.4, -1), (2, 1.2, 1.7, 1))
    plain = select_best(simulate, 4, seed=6, **settings(procedure))
    moved = select_best(
        lambda i, rng: offset + scale * simulate(i, rng),
        4,
        minimize=scale < 0,
        seed=6,
        **settings(procedure, abs(scale)),
    )
    assert plain.counts.sum() > 24
    assert (moved.best, moved.counts.tolist()) == (plain.best, plain.counts.tolist())
    assert (moved.means - offset) / scale == pytest.approx(plain.means, abs=1e-5)
    assert (moved.pcs, moved.eoc / abs(scale)) == pytest.approx((plain.pcs, plain.eoc), rel=1e-3)


@every_procedure
def test_gaps_of_100_standard_deviations(procedure):
    result = select_best(normal((0, 200, 100)), 3, seed=8, **settings(procedure))
    assert_sound(result)
    doubt = 0.1 if WARY & {*procedure} else 1e-6
    assert result.best == 1 and result.pcs == pytest.approx(1, abs=doubt)


# UCB-E never returns to a system that is over √a behind.
@pytest.mark.parametrize("allocation", [name for name in OPEN_ENDED if name != "ucb_e"])
def test_far_in_the_tail_the_nearest_rival_still_gets_samples(allocation):
    result = select_best(normal((-1e4, 200, 100)), 3, seed=8, **on_budget(allocation, 400))
    assert result.counts[2] > 20 and result.counts[2] >= result.counts[0] - 1


@pytest.mark.parametrize("allocation", SPENDING_ALL)
def test_a_budget_that_the_stage_does_not_divide(allocation):
    keywords = on_budget(allocation, 101)
    if not ALLOCATIONS[allocation].needs_budget:
        keywords["tau"] = 7
    result = select_best(normal((0, 0.3, 0.5)), 3, seed=9, **keywords)
    # Halving samples its last two systems alike, and successive rejects sets k aside for rounding.
    unspent = {"sequential_halving": 1, "successive_rejects": 3}.get(allocation, 0)
    assert 101 - unspent <= result.counts.sum() <= 101
    assert result.reason == "budget"


@pytest.mark.parametrize("allocation", SPENDING_ALL)
def test_a_budget_of_cost_is_never_overspent(allocation):
    costs = (1, 2.5, 4)
    result = select_best(
        normal((0, 0.3, 0.5)), 3, seed=9, costs=costs, **on_budget(allocation, 200)
    )
    assert 200 - sum(costs) < result.cost <= 200
    assert result.cost == pytest.approx(result.counts @ costs)


@every_procedure
def test_the_sample_limit(procedure):
    if procedure[1] == "budget":
        keywords = settings(procedure, budget=1000) | {"costs": [1, 1, 1]}
    else:
        keywords = settings(procedure, scale=1e-3) | {"threshold": 1e-9}
    result = select_best(normal((0, 0, 0)), 3, seed=10, **keywords | {"max_samples": 50})
    whole = 48 if "rounds" in procedure else 50
    assert (result.counts.sum(), result.reason) == (whole, "max_samples")
