"""The default threshold, and the warnings that the bounds may not hold."""

import warnings

import numpy as np
import pytest

from rands_core import Selection, select_best

MEANS = (0, 0.3, 0.6, 0.9, 1.2)


@pytest.mark.parametrize(
    "hopeless", [[(2000, 100)], [(100, 100)], [(1e9, 1e7)] * 7], ids=["one", "near", "most"]
)
def test_hopeless_noisy_designs_do_not_loosen_the_default_threshold(hopeless):
    designs = [*((mean, 1) for mean in MEANS), *hopeless]
    for seed in range(4):
        result = select_best(lambda d, rng: rng.normal(*d), designs, minimize=True, seed=seed)
        assert 0.003 < result.threshold < 0.02 and result.eoc <= result.threshold


def cautions(draw, seed, counts=(6, 6, 10, 30, 40), **keywords):
    rng, selection = np.random.default_rng(seed), Selection(len(counts), seed=0, **keywords)
    for i, n in enumerate(counts):
        selection.tell(i, draw(rng, i, n))
    return " ".join(selection.result().warnings)


@pytest.mark.parametrize(
    ("draw", "word", "least", "most"),
    [
        (lambda rng, i, n: rng.normal(i, 10.0**i, n), "", 0, 2),
        (lambda rng, i, n: rng.random(n) < 0.5, "", 0, 2),
        (lambda rng, i, n: rng.normal(i, i % 2, n), "", 0, 2),
        (lambda rng, i, n: rng.lognormal(i, 1, n), "skewed", 56, 60),
        (lambda rng, i, n: -1e-100 * rng.lognormal(i, 1, n), "skewed", 56, 60),
        (lambda rng, i, n: rng.random(n) < 0.05, "rare events", 56, 60),
        (lambda rng, i, n: rng.random(n) < 0.95, "rare events", 56, 60),
    ],
)
def test_how_often_outputs_draw_a_warning(draw, word, least, most):
    """Of 60. The limits lie over 4 standard errors from rates of 0.2% and 99.5%."""
    found = [text for seed in range(60) if (text := cautions(draw, seed))]
    assert least <= sum(word in text for text in found) <= most


def test_many_runs_of_every_design_outweigh_a_mild_skew():
    assert not cautions(lambda rng, i, n: rng.gamma(4, 1, n), 1, counts=(400, 400))


def test_a_simulator_with_a_fixed_seed():
    with pytest.warns(UserWarning, match="sets its own seed") as caught:
        select_best(lambda i, rng: np.random.default_rng(0).normal(i), 3)
    assert caught[0].filename == __file__


def test_a_selection_that_is_cut_off_says_so():
    with pytest.warns(UserWarning, match="short of its target"):
        select_best(lambda i, rng: rng.normal(), 3, threshold=1e-9, max_samples=30, seed=1)


def test_common_random_numbers_warn_unless_the_pairing_is_kept():
    with pytest.warns(UserWarning, match="breaks the pairing.*'equal'"):
        Selection(3, common_random_numbers=True)
    with warnings.catch_warnings():
        warnings.simplefilter("error", UserWarning)
        for allocation in ("equal", "kn"):
            Selection(3, common_random_numbers=True, allocation=allocation, delta_star=1)
