"""Where a curve meets a loss, and how that would move in another run."""

from typing import NamedTuple

import numpy as np

from sweep.analysis import pairing
from sweep.analysis.curveset import CurveSet
from sweep.analysis.measures import Z95, Band

FEW_ERRORS_FACTOR = 1.5  # on a standard error that rests on few errors, and so is unsure itself


class Noise(NamedTuple):
    """What a ratio needs to know of each curve's samples. Errors are those of their logarithm."""

    estimate: np.ndarray  # NaN where the curve only bounds them
    error: np.ndarray  # the standard error
    deviations: np.ndarray  # (curves, groups): their squares add up to its square
    dof: np.ndarray  # of the deviations; 0 where there are none to pair
    bend: np.ndarray  # the change if E[N] too were interpolated in its logarithm
    at_least: np.ndarray  # limits at about four standard errors
    at_most: np.ndarray
    macroreps: np.ndarray


def crossing(curves: CurveSet, y: np.ndarray, loss: float) -> tuple[np.ndarray, np.ndarray]:
    """Each curve's first point with y ≤ loss, and E[N] where the segment into it meets `loss`.

    A curve that stays above gives an index past its end, and NaN.
    """
    n, first = curves.points["mean_n"], curves.start[:-1]
    index = np.minimum.reduceat(np.where(y <= loss, np.arange(len(y)), len(y)), first)
    at = np.minimum(index, curves.start[1:] - 1)
    before = np.maximum(at - 1, first)
    with np.errstate(divide="ignore", invalid="ignore"):
        share = np.log(y[before] / loss) / np.log(y[before] / y[at])
        samples = np.where(at == first, n[at], n[before] + share * (n[at] - n[before]))
    return index, np.where(index == at, samples, np.nan)


@np.errstate(divide="ignore", invalid="ignore", over="ignore")
def noise(curves: CurveSet, measure: str, band: Band, loss: float, estimate: np.ndarray) -> Noise:
    """The delta method, about the `estimate` of each curve's samples."""
    n, y, first = curves.points["mean_n"], band.value, curves.start[:-1]
    at = np.minimum(crossing(curves, y, loss)[0], curves.start[1:] - 1)
    before = np.maximum(at - 1, first)
    inside = at > first
    share = np.where(inside, np.log(y[before] / loss) / np.log(y[before] / y[at]), 0.0)
    # A first stage that meets the loss is exact only if its whole band does.
    estimate = np.where(inside | (band.high[first] <= loss), estimate, np.nan)

    def between(values: np.ndarray) -> np.ndarray:
        return (1 - share) * values[before] + share * values[at]

    # The samples for a unit of the loss's logarithm. Across the band, since one segment is noisy.
    width = between(np.log(band.high / band.low))
    (low_at, low), (_, high) = crossing(curves, band.low, loss), crossing(curves, band.high, loss)
    across = np.where(low_at > first, (high - low) / width, np.nan)
    segment = (n[at] - n[before]) / np.log(y[before] / y[at])
    so_far = (estimate - n[first]) / np.log(y[first] / loss)
    slope = np.where(inside, np.where(across > 0, across, np.fmax(segment, so_far)), 0.0)
    of_loss = np.where(inside, slope * width / (2 * Z95), 0.0)
    error = np.hypot(of_loss, between(np.nan_to_num(curves.points["mean_n_se"]))) / estimate

    deviations = sum(
        weight[:, None] / estimate[:, None] * pairing.deviations(curves.pairing[point], name)
        for point, part in ((before, 1 - share), (at, share))
        for name, weight in (("mean_n", part * n[point]), (measure, part * slope))
    )
    few = inside & (band.few[before] | band.few[at])
    dof = np.minimum(*(pairing.whole_dof(curves.pairing[point]) for point in (before, at)))
    return Noise(
        estimate,
        np.where(few, FEW_ERRORS_FACTOR * error, error),
        np.nan_to_num(deviations),
        np.where(few, 0.0, dof),
        between(np.log(n)) - np.log(estimate),
        *_sure_limits(curves, band, loss),
        curves.points["macroreps"][at],
    )


def _sure_limits(curves: CurveSet, band: Band, loss: float) -> tuple[np.ndarray, np.ndarray]:
    """From a band of twice the width. Where the curve sets no limit, 0 and infinity."""
    n, margin = curves.points["mean_n"], 2 * Z95 * np.nan_to_num(curves.points["mean_n_se"])
    first, last, seen = curves.start[:-1], curves.start[1:] - 1, band.value > 0
    low_at, low = crossing(curves, np.where(seen, band.low**2 / band.value, 0.0), loss)
    high_at, high = crossing(curves, np.where(seen, band.high**2 / band.value, 3 * band.high), loss)
    low = np.where(low_at > last, n[last], low) - margin[np.minimum(low_at, last)]
    high += margin[np.minimum(high_at, last)]
    known = (low_at > first) & (band.low[first] > 0)
    return np.where(known, np.fmax(low, 0), curves.first_stage()), np.where(high > 0, high, np.inf)
