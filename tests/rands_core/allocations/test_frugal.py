"""frugal: its arithmetic against a plain form, and what it promises on test problems."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import plain_frugal
import pytest
from cells import simulate
from scipy import special

from rands_core import InputError, Selection, select_best

FRUGAL = {"allocation": "frugal", "stopping": "frugal", "n0": 3}


def told(outputs):
    selection = Selection(len(outputs), threshold=1e-90, seed=0, **FRUGAL)
    for i, values in enumerate(outputs):
        selection.tell(i, values)
    return selection


def table(rng, k, rho, longest=40):
    """Unlike means, variances and counts, with this correlation in each replication."""
    noise = rho**0.5 * rng.normal(size=longest) + (1 - rho) ** 0.5 * rng.normal(size=(k, longest))
    rows = rng.normal(0, 0.4, (k, 1)) + rng.lognormal(0, 0.5, (k, 1)) * noise
    return [row[: rng.integers(3, longest + 1)] for row in rows]


def sweep(macroreps, beta, **problem):
    found = simulate(macroreps, {"frugal": [beta]}, allocation="frugal", n0=3, **problem)
    return {name: values[0] for name, values in found.items()}


SHAPES = {
    "normal": lambda rows: rows,
    "skewed": lambda rows: [np.exp(y) for y in rows],
    "repeating": lambda rows: [(y > 0.5) + 0.01 * i for i, y in enumerate(rows)],
    "one very noisy": lambda rows: [rows[0] * 100, *rows[1:]],
}


@pytest.mark.parametrize("shape", SHAPES.values(), ids=SHAPES)
@pytest.mark.parametrize("rho", [0, 0.5, 0.95])
def test_it_computes_its_formulas(shape, rho):
    rng, paired = np.random.default_rng(1), 0
    for k in (2, 3, 4, 5, 9, 30):
        outputs = shape(table(rng, k, rho))
        plain, selection = plain_frugal.assess(outputs), told(outputs)
        result = selection.result()
        assert result.best == plain.best
        for name in ("means", "errors", "dof"):
            np.testing.assert_allclose(getattr(result, name), getattr(plain, name), rtol=1e-7)
        assert np.bincount(selection.ask(), minlength=k).tolist() == plain.stage.tolist()
        assert selection._stages.stepper.advance() == pytest.approx(plain.measure, rel=1e-6)
        paired += plain.rho > 0
    assert paired >= 3 if rho > 0.9 else rho or not paired


def test_the_series_for_the_logarithm_of_a_variance():
    dof = np.array([1, 1.5, 2, 3, 5, 20, 1000])
    bias, noise = plain_frugal.log_chi_square(dof)
    np.testing.assert_allclose(bias, np.log(dof / 2) - special.digamma(dof / 2), rtol=0.03)
    np.testing.assert_allclose(noise, special.polygamma(1, dof / 2), rtol=0.03)


@pytest.mark.parametrize("rho", [0.5, 0.9])
def test_the_errors_of_paired_differences_are_honest(rho):
    """The mean of 250 squared z-scores is 1, within 4 standard errors of 0.09."""
    rng, counts, z = np.random.default_rng(2), (60, 40, 25, 15), []
    for _ in range(250):
        rows = rho**0.5 * rng.normal(size=60) + (1 - rho) ** 0.5 * rng.normal(size=(4, 60))
        found = told([row[:n] for row, n in zip(rows, counts, strict=True)]).result()
        z.append((found.means[0] - found.means[2]) / np.hypot(*found.errors[[0, 2]]))
    assert np.mean(np.square(z)) == pytest.approx(1, abs=0.36)


def test_pairing_overturns_a_lead_that_is_shared_luck():
    rng = np.random.default_rng(3)
    luck = np.r_[rng.normal(3, 1, 10), rng.normal(0, 1, 40)]
    outputs = [luck + rng.normal(0, 0.05, 50), luck[:10] - 0.5 + rng.normal(0, 0.05, 10)]
    result = told(outputs).result()
    assert outputs[1].mean() > outputs[0].mean() + 1
    assert result.best == 0
    assert result.means[0] - result.means[1] == pytest.approx(0.5, abs=0.2)


@pytest.mark.parametrize(("shift", "scale"), [(1e6, 1), (0, 1e-80), (0, 1e120), (5, -3)])
def test_a_shift_or_a_scale_changes_no_decision(shift, scale):
    def counts(shift, scale):
        def output(i, rng):
            shared, own = rng.normal(size=6)[[5, i]]
            return shift + scale * (0.1 * i + shared + 0.6 * own)

        keywords = {"minimize": scale < 0, "common_random_numbers": True, **FRUGAL}
        return select_best(output, 5, threshold=0.005 * abs(scale), seed=4, **keywords).counts

    assert counts(shift, scale).tolist() == counts(0, 1).tolist()


@pytest.mark.parametrize(
    ("output", "most"),
    [
        (lambda i, rng: 1.0, 320),
        (lambda i, rng: min(i, 1), 200),
        (lambda i, rng: rng.normal(), 200),  # the same outputs, as the numbers are common
        (lambda i, rng: rng.random() < 0.05, 2000),
        (lambda i, rng: rng.normal(size=3)[i], 10_000),
    ],
)
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_it_ends_on_exact_ties(output, most):
    result = select_best(output, 3, threshold=0.01, seed=5, common_random_numbers=True, **FRUGAL)
    assert result.reason == "threshold" and result.counts.sum() <= most


def test_it_runs_in_parallel():
    with ThreadPoolExecutor(4) as pool:
        keywords = {"workers": 8, "executor": pool, "threshold": 0.003, "seed": 6, **FRUGAL}
        result = select_best(lambda i, rng: rng.normal(0.5 * i), 6, **keywords)
    assert (result.best, result.reason) == (5, "threshold")
    assert result.counts[4:].min() > result.counts[:2].max()


def test_it_refuses_a_prior():
    for allocation in ("frugal", "ocba_ll"):
        with pytest.raises(InputError, match="frugal takes no prior"):
            Selection(2, allocation=allocation, stopping="frugal", threshold=1, prior=(0, 1, 3, 2))


def test_it_needs_fewer_samples_for_less_loss_than_the_2007_winner():
    problem = {"problem": "mdm", "k": 12, "delta": 0.45}
    ours = sweep(10_000, 0.006, **problem)
    theirs = simulate(10_000, {"eoc_bonf": [0.007]}, allocation="ocba_ll", **problem)
    assert ours["mean_n"] < theirs["mean_n"][0]
    assert ours["eoc"] < theirs["eoc"][0] - 3 * np.hypot(ours["eoc_se"], theirs["eoc_se"][0])


@pytest.mark.parametrize(("k", "eta", "alpha"), [(2, 1.5, 100), (6, 1, 2.5), (30, 1, 100)])
def test_the_real_eoc_is_near_the_threshold(k, eta, alpha):
    found = sweep(4000, 0.01, problem="rpi1", k=k, eta=eta, alpha=alpha)
    assert 0.005 - 2 * found["eoc_se"] < found["eoc"] < 0.015 + 2 * found["eoc_se"]


@pytest.mark.parametrize("means", [[0.05, 0.03, 0.03], [0.97, 0.95, 0.95]])
def test_rare_events_do_not_stop_it_early(means):
    found = sweep(600, 0.002, problem="bernoulli", means=means)
    assert found["eoc"] < 2 * 0.002 + 2 * found["eoc_se"]


def test_pairing_saves_much_and_costs_little():
    def samples(correlation, without):
        problem = {"problem": "sc", "k": 6, "delta": 0.3, "correlation": correlation}
        return sweep(400, 0.01, frugal_without=without, **problem)["mean_n"]

    assert samples(0.9, "nothing") < samples(0.9, "pairing") / 3
    assert samples(0, "nothing") == pytest.approx(samples(0, "pairing"), rel=0.02)
