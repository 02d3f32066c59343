"""`glr`: its value, each step of its proof, and its error."""

import numpy as np
import pytest
from cells import make_cell, simulate
from scipy import integrate, special, stats

from rands_core import InputError, Selection, select_best
from rands_core.stopping.glr import _R_AND_A

BERNOULLI, KNOWN, UNKNOWN = _R_AND_A
RNG = np.random.default_rng(1)
SDS = (1.0, 2.0, 0.5)
NORMAL = [RNG.normal(m, sd, n) for m, sd, n in zip((1.3, 0, 0.3), SDS, (90, 150, 40), strict=True)]
BINARY = [np.arange(n) < ones for ones, n in ((70, 90), (50, 150), (9, 40))]


def log_ratios(outputs, unused, delta_star, variances=None):
    """Z for each rival of the first system, by a search over SciPy's likelihoods."""
    binary = outputs[0].dtype == bool
    meeting = np.linspace(1e-9, 1 - delta_star - 1e-9 if binary else 1.5, 4001)

    def loss(i, means):
        def likelihood(mean):
            if binary:
                return stats.bernoulli.logpmf(x, mean).mean(0)
            variance = variances[i] if variances else ((x - mean) ** 2).mean(0)
            return stats.norm.logpdf(x, mean, np.sqrt(variance)).mean(0)

        x = np.c_[outputs[i]].astype(float)
        return (len(x) - unused) * (likelihood(x.mean()) - likelihood(means))

    return np.array([(loss(0, meeting) + loss(j, meeting + delta_star)).min() for j in (1, 2)])


def evidence(outputs, r, a, delta_star, variances=None):
    penalty = np.log([a * (len(x) + r) for x in outputs]) / 2
    return (log_ratios(outputs, r, delta_star, variances) - penalty[0] - penalty[1:]).min()


def assert_least_alpha(alpha, outputs, summarise=False, **keywords):
    """It stops at a threshold just above alpha, and not at one just below."""
    for factor in (0.99, 1.01):
        selection = Selection(len(outputs), stopping="glr", threshold=alpha * factor, **keywords)
        for i, x in enumerate(outputs):
            if summarise:
                selection.tell_summary(i, len(x), x.mean(), x.std(ddof=1))
            else:
                selection.tell(i, x)
        assert selection.done == (factor > 1)


@pytest.mark.parametrize("delta_star", [0, 0.1])
def test_the_value_of_each_family(delta_star):
    x = evidence(BINARY, 0, 4, delta_star)
    assert_least_alpha(2 * np.exp(-x), BINARY, delta_star=delta_star)
    assert_least_alpha(2 * np.exp(-x), [~y for y in BINARY], delta_star=delta_star, minimize=True)
    variances = [sd**2 for sd in SDS]
    x = evidence(NORMAL, 1, 1, delta_star, variances)
    assert_least_alpha(2 * np.exp(-x), NORMAL, delta_star=delta_star, variances=variances)
    x = evidence(NORMAL, 2, np.pi / 2, delta_star)
    assert_least_alpha(2 * (1 + x) * np.exp(-x), NORMAL, delta_star=delta_star)
    alpha = 3 * np.exp(-x / 2)
    assert_least_alpha(alpha, NORMAL, delta_star=delta_star, common_random_numbers=True)


@pytest.mark.parametrize("outputs", [NORMAL, BINARY])
def test_the_heuristic_threshold(outputs):
    alpha = (1 + np.log(280)) * np.exp(-log_ratios(outputs, 0, 0).min())
    assert_least_alpha(alpha, outputs, glr_threshold="heuristic")


@pytest.mark.parametrize("other", [2, 0.5, -1])
def test_one_output_that_is_not_0_or_1_ends_the_bernoulli_form(other):
    outputs = [*BINARY[:2], np.append(BINARY[2], other)]
    x = evidence([y.astype(float) for y in outputs], 2, np.pi / 2, 0)
    assert_least_alpha(2 * (1 + x) * np.exp(-x), outputs)


@pytest.mark.parametrize(("outputs", "constants"), [(NORMAL, (2, np.pi / 2)), (BINARY, (0, 4))])
def test_summaries_count_as_their_outputs(outputs, constants):
    x = evidence(outputs, *constants, 0)
    assert_least_alpha(2 * (1 + x * (outputs is NORMAL)) * np.exp(-x), outputs, summarise=True)


@pytest.mark.parametrize("minimize", [False, True])
@pytest.mark.parametrize("counts", [(100, 400), (400, 100)])
def test_zeros_alone_prove_no_more_than_the_shorter_run_of_them(counts, minimize):
    alpha = 4 * np.sqrt(100 * 400) * 0.9**100
    outputs = [np.zeros(n) for n in counts]
    assert_least_alpha(alpha, outputs, delta_star=0.1, minimize=minimize, seed=0)


@pytest.mark.parametrize("procedure", [{"stopping": "glr"}, {"allocation": "iz_free"}])
@pytest.mark.parametrize(("output", "delta_star"), [(0, 0), (1, 0), (0, 5), (100, 5), (7, 0.1)])
def test_equal_outputs_of_unknown_scale_prove_nothing(procedure, output, delta_star):
    """They may be pass rates in percent, say, with the failures still to come."""
    with pytest.warns(UserWarning, match="by lot|max_samples"):
        result = select_best(
            lambda i, rng: output, 2, delta_star=delta_star, max_samples=60, **procedure
        )
    assert result.reason == "max_samples"


def test_a_prior_is_refused():
    with pytest.raises(InputError, match="Leave out the prior"):
        Selection(3, stopping="glr", prior=(0, 1, 2, 1))
    with pytest.raises(InputError, match="Leave out the prior"):
        make_cell({"glr": [0.1]}, problem="rpi1", k=3, eta=1, alpha=3, allocation="ll", prior=True)


def log_bound(constants, n, divergence):
    r, a = constants
    return (n - r) * divergence - np.log(a * (n + r)) / 2


@pytest.mark.parametrize("n", [1, 3, 10, 100, 10_000])
def test_the_bernoulli_martingale_is_above_its_bound(n):
    """The likelihood ratio, mixed over Beta(½, ½)."""
    ones, p = np.arange(n + 1), 0.3
    mixed = special.betaln(ones + 0.5, n - ones + 0.5) - special.betaln(0.5, 0.5)
    martingale = mixed - ones * np.log(p) - (n - ones) * np.log(1 - p)
    kl = special.rel_entr(ones / n, p) + special.rel_entr(1 - ones / n, 1 - p)
    assert -1e-9 < (martingale - log_bound(BERNOULLI, n, kl)).min() < 0.13


@pytest.mark.parametrize("n", [3, 10, 100, 10_000])
def test_the_normal_martingale_is_above_its_bound(n):
    """The likelihood ratio, mixed over a standard normal mean."""
    mean = np.linspace(0, 10, 50) / np.sqrt(n)
    mixed, null = (stats.norm(0, np.sqrt(v)).logpdf(mean) for v in (1 + 1 / n, 1 / n))
    assert -1e-9 < (mixed - null - log_bound(KNOWN, n, mean**2 / 2)).min() < 1e-9


@pytest.mark.parametrize("n", [3, 10, 100, 10_000])
@pytest.mark.parametrize("t", [0, 1, 4, 20])
def test_the_student_martingale_is_above_its_bound(n, t):
    """The likelihood ratio of t, mixed over a Cauchy μ/σ: a normal whose variance is 1/z²."""

    def mixed(z):
        density = stats.t.logpdf(t, n - 1, scale=np.sqrt(1 + n / z**2))
        return 2 * stats.norm.pdf(z) * np.exp(density - stats.t.logpdf(t, n - 1) - bound)

    bound, z = log_bound(UNKNOWN, n, np.log1p(t * t / (n - 1)) / 2), np.geomspace(1e-6, 9, 4000)
    assert 1 - 1e-5 < integrate.trapezoid(mixed(z), z) < 1 + 10 / n  # and it is tight


@pytest.mark.parametrize(
    "given",
    [
        {"problem": "sc", "k": 2, "delta": 0.501, "rho": 9},
        {"problem": "sc", "k": 2, "delta": 0.501, "known_variance": True},
        {"problem": "bernoulli", "means": [0.251, 0.05], "delta_star": 0.2},
    ],
)
def test_the_error_is_within_the_promise_when_a_rival_is_just_bad(given):
    given = {"delta_star": 0.5, "allocation": "eb_tci", "n0": 3} | given
    found = simulate(3000, {"glr": [0.05, 0.5]}, **given)
    assert (found["pbs"] <= [0.05, 0.5]).all() and not found["censored"].any()
