"""prudent: its arithmetic against a plain form, and what it promises on endless outputs."""

import numpy as np
import plain_thrifty
import pytest
from cells import proportion_z, simulate
from scipy import stats
from tables import pass_or_fail, solvers

from rands_core import Selection, select_best
from rands_core.basics.value_kinds import Recording

RUNS = 400
SHAPES = {
    "normal": (lambda rows: rows, plain_thrifty.NORMAL_LOOKING),
    "skewed up": (np.exp, plain_thrifty.ODD),
    "skewed down": (lambda rows: -np.exp(-rows), plain_thrifty.ODD),
    "with a limit": (lambda rows: np.minimum(np.exp(rows / 2), 6), plain_thrifty.ODD),
}


@pytest.mark.parametrize(("shape", "caution"), SHAPES.values(), ids=SHAPES)
@pytest.mark.parametrize(("shared", "tolerance"), [(0, 0), (1, 0), (0, 0.2)])
def test_it_computes_its_formulas(shape, caution, shared, tolerance):
    rng, risks, cautions = np.random.default_rng(1), [], []
    for k in (2, 3, 4, 9, 30):
        rows = (
            rng.normal(0, 0.3, (k, 1)) + shared * rng.normal(size=200) + rng.normal(size=(k, 200))
        )
        counts = rng.permutation(np.arange(30, 200))
        outputs = [y[:n] for y, n in zip(shape(rows), counts, strict=False)]
        selection = Selection(k, confidence=0.95, tolerance=tolerance, seed=0)
        for i, values in enumerate(outputs):
            selection.tell(i, values)
        plain = plain_thrifty.assess(outputs, delta_star=tolerance, prudent=True)
        result = selection.result()
        assert result.best == plain.best
        for name in ("means", "errors", "dof"):
            np.testing.assert_allclose(getattr(result, name), getattr(plain, name), rtol=1e-5)
        # The measure is the larger of that risk and of the chance that is reported.
        measure = selection._stages.stepper.advance()
        assert measure >= plain.risk * (1 - 1e-5)
        risks.append(measure == pytest.approx(plain.risk, rel=1e-4))
        cautions.append(plain.caution is caution)
    assert sum(risks) >= 3 and sum(cautions) >= 4


def drawn(gains, paired=False):
    """With replacement, and a tolerance by which the runner-up is just bad."""
    table, means = Recording.of(gains, "t"), np.sort(gains.mean(axis=1))
    keys = {"problem": "recorded", "table": table, "replace": True}
    return keys | {"common_random_numbers": paired, "delta_star": 0.999 * (means[-1] - means[-2])}


LOGNORMAL = stats.lognorm(1.2).ppf((np.arange(20_000) + 0.5) / 20_000)
HARD = {
    "slippage of two": {"problem": "sc", "k": 2, "delta": 0.3, "delta_star": 0.299},
    "slippage of ten": {"problem": "sc", "k": 10, "delta": 0.5, "delta_star": 0.499},
    "rare failures": {"problem": "bernoulli", "means": [0.99, 0.95, 0.95], "delta_star": 0.039},
    "rare successes": {"problem": "bernoulli", "means": [0.05, 0.01, 0.01], "delta_star": 0.039},
    "lognormal gains": drawn(np.outer([1.4, 1, 1, 1], LOGNORMAL)),
    "lognormal costs": drawn(-np.outer([0.7, 1, 1, 1], LOGNORMAL)),
    "time-outs, paired": drawn(solvers(8, 400)[1:], paired=True) | {"delta_star": 1500},
    "pass or fail": drawn(pass_or_fail(6, 500)),
}


@pytest.mark.parametrize("problem", HARD.values(), ids=HARD)
def test_it_keeps_a_confidence_and_an_expected_loss(problem):
    """Within 3 standard errors."""
    loss = 0.2 * problem["delta_star"]
    found = simulate(RUNS, {"prudent": [0.05]}, allocation="prudent", **problem)
    assert proportion_z(found["pbs"][0], 0.05, RUNS) < 3 and not found["censored"].any()
    problem = problem | {"delta_star": 0}
    found = simulate(RUNS // 2, {"prudent_loss": [loss]}, allocation="prudent", **problem)
    assert found["eoc"] < loss + 3 * found["eoc_se"] and not found["censored"].any()


def test_it_needs_far_fewer_samples_than_iz_free():
    """Under 0.7 times as many, by over 3 standard errors."""
    problem = HARD["slippage of ten"]
    ours = simulate(RUNS, {"prudent": [0.05]}, allocation="prudent", **problem)
    theirs = simulate(RUNS, {"iz_free": [0.05]}, allocation="iz_free", **problem)
    error = np.hypot(ours["mean_n_se"], 0.7 * theirs["mean_n_se"])
    assert ours["mean_n"] + 3 * error < 0.7 * theirs["mean_n"]


def test_it_finds_a_pairing_by_itself():
    def samples(correlation):
        problem = {"problem": "sc", "k": 5, "delta": 0.2, "correlation": correlation}
        return simulate(60, {"prudent": [0.05]}, allocation="prudent", **problem)["mean_n"]

    assert samples(0.9) < samples(0) / 3


@pytest.mark.parametrize("scale", [2.0**-300, 2.0**300])
@pytest.mark.parametrize("aim", ["tolerance", "expected_loss"])
def test_the_outputs_unit_changes_nothing(scale, aim):
    def chosen(scale):
        keywords = {aim: scale * (0.3 if aim == "tolerance" else 0.05), "seed": 1}
        return select_best(lambda i, rng: scale * rng.gamma(1 + i / 4), 3, **keywords)

    moved, plain = chosen(scale), chosen(1)
    assert moved.counts.tolist() == plain.counts.tolist()
    np.testing.assert_allclose(moved.intervals / scale, plain.intervals)


def test_designs_that_always_give_the_same_output_are_called_a_tie():
    with pytest.warns(UserWarning, match="drawn by lot"):
        result = select_best(
            lambda i, rng: rng.normal() - (i == 2),
            3,
            confidence=0.95,
            common_random_numbers=True,
            seed=1,
        )
    assert (result.reason, sorted(result.contenders)) == ("procedure", [0, 1])
    assert result.confidence < 0.6 and result.counts.sum() < 3000 and "tie" in str(result)
    assert "e-" not in str(result).splitlines()[4]  # no rounding errors in the twin's gap


@pytest.mark.filterwarnings("ignore:No system's output has varied")
def test_a_tiny_lead_without_noise_is_believed_in_the_end():
    result = select_best(lambda output, rng: output, [1, 2, 2.0001], confidence=0.95, seed=1)
    assert result.best == 2 and result.confidence >= 0.95 and result.counts.sum() < 2500


def test_rounds_are_not_misled_by_drift():
    """The machine's speed wanders by far more than the gap. Within 3 standard errors."""
    wrong = 0
    for seed in range(40):
        level = iter(np.random.default_rng(seed).normal(0, 0.03, 100_000).cumsum())
        result = select_best(
            lambda i, rng, level=level: next(level) + rng.normal(0.05 * (i == 1) - (i == 0), 0.1),
            3,
            allocation="rounds",
            confidence=0.95,
            seed=seed,
        )
        wrong += result.best != 1
        assert result.counts[0] <= result.counts[1] == result.counts[2]
    assert proportion_z(wrong / 40, 0.05, 40) < 3
