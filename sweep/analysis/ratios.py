"""The ratio of two curves' samples, with a paired interval and a verdict.

`report/assets/ratios.js` does the same in the page, and a browser test holds the two together.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from sweep.analysis.crossings import Noise

VERDICTS = {-1: "better", 0: "undecided", 1: "worse"}
ROUNDING = 0.01  # of a standard error: the deviations have 8 bits
_LATER_DOF, _POWER = 14, 0.84  # a longer run's degrees of freedom, and Φ⁻¹(80%)


class Ratios(NamedTuple):
    """NaN stands for unknown. Where one curve only bounds its samples, one limit may be known."""

    value: np.ndarray
    low: np.ndarray  # the 95% interval of this ratio alone
    high: np.ndarray
    verdict: np.ndarray  # a key of VERDICTS, allowing for the number of comparisons
    needed: np.ndarray  # macro-replications that would decide, if the ratio is as estimated
    counted: np.ndarray  # the pairs that went into the value
    paired: np.ndarray  # whether all of them could be paired
    coarse: np.ndarray  # whether the way of interpolating decides which needs fewer


@np.errstate(divide="ignore", invalid="ignore")
def ratios(
    noise: Noise,
    curves: ArrayLike,
    baselines: ArrayLike,
    comparisons: ArrayLike = 1,
    sets: ArrayLike | None = None,
) -> Ratios:
    """The samples of each of `curves` over those of its baseline.

    With `sets`, which numbers each pair's set from 0, the geometric mean of each set.
    """
    a, b = np.asarray(curves, int), np.asarray(baselines, int)
    owner = np.arange(len(a)) if sets is None else np.asarray(sets, int)
    size = owner.max(initial=-1) + 1
    gaps = np.log(noise.estimate[a] / noise.estimate[b])
    known = np.isfinite(gaps)
    dof = np.minimum(noise.dof[a], noise.dof[b])
    paired, unpaired = known & (dof > 0) & (a != b), known & (dof == 0) & (a != b)

    def total(values: np.ndarray, where: np.ndarray) -> np.ndarray:
        sums = np.zeros((size, *values.shape[1:]))
        np.add.at(sums, owner[where], values[where])
        return sums

    def least(values: np.ndarray, where: np.ndarray) -> np.ndarray:
        lowest = np.full(size, np.inf)
        np.minimum.at(lowest, owner[where], values[where])
        return lowest

    def some(where: np.ndarray) -> np.ndarray:
        return np.bincount(owner[where], minlength=size) > 0

    counted = np.bincount(owner[known], minlength=size)
    gap = total(gaps, known) / counted
    bent = gap + total(noise.bend[a] - noise.bend[b], known) / counted
    lower, upper = np.minimum(gap, bent), np.maximum(gap, bent)
    apart = np.hypot(noise.error[a], noise.error[b])
    together = np.linalg.norm(total(noise.deviations[a] - noise.deviations[b], paired), axis=1)
    together = np.hypot(together, ROUNDING * total(apart, paired & (gaps != 0))) / counted
    # Configurations share random numbers too, so errors that are not paired add in full.
    alone = total(apart, unpaired) / counted

    def margin(dof: np.ndarray | float, comparisons: ArrayLike, extra: float = 0.0) -> np.ndarray:
        from scipy.special import ndtri, stdtrit

        level = 0.025 / np.maximum(comparisons, 1)
        student = stdtrit(np.minimum(dof, 1e9), level)
        return (extra - student) * together + (extra - ndtri(level)) * alone

    fewest = least(dof, paired)
    own, joint = margin(fewest, 1), margin(fewest, comparisons)
    verdict = (lower > joint).astype(int) - (upper < -joint)
    low, high = np.exp(lower - own), np.exp(upper + own)

    # A pair without a ratio still counts against a verdict, if its limits lean the other way.
    floor, ceiling = noise.at_least[a] / noise.at_most[b], noise.at_most[a] / noise.at_least[b]
    reaches, baseline_reaches = np.isfinite(noise.at_most[a]), np.isfinite(noise.at_most[b])
    worse = some(~known & ((floor > 1) | (baseline_reaches & ~reaches)))
    better = some(~known & ((ceiling < 1) | (reaches & ~baseline_reaches)))
    verdict = np.where(np.where(verdict < 0, worse, better), 0, verdict)
    pairs, rivals = np.bincount(owner, minlength=size), a != b
    floor, ceiling = (np.exp(total(np.log(x) * rivals, ~known) / pairs) for x in (floor, ceiling))
    low = np.where(counted, low, np.where((floor > 0) & some(rivals), floor, np.nan))
    high = np.where(counted, high, np.where(np.isfinite(ceiling) & some(rivals), ceiling, np.nan))
    verdict = np.where(counted, verdict, (low > 1).astype(int) - (high < 1))

    coarse = (lower < 0) & (upper > 0)
    distance = np.where(coarse, np.abs(gap), np.minimum(np.abs(lower), np.abs(upper)))
    done = least(np.minimum(noise.macroreps[a], noise.macroreps[b]), known)
    factor = (margin(_LATER_DOF, comparisons, _POWER) / distance) ** 2
    open_still = (verdict == 0) & (distance > 0) & (distance <= joint)
    needed = np.where(open_still, _rounded_up(done * np.maximum(factor, 2)), np.nan)
    return Ratios(np.exp(gap), low, high, verdict, needed, counted, ~some(unpaired), coarse)


def mean_ratios(
    noise: Noise, sets: Sequence[Sequence[tuple[int, int]]], comparisons: int = 1
) -> Ratios:
    """The geometric mean of each set of pairs (curve, baseline)."""
    pairs = [(*pair, number) for number, each in enumerate(sets) for pair in each]
    curves, baselines, owner = np.array(pairs, int).reshape(-1, 3).T
    return ratios(noise, curves, baselines, comparisons, owner)


def _rounded_up(numbers: np.ndarray) -> np.ndarray:
    """To two digits."""
    unit = 10 ** np.maximum(np.floor(np.log10(numbers)) - 1, 0)
    return np.ceil(numbers / unit) * unit
