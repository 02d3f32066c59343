"""Where a curve meets a loss, and how that would move in another run."""

import numpy as np

from sweep.analysis.curveset import CurveSet
from sweep.analysis.measures import Z95, Band, cut_share, if_uncut, loss_band, sure_band
from sweep.analysis.noise import FEW_ERRORS_FACTOR, Noise, Segment, log_width, without_failures


def crossing(curves: CurveSet, y: np.ndarray, loss: float) -> tuple[np.ndarray, np.ndarray]:
    """Each curve's first point with y ≤ loss, and the cost where the segment into it meets `loss`.

    A curve that stays above gives an index past its end, and NaN.
    """
    n, first = curves.points["mean_cost"], curves.start[:-1]
    index = np.minimum.reduceat(np.where(y <= loss, np.arange(len(y)), len(y)), first)
    at = np.minimum(index, curves.start[1:] - 1)
    before = np.maximum(at - 1, first)
    with np.errstate(divide="ignore", invalid="ignore"):
        share = np.log(y[before] / loss) / np.log(y[before] / y[at])
        samples = np.where(at == first, n[at], n[before] + share * (n[at] - n[before]))
    return index, np.where(index == at, samples, np.nan)


def near_loss(curves: CurveSet, measure: str, loss: float) -> tuple[np.ndarray, np.ndarray]:
    """Each curve's last point that is surely above the loss, and its first that is surely below."""
    below, above = sure_band(loss_band(curves, measure))
    first = crossing(curves, if_uncut(curves, measure, below), loss)[0] - 1
    last = crossing(curves, above, loss)[0]
    return np.maximum(first, curves.start[:-1]), np.minimum(last, curves.start[1:] - 1)


def is_cut_at(curves: CurveSet, index: np.ndarray) -> np.ndarray:
    """Whether the segment into this point, or into the curve's last, has censored runs."""
    at, cut = np.minimum(index, curves.start[1:] - 1), curves.points["censored"] > 0
    return cut[at] | cut[np.maximum(at - 1, curves.start[:-1])]


@np.errstate(divide="ignore", invalid="ignore", over="ignore")
def noise(
    curves: CurveSet, measure: str, band: Band, loss: float, estimate: np.ndarray, notes: np.ndarray
) -> Noise:
    """The delta method, about the `estimate` of each curve's cost."""
    n, y, first = curves.points["mean_cost"], band.value, curves.start[:-1]
    at = np.minimum(crossing(curves, y, loss)[0], curves.start[1:] - 1)
    before = np.maximum(at - 1, first)
    inside = at > first
    share = np.where(inside, np.log(y[before] / loss) / np.log(y[before] / y[at]), 0.0)
    here = Segment(before, at, share)
    # A first stage that meets the loss is exact only if its whole band does.
    estimate = np.where(inside | (band.high[first] <= loss), estimate, np.nan)

    # The cost of a unit of the loss's logarithm. Across the band, since one segment is noisy.
    width = here.between(log_width(band))
    (low_at, low), (_, high) = crossing(curves, band.low, loss), crossing(curves, band.high, loss)
    across = np.where(low_at > first, (high - low) / width, np.nan)
    segment = (n[at] - n[before]) / np.log(y[before] / y[at])
    so_far = (estimate - n[first]) / np.log(y[first] / loss)
    slope = np.where(inside, np.where(across > 0, across, np.fmax(segment, so_far)), 0.0)
    of_loss = np.where(inside, width / (2 * Z95), 0.0)
    of_cost = here.between(np.nan_to_num(curves.points["mean_cost_se"]))
    error = np.hypot(slope * of_loss, of_cost) / estimate
    deviations = here.deviations(curves, "mean_cost", n)
    deviations += here.deviations(curves, measure, slope[curves.owner])

    few, cut = inside & here.larger(band.few), here.larger(cut_share(curves))
    at_least, at_most, outside = _sure_limits(curves, measure, band, loss)
    fewest = crossing(curves, if_uncut(curves, measure, y), loss)[1]
    found = Noise(
        estimate=estimate,
        error=np.where(few, FEW_ERRORS_FACTOR * error, error),
        deviations=np.nan_to_num(deviations / estimate[:, None]),
        dof=np.where(few, 0.0, here.dof(curves)),
        grain=slope * of_loss**2 / estimate,
        bend=here.between(np.log(n)) - np.log(estimate),
        at_least=at_least,
        at_most=at_most,
        pending=np.isnan(estimate) & ~outside,
        cut=cut,
        may_fall=np.where(cut > 0, np.fmax(np.log(estimate / fewest), 0), 0.0),
        may_rise=np.where(cut > 0, np.inf, 0.0),  # nothing says how long a cut run would have been
        macroreps=curves.points["macroreps"][at],
        notes=notes,
        prefix_of=np.full(len(curves), -1),
    )
    return without_failures(curves, found)


def _sure_limits(
    curves: CurveSet, measure: str, band: Band, loss: float
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """0 and infinity where the curve sets none; and whether it surely lies to one side."""
    n, error = curves.points["mean_cost"], np.nan_to_num(curves.points["mean_cost_se"])
    first, last, (below, above) = curves.start[:-1], curves.start[1:] - 1, sure_band(band)
    low_at, low = crossing(curves, if_uncut(curves, measure, below), loss)
    high_at, high = crossing(curves, above, loss)
    low = np.where(low_at > last, n[last], low) - 2 * Z95 * error[np.minimum(low_at, last)]
    high += 2 * Z95 * error[np.minimum(high_at, last)]
    known = (low_at > first) & (band.low[first] > 0)
    return (
        np.where(known, np.fmax(low, 0), curves.first_stage()),
        np.where((high > 0) & ~is_cut_at(curves, high_at), high, np.inf),
        (high_at == first) | (crossing(curves, below, loss)[0] > last),
    )
