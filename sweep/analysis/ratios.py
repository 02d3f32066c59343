"""The ratio of two curves' estimates, with a paired interval and a verdict.

`report/assets/ratios.js` does the same in the page, and a browser test holds the two together.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from sweep.analysis.noise import Noise, aligned
from sweep.analysis.notes import ANY_FAILURE, Note

BETTER, UNDECIDED, WORSE, EQUAL = -1, 0, 1, 2
VERDICTS = {BETTER: "better", UNDECIDED: "undecided", WORSE: "worse", EQUAL: "equal"}
ROUNDING = 0.01  # of a standard error: the deviations have 8 bits
_LATER_DOF, _POWER = 14, 0.84  # a longer run's degrees of freedom, and Φ⁻¹(80%)


class Side(NamedTuple):
    """What went into the numerator of each ratio, or into the denominator."""

    estimate: np.ndarray  # the geometric mean
    cut: np.ndarray  # the largest share that was censored
    notes: np.ndarray


class Ratios(NamedTuple):
    """NaN stands for unknown. A bound or a censored curve leaves one limit open, or both."""

    value: np.ndarray
    low: np.ndarray  # the 95% interval of this ratio alone
    high: np.ndarray
    verdict: np.ndarray  # a key of VERDICTS, allowing for the number of comparisons
    needed: np.ndarray  # macro-replications that would decide, if the ratio is as estimated
    counted: np.ndarray  # the pairs that went into the value
    paired: np.ndarray  # whether all of them could be paired
    coarse: np.ndarray  # whether the way of interpolating decides which needs fewer
    withheld: np.ndarray  # whether there would be a verdict but for censoring
    stuck: np.ndarray  # undecided, and more macro-replications would not change that
    macroreps: np.ndarray  # the fewest that any of its curves had
    own: Side
    baseline: Side


class _Sets:
    """Sums and the like over the pairs of each set."""

    def __init__(self, owner: np.ndarray) -> None:
        self._owner, self._size = owner, owner.max(initial=-1) + 1
        self.pairs = np.bincount(owner, minlength=self._size)

    def _reduce(
        self, how: np.ufunc, start: float, values: np.ndarray, where: ArrayLike
    ) -> np.ndarray:
        chosen = np.broadcast_to(where, self._owner.shape)
        found = np.full((self._size, *values.shape[1:]), start)
        how.at(found, self._owner[chosen], values[chosen])
        return found

    def total(self, values: np.ndarray, where: ArrayLike = True) -> np.ndarray:
        return self._reduce(np.add, 0.0, values, where)

    def least(self, values: np.ndarray, where: ArrayLike = True) -> np.ndarray:
        return self._reduce(np.minimum, np.inf, values, where)

    def some(self, where: np.ndarray) -> np.ndarray:
        return self.total(where) > 0

    def side(self, noise: Noise, curves: np.ndarray) -> Side:
        estimate = noise.estimate[curves]
        mean = np.exp(self.total(np.log(estimate)) / self.pairs)
        return Side(
            np.where(self.pairs == 1, self.total(estimate), mean),  # to the bit
            0.0 - self.least(0.0 - noise.cut[curves]),
            self._reduce(np.bitwise_or, 0, noise.notes[curves], True),
        )


@np.errstate(divide="ignore", invalid="ignore", over="ignore")
def ratios(
    noise: Noise,
    curves: ArrayLike,
    baselines: ArrayLike,
    comparisons: ArrayLike = 1,
    sets: ArrayLike | None = None,
    margin: float = 0.0,
) -> Ratios:
    """The estimate of each of `curves` over that of its baseline.

    sets: numbers each pair's set from 0. Then the ratios are each set's geometric mean.
    margin: a ratio that is known to be within this share of 1 is `equal`.
    """
    from scipy.special import ndtri, stdtrit

    a, b = aligned(noise, np.asarray(curves, int), np.asarray(baselines, int))
    each = _Sets(np.arange(len(a)) if sets is None else np.asarray(sets, int))
    gaps, rivals = np.log(noise.estimate[a] / noise.estimate[b]), a != b
    known, dof = np.isfinite(gaps), np.minimum(noise.dof[a], noise.dof[b])
    paired, unpaired = known & (dof > 0) & rivals, known & (dof == 0) & rivals
    counted = each.total(known).astype(int)

    def mean(values: np.ndarray, where: np.ndarray = known & rivals) -> np.ndarray:
        return each.total(values, where) / counted

    # Without noise the logarithm would lie from `lower` to `upper`; with censoring, from `bottom`
    # to `top`.
    gap = mean(gaps)
    bent = gap + mean(noise.bend[a] - noise.bend[b])
    lower, upper = np.minimum(gap, bent), np.maximum(gap, bent)
    bottom = lower - mean(noise.may_fall[a] + noise.may_rise[b])
    top = upper + mean(noise.may_rise[a] + noise.may_fall[b])

    apart = np.hypot(noise.error[a], noise.error[b])
    together = np.linalg.norm(each.total(noise.deviations[a] - noise.deviations[b], paired), axis=1)
    together = np.hypot(together / counted, ROUNDING * mean(apart, paired & (gaps != 0)))
    # Configurations share random numbers too, so errors that are not paired add in full.
    alone = mean(apart, unpaired)

    # Curves that have seldom disagreed show too little noise. As in Wilson's interval, z² errors
    # of one alone may have been due where none was seen.
    grain = mean(np.fmax(noise.grain[a], noise.grain[b]), paired) / np.sqrt(counted)

    def spread(dof: np.ndarray | float, level: ArrayLike, extra: float = 0.0) -> np.ndarray:
        student, z = -stdtrit(np.minimum(dof, 1e9), level), -ndtri(level)
        return np.hypot((extra + student) * together, z * z * grain) + (extra + z) * alone

    level, fewest = 0.025 / np.maximum(comparisons, 1), each.least(dof, paired)
    own, joint = spread(fewest, 0.025) * (together + alone > 0), spread(fewest, level)

    # A pair without a ratio still counts against a verdict, if its limits lean the other way. A
    # failure counts against any, and in a mean so does one in a configuration that is not seen.
    sides = each.side(noise, a), each.side(noise, b)
    failure = Note.FAILED.value if sets is None else ANY_FAILURE
    failed = (sides[0].notes | sides[1].notes) & failure > 0
    floor, ceiling = noise.at_least[a] / noise.at_most[b], noise.at_most[a] / noise.at_least[b]
    reaches, baseline_reaches = np.isfinite(noise.at_most[a]), np.isfinite(noise.at_most[b])
    may_win = ~(failed | each.some(~known & ((floor > 1) | (baseline_reaches & ~reaches))))
    may_lose = ~(failed | each.some(~known & ((ceiling < 1) | (reaches & ~baseline_reaches))))
    may_tie, tie = ~failed & (counted == each.pairs) & (margin > 0), math.log1p(margin)

    def judge(low: np.ndarray, high: np.ndarray, luck: int = 1) -> np.ndarray:
        """With `luck` at -1: whether any ratio that the noise allows would get a verdict."""
        fits, low, high = high - low < 2 * tie, low - luck * joint, high + luck * joint
        ties = may_tie & fits & (low > -tie) & (high < tie)
        return np.select([ties, may_win & (high < 0), may_lose & (low > 0)], [EQUAL, BETTER, WORSE])

    floor, ceiling = (
        np.exp(each.total(np.log(x), rivals & ~known) / each.pairs) for x in (floor, ceiling)
    )
    low = np.where(counted, np.exp(bottom - own), np.where(each.some(rivals), floor, 0.0))
    high = np.where(counted, np.exp(top + own), np.where(each.some(rivals), ceiling, np.inf))
    low, high = np.where(low > 0, low, np.nan), np.where(high < np.inf, high, np.nan)
    verdict = np.where(counted, judge(bottom, top), ((low > 1).astype(int) - (high < 1)) * ~failed)
    undecided = verdict == UNDECIDED

    # Where a bound is clear of the other's estimate, less noise would make that a verdict.
    clear = sum(
        (noise.at_least[x] > noise.estimate[y]) | (noise.at_most[x] < noise.estimate[y])
        for x, y in ((a, b), (b, a))
    )
    hope = np.where(counted, judge(bottom, top, -1) != UNDECIDED, each.some(np.asarray(clear)))
    hope |= each.some(noise.pending[a] | noise.pending[b])

    coarse, done = (lower < 0) & (upper > 0), np.minimum(noise.macroreps[a], noise.macroreps[b])
    distance = np.where(coarse, np.abs(gap), np.maximum(bottom, -top))
    distance = np.fmax(distance, np.where(may_tie, tie - np.maximum(top, -bottom), 0))
    factor = (spread(_LATER_DOF, level, _POWER) / distance) ** 2
    helps = undecided & ~failed & (distance > 0) & (distance <= joint)
    helps &= ~coarse | np.isfinite(top - bottom)
    return Ratios(
        np.exp(gap),
        low,
        high,
        verdict,
        needed=np.where(helps, _rounded_up(each.least(done, known) * np.fmax(factor, 2)), np.nan),
        counted=counted,
        paired=~each.some(unpaired),
        coarse=coarse,
        withheld=undecided & (counted > 0) & (judge(lower, upper) != UNDECIDED),
        stuck=undecided & (failed | ~hope),
        macroreps=each.least(done),
        own=sides[0],
        baseline=sides[1],
    )


def mean_ratios(
    noise: Noise,
    sets: Sequence[Sequence[tuple[int, int]]],
    comparisons: float = 1,
    margin: float = 0.0,
) -> Ratios:
    """The geometric mean of each set of pairs (curve, baseline)."""
    pairs = [(*pair, number) for number, each in enumerate(sets) for pair in each]
    curves, baselines, owner = np.array(pairs, int).reshape(-1, 3).T
    return ratios(noise, curves, baselines, comparisons, owner, margin)


def updated(old: Ratios, places: ArrayLike, new: Ratios, taken: Any = slice(None)) -> Ratios:
    """With `new`, or what is `taken` of it, in these places."""

    def put(whole: Any, part: Any) -> Any:
        if isinstance(whole, tuple):
            return type(whole)(*map(put, whole, part))
        whole = whole.copy()
        whole[places] = part[taken]
        return whole

    return put(old, new)


def _rounded_up(numbers: np.ndarray) -> np.ndarray:
    """To two digits."""
    unit = 10 ** np.maximum(np.floor(np.log10(numbers)) - 1, 0)
    return np.ceil(numbers / unit) * unit
