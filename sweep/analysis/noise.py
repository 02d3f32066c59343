"""A number that is read off each curve, and how it would move in another run."""

from typing import NamedTuple

import numpy as np

from sweep.analysis import pairing
from sweep.analysis.curveset import CurveSet
from sweep.analysis.measures import Band

FEW_ERRORS_FACTOR = 1.5  # on a standard error that rests on few errors, and so is unsure itself


class Noise(NamedTuple):
    """What a ratio needs to know: an entry for each curve, and then for each of their prefixes.

    Errors and changes are those of the estimate's logarithm.
    """

    estimate: np.ndarray  # NaN where the curve only bounds it
    error: np.ndarray  # the standard error
    deviations: np.ndarray  # (curves, groups): their squares add up to its square
    dof: np.ndarray  # of the deviations; 0 where there are none to pair
    grain: np.ndarray  # the change that one more wrong selection makes
    bend: np.ndarray  # the change if the cost too were interpolated in its logarithm
    at_least: np.ndarray  # limits at about four standard errors
    at_most: np.ndarray
    pending: np.ndarray  # it has no estimate, but more macro-replications may give one
    cut: np.ndarray  # the share of macro-replications that were censored
    may_fall: np.ndarray  # the most change if they had gone on
    may_rise: np.ndarray
    macroreps: np.ndarray
    notes: np.ndarray
    prefix_of: np.ndarray  # the whole curve's entry; -1 for a whole curve


class Segment(NamedTuple):
    """For each curve, a place that is `share` of the way from one of its points to another."""

    before: np.ndarray
    after: np.ndarray
    share: np.ndarray

    def between(self, values: np.ndarray) -> np.ndarray:
        return (1 - self.share) * values[self.before] + self.share * values[self.after]

    def larger(self, values: np.ndarray) -> np.ndarray:
        return np.maximum(values[self.before], values[self.after])

    def deviations(self, curves: CurveSet, estimate: str, units: np.ndarray) -> np.ndarray:
        """Of `between(units × the estimate's logarithm)`, in the shape (curves, groups)."""
        before, after = (
            (part * units[point])[:, None] * pairing.deviations(curves.pairing[point], estimate)
            for point, part in ((self.before, 1 - self.share), (self.after, self.share))
        )
        return before + after

    def dof(self, curves: CurveSet) -> np.ndarray:
        return np.minimum(*(pairing.whole_dof(curves.pairing[point]) for point in self[:2]))


def log_width(band: Band) -> np.ndarray:
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.log(band.high / band.low)


def without_failures(curves: CurveSet, noise: Noise) -> Noise:
    """The runs that a failing rule survived say nothing of the rule."""
    nothing = {"estimate": np.nan, "at_least": 0.0, "at_most": np.inf, "pending": False, "cut": 0.0}
    return noise._replace(
        **{name: np.where(curves.failed, v, getattr(noise, name)) for name, v in nothing.items()}
    )


def joined(*parts: Noise) -> Noise:
    return Noise(*map(np.concatenate, zip(*parts, strict=True)))


def with_prefixes(curves: CurveSet, whole: Noise, prefixes: Noise) -> Noise:
    """A prefix has the faults of its whole curve, even if they came later."""
    own = curves.prefix_of
    worst = {
        name: np.maximum(getattr(prefixes, name), getattr(whole, name)[own])
        for name in ("cut", "may_fall", "may_rise")
    }
    return joined(whole, prefixes._replace(prefix_of=own, notes=whole.notes[own], **worst))


def aligned(noise: Noise, a: np.ndarray, b: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Pairs of curves, cut down to the macro-replications that both have if that pairs them."""
    usable = (noise.dof > 0) & (noise.estimate > 0)
    lengths: dict[int, dict[float, int]] = {}
    for entry in np.flatnonzero((noise.prefix_of >= 0) & usable).tolist():
        lengths.setdefault(int(noise.prefix_of[entry]), {})[noise.macroreps[entry]] = entry
    a, b = a.copy(), b.copy()
    unequal = (noise.macroreps[a] != noise.macroreps[b]) & usable[a] & usable[b]
    for pair in np.flatnonzero(unequal).tolist() if lengths else ():
        ours, theirs = (lengths.get(c, {}) | {noise.macroreps[c]: c} for c in (a[pair], b[pair]))
        if common := ours.keys() & theirs.keys():
            a[pair], b[pair] = ours[max(common)], theirs[max(common)]
    return a, b
